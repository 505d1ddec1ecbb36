"""A session's ``video.json``: which file its video is, and how their times relate."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePosixPath

from acquisition.errors import KinelabError
from acquisition.progress import Progress, no_progress
from acquisition.storage.files import parsing, read_json, write_json
from acquisition.storage.session import Session
from labeling.alignment.model import Alignment

FORMAT_VERSION = 1
_SAMPLED_BYTES = 1 << 20


@dataclass(frozen=True)
class VideoLink:
    """The video's moment ``video_s`` is the moment ``own_s`` of ``stream``, so it follows a realignment.

    Until it is synced, the video starts with the stream.
    """

    path: str
    relative_path: str
    size: int
    fingerprint: str
    stream: str
    own_s: float
    video_s: float = 0.0
    synced: bool = False

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    def offset_s(self, alignment: Alignment) -> float:
        """Aligned time = video time + this."""
        return alignment.of(self.stream).to_aligned(self.own_s) - self.video_s

    def synced_at(
        self, *, video_s: float, aligned_s: float, stream: str, alignment: Alignment
    ) -> "VideoLink":
        """The link after the same moment was marked in the video and in a stream."""
        own_s = alignment.of(stream).to_own(aligned_s)
        return replace(self, stream=stream, own_s=own_s, video_s=video_s, synced=True)

    def describes(self, path: Path) -> bool:
        """Whether a file is this video, under whatever name."""
        try:
            return path.stat().st_size == self.size and _fingerprint(path) == self.fingerprint
        except OSError:
            return False

    def moved_to(self, path: Path, session: Session) -> "VideoLink":
        return replace(self, path=path.resolve().as_posix(), relative_path=_relative(path, session))


def new_link(session: Session, path: Path) -> VideoLink:
    """A link to a video, which stays where it is. Attaching the same video again keeps its sync."""
    known = load_link(session)
    if known and known.describes(path):
        return known.moved_to(path, session)
    first = session.headers()[0]
    link = VideoLink("", "", path.stat().st_size, _fingerprint(path), first.name, first.start_s)
    return link.moved_to(path, session)


def load_link(session: Session) -> VideoLink | None:
    path = _link_path(session)
    if not path.exists():
        return None
    document = read_json(path, version=FORMAT_VERSION)
    with parsing(path):
        return VideoLink(**document["video"]) if document["video"] else None


def save_link(session: Session, link: VideoLink | None) -> None:
    """Store the link; ``None`` detaches the video."""
    load_link(session)  # A newer file is refused, not overwritten.
    write_json(_link_path(session), {"video": link and asdict(link)}, version=FORMAT_VERSION)


def locate(session: Session, link: VideoLink) -> Path | None:
    """The video where it was, where it would be if it moved with the study, or renamed near either."""
    places = [session.folder / link.relative_path, Path(link.path)]
    folders = [session.folder, session.study_folder, *(place.parent for place in places)]
    folders += [session.study_folder / name for name in ("video", "videos")]
    return _first_match(link, places) or _first_match(link, (path for f in folders for path in _listed(f)))


def search(folder: Path, link: VideoLink, *, progress: Progress = no_progress) -> Path:
    """Look for the video, by its content, everywhere below a folder."""
    for parent, _, names in os.walk(folder):
        progress(0.0, f"Looking in {parent}")
        if found := _first_match(link, (Path(parent, name) for name in names)):
            return found
    raise KinelabError(f"{link.name} is nowhere below {folder}, under any name.")


def _first_match(link: VideoLink, paths: Iterable[Path]) -> Path | None:
    return next((path for path in paths if link.describes(path)), None)


def _listed(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []


def _fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        digest = hashlib.sha256(file.read(_SAMPLED_BYTES))
        file.seek(max(path.stat().st_size - _SAMPLED_BYTES, 0))
        digest.update(file.read(_SAMPLED_BYTES))
    return digest.hexdigest()


def _relative(path: Path, session: Session) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), session.folder.resolve())).as_posix()
    except ValueError:  # On Windows, another drive.
        return path.name


def _link_path(session: Session) -> Path:
    return session.folder / "video.json"
