"""The base of the four workspaces."""

from collections.abc import Callable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QKeySequence, QShowEvent
from PyQt6.QtWidgets import QWidget

from app.gui.context import AppContext


def make_action(
    parent: QWidget, text: str, slot: Callable[[], object], keys: str | Sequence[str] = ()
) -> QAction:
    """An action whose keys work while ``parent`` is visible."""
    action = QAction(text, parent)
    action.setShortcuts([QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys)])
    if key_text := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
        action.setToolTip(f"{action.iconText()} ({key_text})")
    action.triggered.connect(lambda: slot())
    parent.addAction(action)
    return action


class Workspace(QWidget):
    """The actions added to a workspace become its menu and its part of the key list."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self.context = context
        self._stale = True
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        context.session_changed.connect(self._refresh_when_visible)
        for signal in (context.alignment_changed, context.labels_changed, context.models_changed):
            signal.connect(self._note_change_made_elsewhere)

    def add_action(self, text: str, slot: Callable[[], object], keys: str | Sequence[str] = ()) -> QAction:
        return make_action(self, text, slot, keys)

    def add_separator(self) -> None:
        separator = QAction(self)
        separator.setSeparator(True)
        self.addAction(separator)

    def refresh(self) -> None:
        """Show the context's study and session. Called only while visible, and only after a change."""

    def show_moment(self, start_s: float, end_s: float) -> None:
        """Bring a stretch of aligned time into view, once the session has loaded."""

    def extra_keys(self) -> list[tuple[str, str]]:
        """Keys and what they do, for those that are no menu action."""
        return []

    def can_leave(self) -> bool:
        """Asked before the window closes or another study opens; it may ask the user."""
        return True

    def shutdown(self) -> None:
        """Stop threads, processes and timers, as the window closes."""

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if self._stale:
            self._refresh_when_visible()

    def _refresh_when_visible(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            with self.context.reporting_errors():
                self.refresh()

    def _note_change_made_elsewhere(self) -> None:
        self._stale = self._stale or not self.isVisible()
