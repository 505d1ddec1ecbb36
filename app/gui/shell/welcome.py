"""The first screen."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from app.gui.widgets import Text, button, row


class Welcome(QWidget):
    def __init__(self, choices: Sequence[tuple[QAction, str]], open_study: Callable[[Path], object]) -> None:
        super().__init__()
        self.buttons: dict[str, QPushButton] = {}
        grid = QGridLayout()
        grid.setHorizontalSpacing(16)
        for index, (action, explanation) in enumerate(choices):
            title = action.iconText().removesuffix("…")
            self.buttons[title] = button(title, partial(action.trigger), primary=index == 0)
            self.buttons[title].setMinimumSize(230, 38)
            grid.addWidget(self.buttons[title], index, 0)
            grid.addWidget(Text(explanation, tone="muted"), index, 1)
        self._recent_title = Text("Recent studies", tone="heading")
        self.recent = QListWidget()
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setMaximumHeight(130)
        for signal in (self.recent.itemClicked, self.recent.itemActivated):
            signal.connect(lambda item: open_study(item.data(Qt.ItemDataRole.UserRole)))
        column = QWidget()
        layout = QVBoxLayout(column)
        layout.setSpacing(10)
        layout.addStretch(2)
        layout.addWidget(Text("Kinelab", tone="title"))
        layout.addWidget(
            Text("Record, align, label and analyse movement from wearable sensors.", tone="muted")
        )
        layout.addSpacing(14)
        layout.addLayout(grid)
        layout.addSpacing(14)
        layout.addWidget(self._recent_title)
        layout.addWidget(self.recent)
        layout.addStretch(3)
        self.setLayout(row(None, column, None))

    def set_recent(self, folders: Sequence[Path]) -> None:
        self.recent.clear()
        for folder in folders:
            item = QListWidgetItem(f"{folder.name}   —   {folder.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, folder)
        self._recent_title.setVisible(bool(folders))
        self.recent.setVisible(bool(folders))
