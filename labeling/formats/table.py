"""Labels as a table: Kinelab's CSV, and what spreadsheets and other annotation tools save."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acquisition.errors import KinelabError
from acquisition.importers.text.cells import fold, is_missing, is_number
from acquisition.importers.text.table import Row, TextTable
from labeling.formats.spreadsheet import escape_text, unescape_text
from labeling.labels.model import Label, Status

_HEADER = ("start_s", "end_s", "label", "tier", "stream", "author", "source", "status", "confidence", "note")
_TIME_COLUMN = re.compile(
    r"(?:(?P<start>start|begin|onset|from|tmin|tstart)|(?P<end>end|stop|offset|to|tmax|tend)"
    r"|(?P<duration>duration|length)|(?P<time>time|t|timestamp|secondselapsed))(?:time)?(?:in)?"
    r"(?:(?P<ms>ms|msec|milliseconds)|s|sec|secs|seconds|ssmsec|hhmmssms)?"
)
_TEXT_COLUMNS = {
    "name": (
        *("label", "labels", "annotation", "behavior", "behaviour", "trialtype", "gesture", "activity"),
        *("class", "name", "event", "text", "description"),
    ),
    "tier": ("tier", "track"),
    "stream": ("stream",),
    "author": ("author", "annotator"),
    "status": ("status",),
    "confidence": ("confidence",),
    "note": ("note", "notes", "comment", "comments"),
}
_CLOCK = re.compile(r"(?:([0-9]+):)?([0-9]+):([0-5][0-9](?:[.,][0-9]+)?)")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|##+$)")
"""But not a spreadsheet's error, such as ``#DIV/0!``: that row is a label whose time was lost."""
_UNACCEPTED: dict[str, Status] = {"suggested": "suggested", "rejected": "rejected"}


def seconds_text(time_s: float) -> str:
    """Every digit, and never an exponent, which other programs may not read."""
    return np.format_float_positional(time_s, trim="0")


def format_table(labels: Sequence[Label], *, simulated: bool = False) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_HEADER, *["simulated"] * simulated])
    for label in labels:
        texts = label.name, label.tier, label.stream, label.author, label.source, label.status
        writer.writerow(
            [
                *map(seconds_text, (label.start_s, label.end_s)),
                *map(escape_text, texts),
                label.confidence,
                escape_text(label.note),
                *["true"] * simulated,
            ]
        )
    return text.getvalue()


@dataclass(frozen=True)
class _Column:
    index: int
    per_second: int = 1


def parse_table(table: TextTable) -> list[Label]:
    """The tier is empty where the table names none."""
    header = table.header_index(lambda cells: "start" in _columns(cells) and len(_columns(cells)) > 1)
    if header is not None:
        columns, rows = _columns(table.rows[header].cells), table.rows[header + 1 :]
        rows = tuple(row for row in rows if row.cells != table.rows[header].cells)
    elif table.rows and len(table.rows[0].cells) <= 3 and sum(map(is_number, table.rows[0].cells[:2])) == 2:
        columns = dict(
            zip(("start", "end", "name"), map(_Column, range(len(table.rows[0].cells))), strict=False)
        )
        rows = table.rows
    else:
        found = ", ".join(table.rows[table.header_index() or 0].cells)[:120] if table.rows else "nothing"
        raise KinelabError(
            f"{table.name} is no table of labels: it needs the columns start_s, end_s and label, "
            f"and has {found}."
        )
    return [
        _label(table, row, columns)
        for row in rows
        if not _COMMENT.match(row.cells[0]) or columns["start"].index
    ]


def _columns(cells: Sequence[str]) -> dict[str, _Column]:
    keys = [fold(cell) for cell in cells]
    columns: dict[str, _Column] = {}
    for index, key in enumerate(keys):
        if match := _TIME_COLUMN.fullmatch(key):
            role = next(role for role in ("start", "end", "duration", "time") if match[role])
            columns.setdefault(role, _Column(index, 1000 if match["ms"] else 1))
    if "time" in columns:
        columns.setdefault("start", columns.pop("time"))
    for role, spellings in _TEXT_COLUMNS.items():
        if spelling := next((spelling for spelling in spellings if spelling in keys), None):
            columns[role] = _Column(keys.index(spelling))
    return columns


def _label(table: TextTable, row: Row, columns: dict[str, _Column]) -> Label:
    def text(role: str) -> str:
        return unescape_text(row.cells[columns[role].index]) if role in columns else ""

    def seconds(role: str) -> float:
        cell = row.cells[columns[role].index]
        if clock := _CLOCK.fullmatch(cell):
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        if (number := table.number(cell)) is None:
            raise KinelabError(
                f"Line {row.line} of {table.name}: the {role} '{cell}' is not a time in seconds."
            )
        return number / columns[role].per_second

    start_s = end_s = seconds("start")
    if not is_missing(text("end")):
        end_s = seconds("end")
    elif not is_missing(text("duration")):
        end_s += seconds("duration")
    confidence = table.number(text("confidence"))
    try:
        return Label(
            start_s,
            end_s,
            text("name"),
            text("tier"),
            text("stream"),
            author=text("author"),
            status=_UNACCEPTED.get(text("status").casefold(), "accepted"),
            confidence=confidence if confidence is not None and 0 <= confidence <= 1 else None,
            note=text("note"),
        )
    except KinelabError as error:
        raise KinelabError(f"Line {row.line} of {table.name}: {error}") from error
