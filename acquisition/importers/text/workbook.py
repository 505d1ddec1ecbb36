"""Reading the cells of an XLSX workbook as text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from acquisition.errors import Cancelled, KinelabError
from acquisition.importers.limits import MAX_CHANNELS, MAX_WORKBOOK_BYTES
from acquisition.importers.source import Source
from acquisition.progress import Progress, no_progress

ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Workbook:
    """The sheets of a workbook. Numbers come with a decimal point, and dates in ISO form."""

    def __init__(self, source: Source) -> None:
        import openpyxl

        self._name = source.path.name
        content = io.BytesIO(source.read())
        try:
            members = zipfile.ZipFile(content).infolist()
            if not any(member.filename.startswith("xl/") for member in members):
                raise KinelabError(
                    f"{self._name} is a ZIP archive and not an XLSX workbook. Unpack it and import its "
                    "files, or save it as XLSX or CSV."
                )
            if sum(member.file_size for member in members) > MAX_WORKBOOK_BYTES:
                limit = MAX_WORKBOOK_BYTES // 1024**2
                raise KinelabError(f"{self._name} unpacks to over the limit of {limit:,} MB. Save it as CSV.")
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, which hold no values.
                self._book = openpyxl.load_workbook(content, read_only=True, data_only=True)
        except KinelabError:
            raise
        except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise.
            raise self._damaged(error) from error
        self.sheets: list[str] = [s.title for s in self._book.worksheets if s.sheet_state == "visible"]

    def find(self, sheet: str) -> str:
        """A sheet's name, given in any letter case."""
        for title in self._book.sheetnames:
            if title.casefold() == sheet.casefold():
                return str(title)
        raise KinelabError(f"{self._name} has no sheet '{sheet}'; it has {', '.join(self.sheets)}.")

    def rows(
        self, sheet: str, *, limit: int | None = None, progress: Progress = no_progress
    ) -> Iterator[list[str]]:
        cells = self._book[sheet]
        stated_rows = max(cells.max_row or 0, 1)
        cells.reset_dimensions()  # Some writers state a wrong size, which would cut the table.
        try:
            for index, row in enumerate(islice(cells.iter_rows(values_only=True), limit)):
                if index % 2000 == 0:
                    progress(min(index / stated_rows, 1.0), f"Reading {self._name}")
                texts = [_text(value) for value in row[: 2 * MAX_CHANNELS]]
                while texts and not texts[-1]:
                    texts.pop()
                yield texts
        except Cancelled:
            raise
        except Exception as error:
            raise self._damaged(error) from error

    def _damaged(self, error: Exception) -> KinelabError:
        return KinelabError(f"{self._name} is a damaged workbook ({error}). Save it again, or as CSV.")


def refuse_old_excel(head: bytes, name: str) -> None:
    if head.startswith(OLD_EXCEL):
        raise KinelabError(f"{name} is an old or password-protected Excel file. Save it as XLSX or CSV.")


def _text(value: Any) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)
