"""Running the workspace's work in the worker process."""

from collections.abc import Callable
from functools import partial
from typing import Any

from app.gui.context import AppContext
from app.worker import Worker


class Runner:
    def __init__(self, context: AppContext) -> None:
        self._context, self._worker = context, Worker()

    def start(self, title: str, work: Callable[..., Any], on_done: Callable[[Any], object]) -> None:
        """``work`` takes ``progress=`` and must pickle. Opening another study drops ``on_done``."""
        study = self._context.study

        def finish(result: object) -> None:
            if self._context.study == study:
                with self._context.reporting_errors():
                    on_done(result)

        self._context.error_cleared.emit()
        self._context.jobs.start(title, partial(self._worker.run, work), finish)

    def shutdown(self) -> None:
        self._context.jobs.shutdown()
        self._worker.stop()
