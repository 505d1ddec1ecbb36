"""The timeline's drawing surface: a pyqtgraph view whose coordinates are pixels."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PyQt6.QtWidgets import QGraphicsItem, QGraphicsView

from acquisition.stream import FloatArray
from app.gui import theme
from app.gui.timeline.lanes import Lane
from app.gui.timeline.painting import Content, paint_background, paint_foreground
from app.gui.timeline.pyramid import finite_range

_LANE_MARGIN = 3


@dataclass(frozen=True)
class Pointer:
    """Where the mouse is: a time, and the lane or row of spans under it."""

    time_s: float
    x: float
    lane: Lane | None
    row: int | None
    in_gutter: bool
    buttons: Qt.MouseButton
    modifiers: Qt.KeyboardModifier


class _Layer(QGraphicsItem):
    def __init__(self, content: Content, paint: Callable[[QPainter, Content], None], depth: int) -> None:
        super().__init__()
        self._content, self._paint = content, paint
        self.setZValue(depth)

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 32768, 32768)

    def paint(self, painter: QPainter | None, option: object, widget: object = None) -> None:
        if painter:
            self._paint(painter, self._content)


class Canvas(pg.GraphicsView):
    pressed = pyqtSignal(Pointer)
    moved = pyqtSignal(Pointer)
    released = pyqtSignal(Pointer)
    double_clicked = pyqtSignal(Pointer)
    wheeled = pyqtSignal(Pointer, float, float)
    resized = pyqtSignal()

    def __init__(self, content: Content) -> None:
        super().__init__(background=theme.colors().base)
        self.content = content
        self.fit_heights = False
        self.curves: list[pg.PlotCurveItem] = []
        self._stale = True
        self._layers = _Layer(content, paint_background, -1), _Layer(content, paint_foreground, 1)
        for layer in self._layers:
            self.scene().addItem(layer)
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)

    def redraw(self) -> None:
        """Work the curves out again at the next paint, however many changes come before it."""
        self._stale = True
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._stale:
            self._stale = False
            self._place_curves()
        super().paintEvent(event)

    def _place_curves(self) -> None:
        geometry, colors, used = self.content.geometry, theme.colors(), 0
        # A pen of width 0 is one device pixel, Qt's fast path; 2 px cost 15 times as much.
        pens = [pg.mkPen(color, width=0) for color in colors.series]
        self.content.ranges.clear()
        for index in geometry.shown_lanes:
            lane, rect = self.content.lanes[index], geometry.lane_rect(index)
            outlines = [t.outline(geometry.start_s, geometry.end_s, geometry.plot_width) for t in lane.traces]
            ranges = self._ranges(lane, [values for _, values in outlines])
            if ranges and not lane.normalised:
                self.content.ranges[index] = ranges[0]
            for trace, (times, values), (low, high) in zip(lane.traces, outlines, ranges, strict=True):
                heights = np.clip((values - low) / (high - low), 0, 1) * (
                    rect.height() - 2 * _LANE_MARGIN - 1
                )
                if used == len(self.curves):
                    self.curves.append(pg.PlotCurveItem())
                    self.scene().addItem(self.curves[-1])
                self.curves[used].setData(
                    np.clip(geometry.x_of(times), -1e5, 1e5),
                    rect.bottom() - _LANE_MARGIN - 1 - heights,
                    pen=pens[trace.color_index % len(pens)],
                    connect="finite" if np.isnan(heights).any() else "all",
                )
                used += 1
        for number, curve in enumerate(self.curves):
            curve.setVisible(number < used)

    def _ranges(self, lane: Lane, shown: list[FloatArray]) -> list[tuple[float, float]]:
        ranges = (
            [finite_range(v) for v in shown]
            if self.fit_heights
            else [t.pyramid.extremes for t in lane.traces]
        )
        if ranges and not lane.normalised:
            ranges = [(min(low for low, _ in ranges), max(high for _, high in ranges))] * len(ranges)
        widened = []
        for low, high in ranges:
            lacking = max(lane.least_span - (high - low), 0.0) if high > low else lane.least_span or 1.0
            widened.append((low - lacking / 2, high + lacking / 2))
        return widened

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if "content" in vars(self):  # pyqtgraph's constructor sends one too.
            self.content.geometry.width, self.content.geometry.height = self.width(), self.height()
            self.resized.emit()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "content" in vars(self):
            self.setBackground(theme.colors().base)
            self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit(self._pointer(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.moved.emit(self._pointer(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.released.emit(self._pointer(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit(self._pointer(event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.wheeled.emit(self._pointer(event), event.angleDelta().x() / 120, event.angleDelta().y() / 120)

    def leaveEvent(self, event: QEvent) -> None:
        self.content.hover_s = None
        self.viewport().update()

    def _pointer(self, event: QMouseEvent | QWheelEvent) -> Pointer:
        geometry, x, y = self.content.geometry, event.position().x(), event.position().y()
        index = geometry.lane_at(y)
        lane = None if index is None else self.content.lanes[index]
        return Pointer(
            geometry.time_at(x),
            x,
            lane,
            geometry.row_at(y),
            x < geometry.gutter,
            event.buttons(),
            event.modifiers(),
        )
