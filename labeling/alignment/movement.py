"""Whether two sensors saw the same movement between their sync events.

Jumps all look alike, and a protocol spaces them alike, so they cannot tell two takes apart. The rest can.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acquisition.resample import interpolate
from acquisition.stream import FloatArray
from labeling.alignment.sensors import ACCELERATION, FORCE, GRID_HZ, ROTATION, Sensor, runs, smooth, summit

RATE_HZ = 20.0
_MOST_SAMPLES = 24_000
_LEAST_MOVEMENT_S = 4.0
_PAUSE_S = 3.5
_CHANCE_LAG_S = 0.6
_LEAST_CONTRAST = 0.5
_LEAST_WINDOWS = 5
_LEAST_SCATTER_S = 0.012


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
            loads = [half.sum(axis=1) for half in np.array_split(sensor.values, 2, axis=1)]
            columns += [1.0 * (load < 0.25 * np.median(load)) for load in loads]  # A foot is lifted.
        return smooth(np.column_stack(columns), 0.1)[:: round(GRID_HZ / RATE_HZ)]

    @cached_property
    def details(self) -> FloatArray:
        """The features without their slow course, which any two takes of one protocol share."""
        return self.features - smooth(self.features, 2.0, RATE_HZ)

    @cached_property
    def moving(self) -> np.ndarray:
        return self.sensor.moving[:: round(GRID_HZ / RATE_HZ)]


@dataclass(frozen=True)
class Lags:
    """By how much more the moved stream should move, measured every few seconds and fitted with a line.

    ``spread_s`` is their standard deviation about the median, and ``scatter_s`` about the line.
    """

    median_s: float
    spread_s: float
    scatter_s: float
    drift: float
    drift_sd: float


@dataclass(frozen=True)
class Agreement:
    """How two sensors' movement agrees under one mapping of time.

    ``overlap`` is the share of the time in motion that both spend in motion; None if neither moves.
    ``contrast`` is 0 where one's detail explains the other's as a wrong lag usually does, and 1 where it
    does as well as the best wrong lag. ``distinct`` says that both show separate moves, so a poor fit tells.
    """

    overlap: float | None = None
    contrast: float = 0.0
    distinct: bool = False
    lags: Lags | None = None


def agreement(
    fixed: Movement, moved: Movement, offset_s: float, scale: float, skipped: Sequence[tuple[float, float]]
) -> Agreement:
    """Compare the two where both have data, outside the ``skipped`` intervals of the moved one's time."""
    kept = fixed.sensor.covers(moved.times * scale + offset_s)
    for start_s, end_s in skipped:
        kept &= (moved.times < start_s - 1) | (moved.times > end_s + 1)
    own = np.flatnonzero(kept)
    at = moved.times[own] * scale + offset_s
    other = np.minimum(np.searchsorted(fixed.times, at), len(fixed.times) - 1)
    busy = _busy(fixed.moving[other]), _busy(moved.moving[own])
    both, either = np.flatnonzero(busy[0] & busy[1]), np.count_nonzero(busy[0] | busy[1])
    if either < _LEAST_MOVEMENT_S * RATE_HZ:
        return Agreement()
    overlap, both = len(both) / either, both[:_MOST_SAMPLES]
    if len(both) < _LEAST_MOVEMENT_S * RATE_HZ:
        return Agreement(overlap)
    sides = interpolate(at[both], fixed.times, fixed.details), moved.details[own[both]]
    sense = 1 if sides[0].shape[1] >= sides[1].shape[1] else -1  # The richer sensor explains the other.
    basis, target = _basis(sides[::sense][0]), _basis(sides[::sense][1][:, :1])
    if not (basis.size and target.size):
        return Agreement(overlap)
    contrast, lags = _contrast(basis, target), None
    if contrast > _LEAST_CONTRAST:
        lags = _lags(moved.times[own[both]], target[:, 0], (basis @ (basis.T @ target))[:, 0], sense)
    distinct = _has_pauses(fixed.features[other[both], 0]) and _has_pauses(moved.features[own[both], 0])
    return Agreement(overlap, contrast, distinct, lags)


def _basis(columns: FloatArray) -> FloatArray:
    """Orthonormal columns that span the same variation."""
    columns = columns - columns.mean(axis=0)
    basis, sizes, _ = np.linalg.svd(columns / (columns.std(axis=0) + 1e-9), full_matrices=False)
    return basis[:, sizes > 1e-3 * sizes[0]]


def _contrast(basis: FloatArray, target: FloatArray) -> float:
    """From the share of the target's variance that a regression explains, at every circular lag."""
    spectra = np.fft.rfft(basis, axis=0) * np.conj(np.fft.rfft(target, axis=0))
    fits = (np.fft.irfft(spectra, len(target), axis=0) ** 2).sum(axis=1)
    lags_s = np.minimum(np.arange(len(fits)), len(fits) - np.arange(len(fits))) / RATE_HZ
    wrong = fits[lags_s >= _CHANCE_LAG_S]
    return float((fits[lags_s <= 0.1].max() - np.median(wrong)) / (wrong.max() - np.median(wrong) + 1e-9))


def _lags(times: FloatArray, target: FloatArray, predicted: FloatArray, sense: int) -> Lags | None:
    """One take keeps one lag throughout. Two takes of the same kata run ahead of each other in turn."""
    from scipy.stats import theilslopes

    reach = round(0.5 * RATE_HZ)
    rows = np.arange(reach, len(target) - reach)
    if len(rows) < 2 * _LEAST_WINDOWS * RATE_HZ:
        return None
    centres, lags = [], []
    for window in np.array_split(rows, np.clip(len(rows) // round(4 * RATE_HZ), _LEAST_WINDOWS, 60)):
        shifted = predicted[window + np.arange(-reach, reach + 1)[:, None]]
        fit = shifted @ (target[window] - target[window].mean()) / (shifted.std(axis=1) + 1e-12)
        centres.append(times[window].mean())
        lags.append(sense * (summit(fit)[0] - reach) / RATE_HZ)
    drift, start_s, *_ = theilslopes(lags, centres, method="joint")
    misses_s = np.abs(np.array(lags) - start_s - drift * np.array(centres))
    # The third quartile of normal errors lies at 1.15 SD; the line took two degrees of freedom.
    scatter_s = float(np.percentile(misses_s, 75) / 1.15 * np.sqrt(len(lags) / (len(lags) - 2)))
    drift_sd = max(scatter_s, _LEAST_SCATTER_S) / (np.std(centres) * np.sqrt(len(lags)))
    spread_s = float(np.percentile(np.abs(np.array(lags) - np.median(lags)), 75) / 1.15)
    return Lags(float(np.median(lags)), spread_s, scatter_s, float(drift), float(drift_sd))


def _busy(moving: np.ndarray) -> np.ndarray:
    """Stretches of movement, with their short pauses and without lone spikes."""
    busy = np.zeros(len(moving), bool)
    for start, end in runs(moving, bridge=round(_PAUSE_S * RATE_HZ)).tolist():
        busy[start:end] = moving[start:end].sum() > 1.5 * RATE_HZ
    return busy


def _has_pauses(strength: FloatArray) -> bool:
    low, high = np.percentile(strength, [15, 90]) ** 2
    return bool(low < 0.27 * high)  # Steady noise on three axes has about 0.36.
