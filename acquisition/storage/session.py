"""One take of one subject: a folder with a recording, and the alignment and labels beside it."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from acquisition.errors import KinelabError
from acquisition.events import Event
from acquisition.storage import recording
from acquisition.storage.files import replacing
from acquisition.storage.names import as_stored, from_file_name
from acquisition.storage.recording import RecordingInfo, StreamHeader
from acquisition.stream import Stream

RECORDING_FILE = "recording.h5"


@dataclass(frozen=True)
class Session:
    """A handle on a session's folder. It caches nothing, and its streams are on their own clocks."""

    folder: Path

    @classmethod
    def open(cls, folder: Path | str) -> "Session":
        path = Path(folder).resolve()
        session = cls(path.parent if path.name == RECORDING_FILE else path)
        if not session.recording_path.is_file():
            raise KinelabError(
                f"{folder} is not a session: it holds no {RECORDING_FILE}. Sessions are in "
                "STUDY/sessions/SUBJECT/SESSION; after a crash, run 'kinelab recover STUDY' first."
            )
        return cls.at(session.folder)  # macOS resolves a path to its spelling as typed.

    @classmethod
    def at(cls, folder: Path) -> "Session":
        """With the last two names, which are the session's identity, spelt as they are stored."""
        return cls(as_stored(as_stored(folder.parent) / folder.name))

    @property
    def name(self) -> str:
        return from_file_name(self.folder.name)

    @property
    def subject(self) -> str:
        return from_file_name(self.folder.parent.name)

    @property
    def study_folder(self) -> Path:
        return self.folder.parent.parent.parent

    @property
    def recording_path(self) -> Path:
        return self.folder / RECORDING_FILE

    def info(self) -> RecordingInfo:
        with recording.open_recording(self.recording_path) as file:
            return recording.read_info(file)

    def headers(self) -> list[StreamHeader]:
        """The streams without their samples, which is quick."""
        with recording.open_recording(self.recording_path) as file:
            return recording.read_headers(file)

    def stream(self, name: str) -> Stream:
        with recording.open_recording(self.recording_path) as file:
            return recording.read_stream(file, name)

    def streams(self) -> list[Stream]:
        with recording.open_recording(self.recording_path) as file:
            return [recording.read_stream(file, header.name) for header in recording.read_headers(file)]

    def events(self) -> list[Event]:
        with recording.open_recording(self.recording_path) as file:
            return recording.read_events(file)

    def write(self, streams: Sequence[Stream], events: Sequence[Event], info: RecordingInfo) -> None:
        """Create the recording."""
        if self.recording_path.exists():
            raise KinelabError(f"{self.folder} holds a recording already.")
        _refuse_repeated_names([stream.name for stream in streams])
        with replacing(self.recording_path) as temporary, recording.writing_hdf5(temporary) as (file, _):
            recording.write_info(file, info)
            for stream in streams:
                recording.write_stream(file, stream)
            recording.write_events(file, events)

    def extend(
        self,
        streams: Sequence[Stream] = (),
        events: Sequence[Event] = (),
        meta: Mapping[str, Any] | None = None,
    ) -> None:
        """Add streams, events or ``meta`` keys, atomically. Stored samples are copied as they are."""
        with FileLock(self.folder / ".extend.lock"):
            _refuse_repeated_names([header.name for header in self.headers()] + [s.name for s in streams])
            with replacing(self.recording_path) as temporary:
                shutil.copyfile(self.recording_path, temporary)
                with recording.writing_hdf5(temporary, existing=True) as (file, _):
                    for stream in streams:
                        recording.write_stream(file, stream)
                    recording.write_events(file, [*recording.read_events(file), *events])
                    recording.merge_meta(file, meta or {})


def _refuse_repeated_names(names: Sequence[str]) -> None:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise KinelabError(f"The session has a stream named '{name}' already. Rename the new one's file.")
