"""Asking which report to write."""

from datetime import date
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QWidget

from analysis.reports.report import FIGURE_FORMATS, FORMATS
from app.gui.analyse.output_dialog import OutputDialog
from app.gui.analyse.tasks.base import choice
from app.gui.widgets import confirm


class ReportDialog(OutputDialog):
    def __init__(self, parent: QWidget, scope: str, folder: Path) -> None:
        super().__init__(parent, "Write a report", scope, folder)
        self.kind = choice(
            [("PDF", "pdf"), ("Web page (HTML)", "html"), ("Workbook of the tables (XLSX)", "xlsx")]
        )
        self.figures = choice([("Only in the report", None)])
        for name in FIGURE_FORMATS:
            self.figures.addItem(f"Also as {name.upper()} files", name)
        self.rows.addRow("Format", self.kind)
        self.rows.addRow("Figures", self.figures)
        self._finish_layout("File", "Write")
        self.place.setText(str(folder / "reports" / f"report-{date.today()}.pdf"))
        self.kind.currentIndexChanged.connect(self._follow_kind)

    def browse(self) -> None:
        pattern, asks_later = f"*.{self.kind.currentData()}", QFileDialog.Option.DontConfirmOverwrite
        name, _ = QFileDialog.getSaveFileName(self, "Report", str(self.path), pattern, options=asks_later)
        if name:
            self.place.setText(name)

    def accept(self) -> None:
        if self.path.suffix.lower().lstrip(".") not in FORMATS:
            self._follow_kind()
        if not self.path.is_file() or confirm(self, f"Replace {self.path.name}?", yes="Replace"):
            super().accept()

    def _follow_kind(self) -> None:
        text = self.place.text().strip()
        stem, _, suffix = text.rpartition(".")
        self.place.setText(f"{stem if suffix.lower() in FORMATS else text}.{self.kind.currentData()}")
