"""Fitting offset and drift to anchors, with no more drift than they support."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labeling.alignment.anchors import Anchor

FREE_DRIFT_SD = 0.003  # An Arduino's ceramic resonator is good to about 0.5%.
_SHARED_DRIFT_SD = 2e-5


@dataclass(frozen=True)
class ClockFit:
    """Fixed time = ``scale`` × moved time + ``offset_s``.

    ``error_s`` is the standard error where it is largest, at one end of the time that both streams cover.
    ``drift_sd`` is that of the measured drift, which ``scale`` holds only if it stands out from that.
    """

    offset_s: float
    scale: float
    error_s: float
    drift_sd: float
    anchors: tuple[Anchor, ...]


def fit_clock(
    anchors: Sequence[Anchor],
    extent: tuple[float, float],
    *,
    shared_clock: bool = False,
    known_drift: tuple[float, float] | None = None,
) -> ClockFit:
    """Weighted least squares. ``extent`` is the moved stream's time over which the fit must hold.

    ``known_drift`` is a drift measured otherwise, with its SD, in place of what the anchors show.
    """
    anchors = _without_outliers(_precise(anchors))
    times, offsets, weights = _columns(anchors)
    centre_s, offset_s, drift, residuals = _line(times, offsets, weights)
    # Anchors that disagree are worse than they claim.
    inflation = max(1.0, math.sqrt((weights * residuals**2).sum() / max(len(anchors) - 2, 1)))
    leverage = (weights * (times - centre_s) ** 2).sum()
    drift_sd = inflation / math.sqrt(leverage) if leverage > 0 else math.inf
    drift, drift_sd = known_drift or (drift, drift_sd)
    significance = 4 if shared_clock else 3 if known_drift else 1.25
    expected_sd = _SHARED_DRIFT_SD if shared_clock else FREE_DRIFT_SD
    if abs(drift) > significance * drift_sd and (shared_clock or drift_sd < expected_sd):
        drift_error = drift_sd
    else:
        trust = 1 / (1 + (drift_sd / expected_sd) ** 2)
        drift, drift_error = 0.0, math.hypot(trust * drift, expected_sd * math.sqrt(1 - trust))
    error_s = math.hypot(
        inflation / math.sqrt(weights.sum()),
        drift_error * max(abs(end_s - centre_s) for end_s in extent),
        np.average([each.bias_s for each in anchors], weights=weights),
    )
    return ClockFit(offset_s - drift * centre_s, 1 + drift, error_s, drift_sd, tuple(anchors))


def _precise(anchors: Sequence[Anchor]) -> list[Anchor]:
    """Without the rough anchors, where the precise ones span about the same time."""
    least_s = min(each.bias_s for each in anchors)
    precise = [each for each in anchors if each.bias_s <= least_s + 0.008]
    if np.ptp([each.moved_s for each in precise]) >= 0.5 * np.ptp([each.moved_s for each in anchors]):
        return precise
    # Unlike biases do not cancel in the drift, so they count as random errors.
    return [each if each in precise else replace(each, sd_s=each.sd_s + each.bias_s) for each in anchors]


def _without_outliers(anchors: list[Anchor]) -> list[Anchor]:
    """Drop the worst anchor while at least three others agree against it."""
    while len(anchors) > 3:
        misfits = [_misfit(anchors[:index] + anchors[index + 1 :]) for index in range(len(anchors))]
        worst = int(np.argmin(misfits))
        if _misfit(anchors) - misfits[worst] < 16 * max(1.0, misfits[worst] / (len(anchors) - 3)):
            break
        anchors = anchors[:worst] + anchors[worst + 1 :]
    return anchors


def _misfit(anchors: Sequence[Anchor]) -> float:
    times, offsets, weights = _columns(anchors)
    return float((weights * _line(times, offsets, weights)[3] ** 2).sum())


def _columns(anchors: Sequence[Anchor]) -> np.ndarray:
    return np.array([(each.moved_s, each.fixed_s - each.moved_s, each.sd_s**-2) for each in anchors]).T


def _line(
    times: np.ndarray, offsets: np.ndarray, weights: np.ndarray
) -> tuple[float, float, float, np.ndarray]:
    """The weighted centre, the offset there, the slope and the residuals."""
    centre_s, offset_s = (
        float(np.average(times, weights=weights)),
        float(np.average(offsets, weights=weights)),
    )
    since = times - centre_s
    slope = (
        float((weights * since) @ (offsets - offset_s) / ((weights * since) @ since))
        if np.ptp(times)
        else 0.0
    )
    return centre_s, offset_s, slope, offsets - offset_s - slope * since
