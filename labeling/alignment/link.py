"""Linking one sensor's clock to another's, and weighing the evidence that the link is right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from labeling.alignment.anchors import RIGID, Anchor, Witness, anchor
from labeling.alignment.clock_fit import ClockFit, fit_clock
from labeling.alignment.events import CLEAR, SHAKE, SyncEvent
from labeling.alignment.evidence import (
    STEADY_S,
    leftover_evidence,
    movement_evidence,
    prior_evidence,
    timing_evidence,
)
from labeling.alignment.matching import MAX_DRIFT, Pairing, pairings
from labeling.alignment.movement import Agreement, Movement, agreement
from labeling.alignment.sensors import FORCE

CONFIDENT = 0.5
"""From here up, the events match and the error should stay below 50 ms throughout."""
GOOD_ENOUGH = 0.85
"""From here up, no better link is sought."""
_LEAST_BELIEF = 0.4
_MOST_PAIRINGS = 24
_MAX_LINK_DELAY_S = 0.3
_GREATEST_NATURAL_LAG_S = 0.1
_USUAL_DRIFT = 0.006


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
        """Under one half if the belief is under 0.7 or the standard error over 15 ms."""
        return self.belief**2 * (0.15 + 0.85 / (1 + (self.fit.error_s / 0.0135) ** 4)) * self.holds


@dataclass(frozen=True)
class _Candidate:
    pairing: Pairing
    fit: ClockFit
    log_odds: float
    doubt: str


def link_streams(
    fixed: Sequence[Witness], moved: Sequence[Witness], *, shared_clock: bool = False
) -> Link | None:
    """The best link between two streams' sensors. Those of one kind come first, as they share a waveform."""
    links = []
    for a, b in sorted(product(fixed, moved), key=lambda pair: pair[0].sensor.kind != pair[1].sensor.kind):
        if link := _link_sensors(a, b, shared_clock=shared_clock):
            links.append(link)
            if link.confidence >= GOOD_ENOUGH:
                break
    return max(links, key=lambda link: (link.confidence, link.belief), default=None)


def _link_sensors(fixed: Witness, moved: Witness, *, shared_clock: bool = False) -> Link | None:
    """The best way to match the events, if there is any. With a ``shared_clock`` only a delay is sought."""
    judge = _Judge(fixed, moved, shared_clock)
    reach_s = _MAX_LINK_DELAY_S if shared_clock else math.inf
    found = pairings(fixed.events, moved.events, most=_MOST_PAIRINGS, max_offset_s=reach_s)
    candidates = sorted(filter(None, map(judge.weigh, found)), key=lambda candidate: -candidate.log_odds)
    if not candidates:
        return None
    best = candidates[0]
    rival = max((other.log_odds for other in candidates if _contradicts(other, best)), default=-math.inf)
    belief = 0.5 + 0.5 * math.tanh((best.log_odds - np.logaddexp(0, rival)) / 2)
    doubt = "the events can be matched in more than one way" if rival > 0 else best.doubt
    return Link(best.fit, tuple((fixed.events[i], moved.events[j]) for i, j in best.pairing), belief, doubt)


class _Judge:
    def __init__(self, fixed: Witness, moved: Witness, shared_clock: bool) -> None:
        self._fixed, self._moved, self._shared_clock = fixed, moved, shared_clock
        self._movements = Movement(fixed.sensor), Movement(moved.sensor)
        self._anchor = cache(lambda i, j: anchor(fixed, fixed.events[i], moved, moved.events[j]))

    def weigh(self, pairing: Pairing) -> _Candidate | None:
        fixed, moved = self._fixed, self._moved
        anchors = [self._anchor(*pair) for pair in pairing]
        if self._shared_clock and abs(anchors[0].fixed_s - anchors[0].moved_s) > _MAX_LINK_DELAY_S:
            return None
        first_s, last_s = fixed.sensor.times[[0, -1]] - (anchors[0].fixed_s - anchors[0].moved_s)
        extent = max(first_s, moved.sensor.times[0]), min(last_s, moved.sensor.times[-1])
        fit, agreed = self._fit(pairing, anchors, extent)
        if abs(fit.scale - 1) > MAX_DRIFT:
            return None
        timing, clash_s = timing_evidence(anchors), max(each.doubt_s for each in fit.anchors)
        if (lags := agreed.lags) and lags.scatter_s < STEADY_S:
            # The movement checks the events' timing: an event taken for its neighbour shows up as a lag.
            clash_s = abs(lags.drift) * (anchors[-1].moved_s - anchors[0].moved_s)
            clash_s *= abs(lags.drift) > 3 * lags.drift_sd and clash_s > _GREATEST_NATURAL_LAG_S
            if abs(lags.median_s) > _GREATEST_NATURAL_LAG_S:
                clash_s = max(clash_s, abs(lags.median_s))
            timing = timing - 2 - 10 * clash_s if clash_s else max(timing, min(len(anchors) - 1, 2))
        timing -= 400 * max(abs(fit.scale - 1) - _USUAL_DRIFT, 0)
        underfoot = FORCE in (fixed.sensor.kind, moved.sensor.kind)
        shaken = sum(
            each.likeness >= RIGID
            and any(e.kind == SHAKE and e.prominence >= CLEAR for e in (fixed.events[i], moved.events[j]))
            for each, (i, j) in zip(anchors, pairing, strict=True)
        )
        evidence = {
            "the times between the events differ": timing,
            "they have clear events that do not match": leftover_evidence(fixed, moved, pairing, fit),
            "they do not show the same movement": movement_evidence(
                agreed, underfoot=underfoot, shaken_together=shaken
            ),
        }
        worst = min(evidence, key=evidence.__getitem__)
        return _Candidate(
            pairing,
            replace(fit, error_s=math.hypot(fit.error_s, clash_s)),
            prior_evidence(fixed, moved, pairing, extent[1] - extent[0])
            + 1.5 * self._shared_clock
            + sum(evidence.values()),
            worst if evidence[worst] < -0.5 else "too little shows that the events are the same ones",
        )

    def _fit(
        self, pairing: Pairing, anchors: list[Anchor], extent: tuple[float, float]
    ) -> tuple[ClockFit, Agreement]:
        """Where the events leave the drift open, the movement beside them may settle it."""
        events = (self._moved.events[j] for _, j in pairing)
        skipped = [(event.start_s, event.end_s) for event in events if event.prominence >= CLEAR]
        fit = fit_clock(anchors, extent, shared_clock=self._shared_clock)
        agreed = agreement(*self._movements, fit.offset_s, fit.scale, skipped)
        open_sd = 0.0 if self._shared_clock else fit.drift_sd
        for _ in range(2):
            if not ((lags := agreed.lags) and lags.scatter_s < STEADY_S and lags.drift_sd < open_sd):
                break
            fit = fit_clock(anchors, extent, known_drift=(fit.scale - 1 + lags.drift, lags.drift_sd))
            agreed = agreement(*self._movements, fit.offset_s, fit.scale, skipped)
        return fit, agreed


def _contradicts(other: _Candidate, best: _Candidate) -> bool:
    """A part of the best pairing is no rival, nor is one that gives about the same times."""
    drift, offset_s = other.fit.scale - best.fit.scale, other.fit.offset_s - best.fit.offset_s
    return not set(other.pairing) <= set(best.pairing) and any(
        abs(drift * at.moved_s + offset_s) > 0.05 + 2 * (at.sd_s + at.bias_s) for at in other.fit.anchors
    )
