"""Comparing the groups of a user's table, which has a row per observation."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from acquisition.errors import KinelabError
from acquisition.importers.text.cells import fold, is_missing
from acquisition.importers.text.table import Row, TextTable, read_text_table
from analysis.statistics.compare import CompareParameters, compare_rows, find_column, matching_columns
from analysis.statistics.result import Comparison

_PEOPLE = ("subject", "participant", "person", "patient", "athlete")
_SUBJECT_COLUMNS = [word + suffix for word in _PEOPLE for suffix in ("", "id")] + ["id"]


def compare_table(
    path: Path,
    *,
    by: str,
    value: str,
    parameters: CompareParameters | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Comparison:
    """Read delimited text or a workbook, and compare the column ``value`` between the groups of ``by``."""
    table = read_text_table(path, encoding=encoding, sheet=sheet)
    top = table.header_index(lambda cells: all(matching_columns(name, cells) for name in (by, value)))
    top = table.header_index() if top is None else top
    if top is None:
        raise KinelabError(f"{path.name} is empty.")
    header = table.rows[top].cells
    by, value = find_column(by, header), find_column(value, header)
    if by == value:
        raise KinelabError(f"'{by}' cannot be both the groups and the values.")
    by_index, value_index, subject_index = header.index(by), header.index(value), _subject_index(header)
    rows: list[dict[str, Any]] = []
    for row in table.rows[top + 1 :]:
        if row.cells == header or _is_comment(row):
            continue
        _check_width(row, header, path.name)
        subject = "" if subject_index is None else row.cells[subject_index]
        group = row.cells[by_index]
        number = _number(table, row, value_index, value)
        # "None" and "-" are ordinary names for a control group.
        rows.append({"subject": subject, by: "" if fold(group) in ("na", "nan") else group, value: number})
    if not rows:
        raise KinelabError(f"{path.name} has a header but no rows.")
    result = compare_rows(rows, by=by, value=value, parameters=parameters)
    return replace(result, warnings=table.warnings + result.warnings)


def _subject_index(header: Sequence[str]) -> int | None:
    keys = [fold(cell) for cell in header]
    return next((keys.index(name) for name in _SUBJECT_COLUMNS if name in keys), None)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not any(row.cells[1:])


def _check_width(row: Row, header: Sequence[str], name: str) -> None:
    """An unquoted comma, or the row names that R writes, would put values under the wrong heading."""
    named = max(index for index, cell in enumerate(header) if cell) + 1
    if any(row.cells[named:]):
        raise KinelabError(
            f"Line {row.line} of {name} has more cells than the header has names. Name every column, and put "
            "quotation marks around cells that hold the separator."
        )


def _number(table: TextTable, row: Row, index: int, column: str) -> float | None:
    cell = row.cells[index]
    if is_missing(cell):
        return None
    if (number := table.number(cell)) is None:
        raise KinelabError(
            f"Line {row.line} of {table.name} has '{cell[:40]}' under '{column}', which is not a number. "
            "Correct it, or empty the cell to leave the row out."
        )
    return number
