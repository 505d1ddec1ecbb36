"""Painting what lies behind and in front of the timeline's curves."""

import math
from dataclasses import dataclass, field

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from app.gui import theme
from app.gui.timeline.geometry import AXIS_HEIGHT, Geometry, clock_text
from app.gui.timeline.lanes import Lane
from app.gui.timeline.spans import SpanSet

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_PAD = 6


@dataclass
class Content:
    """Everything that the timeline shows."""

    geometry: Geometry = field(default_factory=Geometry)
    lanes: list[Lane] = field(default_factory=list)
    ranges: dict[int, tuple[float, float]] = field(default_factory=dict)
    rows: list[str] = field(default_factory=list)
    spans: SpanSet = field(default_factory=SpanSet)
    selected_spans: frozenset[str] = frozenset()
    selection: tuple[float, float] | None = None
    cursor_s: float | None = None
    hover_s: float | None = None
    active_lanes: frozenset[str] = frozenset()
    active_row: int | None = None


def paint_background(painter: QPainter, content: Content) -> None:
    """Lanes, grid, gaps and spans."""
    geometry, colors = content.geometry, theme.colors()
    bands = {"": QRectF(0, geometry.lanes_top, 1, geometry.lanes_bottom - geometry.lanes_top)}
    for index in geometry.shown_lanes:
        rect = geometry.lane_rect(index)
        for trace in content.lanes[index].traces[:1]:
            bands[trace.stream] = bands.get(trace.stream, rect).united(rect)
        if index % 2:
            painter.fillRect(rect, QColor(colors.band))
        _paint_gaps(painter, geometry, content.lanes[index], rect)
    painter.setPen(QPen(theme.tint(colors.line, 120), 0))
    for time_s, _ in geometry.ticks():
        x = geometry.x_of(time_s)
        painter.drawLine(QLineF(x, geometry.lanes_top, x, geometry.lanes_bottom))
    content.spans.paint(painter, geometry, content.selected_spans, bands)


def paint_foreground(painter: QPainter, content: Content) -> None:
    """Selection, cursor, the gutter with its read-out, and the time axis."""
    geometry, colors = content.geometry, theme.colors()
    if content.selection:
        left, right = (min(max(geometry.x_of(time_s), 0), geometry.width + 1) for time_s in content.selection)
        painter.setBrush(theme.tint(colors.accent, 45))
        painter.setPen(QPen(QColor(colors.accent), 0))
        painter.drawRect(QRectF(left, -1, right - left, geometry.lanes_bottom + 1))
    if content.cursor_s is not None and geometry.start_s <= content.cursor_s <= geometry.end_s:
        x = min(geometry.x_of(content.cursor_s), geometry.width - 1)
        painter.setPen(QPen(QColor(colors.text), 0))
        painter.drawLine(QLineF(x, 0, x, geometry.lanes_bottom))
    painter.fillRect(QRectF(0, 0, geometry.gutter, geometry.height), QColor(colors.window))
    read_s = content.cursor_s if content.hover_s is None else content.hover_s
    for row, title in enumerate(content.rows):
        rect = QRectF(0, row * geometry.row_height, geometry.width, geometry.row_height)
        _paint_title(painter, geometry, rect, title, active=row == content.active_row)
    for index in geometry.shown_lanes:
        _paint_lane_gutter(painter, content, index, read_s)
    _paint_axis(painter, geometry, read_s)


def _paint_gaps(painter: QPainter, geometry: Geometry, lane: Lane, rect: QRectF) -> None:
    if lane.normalised or not lane.traces or not len(lane.traces[0].gaps):
        return
    gaps = geometry.x_of(lane.traces[0].shown_gaps(geometry.start_s, geometry.end_s))
    gaps = np.clip(gaps, rect.left(), rect.right())
    color = theme.tint(theme.colors().error, 130)
    for left, right in gaps[np.diff(gaps[:, 0].astype(int), append=-1) != 0].tolist():
        painter.fillRect(QRectF(left, rect.bottom() - 4, max(right - left, 1), 3), color)


