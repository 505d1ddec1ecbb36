"""Adding files, and the labels beside them, to a study."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from acquisition.importers import ImportOptions, read_file
from acquisition.importers.text.table import read_text_table
from acquisition.progress import Progress, no_progress
from acquisition.storage.session import Session
from acquisition.storage.study import Study
from acquisition.stream import Stream
from labeling.labels.model import GESTURE_TIER, STRIDE_TIER, Label
from labeling.labels.store import IMPORTED, load_labels, save_labels


@dataclass(frozen=True)
class ImportResult:
    session: Session
    streams: tuple[Stream, ...]
    warnings: tuple[str, ...]


def import_files(
    study_folder: Path,
    paths: Sequence[Path],
    *,
    subject: str,
    session: str | None = None,
    group: str | None = None,
    options: ImportOptions | None = None,
    labels: Path | None = None,
    progress: Progress = no_progress,
) -> ImportResult:
    """Read files into one new session, or into the one named."""
    files = [read_file(path, options, progress=progress) for path in paths]
    streams = tuple(stream for file in files for stream in file.streams)
    found = []
    for file in files:
        beside = labels if labels and file is files[0] else file.path.with_suffix(".labels.csv")
        for row in read_text_table(beside).rows[1:] if beside.exists() else ():
            start, end, name = row.cells
            tier = STRIDE_TIER if name == "stride" else GESTURE_TIER
            found.append(
                Label(float(start), float(end), name, tier, file.streams[0].name, IMPORTED, "import")
            )
    study = Study.open(study_folder, create=True)
    if target := study.find_session(subject, session) if session else None:
        target.extend(streams)
    else:
        target = study.add_session(subject, streams, name=session, group=group)
    if found:
        save_labels(target, IMPORTED, [*load_labels(target, IMPORTED), *found])
    return ImportResult(target, streams, tuple(w for file in files for w in file.warnings))
