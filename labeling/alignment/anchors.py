"""Turning one event, seen by two sensors, into a pair of times that are the same moment."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from acquisition.resample import interpolate
from acquisition.stream import FloatArray, Stream
from labeling.alignment.events import SHAKE, SyncEvent, clearest, detect
from labeling.alignment.impact import Impact, by_example, force_impact, force_peak, motion_impact
from labeling.alignment.sensors import FORCE, GRID_HZ, Sensor, sensors_of, summit

RIGID = 0.93
"""The likeness of two sensors that were held or strapped together."""
_SEARCH_S = 0.45
_SAME_WAVEFORM = 0.985
_ALIKE = 0.75
_VAGUE_S = 0.009
_ENVELOPE_BIAS_S = 0.04


@dataclass(frozen=True)
class Anchor:
    """One moment on two clocks, with its random and its systematic uncertainty.

    ``likeness`` is the correlation of the waveforms, for sensors of one kind. ``doubt_s`` is the impacts'.
    """

    fixed_s: float
    moved_s: float
    sd_s: float
    bias_s: float = 0.0
    likeness: float = 0.0
    doubt_s: float = 0.0


@dataclass(eq=False)
class Witness:
    """A sensor with its events, which remembers the impacts that it has timed."""

    sensor: Sensor
    _impacts: dict[tuple[SyncEvent, float | None], Impact | None] = field(default_factory=dict)

    @cached_property
    def events(self) -> tuple[SyncEvent, ...]:
        return detect(self.sensor)

    def impact(self, event: SyncEvent, flight: tuple[float, float] | None = None) -> Impact | None:
        """``flight`` is the jump as another sensor saw it."""
        impact = self._timed(event, flight)
        if impact is None or not impact.abrupt or impact.sd_s < _VAGUE_S:
            return impact
        others = (self._timed(each, flight) for each in clearest(self.events)[:4] if each != event)
        sharp = [
            each for each in others if each and each.abrupt and each.sd_s < _VAGUE_S and not each.doubt_s
        ]
        return by_example(self.sensor, impact, min(sharp, key=lambda each: each.sd_s)) if sharp else impact

    def _timed(self, event: SyncEvent, flight: tuple[float, float] | None) -> Impact | None:
        key = event, flight[1] - flight[0] if flight and not event.flight else None
        if key not in self._impacts:
            sensor = self.sensor
            self._impacts[key] = (
                force_impact(sensor, event.flight) if event.flight else motion_impact(sensor, *key)
            )
        return self._impacts[key]


def witnesses_of(stream: Stream) -> list[Witness]:
    """The stream's sensors that saw an event."""
    return [witness for witness in map(Witness, sensors_of(stream)) if witness.events]


def anchor(fixed: Witness, fixed_event: SyncEvent, moved: Witness, moved_event: SyncEvent) -> Anchor:
    """By the waveform where both sensors saw the same one, else by the impact, else by the activity."""
    window = moved_event.start_s - 0.2, moved_event.end_s + 0.2
    offset_s = fixed_event.centre_s - moved_event.centre_s
    by_waveform = _match_waveform(fixed.sensor, moved.sensor, window, offset_s)
    likeness = by_waveform.likeness if by_waveform else 0.0
    shaken = SHAKE in (fixed_event.kind, moved_event.kind)
    if by_waveform and likeness >= (_ALIKE if shaken else _SAME_WAVEFORM):
        return by_waveform
    by_activity = _match_activity(fixed.sensor, moved.sensor, window, offset_s)
    flight = fixed_event.flight or moved_event.flight
    a, b = fixed.impact(fixed_event, flight), moved.impact(moved_event, flight)
    if a and b:
        if fixed_event.flight:
            a, b = _timed_alike(fixed.sensor, a, b)
        elif moved_event.flight:
            b, a = _timed_alike(moved.sensor, b, a)
        bias_s = max(a.bias_s, b.bias_s) if flight or a.abrupt == b.abrupt else _ENVELOPE_BIAS_S
        sd_s, doubt_s = math.hypot(a.sd_s, b.sd_s), max(a.doubt_s, b.doubt_s)
        by_impact = Anchor(a.time_s, b.time_s, sd_s, bias_s, likeness, doubt_s)
        if by_waveform and likeness >= RIGID and sd_s + bias_s + doubt_s > 2 * by_waveform.sd_s:
            return by_waveform
        # Without a flight to go by, two sensors may take different jolts for the sharpest.
        if flight or abs(a.time_s - b.time_s - (by_activity.fixed_s - by_activity.moved_s)) < 0.07:
            return by_impact
    return by_waveform if by_waveform and likeness >= _ALIKE else by_activity


