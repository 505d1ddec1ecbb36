"""Devices that send a line of text per sample."""

import re
from collections.abc import Iterable

import numpy as np

from acquisition.devices.base import Chunk, IntArray
from acquisition.stream import FloatArray

_MAX_LINE_BYTES = 1024
_LINE_END = re.compile(rb"[\r\n]")
_SEPARATOR = re.compile(rb"\s*[,;]\s*|\s+")
_NUMBER = re.compile(rb"[-+]?(?:\d{1,18}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?")
_DATA_BYTES = b"0123456789+-.,; \t"

Line = tuple[bytes, float]
"""The text without its line end, and its arrival time."""


class LineSplitter:
    def __init__(self) -> None:
        self._rest = b""

    def feed(self, chunks: Iterable[Chunk]) -> list[Line]:
        lines: list[Line] = []
        for chunk in chunks:
            *whole, rest = _LINE_END.split(self._rest + chunk.data)
            self._rest = rest[-_MAX_LINE_BYTES:]  # At a wrong baud rate no line ever ends.
            lines += [(line, chunk.arrival_s) for line in whole if line]
        return lines


def parse_numbers(line: bytes, columns: int) -> list[float] | None:
    """Exactly ``columns`` numbers between commas, semicolons, tabs or spaces; otherwise None."""
    cells = _SEPARATOR.split(line.strip().rstrip(b",; \t"))
    if len(cells) != columns or not all(map(_NUMBER.fullmatch, cells)):
        return None
    return [float(cell) for cell in cells]


class NumberLines:
    """Reads lines of numbers. Comments and prose are skipped; any other line is a damaged sample."""

    def __init__(self, columns: int) -> None:
        self._columns = columns
        self._damaged = 0

    def decode(self, lines: Iterable[Line]) -> tuple[FloatArray, FloatArray, IntArray]:
        """The numbers, their arrival times, and the count of damaged samples just before each row."""
        rows, arrivals_s, damaged = [], [], []
        for line, arrival_s in lines:
            if (numbers := parse_numbers(line, self._columns)) is not None:
                rows.append(numbers)
                arrivals_s.append(arrival_s)
                damaged.append(self._damaged)
                self._damaged = 0
            elif not line.startswith(b"#") and len(line.translate(None, _DATA_BYTES)) < len(line.strip()) / 2:
                # A lost line end joins two samples.
                self._damaged += max(1, int(len(_SEPARATOR.split(line)) / self._columns + 0.7))
        values = np.array(rows, float).reshape(-1, self._columns)
        return values, np.array(arrivals_s, float), np.array(damaged, np.int64)
