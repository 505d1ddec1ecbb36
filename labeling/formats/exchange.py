"""Reading and writing label files of any of the formats. They are described in docs/labels.md."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from acquisition.errors import KinelabError
from acquisition.importers.source import open_source
from acquisition.importers.text.decoding import decode_file
from acquisition.importers.text.table import read_text_table
from acquisition.importers.text.workbook import ZIP
from acquisition.storage.files import write_text
from acquisition.wording import counted
from labeling.formats.audacity import format_audacity, looks_like_audacity, parse_audacity
from labeling.formats.elan import declared_encoding, format_elan, parse_elan
from labeling.formats.table import format_table, parse_table
from labeling.labels.model import STRIDE, STRIDE_TIER, Label, time_order, usual_tier

SUFFIXES = {".csv": "csv", ".txt": "audacity", ".eaf": "elan"}
_WRITERS = {"csv": format_table, "audacity": format_audacity, "elan": format_elan}


def read_label_file(
    path: Path,
    *,
    stream: str = "",
    tier: str | None = None,
    author: str = "",
    encoding: str | None = None,
    warn: Callable[[str], object] = lambda text: None,
) -> list[Label]:
    """Read a table, an Audacity track or an ELAN file, told apart by content. Times stay as they are.

    ``stream`` and ``tier`` override the file's; ``author`` stands in where the file names none.
    """
    labels = []
    for label in _parse(path, encoding, warn):
        own_tier = (tier or label.tier).strip() or usual_tier(label.name)
        labels.append(
            replace(
                label,
                name=label.name or (STRIDE if tier == STRIDE_TIER else ""),
                tier=own_tier,
                stream=stream or label.stream,
                author=label.author or author,
                source="import",
            )
        )
    if unnamed := sum(not label.name for label in labels):
        warn(f"{path.name} has {counted(unnamed, 'label')} without a name. Only named labels count as truth.")
    return sorted(labels, key=lambda label: (label.start_s, label.end_s))


def write_label_file(
    path: Path, labels: Sequence[Label], *, file_format: str | None = None, simulated: bool = False
) -> str:
    """Write atomically, in ``file_format`` or the one that the suffix names. Returns the format."""
    wanted = (file_format or "").lower()
    chosen = SUFFIXES.get(f".{wanted}", wanted) if wanted else SUFFIXES.get(path.suffix.lower(), "")
    if chosen not in _WRITERS:
        raise KinelabError(
            f"Labels cannot be written as '{file_format or path.name}'. "
            "The formats: csv (.csv), audacity (.txt) and elan (.eaf)."
        )
    if chosen != "csv" and any(label.status != "accepted" for label in labels):
        raise KinelabError(
            "Only CSV can tell a suggestion from an accepted label. Export suggestions as CSV."
        )
    text = _WRITERS[chosen](sorted(labels, key=time_order), simulated=simulated)
    text = text.encode(errors="replace").decode()  # Half a surrogate pair is no UTF-8.
    # Excel takes UTF-8 for the local code page unless it is marked; plain ASCII is easier without the mark.
    write_text(path, text, encoding="utf-8-sig" if chosen == "csv" and not text.isascii() else "utf-8")
    return chosen


def _parse(path: Path, encoding: str | None, warn: Callable[[str], object]) -> list[Label]:
    with open_source(path) as source:
        head = source.head(200)
    if not head.startswith(ZIP):
        text, warnings = decode_file(path, encoding or declared_encoding(head))
        if not text.strip():
            raise KinelabError(f"{path.name} is empty.")
        is_xml = text.lstrip().startswith("<")
        if is_xml or looks_like_audacity(text):
            for warning in warnings:
                warn(warning)
            return parse_elan(text, path) if is_xml else parse_audacity(text, path.name)
    table = read_text_table(path, encoding=encoding)
    for warning in table.warnings:
        warn(warning)
    return parse_table(table)
