"""Asks for the name and place of a new study."""

from pathlib import Path

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from acquisition.errors import KinelabError
from acquisition.storage.names import clean_name, to_file_name
from acquisition.storage.study import Study
from app.gui.widgets import Text, button, row


class NewStudyDialog(QDialog):
    def __init__(self, parent: QWidget, place: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("New study")
        self.setMinimumWidth(520)
        self.study: Study | None = None
        self.name = QLineEdit("My study")
        self.name.selectAll()
        self.place = QLineEdit(str(place))
        self._problem = Text(tone="error", wrap=True)
        browse = button("Browse…", self._browse)
        browse.setAutoDefault(False)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(Text("A study is a folder that holds subjects, their sessions and labels.", tone="muted"))
        form.addRow("&Name", self.name)
        form.addRow("In folder", row(self.place, browse))
        form.addRow(self._problem)
        form.addRow(buttons)

    def accept(self) -> None:
        try:
            name = to_file_name(clean_name(self.name.text(), what="study"))
            if not (place := Path(self.place.text()).expanduser()).is_absolute():
                raise KinelabError("Give the folder's whole path, or choose it with Browse.")
            self.study = Study.open(place / name, create=True)
        except KinelabError as error:
            self._problem.setText(str(error))
        else:
            super().accept()

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Folder for the study", self.place.text()):
            self.place.setText(folder)
