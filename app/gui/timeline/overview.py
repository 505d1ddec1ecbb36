"""The strip that shows the whole recording and the part in view."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PyQt6.QtWidgets import QWidget

from app.gui import theme
from app.gui.timeline.lanes import time_extent
from app.gui.timeline.painting import Content

_HEIGHT = 30


class Overview(QWidget):
    centred = pyqtSignal(float)

    def __init__(self, content: Content) -> None:
        super().__init__()
        self._content = content
        self.setFixedHeight(_HEIGHT)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("The whole recording. Click or drag to move the view.")

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if (extent := self._extent()) is None:
            return
        geometry, colors, (start_s, end_s) = self._content.geometry, theme.colors(), extent
        strip = QRectF(geometry.gutter, 1, geometry.plot_width - 1, _HEIGHT - 3)
        per_second = strip.width() / (end_s - start_s)
        with QPainter(self) as painter:
            painter.fillRect(strip, QColor(colors.base))
            painter.setClipRect(strip.adjusted(0, 0, 1, 1))
            trace = next(trace for lane in self._content.lanes for trace in lane.traces if len(trace.times))
            times, values = trace.outline(start_s, end_s, max(geometry.plot_width // 2, 1))
            low, high = trace.pyramid.extremes
            heights = np.clip((values - low) / ((high - low) or 1), 0, 1) * (strip.height() - 8)
            painter.setPen(QPen(QColor(colors.muted), 0))
            x = strip.left() + (times - start_s) * per_second
            painter.drawPath(pg.arrayToQPath(x, strip.bottom() - 2 - heights, connect="finite"))
            self._content.spans.paint_strip(
                painter, strip.adjusted(0, 0, 0, 4 - strip.height()), start_s, end_s
            )
            left = max(geometry.start_s - start_s, 0) * per_second
            width = max((min(geometry.end_s, end_s) - start_s) * per_second - left, 3)
            painter.setPen(QPen(QColor(colors.accent), 0))
            painter.setBrush(theme.tint(colors.accent, 45))
            painter.drawRect(QRectF(strip.left() + left, strip.top(), width, strip.height()))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and (extent := self._extent()):
            geometry = self._content.geometry
            share = min(max((event.position().x() - geometry.gutter) / geometry.plot_width, 0), 1)
            self.centred.emit(extent[0] + share * (extent[1] - extent[0]))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        self.mousePressEvent(event)

    def _extent(self) -> tuple[float, float] | None:
        extent = time_extent(self._content.lanes)
        return extent if extent and extent[1] > extent[0] else None
