"""Spotting by movement alone, for models that have seen only isolated gestures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from acquisition.stream import FloatArray
from analysis.gestures.pieces import sensor_numbers
from analysis.gestures.spotter import Candidate, length_limits
from analysis.gestures.thresholds import DoubleThreshold

WINDOW_S = 0.3
_ENDING_S = 0.5


def movement(samples: FloatArray, window: int) -> FloatArray:
    """The standard deviation, over all columns, of each run of ``window`` samples."""
    if len(samples) < window:
        return np.empty(0)
    shifted = sliding_window_view(samples, len(samples) - window + 1, axis=0)
    mean = sum(shifted[1:], shifted[0]) / window
    squares = sum(((rows - mean) ** 2 for rows in shifted), np.zeros_like(mean))
    return np.sqrt(sum(squares[1:], squares[0]) / window)


def first_sensor(channels: Sequence[str]) -> tuple[int, ...]:
    return tuple(np.flatnonzero(sensor_numbers(channels) == 0).tolist())


def gentle_peak(segments: Sequence[FloatArray], columns: Sequence[int], window: int) -> float:
    """The peak movement that nine examples in ten exceed."""
    some = segments[:: max(1, len(segments) // 300)]
    peaks = [movement(segment[:, columns], min(window, len(segment))).max() for segment in some]
    return max(float(np.percentile(peaks, 10)), 1e-9)


@dataclass(frozen=True)
class MovementLevels:
    """Thresholds on the movement of the first sensor, and lengths in samples."""

    columns: tuple[int, ...]
    window: int
    peak: float
    ending: int
    shortest: int
    longest: int

    @classmethod
    def of(cls, segments: Sequence[FloatArray], channels: Sequence[str], rate_hz: float) -> "MovementLevels":
        columns, window = first_sensor(channels), round(WINDOW_S * rate_hz)
        shortest, longest = length_limits([len(segment) for segment in segments])
        peak = gentle_peak(segments, columns, window)
        return cls(columns, window, peak, round(_ENDING_S * rate_hz), shortest // 2, longest)

    def start(self) -> "_MovementSegmenter":
        return _MovementSegmenter(self)


class _MovementSegmenter:
    def __init__(self, levels: MovementLevels) -> None:
        self._levels, self._tail = levels, np.empty((0, len(levels.columns)))
        self._cutter = DoubleThreshold(
            low=0.25 * levels.peak,
            high=0.5 * levels.peak,
            onset=1,
            ending=levels.ending,
            shortest=levels.shortest,
            longest=levels.longest,
        )

    def push(self, samples: FloatArray) -> list[Candidate]:
        rows = np.concatenate([self._tail, samples[:, self._levels.columns]])
        activity = movement(rows, self._levels.window)
        self._tail = rows[len(activity) :]
        return [self._margins(*span) for span in self._cutter.push(activity)]

    def finish(self) -> list[Candidate]:
        return [self._margins(*span) for span in self._cutter.finish()]

    def _margins(self, start: int, end: int) -> Candidate:
        """Isolated examples begin and end with more or less stillness, so several margins are tried."""
        window, half = self._levels.window, self._levels.window // 2
        return tuple((start + half - margin, end + half + margin) for margin in (half, 0, window))
