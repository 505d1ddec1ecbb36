"""Labelling with the mouse: drag to create, drag a border or a label, click to select or to chain."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from PyQt6.QtCore import Qt

from app.gui.label.rows import row_of
from app.gui.timeline import Pointer
from labeling.desk import commands, navigation
from labeling.desk.state import Desk
from labeling.labels.model import Border, Label

if TYPE_CHECKING:
    from app.gui.label.page import DeskPage

_GRIP_PIXELS = 5
_SNAP_PIXELS = 7
_Modifier = Qt.KeyboardModifier


@dataclass
class _Drag:
    kind: Literal["create", "select", "move", "scrub"] | Border
    press: Pointer
    from_s: float
    label: Label | None = None
    moved: bool = False


class Mouse:
    """Nothing is edited until the button is released. Alt turns snapping off."""

    def __init__(self, page: "DeskPage") -> None:
        self._page, self._timeline = page, page.timeline
        self._drag: _Drag | None = None
        page.timeline.pressed.connect(lambda pointer: page.run(self._press, pointer))
        page.timeline.dragged.connect(self._preview)
        page.timeline.released.connect(lambda pointer: page.run(self._release, pointer))
        page.timeline.hovered.connect(self._hover)

    def cancel(self) -> None:
        self._drag = None

    def _press(self, desk: Desk, pointer: Pointer) -> None:
        rows = self._page.rows.rows
        if pointer.row is not None and pointer.row < len(rows):
            tier, stream = rows[pointer.row]
            if tier != desk.tier:
                desk.set_tier(tier)
            desk.set_signal(stream)
        elif pointer.lane and pointer.lane.traces:
            desk.set_signal(pointer.lane.traces[0].stream, [trace.channel for trace in pointer.lane.traces])
        if pointer.in_gutter:
            return
        if pointer.lane is None and (pointer.row is None or pointer.row >= len(rows)):
            self._drag = _Drag("scrub", pointer, pointer.time_s)
            navigation.move_cursor(desk, pointer.time_s)
        elif desk.chaining:
            commands.chain(desk, self._snapped(desk, pointer))
        elif pointer.modifiers & (_Modifier.ShiftModifier | _Modifier.ControlModifier):
            self._drag = _Drag("select", pointer, pointer.time_s)
        elif grip := self._grip(desk, pointer):
            self._drag = _Drag(grip[1], pointer, grip[0].time_of(grip[1]), grip[0])
        elif pointer.row is not None and (under := self._under(desk, pointer)):
            label = next((label for label in under if label in desk.selected), under[0])
            self._drag = _Drag("move", pointer, pointer.time_s, label)
        else:
            self._drag = _Drag("create", pointer, self._snapped(desk, pointer))

    def _preview(self, pointer: Pointer) -> None:
        drag, desk = self._drag, self._page.desk
        if drag is None or not (drag.moved or abs(pointer.x - drag.press.x) >= _GRIP_PIXELS - 1):
            return
        drag.moved, to_s = True, self._target(desk, drag, pointer)
        if drag.kind == "scrub":
            self._page.run(
                navigation.move_cursor, min(max(to_s, self._timeline.view[0]), self._timeline.view[1])
            )
            return
        ends = [drag.from_s, to_s]
        if drag.label and drag.kind == "move":
            ends = [drag.label.start_s + to_s - drag.from_s, drag.label.end_s + to_s - drag.from_s]
        elif drag.label:
            ends[0] = (
                to_s
                if drag.label.is_point
                else drag.label.end_s
                if drag.kind == "start"
                else drag.label.start_s
            )
        self._timeline.set_selection((min(ends), max(ends)))
        self._timeline.set_cursor(to_s)

    def _release(self, desk: Desk, pointer: Pointer) -> None:
        drag, self._drag = self._drag, None
        if drag is None or drag.kind == "scrub":
            return
        if not drag.moved:
            self._click(desk, drag.press)
            return
        to_s = self._target(desk, drag, pointer)
        desk.set_cursor(to_s)
        if drag.kind == "select":
            desk.mark(drag.from_s, to_s)
            navigation.select_all(desk)
        elif drag.label is None:
            if to_s != drag.from_s:
                commands.create(desk, drag.from_s, to_s)
        elif drag.kind == "start" or drag.kind == "end":
            desk.select([drag.label.id])
            desk.editor.move_border(drag.label.id, drag.kind, to_s)
        else:
            moving = desk.selected if drag.label in desk.selected else [drag.label]
            desk.select(desk.editor.shift([label.id for label in moving], to_s - drag.from_s))

    def _click(self, desk: Desk, pointer: Pointer) -> None:
        """Clicking again where labels overlap selects the next of them."""
        under, selected = [label.id for label in self._under(desk, pointer)], [x.id for x in desk.selected]
        desk.set_cursor(pointer.time_s)
        if pointer.modifiers & (_Modifier.ShiftModifier | _Modifier.ControlModifier):
            desk.select(key for key in selected + under[:1] if (key in selected) != (key in under[:1]))
        elif len(selected) == 1 and selected[0] in under:
            desk.select([under[(under.index(selected[0]) + 1) % len(under)]])
        else:
            desk.select(under[:1])

    def _hover(self, pointer: Pointer) -> None:
        desk = self._page.desk
        gripping = not desk.chaining and not pointer.in_gutter and self._grip(desk, pointer)
        shape = Qt.CursorShape.CrossCursor if desk.chaining else Qt.CursorShape.ArrowCursor
        self._timeline.canvas.viewport().setCursor(Qt.CursorShape.SizeHorCursor if gripping else shape)

    def _under(self, desk: Desk, pointer: Pointer) -> list[Label]:
        """Over the signals, only the active row's labels count."""
        labels = filter(None, (desk.editor.index.get(span.key) for span in self._timeline.spans_at(pointer)))
        margin_s = _GRIP_PIXELS * self._timeline.seconds_per_pixel
        return sorted(
            (label for label in labels if pointer.row is not None or row_of(label) == self._page.rows.active),
            key=lambda label: (
                label.duration_s > margin_s and not label.start_s <= pointer.time_s <= label.end_s
            ),
        )

    def _grip(self, desk: Desk, pointer: Pointer) -> tuple[Label, Border] | None:
        """The border under the mouse. Over the signals only a selected label's: a drag there creates."""
        borders: tuple[Border, Border] = "start", "end"
        grips = [
            (label, border)
            for label in self._under(desk, pointer)
            if pointer.row is not None or label in desk.selected
            for border in borders
            if abs(label.time_of(border) - pointer.time_s) <= _GRIP_PIXELS * self._timeline.seconds_per_pixel
        ]
        return min(grips, key=lambda grip: abs(grip[0].time_of(grip[1]) - pointer.time_s), default=None)

    def _target(self, desk: Desk, drag: _Drag, pointer: Pointer) -> float:
        if drag.kind in ("select", "move", "scrub"):
            return pointer.time_s
        own = (drag.label.start_s, drag.label.end_s) if drag.label else (drag.from_s,)
        return self._snapped(desk, pointer, without=own)

    def _snapped(self, desk: Desk, pointer: Pointer, without: tuple[float, ...] = ()) -> float:
        time_s = min(max(pointer.time_s, desk.extent[0]), desk.extent[1])
        if pointer.modifiers & _Modifier.AltModifier:
            return time_s
        return desk.snapped(time_s, _SNAP_PIXELS * self._timeline.seconds_per_pixel, without=without)
