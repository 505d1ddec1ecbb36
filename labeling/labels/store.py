"""Label files: one per session and annotator."""

from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from acquisition.storage.files import parsing, read_json, write_json
from acquisition.storage.names import clean_name, from_file_name, to_file_name
from acquisition.storage.session import Session
from labeling.labels.model import Label

FORMAT_VERSION = 1
IMPORTED = "imported"
"""The annotator that owns the labels which came with imported files."""

_FIELDS = [field.name for field in fields(Label)]


def labels_path(session: Session, annotator: str) -> Path:
    return session.folder / "labels" / f"{to_file_name(clean_name(annotator, what='annotator'))}.json"


def annotators(session: Session) -> list[str]:
    return sorted(from_file_name(path.stem) for path in (session.folder / "labels").glob("[!.]*.json"))


def load_labels(session: Session, annotator: str) -> list[Label]:
    """One annotator's labels of every status, each on its stream's own time."""
    path = labels_path(session, annotator)
    if not path.exists():
        return []
    document = read_json(path, version=FORMAT_VERSION)
    with parsing(path):
        return [Label(**entry) for entry in document["labels"]]


def save_labels(session: Session, annotator: str, labels: Iterable[Label]) -> None:
    path = labels_path(session, annotator)
    if path.exists():
        read_json(path, version=FORMAT_VERSION)  # A newer file is refused, not overwritten.
    ordered = sorted(labels, key=lambda label: (label.start_s, label.end_s, label.id))
    entries = [{name: getattr(label, name) for name in _FIELDS} for label in ordered]
    write_json(path, {"annotator": annotator, "labels": entries}, version=FORMAT_VERSION)
