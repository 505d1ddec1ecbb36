"""Timing a landing or a tap to less than one sample, from the samples as they were recorded.

Force and movement have no waveform in common, but they share one instant: when the feet touch the ground,
the load starts to rise and the leg starts to ring.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from acquisition.stream import FloatArray
from labeling.alignment.events import SyncEvent
from labeling.alignment.sensors import Sensor, smooth, summit

_FAINT_SHARE, _ONSET_SHARE = 0.03, 0.12
_RINGING_HZ = np.array([4.0, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 42])
_ONSET_BIAS_S, _SWELL_BIAS_S, _BURST_BIAS_S = 0.003, 0.01, 0.025
_SWELL_WIDTHS_S = 0.012 * 1.2 ** np.arange(14)
_DAMPING_S = np.array([0.02, 0.045, 0.11])


@dataclass(frozen=True)
class Impact:
    """When an impact starts or, if it is not ``abrupt``, when it is strongest.

    ``sd_s`` is the random error. ``bias_s`` is what no number of events averages away, such as the shock's
    way up the leg. ``doubt_s`` grows with the chance that another jolt nearby was the landing.
    """

    time_s: float
    sd_s: float
    bias_s: float = _ONSET_BIAS_S
    abrupt: bool = True
    doubt_s: float = 0.0


def force_impact(sensor: Sensor, flight: tuple[float, float]) -> Impact | None:
    """Where the load's rise, drawn backwards, meets the level of the flight."""
    middle_s = sum(flight) / 2
    times, samples = sensor.raw_between(middle_s - 0.3, flight[1] + 0.4)
    load = sensor.load(samples)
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


def force_peak(sensor: Sensor, start: Impact) -> Impact:
    """The top of the rise that begins at ``start``, to set against a burst that has no clear beginning."""
    times, samples = sensor.raw_between(start.time_s, start.time_s + 0.15)
    load = sensor.load(samples)
    if len(load) < 3 or load[0] > 0.8 * load.max():
        return start
    top = int(np.argmax(load))
    leaps = load[top - 1] < 0.8 * load[top]
    position = top - 0.5 if leaps else summit(load)[0]
    time_s = float(np.interp(position, np.arange(len(times)), times))
    return Impact(time_s, math.hypot(start.sd_s, 0.002), abrupt=False)


def motion_impact(sensor: Sensor, event: SyncEvent, flight_s: float | None = None) -> Impact | None:
    """The start of the event's sharpest jolt. The length of the flight tells a landing from a take-off."""
    times, samples = sensor.raw_between(event.start_s - 0.4, event.end_s + 0.3)
    period_s = 1 / sensor.rate_hz
    lag = max(1, round(0.008 / period_s))
    if len(times) < 8 * lag:
        return None
    steps_s = times[lag:] - times[:-lag]
    slopes = (samples[lag:] - samples[:-lag]) / steps_s[:, None]
    jolt = np.r_[np.zeros(2 * lag), np.linalg.norm(slopes[lag:] - slopes[:-lag], axis=1)]
    if not jolt.any():
        return None
    peak, doubt_s = _landing_peak(sensor, times, jolt, flight_s)
    # Across lost samples the slope changes little, but the next sample lies far from where it was heading.
    jolt[lag:] *= steps_s / (lag * period_s)
    first = _first_jolted(times, jolt, peak, reach_s=min(0.2, 0.8 * (flight_s or 1.0)))
    since_s = times - times[first]
    start = jolt[(since_s >= 0) & (since_s <= max(0.022, 1.2 * period_s))].max()
    at_once = start >= 0.7 * jolt[(since_s >= 0) & (since_s <= 0.15)].max()
    from_calm = start >= 8 * jolt[:first][since_s[:first] < -0.011][-3:].max(initial=0.0)
    burst = _burst(times, samples, peak)
    swells = burst.bias_s == _SWELL_BIAS_S
    if first < 3 or not (at_once or (from_calm and not swells)):
        return replace(burst, doubt_s=doubt_s)
    return Impact(*_ringing_start(times, samples, first, period_s), doubt_s=doubt_s)


def _landing_peak(
    sensor: Sensor, times: FloatArray, jolt: FloatArray, flight_s: float | None
) -> tuple[int, float]:
    """The sample of the landing's greatest jolt, and the doubt that another jolt leaves."""
    from scipy.signal import find_peaks

    energy = np.sqrt(np.maximum(smooth(jolt**2, 0.07, sensor.rate_hz), 0))
    apart = max(1, round(0.17 * sensor.rate_hz))
    peaks = find_peaks(np.r_[0, energy, 0], prominence=0.25 * energy.max(), distance=apart)[0] - 1
    # A landing follows a take-off.
    flights_s = np.array([0.0, 0.05, 0.1]) + flight_s if flight_s else np.arange(0.2, 0.5, 0.05)
    push = np.interp(times[peaks, None] - flights_s, sensor.grid, sensor.activity).max(axis=1)
    scores = energy[peaks] * np.sqrt(push + sensor.rest)
    chosen = peaks[np.argmax(scores)]
    weights = (scores / scores.max()) ** 6
    doubt_s = math.sqrt(np.average((times[peaks] - times[chosen]) ** 2, weights=weights))
    near = np.flatnonzero(np.abs(times - times[chosen]) <= 0.05)
    return int(near[np.argmax(jolt[near])]), doubt_s * (weights.sum() > 1.03)


