"""Work that runs off the GUI thread, with progress and Cancel."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from acquisition.errors import Cancelled
from acquisition.progress import Progress

Result = TypeVar("Result")


@dataclass(eq=False)
class Job:
    title: str
    on_done: Callable[[Any], object]
    on_error: Callable[[Exception], object] | None
    fraction: float | None = None
    text: str = ""
    _cancelled: threading.Event = field(default_factory=threading.Event)

    def cancel(self) -> None:
        """Stop the work at its next report of progress. Its result is dropped."""
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def report(self, fraction: float, text: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction, self.text = fraction, text


class Jobs(QObject):
    """The running jobs, which the status bar shows."""

    changed = pyqtSignal()
    failed = pyqtSignal(Exception)
    _ended = pyqtSignal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads: dict[Job, threading.Thread] = {}
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]

    @property
    def running(self) -> list[Job]:
        return list(self._threads)

    def start(
        self,
        title: str,
        work: Callable[[Progress], Result],
        on_done: Callable[[Result], object],
        on_error: Callable[[Exception], object] | None = None,
    ) -> Job:
        """Run ``work`` on a thread, then one of the callbacks on the GUI thread.

        ``on_error`` also gets ``Cancelled``. Without it, an error is shown to the user.
        """
        job = Job(title, on_done, on_error)
        self._threads[job] = threading.Thread(target=self._run, args=(job, work), name="kinelab-job")
        self._threads[job].start()
        self.changed.emit()
        return job

    def shutdown(self) -> None:
        """Cancel every job and wait for it, without calling back."""
        threads, self._threads = self._threads, {}
        for job in threads:
            job.cancel()
        for thread in threads.values():
            thread.join()

    def _run(self, job: Job, work: Callable[[Progress], object]) -> None:
        try:
            self._ended.emit(job, work(job.report), None)
        except Exception as error:
            self._ended.emit(job, None, error)

    def _finish(self, job: Job, result: object, error: Exception | None) -> None:
        if self._threads.pop(job, None) is None:
            return
        self.changed.emit()
        error = Cancelled() if job.cancelled else error
        if error is None:
            job.on_done(result)
        elif job.on_error:
            job.on_error(error)
        elif not isinstance(error, Cancelled):
            self.failed.emit(error)
