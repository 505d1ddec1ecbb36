"""The host's time, real or virtual."""

import time
from typing import Protocol


class HostClock(Protocol):
    def now(self) -> float:
        """Monotonic seconds from an arbitrary origin."""

    def sleep(self, seconds: float) -> None: ...


class SystemClock:
    def now(self) -> float:
        # Before Python 3.13, time.monotonic() moves in steps of 16 ms on Windows.
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))


class VirtualClock:
    """Time that passes only by sleeping, and at once: emulated hours take seconds. For one thread."""

    def __init__(self, start_s: float = 0.0) -> None:
        self._now_s = start_s

    def now(self) -> float:
        return self._now_s

    def sleep(self, seconds: float) -> None:
        self._now_s += max(seconds, 0.0)


SYSTEM_CLOCK: HostClock = SystemClock()
