"""A min/max pyramid, so that drawing a signal costs the same however long it is."""

import numpy as np

from acquisition.stream import FloatArray

_FIRST_BUCKET = 16
_FACTOR = 4
_SMALLEST_LEVEL = 256


class Pyramid:
    def __init__(self, times: FloatArray, values: FloatArray) -> None:
        self._times = times
        self._levels = [(1, values, values)]
        bucket, step, lows, highs = 1, _FIRST_BUCKET, values, values
        while len(lows) > step * _SMALLEST_LEVEL:
            starts = np.arange(0, len(lows), step)
            bucket, step = bucket * step, _FACTOR
            lows, highs = np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)
            self._levels.append((bucket, lows, highs))
        self.extremes = finite_range(np.concatenate([lows, highs]))

    def outline(self, start_s: float, end_s: float, columns: int) -> tuple[FloatArray, FloatArray]:
        """Times and values to draw: the samples if they are few, else each column's lowest and highest."""
        first, last = (int(index) for index in np.searchsorted(self._times, [start_s, end_s]))
        first, last = max(first - 1, 0), min(last + 1, len(self._times))
        if last - first <= 2 * columns:
            return self._times[first:last], self._levels[0][1][first:last]
        fine_enough = [level for level in self._levels if level[0] * 2 * columns <= last - first]
        bucket, lows, highs = fine_enough[-1]
        first, last = first // bucket, -(-last // bucket)
        times = self._times[first * bucket : last * bucket : bucket]
        edges = np.searchsorted(times, np.linspace(start_s, end_s, columns + 1))
        starts = np.concatenate([[0], edges])
        starts = starts[np.diff(starts, append=len(times)) > 0]
        values = np.empty((len(starts), 2))
        values[:, 0] = np.fmin.reduceat(lows[first:last], starts)
        values[:, 1] = np.fmax.reduceat(highs[first:last], starts)
        values[1::2] = values[1::2, ::-1].copy()  # Going up and down in turn halves the pixels drawn.
        return np.repeat(times[starts], 2), values.ravel()


def finite_range(values: FloatArray) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
