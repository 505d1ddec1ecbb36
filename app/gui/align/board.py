"""The signals of the Align workspace, and what the mouse and keys do to them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QEvent, Qt, pyqtSignal
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from app.gui.align.channel_tree import ChannelTree
from app.gui.align.dragging import Dragging
from app.gui.align.jump_pane import JumpPane
from app.gui.align.offset_bar import OffsetBar
from app.gui.align.scene import Scene
from app.gui.context import AppContext
from app.gui.timeline import Pointer, Timeline
from app.gui.widgets import row
from labeling.alignment.editor import AlignmentEditor, Target
from labeling.alignment.marks import Marks, snap_shift_s
from labeling.alignment.model import Alignment


class Board(QSplitter):
    """``end`` is the pane that was last clicked, or None for the main timeline: keys act there."""

    changed = pyqtSignal()
    scene: Scene
    target: Target

    def __init__(self, context: AppContext, snap: QAction, pins: Sequence[QAction]) -> None:
        super().__init__()
        self._context = context
        self.end: int | None = None
        self.reasons: dict[str, str] = {}
        self._overlaid = False
        self._sought: set[tuple[str, str]] = set()
        self.tree, self.timeline, self.bar = (
            ChannelTree(),
            Timeline(editing=True, gutter=150),
            OffsetBar(snap),
        )
        self.panes = [JumpPane(end, pin) for end, pin in enumerate(pins)]
        self._lay_out()
        self._drags = [
            Dragging(self, self.timeline, None),
            *(Dragging(self, p.timeline, p.end) for p in self.panes),
        ]
        for pane in self.panes:
            pane.timeline.double_clicked.connect(partial(self._mark, pane.end))
        self.tree.selected.connect(self.select)
        self.tree.shown_changed.connect(self._show_lanes)
        self.bar.offset.valueChanged.connect(self._type_offset)
        self.bar.drift.valueChanged.connect(
            lambda percent: self.edit(lambda editor: editor.set_drift(self.target.stream, percent / 100))
        )

    @property
    def editor(self) -> AlignmentEditor:
        return self.scene.editor

    @property
    def marks(self) -> list[Marks] | None:
        return self.scene.marks.get((self.editor.reference, self.target.stream))

    def show_scene(self, scene: Scene) -> None:
        self.scene, self.reasons, self._sought = scene, {}, set()
        self.tree.fill(scene, scene.telling_channels())
        self.select(scene.most_doubtful())
        self.timeline.show_all()

    def select(self, target: Target) -> None:
        """Choose what moves, and show its jumps beside the reference's."""
        self.target, self.end = target, None
        scene, key = self.scene, (self.editor.reference, target.stream)
        if key not in self._sought and key[0] != key[1]:
            self._sought.add(key)
            self._context.jobs.start(
                "Finding the jumps", lambda _: scene.find_marks(*key), partial(self._found, scene, key)
            )
        self._show_lanes()
        for pane in self.panes:
            pane.centre(scene, target.stream, self.marks[pane.end] if self.marks else None)

    def set_overlaid(self, overlaid: bool) -> None:
        self._overlaid = overlaid
        self._show_lanes()

    def edit(self, change: Callable[[AlignmentEditor], object]) -> None:
        """Make a change, or say why not; either way, show the alignment that is on disk."""
        before, reference = self.editor.alignment, self.editor.reference
        with self._context.reporting_errors():
            change(self.editor)
        after = self.editor.alignment
        self.reasons = {
            name: text for name, text in self.reasons.items() if before.of(name) == after.of(name)
        }
        if reference != self.editor.reference:
            self.select(Target(reference) if self.editor.is_fixed(self.target) else self.target)
            self.timeline.show_all()
        self.show_alignment()
        if after != before:
            self._context.alignment_changed.emit()

    def nudge(self, samples: int) -> None:
        self._move(lambda: samples / self.editor.streams[self.target.stream].rate_hz)

    def snap(self) -> None:
        editor, target, timeline = self.editor, self.target, self._active_timeline()

        def shift_s() -> float:
            fixed, moved = (
                editor.alignment.apply(editor.streams[n]) for n in (editor.reference, target.stream)
            )
            moved = moved.select([target.channel]) if target.channel else moved
            return snap_shift_s(fixed, moved, timeline.view, self._focus_s())

        self._move(shift_s)

    def toggle_pin(self, end: int) -> None:
        stream, marks = self.target.stream, self.marks[end] if self.marks else Marks()
        pinned = self.editor.is_pinned(stream, end)
        self.edit(lambda editor: editor.release(stream, end) if pinned else editor.pin(stream, end, marks))

    def show_alignment(self, alignment: Alignment | None = None) -> None:
        """Draw the stored alignment or, during a drag, one that is not stored yet."""
        alignment, stream = alignment or self.editor.alignment, self.target.stream
        self.timeline.set_spans(self.scene.place(alignment), ["Sync events"])
        self.timeline.set_active(
            lanes=[
                lane.key
                for lane in self.timeline.lanes
                if lane.traces[0].stream == stream and not self._overlaid
            ]
        )
        for pane in self.panes:
            pane.show_marks(self.scene, stream, self.marks[pane.end] if self.marks else None, alignment)
            pane.timeline.set_active(lanes=[stream] if pane.end == self.end else [])
        self.bar.show_state(self.editor, self.target, alignment, self.reasons.get(stream, ""))
        self.tree.show_state(self.scene, self.target)
        self.changed.emit()

    def changeEvent(self, event: QEvent | None) -> None:
        super().changeEvent(event)
        if event and event.type() == QEvent.Type.PaletteChange and "target" in vars(self):
            self.show_alignment()

    def _lay_out(self) -> None:
        upper, lower, right = QWidget(), QWidget(), QSplitter(Qt.Orientation.Vertical)
        column, panes = QVBoxLayout(upper), row(*self.panes)
        column.addWidget(self.timeline, 1)
        column.addWidget(self.bar)
        lower.setLayout(panes)
        for layout in (column, panes):
            layout.setContentsMargins(0, 0, 0, 0)
        for splitter, parts, sizes in (
            (right, (upper, lower), [390, 230]),
            (self, (self.tree, right), [185, 970]),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
            splitter.setSizes(sizes)
        self.setStretchFactor(1, 1)

    def _show_lanes(self) -> None:
        shown = self.tree.shown
        self.timeline.set_lanes(
            (self.scene.overlaid if self._overlaid else self.scene.stacked)(shown), keep_view=True
        )
        for pane in self.panes:
            pane.show_streams(self.scene, self.target, shown)
        self.show_alignment()

    def _found(self, scene: Scene, key: tuple[str, str], marks: list[Marks]) -> None:
        scene.marks[key] = marks
        if scene is self.scene and key == (self.editor.reference, self.target.stream):
            self.select(self.target)

    def _mark(self, end: int, pointer: Pointer) -> None:
        if pointer.lane and not pointer.in_gutter and (marks := self.marks):
            own_s = self.editor.alignment.of(pointer.lane.key).to_own(pointer.time_s)
            fixed = pointer.lane.key == self.editor.reference
            marks[end] = replace(marks[end], fixed_s=own_s) if fixed else replace(marks[end], moved_s=own_s)
            self.edit(lambda editor: editor.release(self.target.stream, end))

    def _active_timeline(self) -> Timeline:
        return self.timeline if self.end is None else self.panes[self.end].timeline

    def _focus_s(self) -> float:
        timeline = self._active_timeline()
        (start_s, end_s), cursor_s = timeline.view, timeline.cursor_s
        return cursor_s if cursor_s is not None and start_s <= cursor_s <= end_s else (start_s + end_s) / 2

    def _move(self, by_s: Callable[[], float]) -> None:
        self.edit(lambda editor: editor.move(self.target, by_s(), at_s=self._focus_s(), end=self.end))

    def _type_offset(self, offset_s: float) -> None:
        self.edit(lambda editor: editor.move(self.target, offset_s - editor.offset_s(self.target)))
        self.timeline.setFocus()  # So that the arrow keys and Ctrl+Z act on the alignment again.
