"""The one asyncio thread that all Bluetooth work shares."""

import asyncio
import threading
from collections.abc import Coroutine, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")


class BluetoothLoop:
    def __init__(self) -> None:
        # BlueZ refuses a scan or connection while another is being made.
        self.radio = asyncio.Lock()
        self._runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
        self._loop = self._runner.get_loop()
        self._stopped = asyncio.Event()
        self._thread = threading.Thread(target=self._serve, name="kinelab-ble", daemon=True)
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, Result], *, timeout_s: float) -> Result:
        """Do ``work`` on the loop and wait for it. Raises TimeoutError."""
        return asyncio.run_coroutine_threadsafe(asyncio.wait_for(work, timeout_s), self._loop).result()

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopped.set)
        self._thread.join(5)

    def _serve(self) -> None:
        with self._runner:  # On leaving, it cancels the tasks that bleak has left behind.
            self._runner.run(self._stopped.wait())


_lock = threading.Lock()
_users: list[BluetoothLoop] = []


@contextmanager
def bluetooth_loop() -> Iterator[BluetoothLoop]:
    """The shared loop. Its thread starts with the first user and ends with the last."""
    with _lock:
        loop = _users[0] if _users else BluetoothLoop()
        _users.append(loop)
    try:
        yield loop
    finally:
        with _lock:
            _users.pop()
            if not _users:
                loop.stop()
