"""The active tier's names with their keys, below the timeline. A click acts like the key."""

from collections.abc import Sequence

from PyQt6.QtCore import QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from app.gui import theme
from labeling.labels.vocabulary import Term

_MOST_LINES = 3
_WIDEST_NAME = 130
_GAP = 4


class Palette(QWidget):
    picked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.terms: Sequence[Term] = ()
        self.chips: list[tuple[Term, QRectF]] = []
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def set_terms(self, terms: Sequence[Term]) -> None:
        if terms != self.terms or not terms:
            self.terms = terms
            self._lay_out()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._lay_out()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        for term, box in self.chips:
            if event and box.contains(event.position()):
                self.picked.emit(term.name)
                return

    def paintEvent(self, event: QPaintEvent | None) -> None:
        colors, centred = theme.colors(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for term, box in self.chips:
                key_width = self._key_width(term)
                painter.setPen(QColor(term.colour))
                painter.setBrush(QColor(colors.base))
                painter.drawRoundedRect(box, 3, 3)
                key_box = QRectF(box.left(), box.top(), key_width, box.height())
                painter.setBrush(theme.tint(term.colour, 110))
                painter.drawRoundedRect(key_box, 3, 3)
                painter.setPen(QColor(colors.text))
                painter.drawText(key_box, centred, _key_text(term))
                painter.drawText(box.adjusted(key_width, 0, 0, 0), centred, self._name(term))

    def _lay_out(self) -> None:
        height = self.fontMetrics().height() + 6
        self.chips, left, line = [], 0.5, 0
        for term in self.terms:
            width = self._key_width(term) + self.fontMetrics().horizontalAdvance(self._name(term)) + 10
            if left + width > self.width() and left > 1:
                if line + 1 == _MOST_LINES:
                    break
                left, line = 0.5, line + 1
            self.chips.append((term, QRectF(left, line * (height + _GAP) + 0.5, width, height)))
            left += width + _GAP
        self.setFixedHeight((line + 1) * (height + _GAP) - _GAP + 2)
        self.update()

    def _key_width(self, term: Term) -> int:
        return self.fontMetrics().horizontalAdvance(_key_text(term)) + 10

    def _name(self, term: Term) -> str:
        return self.fontMetrics().elidedText(term.name, Qt.TextElideMode.ElideRight, _WIDEST_NAME)


def _key_text(term: Term) -> str:
    return term.key.replace("Shift+", "⇧")
