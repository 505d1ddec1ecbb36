"""Small widgets that keep users' text as text, and the views' common look."""

import html
from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QMessageBox, QPushButton, QToolButton, QVBoxLayout, QWidget


class Text(QLabel):
    """A label that never reads its text as HTML.

    The tones are ``muted``, ``good``, ``warning``, ``error``, ``heading`` and ``title``.
    """

    def __init__(self, text: str = "", *, tone: str = "", wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("tone", tone)
        self.setText(text)

    def set_tone(self, tone: str) -> None:
        if tone != self.property("tone") and (style := self.style()):
            self.setProperty("tone", tone)
            style.unpolish(self)
            style.polish(self)


def tooltip(text: str) -> str:
    """Tooltips guess whether they are HTML, so make them HTML that shows exactly ``text``."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>'


def menu_text(text: str) -> str:
    """Menus, tabs and buttons take ``&`` for a mnemonic."""
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object], *, primary: bool = False) -> QPushButton:
    result = QPushButton(text)
    result.setProperty("primary", primary)
    result.clicked.connect(lambda: on_click())
    return result


def action_button(action: QAction) -> QToolButton:
    """A button that follows a menu action and leaves the keyboard focus where it is."""
    result = QToolButton()
    result.setDefaultAction(action)
    result.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return result


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """Widgets side by side; ``None`` is a stretch."""
    layout = QHBoxLayout()
    for widget in widgets:
        if widget is None:
            layout.addStretch(1)
        else:
            layout.addWidget(widget)
    return layout


def confirm(parent: QWidget, question: str, *, yes: str, no: str = "Cancel") -> bool:
    """Ask before something that cannot be undone. The safe answer is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "Kinelab", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    accept = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(no, QMessageBox.ButtonRole.RejectRole))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is accept


class EmptyView(QWidget):
    """Stands in for a view with nothing to show, and says what to do next."""

    def __init__(self, title: str, hint: str = "", *buttons: QWidget) -> None:
        super().__init__()
        self.title = Text(title, tone="title", wrap=True)
        self.hint = Text(hint, tone="muted", wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(40, 12, 40, 12)
        layout.setSpacing(10)
        layout.addStretch(2)
        for text in (self.title, self.hint):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
            layout.addWidget(text)
        layout.addLayout(row(None, *buttons, None))
        layout.addStretch(3)

    def say(self, title: str, hint: str = "") -> None:
        self.title.setText(title)
        self.hint.setText(hint)
