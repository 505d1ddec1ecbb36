"""One device's scrolling lanes, and the legend beside them."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QGraphicsView, QWidget

from acquisition.recording.feed import Feed
from acquisition.stream import FloatArray
from app.gui import theme
from app.gui.record.trail import SHOWN_S, Trail
from app.gui.timeline import Lane, lanes_of

_MARGIN = 2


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


class LiveLanes(pg.GraphicsView):
    """Its coordinates are pixels, and the present is at its right edge."""

    def __init__(self) -> None:
        super().__init__(background=None)
        self.legend = Legend()
        self.curves: list[pg.PlotCurveItem] = []
        self._trail: Trail | None = None
        self._marks_x: list[float] = []
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setAcceptDrops(False)
        self.setMinimumSize(60, 20)

    def follow(self, feed: Feed, *, magnetometer: bool) -> None:
        """Lay out the lanes of a device that has answered."""
        stream = feed.recent(0)
        assert stream is not None and feed.buffer is not None
        lanes = lanes_of([stream])
        lanes = [n for n in lanes if magnetometer or not n.traces[0].channel.startswith("mag_")] or lanes
        columns = [stream.channel_names.index(trace.channel) for lane in lanes for trace in lane.traces]
        self._trail = Trail(feed.buffer, columns, stream.rate_hz)
        self.legend.lanes, self.legend.ranges = lanes, [(0.0, 0.0)] * len(lanes)
        self.legend.update()
        for curve in self.curves:
            self.scene().removeItem(curve)
        self.curves = [pg.PlotCurveItem() for _ in columns]
        for curve in self.curves:
            self.scene().addItem(curve)
        self._colour()

    def advance(self, now_s: float, marks_s: Sequence[float]) -> None:
        if (trail := self._trail) is None:
            return
        trail.advance(now_s)
        width, lanes = self.width(), self.legend.lanes
        height = self.height() / len(lanes)
        x = width + (trail.times - now_s) * (width / SHOWN_S)
        self._marks_x = [width + (mark_s - now_s) * width / SHOWN_S for mark_s in marks_s]
        whole = bool(np.isfinite(trail.values).all())
        for index, end in enumerate(accumulate(len(lane.traces) for lane in lanes)):
            rows = slice(end - len(lanes[index].traces), end)
            values = trail.values[rows]
            low, high = self._range(index, values if whole else values[np.isfinite(values)])
            y = (index + 1) * height - _MARGIN - (values - low) * ((height - 2 * _MARGIN) / (high - low))
            for curve, row in zip(self.curves[rows], y, strict=True):
                curve.setData(x, row, connect="all" if whole else "finite", skipFiniteCheck=whole)
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        colors, count = theme.colors(), len(self.legend.lanes)
        painter.fillRect(rect, QColor(colors.base))
        for index in range(1, count, 2):
            band = QRectF(0, index * self.height() / count, self.width(), self.height() / count)
            painter.fillRect(band, QColor(colors.band))
        painter.setPen(QPen(QColor(colors.text), 0, Qt.PenStyle.DashLine))
        for x in self._marks_x:
            painter.drawLine(QLineF(x, 0, x, self.height()))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "curves" in vars(self):
            self._colour()

    def _colour(self) -> None:
        traces = (trace for lane in self.legend.lanes for trace in lane.traces)
        for curve, trace in zip(self.curves, traces, strict=True):
            curve.setPen(theme.colors().series_color(trace.color_index), width=0)

    def _range(self, index: int, values: FloatArray) -> tuple[float, float]:
        """It holds still until the signal leaves it or has shrunk to a third, which is calm to watch."""
        low, high = self.legend.ranges[index]
        least, most = (float(values.min()), float(values.max())) if values.size else (low, high)
        span = max(most - least, self.legend.lanes[index].least_span) or 1.0
        if least < low or most > high or not 0 < high - low < 3 * span:
            low, high = (least + most) / 2 - 0.65 * span, (least + most) / 2 + 0.65 * span
            if least >= 0 > low and not self.legend.lanes[index].least_span:
                low = 0.0  # A load is never negative.
            self.legend.ranges[index] = low, high
            self.legend.update()
        return low, high
