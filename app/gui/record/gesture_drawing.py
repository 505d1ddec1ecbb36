"""Drawings of the papers' gestures, as the participant sees their own right hand."""

import math
from collections.abc import Sequence
from itertools import pairwise

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPainterPathStroker, QPolygonF, QTransform

from acquisition.protocols.gestures import ARM_PATHS, CURVED, HANDIO

Points = Sequence[tuple[float, float]]
"""In a square from -1 to 1, with y pointing down."""
_LINE = 0.09


def has_drawing(name: str) -> bool:
    return name in ARM_PATHS or name in HANDIO


def draw_gesture(painter: QPainter, area: QRectF, name: str, *, movement: QColor, body: QColor) -> None:
    """Fill the largest square in the middle of ``area``."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(area.center())
    half = min(area.width(), area.height()) / 2
    painter.scale(half, half)
    if name in ("Push", "Pull"):
        _from_the_side(painter, name, movement, body)
    elif name in ARM_PATHS:
        _arrow(painter, _arm_points(name), movement, whole_arm=True)
    elif name in HANDIO:
        _wrist(painter, name, movement, body)
    painter.restore()


def _arm_points(name: str) -> Points:
    points = [(right, -up) for _, right, up in ARM_PATHS[name]]
    if math.dist(points[0], points[-1]) < 1e-6:
        # A circle stops short, so that its arrowhead does not hide its start.
        return _arc((0, 0), 0.75, -90, -90 + math.copysign(310, points[1][0]))
    if name in CURVED:
        points = _rounded(points)
    xs, ys = zip(*points, strict=True)
    scale = 1.5 / max(max(xs) - min(xs), max(ys) - min(ys))
    return [(scale * (x - (max(xs) + min(xs)) / 2), scale * (y - (max(ys) + min(ys)) / 2)) for x, y in points]


def _rounded(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Chaikin's corner cutting, three times over: eight points for each one."""
    for _ in range(3):
        cuts = [
            (x + share * (next_x - x), y + share * (next_y - y))
            for (x, y), (next_x, next_y) in pairwise(points)
            for share in (0.25, 0.75)
        ]
        points = [points[0], *cuts, points[-1]]
    return points


def _from_the_side(painter: QPainter, name: str, movement: QColor, body: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(body)
    painter.drawEllipse(QPointF(-0.68, -0.62), 0.22, 0.22)
    painter.drawRoundedRect(QRectF(-0.92, -0.33, 0.48, 1.2), 0.2, 0.2)
    way = [(-0.15, 0.0), (0.75, 0.0)]
    _arrow(painter, way if name == "Push" else way[::-1], movement, whole_arm=True)


def _wrist(painter: QPainter, name: str, movement: QColor, body: QColor) -> None:
    sense = -1 if name.endswith(("left", "up")) else 1
    if name in ("Hand up", "Hand down"):
        _stroke(painter, [(-0.8, 0), (-0.2, 0)], body, 0.32)
        hand = _line([(0, 0), (0.3, 0)], 0.3)
        hand.addPath(_line([(0.3, -0.06), (0.68, -0.06)], 0.17))
        hand.addPath(_line([(0.12, 0.08), (0.36, 0.24)], 0.13))
        painter.fillPath(QTransform().translate(-0.2, 0).rotate(40 * sense).map(hand), body)
        _arrow(painter, _arc((-0.2, 0), 1.0, -5 * sense, 55 * sense), movement)
    elif name in ("Hand left", "Hand right"):
        _stroke(painter, [(0, 0.82), (0, 0.45)], body, 0.32)
        painter.fillPath(QTransform().translate(0, 0.45).rotate(28 * sense).map(_hand(name)), body)
        _arrow(painter, _arc((0, 0.45), 1.25, -90 - 12 * sense, -90 + 40 * sense), movement)
    else:
        _stroke(painter, [(0, 0.82), (0, 0.3)], body, 0.32)
        painter.fillPath(_hand(name).translated(0, 0.25), body)
        if name == "Fist":
            for side in (-1, 1):
                _arrow(painter, [(0.92 * side, -0.15), (0.55 * side, -0.15)], movement)
            _arrow(painter, [(0, -0.95), (0, -0.6)], movement)
        elif name == "Click":
            for angle in (-165, -128, -90, -52, -15):
                ray = [_arc((-0.2, -0.56), radius, angle, angle)[0] for radius in (0.22, 0.38)]
                _stroke(painter, ray, movement, 0.07)
        else:
            # An arc around the forearm, seen at a slant.
            ring = _arc((0, 0), 0.66, 90 + 45 * sense, 90 + 238 * sense)
            _arrow(painter, [(x, 0.68 + 0.42 * y) for x, y in ring], movement)


def _hand(name: str) -> QPainterPath:
    """The back of a right hand, pointing up from the wrist."""
    tips = {"Fist": (0.56, 0.59, 0.57, 0.52), "Click": (0.82, 0.57, 0.55, 0.5)}.get(
        name, (0.8, 0.86, 0.8, 0.7)
    )
    hand = _line([(-0.1, -0.15), (-0.1, -0.34), (0.11, -0.34), (0.11, -0.15), (-0.1, -0.15)], 0.31)
    for x, tip in zip((-0.2, -0.063, 0.074, 0.21), tips, strict=True):
        hand.addPath(_line([(x, -0.3), (x, -tip)], 0.11))
    thumb = (-0.32, -0.33) if name in ("Fist", "Click") else (-0.43, -0.4)
    hand.addPath(_line([(-0.18, -0.12), thumb], 0.125))
    return hand


def _arc(centre: tuple[float, float], radius: float, from_deg: float, to_deg: float) -> Points:
    angles = (math.radians(from_deg + (to_deg - from_deg) * part / 40) for part in range(41))
    return [(centre[0] + radius * math.cos(angle), centre[1] + radius * math.sin(angle)) for angle in angles]


def _line(points: Points, width: float) -> QPainterPath:
    """The outline of a line with round ends."""
    # Qt's outlines are coarse at sizes near 1.
    path = QPainterPath()
    path.addPolygon(QPolygonF([QPointF(100 * x, 100 * y) for x, y in points]))
    stroker = QPainterPathStroker()
    stroker.setWidth(100 * width)
    stroker.setCapStyle(Qt.PenCapStyle.RoundCap)
    stroker.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return QTransform.fromScale(0.01, 0.01).map(stroker.createStroke(path))


def _stroke(painter: QPainter, points: Points, color: QColor, width: float) -> None:
    painter.fillPath(_line(points, width), color)


def _arrow(painter: QPainter, points: Points, color: QColor, *, whole_arm: bool = False) -> None:
    """An arm's path has a dot at its start and a larger head, to show its direction from afar."""
    _stroke(painter, points, color, _LINE)
    (before_x, before_y), (x, y) = points[-2:]
    turned = QTransform().translate(x, y).rotateRadians(math.atan2(y - before_y, x - before_x))
    if whole_arm:
        turned.scale(1.45, 1.45)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(color)
    painter.drawPolygon(turned.map(QPolygonF([QPointF(0.17, 0), QPointF(-0.1, 0.16), QPointF(-0.1, -0.16)])))
    if whole_arm:
        painter.drawEllipse(QPointF(*points[0]), 0.11, 0.11)
