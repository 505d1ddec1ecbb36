"""Agreement in figures, overall and per label."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from app.gui.widgets import Text, tooltip
from labeling.agreement.measures import METHOD, Agreement, Measures


class AgreementPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.headline, self.details = Text(tone="heading", wrap=True), Text(wrap=True)
        self.note = Text(tone="warning", wrap=True)
        self.headline.setToolTip(tooltip(METHOD))
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setHeaderLabels(["Label", "Kappa", "F1", "Count"])
        if header := self.table.header():
            header.setStretchLastSection(False)
            header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 0, 0, 0)
        for widget in (self.headline, self.details, self.note, self.table):
            layout.addWidget(widget)

    def show_agreement(self, agreement: Agreement) -> None:
        self.headline.setText(f"Cohen's kappa {_kappa(agreement)} · event F1 {agreement.event_f1:.2f}")
        self.details.setText(_details(agreement))
        notes = dict.fromkeys(each.kappa_note for each in (agreement, *agreement.labels) if each.kappa_note)
        self.note.setText("\n".join(notes))
        self.note.setVisible(bool(notes))
        self.table.clear()
        for label in agreement.labels:
            cells = [
                label.name,
                _kappa(label),
                f"{label.event_f1:.2f}",
                f"{label.first_count} / {label.second_count}",
            ]
            item = QTreeWidgetItem(self.table, cells)
            for column in range(len(cells)):
                item.setToolTip(column, tooltip(f"{label.name}: {_details(label)} {label.kappa_note}"))


def _kappa(measures: Measures) -> str:
    return "undefined" if measures.kappa is None else f"{measures.kappa:.2f}"


def _details(measures: Measures) -> str:
    text = f"{measures.matches:,} of {measures.first_count:,} and {measures.second_count:,} labels match."
    if measures.start_difference_s is None or measures.end_difference_s is None:
        return text
    start_ms, end_ms = 1000 * measures.start_difference_s, 1000 * measures.end_difference_s
    return f"{text} On average their starts differ by {start_ms:.0f} ms and their ends by {end_ms:.0f} ms."
