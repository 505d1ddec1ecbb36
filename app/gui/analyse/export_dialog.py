"""Asking which export to write."""

from pathlib import Path

from PyQt6.QtWidgets import QCheckBox, QFileDialog, QWidget

from analysis.exports.source import ExportOptions
from app.gui.analyse.output_dialog import OutputDialog
from app.gui.analyse.parameter_form import Number
from app.gui.analyse.tasks.base import choice

_GRID = "csv-grid"
_KINDS = [
    ("CSV, a file for each stream", "csv"),
    ("CSV, all streams on one time grid", _GRID),
    ("One HDF5 file", "hdf5"),
    ("MATLAB", "mat"),
    ("Labelled windows, for training elsewhere", "windows"),
    ("Motion-BIDS", "bids"),
]


class ExportDialog(OutputDialog):
    def __init__(self, parent: QWidget, scope: str, folder: Path) -> None:
        super().__init__(parent, "Export aligned data with labels", scope, folder)
        defaults = ExportOptions()
        self.kind = choice(_KINDS)
        self.rate = Number(50.0, 0.1, 10_000, unit="Hz")
        self.length = Number(defaults.window_s, 0.01, 600, unit="s")
        self.step = Number(defaults.step_s, 0.01, 600, unit="s")
        self.anonymise = QCheckBox("Replace subject names and dates")
        self.rows.addRow("Format", self.kind)
        self.rows.addRow("Rate", self.rate)
        self.rows.addRow("Window", self.length)
        self.rows.addRow("Step", self.step)
        self.rows.addRow("", self.anonymise)
        self._finish_layout("Folder", "Export")
        self._suggested = ""
        self.kind.currentIndexChanged.connect(self._follow_kind)
        self.anonymise.toggled.connect(self._follow_kind)
        self._follow_kind()

    @property
    def file_format(self) -> str:
        return str(self.kind.currentData()).partition("-")[0]

    def options(self) -> ExportOptions:
        return ExportOptions(
            anonymise=self.anonymise.isChecked(),
            grid_hz=self.rate.value() if self.rate.isEnabled() else None,
            window_s=self.length.value(),
            step_s=self.step.value(),
        )

    def browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Export into", str(self._folder)):
            self.place.setText(name)

    def _follow_kind(self) -> None:
        kind = self.kind.currentData()
        self.rate.setEnabled(kind in (_GRID, "windows"))
        self.length.setEnabled(kind == "windows")
        self.step.setEnabled(kind == "windows")
        if self.place.text() == self._suggested:
            self._suggested = str(
                self._folder / "exports" / (kind + "-anonymised" * self.anonymise.isChecked())
            )
            self.place.setText(self._suggested)
