"""HANDIO's baseline without a muscle channel: sliding windows, and a threshold on their DTW score."""

from dataclasses import dataclass

import numpy as np

from acquisition.stream import FloatArray
from analysis.gestures.handio.naming import FusedNamer
from analysis.gestures.movement import MovementLevels, movement
from analysis.gestures.pieces import Span
from analysis.gestures.spotter import Candidate, History

_PATIENCE = 20


@dataclass(frozen=True, eq=False)
class SlidingFinder:
    """Every ``hop`` samples, the windows of these ``lengths`` that end there are matched by ``namer``.

    That namer holds a few templates, thinned to every ``thinning``-th sample, to keep up with the stream.
    """

    namer: FusedNamer
    levels: MovementLevels
    lengths: tuple[int, ...]
    hop: int
    thinning: int

    @property
    def longest(self) -> int:
        return max(self.lengths)

    def start(self) -> "_SlidingSegmenter":
        return _SlidingSegmenter(self)


class _SlidingSegmenter:
    """Reports a matching window once no better one has come for a third of a second."""

    def __init__(self, finder: SlidingFinder) -> None:
        self._finder, self._history = finder, History()
        self._best: tuple[float, Span] | None = None
        self._free_from = 0

    def push(self, samples: FloatArray) -> list[Candidate]:
        finder, found, seen = self._finder, [], self._history.end
        self._history.forget_before(seen - finder.longest)
        self._history.append(samples)
        activity = movement(self._history.rows[:, finder.levels.columns], finder.levels.window)
        for end in range((seen // finder.hop + 1) * finder.hop, self._history.end + 1, finder.hop):
            for start in (end - length for length in finder.lengths):
                first, last = start - self._history.first, end - self._history.first - finder.levels.window
                moving = start >= self._free_from and activity[first : max(last, first) + 1].max(initial=0)
                if moving > finder.levels.peak / 2:
                    self._try(start, end)
            if self._best and end + finder.hop - self._best[1][1] > max(_PATIENCE, finder.hop):
                found += self.finish()
        return found

    def finish(self) -> list[Candidate]:
        best, self._best = self._best, None
        if best is None:
            return []
        self._free_from = best[1][1]
        return [(best[1],)]

    def _try(self, start: int, end: int) -> None:
        namer, window = self._finder.namer, self._history.cut(start, end)[:: self._finder.thinning]
        limit = self._best[0] if self._best else namer.farthest
        score = float(np.min(namer.scores(window, limit=limit, margin=1.0)))
        if score < limit:
            self._best = score, (start, end)
