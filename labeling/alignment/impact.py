"""Timing a landing or a tap to less than one sample, from the samples as they were recorded.

Force and movement have no waveform in common, but they share one instant: when the feet touch the ground,
the load starts to rise and the leg starts to ring.
"""

import math
from dataclasses import dataclass

import numpy as np

from acquisition.stream import FloatArray
from labeling.alignment.events import SyncEvent
from labeling.alignment.sensors import Sensor, smooth

_ONSET_SHARE = 0.15
_RINGING_HZ = np.array([4.0, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 42])
_DAMPING_S = np.array([0.02, 0.045, 0.11])


@dataclass(frozen=True)
class Impact:
    """``sd_s`` is the uncertainty of ``time_s``. An impact that is not ``abrupt`` is timed by its middle."""

    time_s: float
    sd_s: float
    abrupt: bool = True


def force_impact(sensor: Sensor, flight: tuple[float, float]) -> Impact | None:
    """Where the load's rise, drawn backwards, meets the level of the flight."""
    middle_s = sum(flight) / 2
    times, samples = sensor.raw_between(middle_s - 0.3, flight[1] + 0.4)
    load = samples.sum(axis=1)
    in_air = np.flatnonzero((times >= flight[0]) & (times < flight[1]))
    if not len(in_air):
        return None
    floor = np.median(load[in_air])
    times, load = times[in_air[0] :], load[in_air[0] :] - floor
    top = load[len(in_air) - 1 :].max()
    high = np.flatnonzero((load > 0.4 * top) & (times > middle_s))
    if not len(high):
        return None
    noise = 1.5 * np.median(np.abs(load[: len(in_air)]))
    low = np.flatnonzero(load[: high[0]] <= max(0.05 * top, 3 * noise))
    if not len(low):
        return None
    (before_s, *rise_s), rise = times[low[-1] :][:3], load[low[-1] + 1 :][:2]
    step_s = rise_s[0] - before_s
    if len(rise) < 2 or rise[1] < 1.15 * rise[0]:
        return Impact(before_s + step_s / 2, step_s / math.sqrt(12))
    back_s = rise[0] * (rise_s[1] - rise_s[0]) / (rise[1] - rise[0])
    # The last low sample may be the first of the rise; a rise that flattens overshoots when drawn back.
    limit_s = step_s + (0.005 if load[low[-1]] > 3 * noise + 0.005 * top else 0.0)
    if back_s > 1.5 * limit_s:
        return Impact(rise_s[0] - 0.65 * step_s, step_s / math.sqrt(12))
    return Impact(rise_s[0] - min(back_s, limit_s), math.hypot(0.0015, 0.2 * step_s))


def motion_impact(sensor: Sensor, event: SyncEvent, flight_s: float | None = None) -> Impact | None:
    """The start of the event's sharpest jolt. The length of the flight tells a landing from a take-off."""
    times, samples = sensor.raw_between(event.start_s - 0.4, event.end_s + 0.3)
    if len(times) < 8:
        return None
    period_s = 1 / sensor.rate_hz
    jolt = _surprise(times, samples, max(1, round(0.008 / period_s)))
    peak, doubt_s = _landing_peak(times, jolt, flight_s, sensor.rate_hz)
    before = jolt[(times > times[peak] - 0.25) & (times < times[peak] - 0.08)]
    threshold = max(_ONSET_SHARE * jolt[peak], 3 * np.median(before) if len(before) else 0.0)
    if threshold >= jolt[peak]:
        return _middle(times, samples, peak, doubt_s)
    loud = np.flatnonzero(jolt[: peak + 1] > threshold)
    breaks = (np.diff(times[loud]) > max(0.045, 2.5 * period_s)) & (np.diff(loud) > 1)
    first = int(loud[np.flatnonzero(np.r_[True, breaks])[-1]])
    if first < 3 or not _is_abrupt(times, jolt, first, period_s):
        return _middle(times, samples, peak, doubt_s)
    time_s, sd_s = _ringing_start(times, samples, first, period_s)
    return Impact(time_s, math.hypot(sd_s, doubt_s))


def _surprise(times: FloatArray, samples: FloatArray, lag: int) -> FloatArray:
    """How far each sample lies from the line through two earlier ones; smooth movement gives little."""
    slopes = (samples[lag:] - samples[:-lag]) / (times[lag:] - times[:-lag])[:, None]
    bends = np.linalg.norm(slopes[lag:] - slopes[:-lag], axis=1)
    return np.r_[np.zeros(2 * lag), bends]


