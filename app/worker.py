"""A process for long analyses, so that they can be stopped at once and never hold up a recording."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from acquisition.errors import Cancelled, KinelabError
from acquisition.progress import Progress
from app.log import explain

Result = TypeVar("Result")
_GRACE_S = 1.5
_CANCEL = "cancel"


class Worker:
    """Runs one function at a time. The process stays, so only the first run waits for the imports."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.Queue[Any] = queue.Queue()
        self._turn = threading.Lock()

    def run(self, work: Callable[..., Result], progress: Progress) -> Result:
        """Call ``work(progress=...)``, which must pickle, and wait. ``progress`` may raise ``Cancelled``."""
        while not self._turn.acquire(timeout=0.1):
            progress(0.0, "Waiting for the run before")
        try:
            return self._converse(work, progress)
        finally:
            self._turn.release()

    def stop(self) -> None:
        """End the process, and the processes that it started."""
        process, self._process = self._process, None
        if process is None:
            return
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
            subprocess.run(
                command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW, check=False
            )
        else:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGTERM)
        process.kill()
        process.wait()
        with suppress(OSError):
            assert process.stdin
            process.stdin.close()

    def _converse(self, work: Callable[..., Result], progress: Progress) -> Result:
        if self._process is None or self._process.poll() is not None:
            self._start()
        self._send(pickle.dumps(work))
        latest = (0.0, "Starting")
        content: Any
        while True:
            try:
                progress(*latest)
            except Cancelled:
                self._cancel()
                raise
            try:
                kind, content = self._replies.get(timeout=0.1) or ("died", None)
            except queue.Empty:
                continue
            if kind == "done":
                return content
            if kind == "failed":
                raise KinelabError(content)
            if kind == "died":
                self.stop()
                raise KinelabError(
                    "The analysis ended suddenly, perhaps for lack of memory. Try fewer sessions."
                )
            latest = content

    def _cancel(self) -> None:
        """Let the work tidy up if it answers soon, and otherwise end it."""
        self._send(_CANCEL)
        with suppress(queue.Empty):
            while (reply := self._replies.get(timeout=_GRACE_S)) is not None:
                if reply[0] != "progress":
                    return
        self.stop()

    def _start(self) -> None:
        self.stop()
        places = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]))
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.BELOW_NORMAL_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from app.worker import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": places},
            creationflags=flags,
            start_new_session=True,
        )
        self._replies = queue.Queue()
        arguments = (self._process.stdout, self._replies.put)
        threading.Thread(target=_read_all, args=arguments, name="kinelab-worker", daemon=True).start()

    def _send(self, message: object) -> None:
        with suppress(OSError):  # The reader reports a process that has died.
            assert self._process and self._process.stdin
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()


def _read_all(pipe: IO[bytes], deliver: Callable[[Any], object]) -> None:
    """Deliver each message, and None at the end."""
    try:
        with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                deliver(pickle.load(pipe))
    finally:
        deliver(None)


def serve() -> None:
    """The worker's side. It ends when the window does."""
    if sys.platform != "win32":
        os.nice(10)
    incoming, outgoing = _private_pipes()
    requests: queue.Queue[bytes] = queue.Queue()
    cancelled, sending = threading.Event(), threading.Lock()

    def receive(message: Any) -> None:
        if message is None:
            os._exit(0)
        elif message == _CANCEL:
            cancelled.set()
        else:
            cancelled.clear()
            requests.put(message)

    def reply(kind: str, content: object) -> None:
        message = pickle.dumps((kind, content))
        with sending:
            outgoing.write(message)
            outgoing.flush()

    def progress(fraction: float, text: str) -> None:
        if cancelled.is_set():
            raise Cancelled
        reply("progress", (fraction, text))

    threading.Thread(target=_read_all, args=(incoming, receive), daemon=True).start()
    while True:
        request = requests.get()
        try:
            reply("done", pickle.loads(request)(progress=progress))
        except Exception as error:
            reply("failed", explain(error))


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Take the pipes away from standard input and output.

    A library's ``print`` would garble them, and on Windows a pending read of standard input blocks the
    loading of libraries.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return pipes
