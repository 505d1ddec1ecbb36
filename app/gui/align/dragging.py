"""Dragging a stream or a channel along one of the board's timelines."""

from contextlib import suppress
from typing import TYPE_CHECKING

from acquisition.errors import KinelabError
from app.gui.timeline import Pointer, Timeline
from labeling.alignment.editor import Target

if TYPE_CHECKING:
    from app.gui.align.board import Board

_CLICK_PIXELS = 3


class Dragging:
    """The signals follow the mouse, and the release stores one step. Dragging the reference pans the view."""

    def __init__(self, board: "Board", timeline: Timeline, end: int | None) -> None:
        self._board, self._timeline, self._end = board, timeline, end
        self._press: Pointer | None = None
        self._pans = self._moved = False
        timeline.pressed.connect(self._begin)
        timeline.dragged.connect(self._follow)
        timeline.released.connect(self._finish)

    def _begin(self, pointer: Pointer) -> None:
        board = self._board
        target, streams = board.target, {t.stream for t in pointer.lane.traces} if pointer.lane else set()
        if len(streams) == 1 and target.stream not in streams:
            target = Target(*streams)
        self._pans = board.editor.is_fixed(target) or not streams
        if target != board.target and not self._pans:
            board.select(target)
        self._press, self._moved = None if pointer.in_gutter else pointer, False
        board.end = self._end
        board.show_alignment()

    def _follow(self, pointer: Pointer) -> None:
        if (press := self._press) is None or not (self._moved or abs(pointer.x - press.x) >= _CLICK_PIXELS):
            return
        self._moved, board, by_s = True, self._board, pointer.time_s - press.time_s
        if self._pans:
            self._timeline.pan(-by_s / (self._timeline.view[1] - self._timeline.view[0]))
            return
        with suppress(KinelabError):  # The release says why.
            board.show_alignment(board.editor.moved(board.target, by_s, at_s=press.time_s, end=self._end))

    def _finish(self, pointer: Pointer) -> None:
        press, self._press, board = self._press, None, self._board
        if press and not self._moved:
            self._timeline.set_cursor(pointer.time_s if self._end is None else None)
        elif press and not self._pans:
            by_s = pointer.time_s - press.time_s
            board.edit(lambda editor: editor.move(board.target, by_s, at_s=press.time_s, end=self._end))
