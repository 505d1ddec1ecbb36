"""The actions that steer a protocol, and what the cue display says between takes."""

from collections.abc import Callable

from PyQt6.QtGui import QAction

from acquisition.protocols.runner import Cue, Runner
from app.gui.record.live_page import LivePage
from app.gui.record.station import Station
from app.gui.record.take_bar import TakeBar


class CueControls:
    def __init__(self, station: Station, page: LivePage, bar: TakeBar, add: Callable[..., QAction]) -> None:
        self._station, self._page, self._bar = station, page, bar
        self._next = add("Next", lambda: self._steer(Runner.next), "Space")
        self._pause = add("Pause", lambda: self._steer(_pause_or_resume), "P")
        skip = add("Skip trial", lambda: self._steer(Runner.skip), "S")
        redo = add("Redo trial", lambda: self._steer(Runner.redo), "R")
        self._screen = add(
            "Full screen",
            lambda: page.cue.set_full_screen(not page.cue.is_full_screen),
            ["F11", "Ctrl+Shift+F"],  # macOS keeps F11 for itself.
        )
        self._screen.setCheckable(True)
        self._steering = [self._next, self._pause, skip, redo]
        page.add_cue_actions([*self._steering, self._screen])
        page.cue.addActions([*self._steering, self._screen])
        page.cue.full_screen_changed.connect(self._screen.setChecked)
        page.cue.full_screen_changed.connect(lambda _: self._announce())
        station.cued.connect(self._follow_cue)
        station.take_ended.connect(lambda _: self._uncover())
        station.changed.connect(self._follow_order)
        bar.order_changed.connect(self._follow_order)

    def _steer(self, command: Callable[[Runner], None]) -> None:
        if self._station.guided and self._station.guided.runner:
            command(self._station.guided.runner)

    def _follow_cue(self, cue: Cue) -> None:
        self._pause.setText("Resume" if cue.phase == "paused" else "Pause")
        self._page.cue_hint.setText("When it is done, press Space." if cue.waiting else "")
        # A stray key must not cut a timed trial short.
        self._next.setEnabled(cue.waiting or cue.phase == "prepare")

    def _uncover(self) -> None:
        """The summary must be seen before the next take."""
        if self._page.cue.covers_window:
            self._page.cue.set_full_screen(False)

    def _announce(self) -> None:
        protocol, plan, cue = self._bar.protocol, self._bar.plan, self._page.cue
        if protocol and plan and self._station.guided is None:
            how = "Ctrl+R begins, and Esc returns." if cue.covers_window else "Press Record to begin."
            cue.show_message(plan.title, f"{protocol.description} {how}".strip())

    def _follow_order(self) -> None:
        protocol, station = self._bar.protocol, self._station
        self._page.guide.setVisible(protocol is not None)
        self._screen.setEnabled(protocol is not None)
        for action in self._steering:
            action.setEnabled(bool(station.guided and station.guided.runner))
        if station.guided:
            return
        self._pause.setText("Pause")
        self._page.cue_hint.clear()
        self._announce()
        if protocol is None:
            self._page.cue.set_full_screen(False)
        if station.rehearsal:
            (station.rehearsal.person.stand_by if protocol else station.rehearsal.person.roam)()


def _pause_or_resume(runner: Runner) -> None:
    (runner.resume if runner.paused else runner.pause)()
