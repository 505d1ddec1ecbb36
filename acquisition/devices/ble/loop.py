"""The one asyncio thread that all Bluetooth work shares.

On Windows, Qt puts the GUI thread in COM's single-threaded apartment, where bleak's callbacks never come.
So every bleak object is made and used on this thread.
"""

import asyncio
import threading
from collections.abc import Coroutine, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")


class BluetoothLoop:
    def __init__(self) -> None:
        # BlueZ refuses a scan or connection while another is being made.
        self.radio = asyncio.Lock()
        self._stopped = asyncio.Event()
        started: Future[asyncio.AbstractEventLoop] = Future()
        self._thread = threading.Thread(target=self._serve, args=(started,), name="kinelab-ble", daemon=True)
        self._thread.start()
        self._loop = started.result()

    def run(self, work: Coroutine[Any, Any, Result], *, timeout_s: float) -> Result:
        """Do ``work`` on the loop and wait for it. Raises TimeoutError."""
        return asyncio.run_coroutine_threadsafe(asyncio.wait_for(work, timeout_s), self._loop).result()

    def stop(self) -> None:
        self._loop.call_soon_threadsafe(self._stopped.set)
        self._thread.join(5)

    def _serve(self, started: Future[asyncio.AbstractEventLoop]) -> None:
        try:
            with asyncio.Runner() as runner:  # On leaving, it cancels the tasks that bleak has left behind.
                started.set_result(runner.get_loop())
                runner.run(self._stopped.wait())
        except OSError as error:
            started.set_exception(error)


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
