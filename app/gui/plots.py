"""A pyqtgraph plot in the window's colours, for what is not a signal over time."""

import html

import pyqtgraph as pg
from PyQt6.QtCore import QEvent

from app.gui import theme


class Plot(pg.PlotWidget):
    def __init__(self, title: str = "", *, x: str = "", y: str = "") -> None:
        super().__init__(enableMenu=False)
        self.hideButtons()
        for side in ("bottom", "left"):  # Only once: with a label showing, this call rescales the ticks.
            self.getAxis(side).enableAutoSIPrefix(False)
        self.set_texts(title, x=x, y=y)

    def set_texts(self, title: str, *, x: str, y: str) -> None:
        self._texts = title, x, y
        colors = theme.colors()
        self.setBackground(colors.base)
        self.setTitle(html.escape(title) or None, color=colors.text, size="10pt")
        for side, text in (("bottom", x), ("left", y)):
            axis = self.getAxis(side)
            axis.setPen(colors.line)
            axis.setTextPen(colors.muted)
            axis.setLabel(html.escape(text), color=colors.muted)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "_texts" in vars(self):
            title, x, y = self._texts
            self.set_texts(title, x=x, y=y)
