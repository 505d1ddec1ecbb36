"""Linking one sensor's clock to another's, and weighing the evidence that the link is right."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from labeling.alignment.anchors import RIGID, Anchor, Witness, anchor
from labeling.alignment.clock_fit import FREE_DRIFT_SD, ClockFit, fit_clock
from labeling.alignment.events import CLEAR, SyncEvent
from labeling.alignment.matching import MAX_DRIFT, Pairing, pairings
from labeling.alignment.movement import Agreement, Movement, Overlay
from labeling.alignment.sensors import FORCE

CONFIDENT = 0.5
"""From here up, the events match and the error should stay below 50 ms throughout."""
_LEAST_BELIEF = 0.3
_MOST_PAIRINGS = 40
_MAX_LINK_DELAY_S = 0.3
_CRYSTAL_DRIFT_SD = 1e-4
_INTERVAL_SPREAD_S = 3.0  # How much the time between two events differs from take to take.


@dataclass(frozen=True)
class Link:
    """``belief`` is that the events are the same ones; ``doubt`` words what speaks against it."""

    fit: ClockFit
    events: tuple[tuple[SyncEvent, SyncEvent], ...]
    belief: float
    doubt: str = ""

    @property
    def holds(self) -> bool:
        return self.belief >= _LEAST_BELIEF

    @property
    def confidence(self) -> float:
        """The belief, lowered as the standard error grows; it passes one half at 15 ms."""
        return self.belief * (0.15 + 0.85 / (1 + (self.fit.error_s / 0.0135) ** 4)) * self.holds


@dataclass(frozen=True)
class _Candidate:
    pairing: Pairing
    fit: ClockFit
    log_odds: float
    doubt: str


def link_sensors(fixed: Witness, moved: Witness, *, shared_clock: bool = False) -> Link | None:
    """The best way to match the events, if there is any. With a ``shared_clock`` only a delay is sought."""
    movements = Movement(fixed.sensor), Movement(moved.sensor)

    @cache
    def anchor_of(pair: tuple[int, int]) -> Anchor:
        return anchor(fixed, fixed.events[pair[0]], moved, moved.events[pair[1]])

    def weigh(pairing: Pairing) -> _Candidate | None:
        anchors = [anchor_of(pair) for pair in pairing]
        fit = fit_clock(anchors, _common_extent(fixed, moved, anchors[0]), shared_clock=shared_clock)
        delay_s = abs(anchors[0].fixed_s - anchors[0].moved_s)
        if abs(fit.scale - 1) > MAX_DRIFT or (shared_clock and delay_s > _MAX_LINK_DELAY_S):
            return None
        clear = [moved.events[j] for _, j in pairing if moved.events[j].prominence >= CLEAR]
        overlay = Overlay(*movements, fit.offset_s, fit.scale, [(e.start_s, e.end_s) for e in clear])
        evidence = {
            "": -1.5 + 1.5 * shared_clock - 0.5 * math.log(max(len(fixed.events) * len(moved.events) / 9, 1)),
            "the times between the events differ": _timing_evidence(anchors),
            "each has clear events that the other lacks": _leftover_evidence(fixed, moved, pairing, fit),
            "they do not show the same movement": _movement_evidence(
                overlay.agreement(), anchors, FORCE in (fixed.sensor.kind, moved.sensor.kind)
            ),
        }
        worst = min((words for words in evidence if words), key=evidence.__getitem__)
        doubt = worst if evidence[worst] < 0 else "too little shows that the events are the same ones"
        return _Candidate(pairing, fit, sum(evidence.values()), doubt)

    reach_s = _MAX_LINK_DELAY_S if shared_clock else math.inf
    found = pairings(fixed.events, moved.events, most=_MOST_PAIRINGS, max_offset_s=reach_s)
    candidates = sorted(filter(None, map(weigh, found)), key=lambda candidate: -candidate.log_odds)
    if not candidates:
        return None
    best = candidates[0]
    rivals = [other.log_odds for other in candidates[1:] if _contradicts(other, best)]
    against = np.logaddexp(0, max(rivals, default=-math.inf))
    doubt = "the events can be matched in more than one way" if max(rivals, default=0) > 0 else best.doubt
    events = tuple((fixed.events[i], moved.events[j]) for i, j in best.pairing)
    return Link(best.fit, events, 0.5 + 0.5 * math.tanh((best.log_odds - against) / 2), doubt)


def _common_extent(fixed: Witness, moved: Witness, at: Anchor) -> tuple[float, float]:
    first_s, last_s = fixed.sensor.times[[0, -1]] - (at.fixed_s - at.moved_s)
    return max(first_s, moved.sensor.times[0]), min(last_s, moved.sensor.times[-1])


def _contradicts(other: _Candidate, best: _Candidate) -> bool:
    """A part of the best pairing is no rival, nor is one that gives the same times."""
    return not set(other.pairing) <= set(best.pairing) and any(
        abs((other.fit.scale - best.fit.scale) * at.moved_s + other.fit.offset_s - best.fit.offset_s) > 0.05
        for at in other.fit.anchors
    )


def _timing_evidence(anchors: list[Anchor]) -> float:
    """How much likelier the intervals between the events are for one take than for two."""
    if len(anchors) < 2:
        return 0.0
    first, *inner, last = anchors
    span_s = last.moved_s - first.moved_s
    change_s = last.fixed_s - first.fixed_s - span_s
    sd_s = math.hypot(first.sd_s, last.sd_s, first.bias_s - last.bias_s, 0.005)
    density = np.mean(
        [_density(change_s, math.hypot(sd_s, drift * span_s)) for drift in (_CRYSTAL_DRIFT_SD, FREE_DRIFT_SD)]
    )
    evidence = float(np.clip(math.log(density * _INTERVAL_SPREAD_S + 1e-9), -2.5, 2.5))
    for each in inner:
        expected_s = first.fixed_s + (each.moved_s - first.moved_s) * (1 + change_s / span_s)
        density = _density(each.fixed_s - expected_s, math.hypot(sd_s, each.sd_s, each.bias_s))
        evidence += float(np.clip(math.log(density + 1e-9), -2.5, 2.5)) / math.sqrt(len(inner))
    return evidence


def _density(value: float, sd: float) -> float:
    return math.exp(-0.5 * (value / sd) ** 2) / (sd * math.sqrt(2 * math.pi))


def _leftover_evidence(fixed: Witness, moved: Witness, pairing: Pairing, fit: ClockFit) -> float:
    """One sensor may have spikes or miss an event. If both have events left over, the match is suspect."""
    left = []
    for side, (own, other) in enumerate(((fixed, moved), (moved, fixed))):
        used = {pair[side] for pair in pairing}
        times = np.array(
            [e.centre_s for index, e in enumerate(own.events) if index not in used and e.prominence >= CLEAR]
        )
        at = times * fit.scale + fit.offset_s if side else (times - fit.offset_s) / fit.scale
        left.append(int(other.sensor.covers(at).sum()))
    return -min(2.0 * min(left) / len(pairing) + 0.2 * max(left) / len(pairing), 4.0)


def _movement_evidence(agreement: Agreement, anchors: list[Anchor], underfoot: bool) -> float:
    rigid = sum(each.likeness >= RIGID for each in anchors)
    if agreement.overlap is None:
        return 1.0 + 2.0 * rigid
    evidence = float(np.interp(agreement.overlap, [0.5, 0.9], [-2.0, 1.5]))
    if agreement.rival:
        standing_out = (agreement.fit - agreement.chance) / (agreement.rival - agreement.chance + 1e-9)
        # Whatever the legs do, the feet feel. Two sensors on different limbs need not agree.
        least = -5.0 if underfoot and agreement.distinct else 0.0
        evidence += float(np.interp(standing_out, [0.7, 1.1, 2.0], [least, 0.0, 6.0]))
    # Sensors that were shaken together may have been worn apart afterwards.
    return max(evidence, 0.0) + 2.0 * rigid if rigid == len(anchors) > 1 else evidence + 2.0 * rigid
