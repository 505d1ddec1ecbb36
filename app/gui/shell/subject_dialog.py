"""Adds subjects, and puts them in groups."""

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from acquisition.errors import KinelabError
from acquisition.storage.study import Study
from app.gui.widgets import Text

_HINT = (
    "Type a group beside a subject; with several rows selected, they all get it. The last row adds a subject."
)


class SubjectDialog(QDialog):
    def __init__(self, parent: QWidget, study: Study, subject: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Subjects and groups")
        self.resize(440, 480)
        self._study = study
        self._groups = {entry.name: entry.group for entry in study.subjects()}
        self._rows: list[tuple[QTableWidgetItem, QTableWidgetItem]] = []
        self.table = QTableWidget(0, 2)
        self.table.setHorizontalHeaderLabels(["Subject", "Group"])
        columns, numbers = self.table.horizontalHeader(), self.table.verticalHeader()
        assert columns is not None and numbers is not None  # An empty header counts as false.
        columns.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        numbers.hide()
        for name, group in [*self._groups.items(), ("", "")]:
            self._add_row(name, group)
        known = subject in self._groups
        self.table.setCurrentCell([*self._groups].index(subject) if known else len(self._groups), int(known))
        self.table.itemChanged.connect(self._follow_edit)
        self._problem = Text(tone="error", wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (Text(_HINT, tone="muted", wrap=True), self.table, self._problem, buttons):
            layout.addWidget(widget)

    def accept(self) -> None:
        self.table.setFocus()  # Ends an edit, which a click on a button does not do on macOS.
        try:
            for name, group in self._rows:
                if name.text().strip() and self._groups.get(name.text()) != group.text():
                    self._study.add_subject(name.text(), group.text())
        except KinelabError as error:
            self._problem.setText(str(error))
        else:
            super().accept()

    def _add_row(self, name: str, group: str) -> None:
        cells = QTableWidgetItem(name), QTableWidgetItem(group)
        if name:
            cells[0].setFlags(cells[0].flags() & ~Qt.ItemFlag.ItemIsEditable)
        self._rows.append(cells)
        self.table.setRowCount(len(self._rows))
        for column, cell in enumerate(cells):
            self.table.setItem(len(self._rows) - 1, column, cell)

    def _follow_edit(self, item: QTableWidgetItem) -> None:
        with QSignalBlocker(self.table):
            if item.column() == 1 and item.isSelected():
                for index in self.table.selectedIndexes():
                    self._rows[index.row()][1].setText(item.text())
            if self._rows[-1][0].text():
                self._add_row("", "")