def _first_jolted(times: FloatArray, jolt: FloatArray, peak: int, reach_s: float) -> int:
    """Where the jolts turn from small to large, by the criterion that picks seismic waves (Maeda, 1985)."""
    start = min(int(np.searchsorted(times, times[peak] - reach_s)), max(peak - 4, 0))
    end = max(int(np.searchsorted(times, times[peak] + 0.03)), peak + 1)
    power = (jolt[start:end] / jolt[peak]) ** 2 + _FAINT_SHARE**2
    counts = np.arange(1, peak - start + 1)
    if not len(counts):
        return peak
    before = np.cumsum(power)[: len(counts)]
    rest = len(power) - counts
    cost = counts * np.log(before / counts) + rest * np.log((power.sum() - before) / rest)
    split = start + 1 + int(np.argmin(cost))
    first = split + int(np.argmax(jolt[split : peak + 1] > _ONSET_SHARE * jolt[peak]))
    # A sample that follows lost ones and is off its course at all belongs to the impact.
    steps_s = np.diff(times[max(first - 3, 0) : first + 1])
    late = len(steps_s) == 3 and steps_s[1] > 1.5 * steps_s.min()
    return first - bool(late and jolt[first - 1] > 2 * _FAINT_SHARE * jolt[peak])


def _burst(times: FloatArray, samples: FloatArray, peak: int) -> Impact:
    """The middle of a burst: of a wave under a bell curve if that fits closely, else of its energy."""
    steps = np.diff(times)
    middles, power = times[1:] - steps / 2, (np.diff(samples, axis=0) ** 2).sum(axis=1) / steps
    centre_s = float(times[peak])
    for _ in range(5):
        weights = power * np.exp(-(((middles - centre_s) / 0.15) ** 4))
        centre_s = float(np.average(middles, weights=weights)) if weights.any() else centre_s
    near = np.abs(times - centre_s) < 0.14
    if np.count_nonzero(near) >= 10:
        since = times[near] - centre_s
        bells = np.exp(-0.5 * (since / _SWELL_WIDTHS_S[:, None]) ** 2)[:, None, :, None]
        waves = np.sin(2 * np.pi * np.arange(1.0, 21)[:, None, None] * since[:, None] + (0, np.pi / 2))
        shapes, rest = _without_course(since, np.swapaxes(bells * waves, -1, -2), samples[near], degree=1)
        bases = np.linalg.qr(np.swapaxes(shapes, -1, -2))[0]
        if ((rest.T @ bases) ** 2).sum(axis=(-1, -2)).max() > 0.97 * (rest**2).sum():
            return Impact(centre_s, math.hypot(0.002, steps[near[1:]].max() / 8), _SWELL_BIAS_S, abrupt=False)
    longest_s = steps[np.abs(middles - centre_s) - steps / 2 < 0.1].max()
    return Impact(centre_s, math.hypot(0.005, longest_s / 3), _BURST_BIAS_S, abrupt=False)


def _without_course(
    times: FloatArray, shapes: FloatArray, samples: FloatArray, *, degree: int
) -> tuple[FloatArray, FloatArray]:
    """Shapes (time last) and samples (time first), each less the polynomial that fits it best."""
    course, _ = np.linalg.qr(np.vander(times, degree + 1))
    return shapes - shapes @ course @ course.T, samples - course @ (course.T @ samples)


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
    shapes = _shapes(times - starts[:, None], _RINGING_HZ[0.5 / period_s > _RINGING_HZ])
    shapes, samples = _without_course(times - latest_s, shapes, samples, degree=3)
    total = (samples**2).sum()
    explained = ((shapes @ samples) ** 2).sum(axis=-1) / np.maximum((shapes**2).sum(axis=-1), 1e-12)
    left = np.maximum(total - explained, 0).reshape(len(starts), -1) / total + 0.002
    # What is left is misfit rather than noise, so it counts as a few observations, whatever the rate.
    weights = ((left.min() / left) ** 3).sum(axis=1)
    weights *= np.where(starts < times[times < latest_s][-1], 0.3, 1.0)
    mean_s = float(np.average(starts, weights=weights))
    sd_s = math.sqrt(np.average((starts - mean_s) ** 2, weights=weights))
    return mean_s, math.hypot(sd_s, 0.001, 0.5 * spread_s)


def _shapes(since_s: FloatArray, hertz: FloatArray) -> FloatArray:
    """Damped sines and soft pulses, by start, shape and sample.

    A soft pulse is timed as the force is: by where its steepest rise, drawn backwards, begins.
    """
    phases = 2 * np.pi * hertz[:, None] * since_s[:, None, :]
    fading = [np.exp(-np.maximum(since_s, 0) / damping_s)[:, None, :] for damping_s in _DAMPING_S]
    sines = np.sin(np.maximum(phases, 0))
    pulses = 1 - np.cos(np.clip(phases + np.pi / 2 - 1, 0, 2 * np.pi))
    return np.concatenate([*(sines * each for each in fading), pulses], axis=1)
