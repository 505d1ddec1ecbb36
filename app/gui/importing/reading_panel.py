"""How the chosen file is read: its rate, units and columns, and saved mappings."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from acquisition.errors import KinelabError
from acquisition.importers.mapping import load_mapping, save_mapping
from acquisition.importers.options import DECIMALS, UNIT_CHOICES, ImportOptions
from app.gui.importing.previews import Preview
from app.gui.importing.question import RateEdit
from app.gui.widgets import Text, button, row

_AUTOMATIC = "From the file"
_LEFT_OUT = "(left out)"
_FILTER = "Column mappings (*.json)"


class ReadingPanel(QWidget):
    options_changed = pyqtSignal(ImportOptions)
    shared = pyqtSignal()
    failed = pyqtSignal(Exception)

    def __init__(self) -> None:
        super().__init__()
        self._item: Preview | None = None
        self.rate = RateEdit(_AUTOMATIC)
        self.rate.editingFinished.connect(lambda: self._set(rate_hz=self.rate.rate_hz))
        form = QFormLayout()
        form.addRow("Rate in Hz", self.rate)
        self.boxes: dict[str, QComboBox] = {}
        self.lines: dict[str, QLineEdit] = {}
        for option, title, choices in (
            ("time_unit", "Time in", UNIT_CHOICES["time"]),
            ("acc_unit", "Acceleration in", UNIT_CHOICES["acc"]),
            ("gyr_unit", "Angular rate in", UNIT_CHOICES["gyr"]),
            ("decimal", "Decimal mark", tuple(DECIMALS)),
        ):
            box = self.boxes[option] = QComboBox()
            box.addItems([_AUTOMATIC, *choices])
            box.activated.connect(lambda i, o=option, c=choices: self._set(**{o: c[i - 1] if i else None}))
            form.addRow(title, box)
        for option in ("encoding", "sheet"):
            line = self.lines[option] = QLineEdit()
            line.setPlaceholderText(_AUTOMATIC)
            line.editingFinished.connect(
                lambda o=option: self._set(**{o: self.lines[o].text().strip() or None})
            )
            form.addRow(option.capitalize(), line)
        self.columns = QTreeWidget()
        self.columns.setHeaderLabels(["Column", "Read as"])
        self.columns.setRootIsDecorated(False)
        self.columns.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.columns.itemActivated.connect(lambda item: self.columns.editItem(item, 1))
        self.columns.itemChanged.connect(self._rename)
        if header := self.columns.header():
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._save = button("Save mapping…", self._choose_save)
        hint = "Double-click a column and type what it holds, such as time (ms) or acc_x (g), or nothing."
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.addLayout(form)
        top.addWidget(self.columns, 1)
        layout.addLayout(top, 1)
        layout.addWidget(Text(hint, tone="muted", wrap=True))
        share = button("Read all files this way", self.shared.emit)
        layout.addLayout(row(button("Load mapping…", self._choose_load), self._save, None, share))

    def show_item(self, item: Preview) -> None:
        is_same, self._item, options = item is self._item, item, item.options
        self.rate.setText(f"{options.rate_hz:.10g}" if options.rate_hz else "")
        for option, box in self.boxes.items():
            box.setCurrentIndex(max(box.findText(getattr(options, option) or ""), 0))
        for option, line in self.lines.items():
            line.setText(getattr(options, option) or "")
        self._save.setEnabled(item.file is not None)
        if item.file or item.question or not is_same:  # After an error the columns stay, to be put right.
            found = item.file.columns if item.file else {}
            self._list_columns({c: options.columns.get(c, found.get(c, c)) for c in item.headings})

    def load(self, path: Path) -> None:
        if self._item:
            kept = ImportOptions(placement=self._item.options.placement, run=self._item.options.run)
            try:
                self.options_changed.emit(load_mapping(path, kept))
            except KinelabError as error:
                self.failed.emit(error)

    def save(self, path: Path) -> None:
        if self._item and self._item.file:
            try:
                save_mapping(path, self._item.options, self._item.file)
            except KinelabError as error:
                self.failed.emit(error)

    def _list_columns(self, meanings: dict[str, str]) -> None:
        rows = [self.columns.topLevelItem(index) for index in range(self.columns.topLevelItemCount())]
        self.columns.blockSignals(True)
        if [entry.text(0) for entry in rows if entry] != list(meanings):
            self.columns.clear()
            rows = [QTreeWidgetItem(self.columns, [column]) for column in meanings]
        for entry in filter(None, rows):
            entry.setText(1, meanings[entry.text(0)] or _LEFT_OUT)
            entry.setFlags(entry.flags() | Qt.ItemFlag.ItemIsEditable)
        self.columns.blockSignals(False)

    def _rename(self, entry: QTreeWidgetItem) -> None:
        if self._item:
            meaning = entry.text(1).replace(_LEFT_OUT, "").strip()
            self._set(columns={**self._item.options.columns, entry.text(0): meaning})

    def _set(self, **changes: Any) -> None:
        if self._item:
            self.options_changed.emit(replace(self._item.options, **changes))

    def _choose_load(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Load mapping", "", _FILTER)[0]:
            self.load(Path(path))

    def _choose_save(self) -> None:
        if path := QFileDialog.getSaveFileName(self, "Save mapping", "mapping.json", _FILTER)[0]:
            self.save(Path(path))
