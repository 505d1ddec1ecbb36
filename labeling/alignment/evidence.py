"""What speaks for and against a match of events, each as the natural logarithm of its odds.

The timing is a likelihood ratio. The other weights are judgements, checked on simulated and real recordings.
"""

import math

import numpy as np

from labeling.alignment.anchors import Anchor, Witness
from labeling.alignment.clock_fit import FREE_DRIFT_SD, ClockFit
from labeling.alignment.events import CLEAR, clearest
from labeling.alignment.matching import Pairing
from labeling.alignment.movement import Agreement

STEADY_S = 0.04
"""The scatter of lags below which two sensors follow the same movement."""
_ROUGH_S = 0.06
_CRYSTAL_DRIFT_SD = 1e-4
_INTERVAL_SPREAD_S = 6.0  # How much the time between two events differs from take to take.


def prior_evidence(fixed: Witness, moved: Witness, pairing: Pairing, common_s: float) -> float:
    """Many events or faint ones may match by chance, as may one take's last jump and another's first."""
    clearest = max(min(fixed.events[i].prominence, moved.events[j].prominence) for i, j in pairing)
    chances = max(len(fixed.events) * len(moved.events) / 9, 1)
    shared = common_s / min(np.ptp(fixed.sensor.times), np.ptp(moved.sensor.times))
    apart = float(np.interp(shared, [0.3, 0.7], [3.0, 0.0]))
    return -1.5 - (2.0 + 2.0 / len(pairing)) * (clearest < CLEAR) - 0.5 * math.log(chances) - apart


def timing_evidence(anchors: list[Anchor]) -> float:
    """How much likelier the intervals between the events are for one take than for two."""
    anchors = [each for each in anchors if each.sd_s + each.bias_s < _ROUGH_S]
    if len(anchors) < 2:
        return 0.0
    first, *inner, last = anchors
    span_s = last.moved_s - first.moved_s
    change_s = last.fixed_s - first.fixed_s - span_s
    sd_s = math.hypot(first.sd_s, last.sd_s, first.bias_s - last.bias_s, 0.005)
    drifts = _CRYSTAL_DRIFT_SD, FREE_DRIFT_SD
    density = sum(_density(change_s, math.hypot(sd_s, drift * span_s)) for drift in drifts) / len(drifts)
    evidence = float(np.clip(math.log(density * _INTERVAL_SPREAD_S + 1e-9), -2.5, 2.5))
    for each in inner:
        expected_s = first.fixed_s + (each.moved_s - first.moved_s) * (1 + change_s / span_s)
        density = _density(each.fixed_s - expected_s, math.hypot(sd_s, each.sd_s, each.bias_s))
        evidence += float(np.clip(math.log(density + 1e-9), -2.5, 2.5)) / math.sqrt(len(inner))
    return evidence


def _density(value: float, sd: float) -> float:
    return math.exp(-0.5 * (value / sd) ** 2) / (sd * math.sqrt(2 * math.pi))


def leftover_evidence(fixed: Witness, moved: Witness, pairing: Pairing, fit: ClockFit) -> float:
    """One sensor may have spikes or miss an event. If both have events left over, the match is suspect."""
    left = []
    for side, (own, other) in enumerate(((fixed, moved), (moved, fixed))):
        used = {own.events[pair[side]] for pair in pairing}
        times = np.array([event.centre_s for event in clearest(own.events) if event not in used])
        at = times * fit.scale + fit.offset_s if side else (times - fit.offset_s) / fit.scale
        left.append(int(other.sensor.covers(at).sum()))
    clear = sum(min(fixed.events[i].prominence, moved.events[j].prominence) >= CLEAR for i, j in pairing)
    return -min((2.0 * min(left) + 0.2 * max(left)) / max(clear, 0.5), 4.0)


def movement_evidence(agreement: Agreement, *, underfoot: bool, shaken_together: int) -> float:
    """Whether the sensors move at the same times and in step, and how many shakes have one waveform.

    Jumps of one waveform prove nothing, as a person jumps much the same way each time.
    """
    if agreement.overlap is None:
        return 1.5 + 2.0 * shaken_together
    # Whatever the legs do, the feet feel. Sensors on different limbs need not agree at all, but those that
    # show similar moves must show them in step.
    similar = agreement.lags is not None and agreement.contrast > 0.8
    least = -5.0 if agreement.distinct and (underfoot or similar) else 0.0
    in_step = float(np.interp(agreement.contrast, [1.3, 2.2], [least, 4.0]))
    if lags := agreement.lags:
        unsteady = max(lags.spread_s, lags.scatter_s) / STEADY_S
        steadiness = np.interp(unsteady, [0.6, 1.1, 1.7], [6, 0, least])
        by_lags = min(steadiness, np.interp(agreement.contrast, [0.5, 1.0, 1.25], [least, 1.5, 6.0]))
        in_step = float(by_lags if agreement.distinct else max(in_step, by_lags))
    evidence = float(np.interp(agreement.overlap, [0.5, 0.9], [-2.0, 2.0])) + in_step
    # Sensors that were shaken together may have been worn apart afterwards.
    return (
        max(evidence, 0.0) + 2.0 * shaken_together
        if shaken_together > 1
        else evidence + 2.0 * shaken_together
    )
