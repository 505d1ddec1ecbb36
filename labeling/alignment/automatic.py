"""Aligning all streams of a session on the events that they share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

from acquisition.errors import KinelabError
from acquisition.progress import Progress, no_progress
from acquisition.storage.session import Session
from acquisition.stream import Stream
from acquisition.wording import counted
from labeling.alignment.anchors import Witness, witnesses_of
from labeling.alignment.clocks import recorded_live, share_clock
from labeling.alignment.link import CONFIDENT, GOOD_ENOUGH, Link, link_streams
from labeling.alignment.model import Alignment, StreamAlignment, load_alignment, save_alignment
from labeling.alignment.sensors import OTHER

_SURE = 0.8
_UNSEEN_DELAY_CONFIDENCE = 0.4


@dataclass(frozen=True)
class Outcome:
    """What became of a stream. It was matched with ``partner`` on ``event_count`` events."""

    aligned: bool
    confidence: float
    reason: str
    partner: str = ""
    event_count: int = 0


@dataclass(frozen=True)
class AlignResult:
    alignment: Alignment
    outcomes: Mapping[str, Outcome]

    @property
    def warnings(self) -> tuple[str, ...]:
        """A line for each stream that was declined or needs checking."""
        return tuple(f"{name}: {o.reason}" for name, o in self.outcomes.items() if o.confidence < CONFIDENT)

    def check(self) -> "AlignResult":
        """This result, or an error with the reasons if no two streams were matched."""
        if not any(outcome.event_count for outcome in self.outcomes.values()):
            reasons = " ".join(self.warnings) or "The streams come from one clock."
            raise KinelabError(f"Nothing was aligned. {reasons}")
        return self


def align_session(
    session: Session, *, reference: str | None = None, progress: Progress = no_progress
) -> AlignResult:
    """Align a session and save that. If no two streams match, it raises and the alignment stays."""
    previous = load_alignment(session)
    result = align_streams(session.streams(), reference=reference, previous=previous, progress=progress)
    save_alignment(session, result.check().alignment)
    return result


def align_streams(
    streams: Sequence[Stream],
    *,
    reference: str | None = None,
    previous: Alignment | None = None,
    progress: Progress = no_progress,
) -> AlignResult:
    """Map streams, given on their own times, onto the reference's time.

    A stream is matched with the reference or with any stream aligned before it. One that is declined keeps
    its ``previous`` place beside the reference, and single channels keep their shifts.
    """
    names = [stream.name for stream in streams]
    if len(streams) < 2:
        raise KinelabError("Alignment needs two streams. Import the other device's file into this session.")
    if reference is not None and reference not in names:
        raise KinelabError(f"The session has no stream '{reference}'; it has {', '.join(names)}.")
    aligner = _Aligner(streams, progress)
    reference = reference or aligner.default_reference()
    aligner.grow_from(reference)
    before = (previous or Alignment()).on_time_of(reference)
    entries = {name: before.of(name) for name in names}
    for name, entry in aligner.placed.items():
        entries[name] = replace(entry, channel_offsets_s=entries[name].channel_offsets_s)
    outcomes = {name: aligner.outcomes.get(name) or aligner.declined(name, reference) for name in names}
    return AlignResult(Alignment(entries, reference), outcomes)


class _Aligner:
    """Grows a tree of links from the reference, always adding the most confident one."""

    def __init__(self, streams: Sequence[Stream], progress: Progress) -> None:
        self._streams = {stream.name: stream for stream in streams}
        self._progress = progress
        self._witnesses: dict[str, list[Witness]] = {}
        self._link = cache(self._find_link)
        self.placed: dict[str, StreamAlignment] = {}
        self.outcomes: dict[str, Outcome] = {}
        for index, stream in enumerate(streams):
            progress(0.5 * index / len(streams), f"Finding events in {stream.name}")
            self._witnesses[stream.name] = witnesses_of(stream)

    def default_reference(self) -> str:
        """A live stream, as cues and markers are on its clock; else the first that has events."""

        def fitness(name: str) -> tuple[bool, bool]:
            moves = any(witness.sensor.kind != OTHER for witness in self._witnesses[name])
            return recorded_live(self._streams[name]), moves

        return max(self._streams, key=fitness)

    def grow_from(self, reference: str) -> None:
        self.placed[reference] = StreamAlignment(confidence=1.0, error_s=0.0)
        self.outcomes[reference] = Outcome(True, 1.0, "The reference.")
        while waiting := [name for name in self._streams if name not in self.placed]:
            pairs = list(product(self.placed, waiting))
            mates = [(a, b) for a, b in pairs if share_clock(self._streams[a], self._streams[b])]
            best = self._best_link([pair for pair in mates if self._live(*pair)] if mates else pairs)
            # A shared clock is better than a doubtful match.
            if best and (not mates or best[2].confidence >= CONFIDENT):
                self._attach(*best)
            elif mates:
                self._follow(*mates[0])
            else:
                return

    def declined(self, name: str, reference: str) -> Outcome:
        links = [(self._link(partner, name), partner) for partner in self.placed]
        if not self._witnesses[name]:
            reason = "No jump, shake or tap was found in it."
        elif tried := [(link.belief, link.doubt, partner) for link, partner in links if link]:
            _, doubt, partner = max(tried)
            reason = f"It has no event in common with {partner}: {doubt}."
        else:
            reason = f"It has no event in common with {reference}, in which no jump, shake or tap was found."
        return Outcome(False, 0.0, reason)

    def _live(self, *names: str) -> bool:
        return all(recorded_live(self._streams[name]) for name in names)

    def _best_link(self, pairs: list[tuple[str, str]]) -> tuple[str, str, Link] | None:
        best, best_confidence = None, 0.0
        for partner, name in pairs:
            link = self._link(partner, name)
            if link and (confidence := link.confidence * self.outcomes[partner].confidence) > best_confidence:
                best, best_confidence = (partner, name, link), confidence
            if best_confidence >= GOOD_ENOUGH:
                break
        return best

    def _find_link(self, fixed: str, moved: str) -> Link | None:
        self._progress(0.5 + 0.5 * len(self.placed) / len(self._streams), f"Matching {moved} with {fixed}")
        return link_streams(
            self._witnesses[fixed], self._witnesses[moved], shared_clock=self._live(fixed, moved)
        )

    def _attach(self, partner: str, name: str, link: Link) -> None:
        base, fit = self.placed[partner], link.fit
        confidence = link.confidence * self.outcomes[partner].confidence
        error_s = math.hypot(fit.error_s, base.error_s or 0.0)
        self.placed[name] = StreamAlignment(
            float(base.to_aligned(fit.offset_s)), base.scale * fit.scale, confidence, error_s
        )
        count = len(link.events)
        reason = f"Matched with {partner} on {counted(count, 'event')}."
        if link.belief < _SURE:
            reason += f" Check it: {link.doubt}."
        if fit.scale == 1 and not self._live(partner, name):
            measurable = fit.drift_sd < 0.001
            reason += " No drift shows." if measurable else " Drift needs an event near each end."
        if confidence < CONFIDENT and link.belief >= _SURE:
            reason += f" Check it: it may be {2000 * error_s:.0f} ms off."
        self.outcomes[name] = Outcome(True, confidence, reason, partner, count)

    def _follow(self, partner: str, name: str) -> None:
        entry, reason = self.placed[partner], f"It shares the clock of {partner}."
        confidence = self.outcomes[partner].confidence
        if self._live(name):
            confidence = min(confidence, _UNSEEN_DELAY_CONFIDENCE)
            entry = replace(entry, confidence=confidence, error_s=None)
            reason = f"It stays on the clock that it shares with {partner}; no common event shows its delay."
        self.placed[name] = entry
        self.outcomes[name] = Outcome(True, confidence, reason, partner)
