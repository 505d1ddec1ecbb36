"""The foot's path from the side and from above, each stride from its own start."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from acquisition.stream import FloatArray
from analysis.gait import Stride
from app.gui import theme
from app.gui.plots import Plot

_MOST_DRAWN = 300
_FORWARD, _LEFT, _UP = range(3)


class PathPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.side, self.above = Plot(), Plot()
        self._strides: Sequence[Stride] = ()
        self._feet: Sequence[str] = ()
        self._marked: Stride | None = None
        self._marks: list[pg.PlotDataItem] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for plot, stretch in ((self.side, 6), (self.above, 5)):
            plot.setMinimumSize(160, 70)
            plot.setMouseEnabled(False, False)
            plot.getAxis("left").setWidth(58)
            layout.addWidget(plot, stretch)

    def show_strides(self, strides: Sequence[Stride], feet: Sequence[str] = ()) -> None:
        """``feet`` names the streams in the order of their colours."""
        self._strides, self._feet, self._marked = strides, feet, None
        self.redraw()

    def highlight(self, stride: Stride | None) -> None:
        self._marked = stride
        for mark, axis in zip(self._marks, (_UP, _LEFT), strict=True):
            points = _points([stride] if stride else [])
            mark.setData(points[:, _FORWARD], points[:, axis], connect="finite")

    def redraw(self) -> None:
        # An accelerometer alone gives a height over time, and nothing from above.
        measured = not any(np.isnan(stride.length_m) for stride in self._strides[:1])
        self.above.setVisible(measured)
        self.side.set_texts("", x="" if measured else "Share of the swing", y="Side: up (m)")
        self.above.set_texts("", x="Forward (m)", y="Above: left (m)")
        colors = theme.colors()
        shown = self._strides[:: len(self._strides) // _MOST_DRAWN + 1]
        self._marks = []
        for plot, axis in ((self.side, _UP), (self.above, _LEFT)):
            plot.clear()
            for index, foot in enumerate(self._feet):
                points = _points([stride for stride in shown if stride.stream == foot])
                pen = pg.mkPen(theme.tint(colors.series_color(index), 120))
                plot.plot(points[:, _FORWARD], points[:, axis], pen=pen, connect="finite", antialias=True)
            self._marks.append(plot.plot(pen=pg.mkPen(colors.text, width=2), antialias=True))
        self.highlight(self._marked)


def _points(strides: Sequence[Stride]) -> FloatArray:
    """The paths one after another, with a row of NaN to lift the pen."""
    parts = [np.empty((0, 3))]
    for stride in strides:
        path = stride.path.copy()
        if np.isnan(stride.length_m):
            path[:, _FORWARD], path[:, _LEFT] = np.linspace(0, 1, len(path)), 0
        parts += [path, np.full((1, 3), np.nan)]
    return np.concatenate(parts)
