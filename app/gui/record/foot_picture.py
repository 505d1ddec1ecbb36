"""The insoles' loads and their centre of pressure, seen from above."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from acquisition.stream import FloatArray
from analysis.balance.pressure import centre_of_pressure
from app.gui import theme

# A square of 200 with its origin in the middle. The right sole's lateral, medial and heel sensors:
_SENSORS = ((68.0, -32.0), (37.0, -46.0), (52.0, 62.0))
_SOLE = (
    ((62, -96), (88, -62), (85, -25)),
    ((83, 10), (76, 35), (75, 62)),
    ((74, 97), (30, 97), (29, 64)),
    ((28, 40), (38, 25), (31, 2)),
    ((14, -35), (14, -96), (42, -96)),
)
_TRAIL = 20
_UNLOADED_SHARE = 0.05


class FootPicture(QWidget):
    """A disc's area is its sensor's share of the greatest load so far."""

    def __init__(self) -> None:
        super().__init__()
        self.loads = np.zeros(6)
        self.centres: deque[tuple[float, float]] = deque(maxlen=_TRAIL)
        """The latest centres of pressure: from -1 to 1 towards the right foot, and towards the heels."""
        self._greatest = 0.0
        self._sole = QPainterPath(QPointF(*_SOLE[-1][-1]))
        for first, second, end in _SOLE:
            self._sole.cubicTo(*first, *second, *end)
        self.setMinimumSize(110, 110)
        self.setMaximumHeight(220)
        self.setAccessibleName("Foot pressure")

    def clear(self) -> None:
        self.loads, self._greatest = np.zeros(6), 0.0
        self.centres.clear()
        self.update()

    def show_loads(self, loads: FloatArray, gains: Sequence[float] | None) -> None:
        self.loads = np.nan_to_num(loads).clip(min=0) * (gains or 1.0)
        self._greatest = max(self._greatest, float(self.loads.max()))
        x, y = centre_of_pressure(self.loads[None])[0].tolist()
        if self.loads.sum() > _UNLOADED_SHARE * self._greatest:
            self.centres.append((x, y))
        else:
            self.centres.clear()
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        colors, scale = theme.colors(), min(self.width(), self.height()) / 200
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.width() / 2, self.height() / 2)
            painter.scale(scale, scale)
            for loads in (self.loads[:3], self.loads[3:]):
                painter.setPen(QPen(QColor(colors.muted), 0))
                painter.setBrush(QColor(colors.base))
                painter.drawPath(self._sole)
                painter.setPen(Qt.PenStyle.NoPen)
                for place, load in zip(_SENSORS, loads, strict=True):
                    radius = 2 + 15 * math.sqrt(load / (self._greatest or 1))
                    painter.setBrush(theme.tint(colors.series[0], 200))
                    painter.drawEllipse(QPointF(*place), radius, radius)
                painter.scale(-1, 1)  # The left foot is the right one's mirror image.
            if points := [QPointF(52 * x, 12 + 50 * y) for x, y in self.centres]:
                painter.setPen(QPen(theme.tint(colors.series[1], 150), 2))
                painter.drawPolyline(QPolygonF(points))
                painter.setPen(QPen(QColor(colors.text), 1.5))
                painter.setBrush(QColor(colors.series[1]))
                painter.drawEllipse(points[-1], 6, 6)
