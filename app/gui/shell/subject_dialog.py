"""Adds a subject, or changes one's group."""

from PyQt6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from acquisition.errors import KinelabError
from acquisition.storage.study import Study
from app.gui.widgets import Text


class SubjectDialog(QDialog):
    def __init__(self, parent: QWidget, study: Study, subject: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Subject and group")
        self.setMinimumWidth(380)
        self._study = study
        self._groups = {entry.name: entry.group for entry in study.subjects()}
        self.subject, self.group = QComboBox(), QComboBox()
        for box, items in (
            (self.subject, list(self._groups)),
            (self.group, sorted(set(self._groups.values()))),
        ):
            box.setEditable(True)
            box.addItems(items)
        self.subject.currentTextChanged.connect(self._show_group)
        self.subject.setCurrentText(subject)
        self._show_group(subject)
        self._problem = Text(tone="error", wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(Text("Choose a subject to change its group, or type a new name.", tone="muted"))
        form.addRow("&Subject", self.subject)
        form.addRow("&Group", self.group)
        form.addRow(self._problem)
        form.addRow(buttons)

    def accept(self) -> None:
        try:
            self._study.add_subject(self.subject.currentText(), self.group.currentText())
        except KinelabError as error:
            self._problem.setText(str(error))
        else:
            super().accept()

    def _show_group(self, subject: str) -> None:
        self.group.setCurrentText(self._groups.get(subject, ""))