def _timed_alike(loaded: Sensor, load: Impact, jolt: Impact) -> tuple[Impact, Impact]:
    """Both starts or both peaks. Where the two readings agree, the starts are the safer."""
    if jolt.abrupt:
        return load, jolt
    peak = force_peak(loaded, load)
    if jolt.onset and abs((jolt.time_s - jolt.onset.time_s) - (peak.time_s - load.time_s)) < 0.025:
        return load, jolt.onset
    return peak, jolt


def _match_waveform(
    fixed: Sensor, moved: Sensor, window: tuple[float, float], offset_s: float
) -> Anchor | None:
    """Correlate the axes of two sensors of one kind under the rotation that suits them best.

    That correlation is the sum of the singular values of their cross-covariance (Schönemann, 1966).
    """
    if fixed.kind != moved.kind or fixed.values.shape[1] != moved.values.shape[1] or fixed.kind == FORCE:
        return None
    times, own, other = _windows(fixed, fixed.values, moved, moved.values, window, offset_s)
    lag_s, likeness = _best_lag(own, other)
    centre_s = float(np.average(times, weights=(own**2).sum(axis=1) + 1e-12))
    sd_s = 0.05 / min(fixed.rate_hz, moved.rate_hz) + 0.06 * (1 - likeness)
    return Anchor(centre_s + offset_s + lag_s, centre_s, sd_s, 0.05 * (1 - likeness), likeness)


def _match_activity(fixed: Sensor, moved: Sensor, window: tuple[float, float], offset_s: float) -> Anchor:
    columns = fixed.activity[:, None], moved.activity[:, None]
    times, own, other = _windows(fixed, columns[0], moved, columns[1], window, offset_s)
    lag_s, likeness = _best_lag(own, other)
    centre_s = float(times.mean())
    return Anchor(centre_s + offset_s + lag_s, centre_s, 0.01 + 0.15 * (1 - likeness), _ENVELOPE_BIAS_S)


def _windows(
    fixed: Sensor,
    fixed_values: FloatArray,
    moved: Sensor,
    moved_values: FloatArray,
    window: tuple[float, float],
    offset_s: float,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Times in the window, the moved values at them less their mean, and the fixed ones around them."""
    times, reach = np.arange(*window, 1 / GRID_HZ), round(_SEARCH_S * GRID_HZ)
    wider = times[0] + offset_s + np.arange(-reach, len(times) + reach) / GRID_HZ
    own = _sample(moved.grid, moved_values, times)
    return times, own - own.mean(axis=0), _sample(fixed.grid, fixed_values, wider)


def _sample(grid: FloatArray, values: FloatArray, at: FloatArray) -> FloatArray:
    first, last = np.searchsorted(grid, at[[0, -1]])
    near = slice(max(first - 1, 0), last + 1)
    return interpolate(at, grid[near], values[near])


def _best_lag(own: FloatArray, other: FloatArray) -> tuple[float, float]:
    """The lag from the middle of ``other`` at which ``own`` fits best, and how well."""
    shifted = np.lib.stride_tricks.sliding_window_view(other, len(own), axis=0)
    shifted = shifted - shifted.mean(axis=2, keepdims=True)
    cross = shifted @ own
    fit = cross[:, 0, 0] if own.shape[1] == 1 else np.linalg.svd(cross, compute_uv=False).sum(axis=1)
    fit = fit / np.maximum(np.sqrt((shifted**2).sum(axis=(1, 2)) * (own**2).sum()), 1e-300)
    position, height = summit(fit)
    return (position - (len(fit) - 1) / 2) / GRID_HZ, min(height, 1.0)