def _paint_title(painter: QPainter, geometry: Geometry, rect: QRectF, title: str, *, active: bool) -> None:
    colors = theme.colors()
    if active:
        painter.fillRect(QRectF(0, rect.top(), geometry.gutter, rect.height()), theme.tint(colors.accent, 22))
        painter.fillRect(QRectF(0, rect.top(), 3, rect.height()), QColor(colors.accent))
    painter.setPen(QPen(QColor(colors.line), 0))
    painter.drawLine(QLineF(0, rect.bottom() - 1, geometry.width, rect.bottom() - 1))
    box = QRectF(_PAD, rect.top(), geometry.gutter - 2 * _PAD, rect.height())
    _text(painter, box, title, colors.text)


def _paint_lane_gutter(painter: QPainter, content: Content, index: int, read_s: float | None) -> None:
    geometry, colors, lane = content.geometry, theme.colors(), content.lanes[index]
    rect = geometry.lane_rect(index)
    whole = QRectF(0, rect.top(), geometry.width, rect.height())
    _paint_title(painter, geometry, whole, "", active=lane.key in content.active_lanes)
    painter.save()
    line, room = painter.fontMetrics().height(), geometry.gutter - 2 * _PAD
    roomy = rect.height() >= (len(lane.traces) + 1) * line + 4
    top = rect.top() + max((rect.height() - line * (len(lane.traces) + 1 if roomy else 2)) / 2, 0)
    unit_width = painter.fontMetrics().horizontalAdvance(lane.unit) + 4 if lane.unit else 0
    used = _text(painter, QRectF(_PAD, top, room - min(unit_width, room / 2), line), lane.title, colors.text)
    _text(painter, QRectF(_PAD + used + 4, top, room - used, line), lane.unit, colors.muted)
    font = painter.font()
    font.setPointSizeF(font.pointSizeF() * 0.88)
    painter.setFont(font)
    for number, trace in enumerate(lane.traces):
        value = math.nan if read_s is None else trace.value_at(read_s)
        reading = _number(value) if math.isfinite(value) else ""
        if roomy:
            box, text = QRectF(_PAD, top + (number + 1) * line, room, line), f"{trace.name}  {reading}"
        else:
            width = room / len(lane.traces)
            box = QRectF(_PAD + number * width, top + line, width, line - 2)
            text = f"{trace.name} {reading}" if width > 48 or not reading else reading
        _text(painter, box, text.strip(), colors.series_color(trace.color_index))
    if index in content.ranges and rect.height() >= 3 * line:
        low, high = content.ranges[index]
        _text(painter, QRectF(rect.left() + 3, rect.top(), 80, line), _number(high), colors.muted)
        _text(
            painter, QRectF(rect.left() + 3, rect.bottom() - line - 1, 80, line), _number(low), colors.muted
        )
    painter.restore()


def _paint_axis(painter: QPainter, geometry: Geometry, read_s: float | None) -> None:
    colors, top = theme.colors(), geometry.lanes_bottom
    painter.fillRect(QRectF(0, top, geometry.width, AXIS_HEIGHT), QColor(colors.window))
    for time_s, text in geometry.ticks():
        x = geometry.x_of(time_s)
        painter.setPen(QPen(QColor(colors.muted), 0))
        painter.drawLine(QLineF(x, top, x, top + 6))
        if x + painter.fontMetrics().horizontalAdvance(text) + 3 < geometry.width:
            painter.drawText(QRectF(x + 3, top, 120, AXIS_HEIGHT), _LEFT, text)
    box = QRectF(_PAD, top, geometry.gutter - 2 * _PAD, AXIS_HEIGHT)
    if read_s is None:
        _text(painter, box, "time (min:s)", colors.muted)
    else:
        _text(painter, box, f"{clock_text(read_s)}  ({read_s:.3f} s)", colors.text)


def _text(painter: QPainter, box: QRectF, text: str, color: str) -> int:
    """Draw text, shortened to fit, and return its width."""
    if not text or box.width() < 8:
        return 0
    text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(box.width()))
    painter.setPen(QColor(color))
    painter.drawText(box, _LEFT, text)
    return painter.fontMetrics().horizontalAdvance(text)


def _number(value: float) -> str:
    size = abs(value)
    return f"{value:.0f}" if 100 <= size < 1e6 else f"{value:.2f}" if 0.01 <= size < 10 else f"{value:.3g}"
