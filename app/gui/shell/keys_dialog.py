"""The list of keys that ``?`` opens."""

from collections.abc import Iterable, Sequence

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget


def keys_of(actions: Iterable[QAction]) -> list[tuple[str, str]]:
    native = QKeySequence.SequenceFormat.NativeText
    keys = []
    for action in actions:
        if submenu := action.menu():
            keys += keys_of(submenu.actions()) if action.isEnabled() else []
        elif action.shortcuts():
            text = "  or  ".join(key.toString(native) for key in action.shortcuts()[:2])
            keys.append((text, action.iconText()))
    return keys


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget, sections: Sequence[tuple[str, Sequence[tuple[str, str]]]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        self.resize(620, 640)
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(["Key", "Action"])
        self.tree.setAlternatingRowColors(True)
        for title, keys in sections:
            section = QTreeWidgetItem(self.tree, [title])
            font = section.font(0)
            font.setBold(True)
            section.setFont(0, font)
            for key, text in keys:
                QTreeWidgetItem(section, [key, text])
        self.tree.expandAll()
        self.tree.resizeColumnToContents(0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tree)
        layout.addWidget(buttons)
