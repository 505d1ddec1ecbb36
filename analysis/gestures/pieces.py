"""Labelled signal on a regular grid: what a method learns from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from acquisition.stream import ACC, GYR, MAG, FloatArray
from analysis.gestures.packing import Array, check_shapes

Mask = NDArray[np.bool_]
Span = tuple[int, int]
_LEAST_BACKGROUND_SHARE = 0.05


@dataclass(frozen=True)
class Mark:
    """A gesture, in samples of its piece; the end is excluded."""

    start: int
    end: int
    name: str


@dataclass(frozen=True, eq=False)
class Piece:
    """Samples without a gap. ``background`` is true where they are known to hold no gesture."""

    subject: str
    origin_s: float
    samples: Array
    marks: tuple[Mark, ...]
    background: Mask

    def __post_init__(self) -> None:
        check_shapes(samples=(self.samples, np.float32, "nc"), background=(self.background, np.bool_, "n"))
        if not all(0 <= mark.start < mark.end <= len(self.samples) for mark in self.marks):
            raise ValueError("a gesture lies outside its samples")

    def cut(self, start: int, end: int) -> FloatArray:
        return self.samples[max(start, 0) : end].astype(np.float64)

    def gesture_mask(self) -> Mask:
        return mask_of(((mark.start, mark.end) for mark in self.marks), len(self.samples))

    def excerpt(self, start: int, end: int, rate_hz: float) -> "Piece":
        """A part of the piece, with the gestures that lie wholly in it."""
        inside = (mark for mark in self.marks if start <= mark.start and mark.end <= end)
        return replace(
            self,
            origin_s=self.origin_s + start / rate_hz,
            samples=self.samples[start:end],
            marks=tuple(Mark(mark.start - start, mark.end - start, mark.name) for mark in inside),
            background=self.background[start:end],
        )


def examples_of(pieces: Iterable[Piece]) -> tuple[list[FloatArray], list[str], list[str]]:
    """The samples, name and subject of every gesture."""
    marked = [(piece, mark) for piece in pieces for mark in piece.marks]
    return (
        [piece.cut(mark.start, mark.end) for piece, mark in marked],
        [mark.name for _, mark in marked],
        [piece.subject for piece, _ in marked],
    )


def are_continuous(pieces: Sequence[Piece]) -> bool:
    """Whether the pauses were recorded too, and not only isolated gestures."""
    gestures = sum(mark.end - mark.start for piece in pieces for mark in piece.marks)
    return sum(int(piece.background.sum()) for piece in pieces) > _LEAST_BACKGROUND_SHARE * gestures


def mask_of(spans: Iterable[Span], length: int) -> Mask:
    mask = np.zeros(length, bool)
    for start, end in spans:
        mask[max(start, 0) : max(end, 0)] = True
    return mask


def spans_of(mask: Mask) -> list[Span]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def sensor_numbers(channels: Sequence[str]) -> Array:
    """For each channel, the number of its sensor. The axes of one sensor share a number."""
    sensors = [next((axes for axes in (ACC, GYR, MAG) if name in axes), (name,)) for name in channels]
    distinct = list(dict.fromkeys(sensors))
    return np.array([distinct.index(sensor) for sensor in sensors], np.int64)


def spread_over_classes(labels: Array, count: int, random: np.random.Generator) -> Array:
    """The sorted indices of up to ``count`` examples, drawn from all classes in turn."""
    turn = np.empty(len(labels))
    for label in np.unique(labels):
        members = labels == label
        turn[members] = random.permutation(int(members.sum()))
    return np.sort(np.argsort(turn, kind="stable")[:count])
