"""What reading a file gives."""

from dataclasses import dataclass
from pathlib import Path

from acquisition.events import Event
from acquisition.stream import Stream


@dataclass(frozen=True)
class ImportedFile:
    """``warnings`` say what was wrong with the file, ``notes`` how it was understood."""

    path: Path
    format: str
    streams: tuple[Stream, ...]
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
