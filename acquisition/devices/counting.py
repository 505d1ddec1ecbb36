"""Ticks for devices that send neither a clock nor a counter."""

from itertools import pairwise

import numpy as np

from acquisition.devices.base import Batch, IntArray
from acquisition.stream import FloatArray

_OUTAGE_S = 0.75  # Longer than a link's usual stall.
_BACKLOG_S = 0.05


class SampleCounter:
    """Numbers the samples as they come. Only damaged packets and long silences can be seen as losses."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._tick = -1
        self._arrival_s: float | None = None
        self._interrupted = False

    def interrupt(self) -> None:
        self._interrupted = self._arrival_s is not None

    def push(self, samples: FloatArray, arrivals_s: FloatArray, damaged: IntArray) -> list[Batch]:
        """``damaged`` counts the unreadable packets just before each sample."""
        if not len(samples):
            return []
        lost = damaged.copy()
        if self._arrival_s is None:
            self._arrival_s, lost[0] = float(arrivals_s[0]), 0
        waits_s = np.diff(arrivals_s, prepend=self._arrival_s)
        suspects = waits_s > max(_OUTAGE_S, 3 / self._rate_hz)
        suspects[0] |= self._interrupted
        restarts = []
        for index in np.flatnonzero(suspects).tolist():
            # A stalled link delivers what it owes at once; after an outage those samples never come.
            backlog = int(np.searchsorted(arrivals_s, arrivals_s[index] + _BACKLOG_S)) - index
            missing = round(waits_s[index] * self._rate_hz) - backlog
            if missing > backlog or (index == 0 and self._interrupted):
                lost[index] = max(missing, 0)
                restarts.append(index)
        ticks = self._tick + np.cumsum(lost + 1)
        self._tick, self._arrival_s, self._interrupted = int(ticks[-1]), float(arrivals_s[-1]), False
        return [
            Batch(ticks[a:b], samples[a:b], arrivals_s[a:b], lost[a:b], restarted=a in restarts)
            for a, b in pairwise(sorted({0, *restarts, len(samples)}))
        ]
