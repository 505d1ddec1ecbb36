"""The base of the dialogs that ask what to write and where."""

from pathlib import Path

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from app.gui.widgets import Text, button, row


class OutputDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, scope: str, folder: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(620)
        self._folder = folder
        self.place = QLineEdit()
        self.rows = QFormLayout(self)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.rows.addRow("Of", Text(f"{scope}, as chosen in the workspace", tone="muted"))

    @property
    def path(self) -> Path:
        """A relative path counts from the study's folder."""
        return self._folder / Path(self.place.text().strip()).expanduser()

    def browse(self) -> None:
        raise NotImplementedError

    def _finish_layout(self, what: str, verb: str) -> None:
        chooser = button("Choose…", self.browse)
        chooser.setAutoDefault(False)
        self.rows.addRow(what, row(self.place, chooser))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        if accept := buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole):
            accept.setDefault(True)
            self.place.textChanged.connect(lambda text: accept.setEnabled(bool(text.strip())))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.rows.addRow(buttons)
