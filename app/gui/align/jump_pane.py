"""A close-up of the opening or the closing jump, in the reference and in the stream being moved."""

from collections.abc import Set

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from app.gui.align.scene import Scene
from app.gui.timeline import Span, Timeline
from app.gui.widgets import Text, action_button, row
from labeling.alignment.editor import Target
from labeling.alignment.marks import OPENING, Marks
from labeling.alignment.model import Alignment

_BEFORE_S, _AFTER_S = 0.7, 0.5
_UNMARKED_VIEW_S = 15.0
_CLOSE_S = 0.010


class JumpPane(QWidget):
    def __init__(self, end: int, pin: QAction) -> None:
        super().__init__()
        self.end = end
        self.timeline = Timeline(editing=True, overview=False, gutter=104)
        self.timeline.set_fit_heights(True)
        self.error = Text()
        title = Text("Opening jump" if end == OPENING else "Closing jump", tone="heading")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(header := row(title, self.error, None, action_button(pin)))
        header.setSpacing(10)
        layout.addWidget(self.timeline, 1)

    def show_streams(self, scene: Scene, selected: Target, shown: Set[Target]) -> None:
        names = dict.fromkeys([scene.editor.reference, selected.stream])
        self.timeline.set_lanes([scene.close_up(name, shown, selected) for name in names], keep_view=True)

    def centre(self, scene: Scene, stream: str, marks: Marks | None) -> None:
        """Look at the reference's mark, else at the stream's, else at this end of the recording."""
        editor = scene.editor
        if places := self._places(scene, stream, marks or Marks(), editor.alignment):
            self.timeline.set_view(places[0][1] - _BEFORE_S, places[0][1] + _AFTER_S)
            return
        times = editor.streams[editor.reference].times
        first_s, last_s = editor.alignment.of(editor.reference).to_aligned(times[[0, -1]]).tolist()
        length_s = min(_UNMARKED_VIEW_S, (last_s - first_s) / 2)
        start_s = first_s if self.end == OPENING else last_s - length_s
        self.timeline.set_view(start_s, start_s + length_s)

    def show_marks(self, scene: Scene, stream: str, marks: Marks | None, alignment: Alignment) -> None:
        """Draw the marks where ``alignment`` puts them. ``marks`` is None while they are being sought."""
        places = self._places(scene, stream, marks or Marks(), alignment)
        self.timeline.set_spans([Span(at_s, at_s, color=scene.color_of(name)) for name, at_s in places])
        if stream == scene.editor.reference:
            text, tone = "Select a stream to move", "muted"
        elif marks is None:
            text, tone = "Searching…", "muted"
        elif len(places) < 2:
            text, tone = "Not found: double-click it in each lane", "muted"
        else:
            error_s = places[1][1] - places[0][1]
            text = f"error {round(1000 * error_s, 1) + 0.0:+,.1f} ms"
            tone = "good" if abs(error_s) <= _CLOSE_S else "warning"
        self.error.setText(text)
        self.error.set_tone(tone)

    @staticmethod
    def _places(scene: Scene, stream: str, marks: Marks, alignment: Alignment) -> list[tuple[str, float]]:
        own = (scene.editor.reference, marks.fixed_s), (stream, marks.moved_s)
        return [(name, alignment.of(name).to_aligned(own_s)) for name, own_s in own if own_s is not None]