def _landing_peak(
    times: FloatArray, jolt: FloatArray, flight_s: float | None, rate_hz: float
) -> tuple[int, float]:
    """The sample of the landing's greatest jolt, and the doubt that another jolt leaves."""
    from scipy.signal import find_peaks

    energy = np.sqrt(np.maximum(smooth(jolt**2, 0.07, rate_hz), 0))
    peaks, _ = find_peaks(np.r_[0, energy, 0], height=0.6 * energy.max(), prominence=0.4 * energy.max())
    peaks = peaks - 1
    chosen, doubt_s = peaks[np.argmax(energy[peaks])], 0.0
    if len(peaks) > 1:
        apart_s = times[peaks][:, None] - times[peaks]
        fits = np.abs(apart_s - flight_s) < 0.12 if flight_s else (apart_s > 0.12) & (apart_s < 0.7)
        landings = peaks[fits.any(axis=1)]
        chosen = landings[np.argmax(energy[landings])] if len(landings) else chosen
        if len(peaks) > 2 or not len(landings):
            doubt_s = float(np.std(times[peaks]))
    near = np.flatnonzero(np.abs(times - times[chosen]) <= 0.05)
    return int(near[np.argmax(jolt[near])]), doubt_s


def _is_abrupt(times: FloatArray, jolt: FloatArray, first: int, period_s: float) -> bool:
    """Whether the jolt arrives at once, and does not swell."""
    since_s = times - times[first]
    start = jolt[(since_s >= 0) & (since_s <= max(0.022, 1.2 * period_s))].max()
    whole = jolt[(since_s >= 0) & (since_s <= 0.15)].max()
    earlier = jolt[:first][since_s[:first] < -0.011][-3:]
    return bool(start >= 0.7 * whole or start >= 8 * earlier.max(initial=0.0))


def _middle(times: FloatArray, samples: FloatArray, peak: int, doubt_s: float) -> Impact:
    """The centre of the energy of a burst that swells and fades."""
    steps = np.diff(times)
    middles, power = times[1:] - steps / 2, (np.diff(samples, axis=0) ** 2).sum(axis=1) / steps
    centre_s = float(times[peak])
    for _ in range(5):
        weights = power * np.exp(-(((middles - centre_s) / 0.15) ** 4))
        centre_s = float(np.average(middles, weights=weights)) if weights.any() else centre_s
    longest_s = steps[np.abs(middles - centre_s) - steps / 2 < 0.1].max()
    return Impact(centre_s, math.hypot(0.005, longest_s / 3, doubt_s), abrupt=False)


def _ringing_start(
    times: FloatArray, samples: FloatArray, first: int, period_s: float
) -> tuple[float, float]:
    """The mean and SD of the start of a damped sine, on a smooth course, that explains the samples."""
    earliest_s, latest_s = times[first - 1] - min(0.5 * period_s + 0.002, 0.008), times[first]
    starts = np.linspace(earliest_s, latest_s, 25)[:-1]
    near = slice(max(first - max(5, round(0.06 / period_s)), 0), first + max(6, round(0.07 / period_s)))
    times, samples = times[near], samples[near]
    spread_s = (latest_s - earliest_s) / math.sqrt(12)
    if len(times) < 9:
        return float(starts.mean()), spread_s
    since = np.maximum(times - starts[:, None], 0)[:, None, None, :]
    hertz = _RINGING_HZ[0.5 / period_s > _RINGING_HZ]
    shapes = np.sin(2 * np.pi * hertz[:, None, None] * since) * np.exp(-since / _DAMPING_S[:, None])
    course, _ = np.linalg.qr(np.vander(times - latest_s, 4))
    shapes = shapes - shapes @ course @ course.T
    samples = samples - course @ (course.T @ samples)
    total = (samples**2).sum()
    explained = ((shapes @ samples) ** 2).sum(axis=-1) / np.maximum((shapes**2).sum(axis=-1), 1e-12)
    left = np.maximum(total - explained, 0).reshape(len(starts), -1) / total + 0.002
    # What is left is misfit rather than noise, so it counts as a few observations, whatever the rate.
    weights = ((left.min() / left) ** 3).sum(axis=1)
    weights *= np.where(starts < times[times < latest_s][-1], 0.3, 1.0)
    mean_s = float(np.average(starts, weights=weights))
    sd_s = math.sqrt(np.average((starts - mean_s) ** 2, weights=weights))
    return mean_s, math.hypot(sd_s, 0.001, 0.5 * spread_s)
