"""How long tasks report progress and get cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and a short text. It stops the task by raising ``Cancelled``."""


def no_progress(fraction: float, text: str) -> None:
    """Ignore progress."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Give a subtask the part of the bar from ``start`` to ``end``."""
    return lambda fraction, text: progress(start + (end - start) * fraction, text)
