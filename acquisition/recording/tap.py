"""Live analysis on a thread of its own, so that it can be slow or fail without costing a sample."""

import threading
from collections.abc import Callable

from acquisition.recording.feed import Feed
from acquisition.stream import FloatArray

_LOOK_S = 0.1

Consumer = Callable[[FloatArray, FloatArray], None]


class Tap:
    """Calls ``prepare`` once the device has answered, then its result with every new time and sample.

    A consumer that falls further behind than the preview reaches misses those samples. One that raises
    is not called again, and ``error`` holds why.
    """

    def __init__(self, feed: Feed, prepare: Callable[[], Consumer]) -> None:
        self.error: Exception | None = None
        self._feed, self._prepare = feed, prepare
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, name="kinelab-live-analysis", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Hand over the last samples and end."""
        self._closing.set()
        self._thread.join()

    def _work(self) -> None:
        while (buffer := self._feed.buffer) is None or self._feed.info is None:
            if self._closing.wait(_LOOK_S):
                return
        count, closing = buffer.count, False
        try:
            consume = self._prepare()
            while not closing:
                closing = self._closing.wait(_LOOK_S)
                times, _, samples, count = buffer.since(count)
                if len(times):
                    consume(times, samples)
        except Exception as error:
            self.error = error
