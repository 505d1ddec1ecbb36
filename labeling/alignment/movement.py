"""Whether two sensors saw the same movement between their sync events.

Jumps all look alike, and a protocol spaces them alike, so they cannot tell two takes apart. The rest can.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acquisition.resample import interpolate
from acquisition.stream import FloatArray
from labeling.alignment.sensors import ACCELERATION, FORCE, GRID_HZ, ROTATION, Sensor, runs, smooth

RATE_HZ = 20.0
_MOST_SAMPLES = 24_000
_LEAST_MOVEMENT_S = 4.0
_PAUSE_S = 2.5
_CHANCE_LAG_S = 0.6


@dataclass(frozen=True, eq=False)
class Movement:
    """A sensor's movement in outline, outside the events that mark time."""

    sensor: Sensor

    @cached_property
    def times(self) -> FloatArray:
        return self.sensor.grid[:: round(GRID_HZ / RATE_HZ)]

    @cached_property
    def features(self) -> FloatArray:
        """The strength of the movement first, then whatever else may explain another sensor's."""
        sensor = self.sensor
        centred = sensor.values - np.median(sensor.values, axis=0)
        columns = [np.sqrt(sensor.activity)]
        if sensor.kind in (ROTATION, ACCELERATION):
            size = np.sqrt(np.linalg.norm(centred, axis=1))
            columns.insert(0 if sensor.kind == ROTATION else 1, size)
        elif sensor.kind == FORCE:
            columns += list(centred.T[:16])
        return smooth(np.column_stack(columns), 0.1)[:: round(GRID_HZ / RATE_HZ)]

    @cached_property
    def details(self) -> FloatArray:
        """The features without their slow course, which any two takes of one protocol share."""
        return self.features - smooth(self.features, 2.0, RATE_HZ)

    @cached_property
    def moving(self) -> np.ndarray:
        return self.sensor.moving[:: round(GRID_HZ / RATE_HZ)]


@dataclass(frozen=True)
class Agreement:
    """How two sensors' movement agrees under one mapping of time.

    ``overlap`` is the share of the time in motion that both spend in motion; None if neither moves.
    ``fit`` is the share of one's detail that the other's explains; ``chance`` is its median at wrong lags
    and ``rival`` its maximum there. ``distinct`` says that both show separate moves, so a poor fit tells.
    """

    overlap: float | None = None
    fit: float = 0.0
    chance: float = 0.0
    rival: float = 0.0
    distinct: bool = False


class Overlay:
    """Two movements on the moved one's time, where both have data and outside ``skipped`` intervals."""

    def __init__(
        self,
        fixed: Movement,
        moved: Movement,
        offset_s: float,
        scale: float,
        skipped: list[tuple[float, float]],
    ) -> None:
        self._fixed, self._moved = fixed, moved
        at = moved.times * scale + offset_s
        kept = fixed.sensor.covers(at)
        for start_s, end_s in skipped:
            kept &= (moved.times < start_s - 1) | (moved.times > end_s + 1)
        self._own = np.flatnonzero(kept)
        self._at = at[kept]
        self._other = np.minimum(np.searchsorted(fixed.times, self._at), len(fixed.times) - 1)
        self._busy = _busy(fixed.moving[self._other]), _busy(moved.moving[self._own])

    def agreement(self) -> Agreement:
        both, either = self._busy[0] & self._busy[1], self._busy[0] | self._busy[1]
        if either.sum() < _LEAST_MOVEMENT_S * RATE_HZ:
            return Agreement()
        overlap = float(both.sum() / either.sum())
        if both.sum() < _LEAST_MOVEMENT_S * RATE_HZ:
            return Agreement(overlap)
        _, target, basis = self.regression()
        spectra = np.fft.rfft(basis, axis=0) * np.conj(np.fft.rfft(target))[:, None]
        fits = (np.fft.irfft(spectra, len(target), axis=0) ** 2).sum(axis=1)
        lags_s = np.minimum(np.arange(len(fits)), len(fits) - np.arange(len(fits))) / RATE_HZ
        wrong = fits[lags_s >= _CHANCE_LAG_S]
        distinct = all(
            _has_pauses(movement.features[rows[both], 0])
            for movement, rows in ((self._fixed, self._other), (self._moved, self._own))
        )
        return Agreement(
            overlap, float(fits[lags_s <= 0.1].max()), float(np.median(wrong)), float(wrong.max()), distinct
        )

    def regression(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """While both move: the times, one sensor's strength at unit length, a basis of the other's detail."""
        rows = np.flatnonzero(self._busy[0] & self._busy[1])[:_MOST_SAMPLES]
        sides = [
            interpolate(self._at[rows], self._fixed.times, self._fixed.details),
            self._moved.details[self._own[rows]],
        ]
        target, predictors = sorted((side - side.mean(axis=0) for side in sides), key=lambda s: s.shape[1])
        basis, sizes, _ = np.linalg.svd(predictors / (predictors.std(axis=0) + 1e-300), full_matrices=False)
        strength = target[:, 0] / (np.linalg.norm(target[:, 0]) + 1e-300)
        return self._moved.times[self._own[rows]], strength, basis[:, sizes > 1e-3 * sizes[0]]


def _busy(moving: np.ndarray) -> np.ndarray:
    """Stretches of movement, with their short pauses and without lone spikes."""
    busy = np.zeros(len(moving), bool)
    for start, end in runs(moving, bridge=round(_PAUSE_S * RATE_HZ)).tolist():
        busy[start:end] = moving[start:end].sum() > 1.5 * RATE_HZ
    return busy


def _has_pauses(strength: FloatArray) -> bool:
    low, high = np.percentile(strength, [15, 90]) ** 2
    return bool(low < 0.2 * high)
