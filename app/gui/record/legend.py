"""The names, colours and scales of a device's live lanes."""

from PyQt6.QtCore import QPointF
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from app.gui import theme
from app.gui.timeline import Lane


class Legend(QWidget):
    """A widget of its own, so that its text is not painted with every frame."""

    def __init__(self) -> None:
        super().__init__()
        self.lanes: list[Lane] = []
        self.ranges: list[tuple[float, float]] = []
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("−1000 … 1000 °/s") + 10)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        colors, metrics = theme.colors(), self.fontMetrics()
        with QPainter(self) as painter:
            for index, (lane, (low, high)) in enumerate(zip(self.lanes, self.ranges, strict=True)):
                height = self.height() / len(self.lanes)
                lines = 2 if height >= 2 * metrics.height() else 1
                x, y = 2.0, (index + 0.5) * height - lines * metrics.height() / 2 + metrics.ascent()
                words = [(lane.title.rpartition(" · ")[2], colors.text)]
                words += [(trace.name, colors.series_color(trace.color_index)) for trace in lane.traces]
                for word, color in words:
                    painter.setPen(QColor(color))
                    painter.drawText(QPointF(x, y), word)
                    x += metrics.horizontalAdvance(f"{word} ")
                if lines == 2 and high > low:
                    digits = 0 if high - low >= 4 else 2
                    scale = f"{low:z.{digits}f} … {high:z.{digits}f} {lane.unit}".replace("-", "−")
                    painter.setPen(QColor(colors.muted))
                    painter.drawText(QPointF(2, y + metrics.height()), scale)
