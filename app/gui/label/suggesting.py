"""The Suggest and Review menus: running detectors, and judging what they found."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog

from acquisition.progress import Progress
from acquisition.wording import counted
from app import suggestions
from app.gui.jobs import Job
from app.gui.label.asking import ask_confidence, ask_text
from app.gui.label.menu import PageMenu
from app.gui.label.page import DeskPage
from labeling.desk import commands, navigation
from labeling.desk.state import Desk
from labeling.labels.editor import NotApplicable
from labeling.labels.model import Label
from labeling.review.queue import confident, offer

_OTHER_FILE = "Another file…"


class SuggestMenu(PageMenu):
    def __init__(self, page: DeskPage) -> None:
        super().__init__(page, "&Suggest")
        self.page, run = page, page.run
        self._job: Job | None = None
        self.add("Learn my gestures and suggest the rest", "Ctrl+R", run, self._train, repeat=False)
        self.add("Find more like this", "Ctrl+L", run, self._like, repeat=False)
        self.add("Gestures from a saved model…", "Ctrl+Shift+R", run, self._saved_model)
        self.add("Strides", (), run, self._strides, False)
        self.add("Strides and their phases", (), run, self._strides, True)
        self.add("The protocol's cues", (), run, self._cues)

    def _train(self, desk: Desk) -> None:
        work = partial(suggestions.from_training, desk.editor.session, desk.editor.annotator)
        self._start("Learning your gestures", lambda progress: work(progress=progress))

    def _like(self, desk: Desk) -> None:
        desk.select(desk.selected_ids("find more like it")[:1])
        work = partial(suggestions.from_example, desk.streams, desk.selected[0])
        self._start("Finding more like this", lambda progress: work(progress=progress))

    def _saved_model(self, desk: Desk) -> None:
        from analysis.gestures.model_info import MODEL_SUFFIX, list_models

        models = {path.stem: path for path, _ in list_models(self.page.study)}
        choices = [*models, _OTHER_FILE]
        name = _OTHER_FILE
        if models:
            name = (
                ask_text(self.page, "Saved model", "The study's models", choices=choices, text=choices[0])
                or ""
            )
        chosen = str(models.get(name, ""))
        if name and not chosen:
            kinds = f"Gesture models (*{MODEL_SUFFIX});;All files (*)"
            chosen, _ = QFileDialog.getOpenFileName(
                self.page, "Gesture model", str(self.page.study.folder), kinds
            )
        if chosen:
            work = partial(suggestions.from_saved_model, desk.editor.session, Path(chosen))
            self._start("Finding gestures", lambda progress: work(progress=progress))

    def _strides(self, desk: Desk, phases: bool) -> None:
        warnings: list[str] = []
        work = partial(suggestions.from_strides, desk.streams, phases=phases, warn=warnings.append)
        self._start("Finding strides", lambda progress: work(progress=progress), warnings)

    def _cues(self, desk: Desk) -> None:
        self._start(
            "Tightening the cues", lambda progress: suggestions.from_cues(desk.editor.session, desk.streams)
        )

    def _start(
        self, title: str, work: Callable[[Progress], list[Label]], warnings: list[str] | None = None
    ) -> None:
        page, editor = self.page, self.page.desk.editor
        if self._job in page.context.jobs.running:
            raise NotApplicable(
                "Suggestions are being made. Wait for them, or cancel them in the status bar."
            )
        alignment, place = editor.alignment, _place(page.desk)

        def take(desk: Desk, found: list[Label]) -> None:
            # The annotator may have gone on meanwhile: to another label, another session or to realign.
            editor.refresh()
            found = [label.on_own_time(alignment).on_aligned_time(editor.alignment) for label in found]
            count = offer(editor, found)
            said = f"{counted(count, 'suggestion')} to review." if count else "Nothing new was found."
            page.context.notify(" ".join([said, *(warnings or ())]))
            if desk.editor is editor:
                page.learn((label.tier, label.name) for label in found)
                if count and place == _place(desk):
                    desk.clear()
                    navigation.step_suggestion(desk, 1)

        self._job = page.context.jobs.start(title, work, lambda found: page.run(take, found))


class ReviewMenu(PageMenu):
    """``go_on`` and ``stop`` stand for Enter and Escape, which syncing a video borrows."""

    def __init__(self, page: DeskPage, *, go_on: Callable[[], object], stop: Callable[[], object]) -> None:
        super().__init__(page, "&Review")
        self.page, run = page, page.run
        self.add("Accept and go on, or mark the next movement", ["Return", "Enter"], go_on, repeat=False)
        self.add("Next suggestion", "Tab", run, _skip, 1)
        self.add("Previous suggestion", "Shift+Tab", run, _skip, -1)
        self.add("Accept the confident ones…", "Ctrl+Shift+A", run, self._accept_above)
        self.add("Reject all that are listed", (), run, commands.reject_listed)
        self.add_switch("Review in the order of time", (), lambda by_time: run(_order, by_time))
        self.addSeparator()
        self.add("Mark the next unlabelled movement", ["Ctrl+Return", "Ctrl+Enter"], run, _sweep, 1)
        self.add("Mark the previous unlabelled movement", "Ctrl+Shift+Return", run, _sweep, -1)
        self.add("Add the next movement to the range", ["Shift+Return", "Shift+Enter"], run, _sweep, 1, True)
        self.add("Stop, or select nothing", "Esc", stop)

    def _accept_above(self, desk: Desk) -> None:
        if not (total := len(confident(desk.listed, 0.0))):
            raise NotApplicable("No suggestion waits. The Suggest menu makes some.")
        least = ask_confidence(
            self.page,
            lambda value: f"That is {len(confident(desk.listed, value)):,} of {total:,} suggestions.",
        )
        if least is not None:
            self.page.context.notify(f"Accepted {counted(commands.accept_above(desk, least), 'suggestion')}.")


def _place(desk: Desk) -> tuple[object, ...]:
    return desk.selected, desk.marked, desk.cursor_s


def _skip(desk: Desk, direction: int) -> None:
    if not navigation.step_suggestion(desk, direction):
        raise NotApplicable("No suggestion waits. The Suggest menu makes some.")


def _sweep(desk: Desk, direction: int, extend: bool = False) -> None:
    if not navigation.step_movement(desk, direction, extend=extend):
        raise NotApplicable(f"No unlabelled movement {'follows' if direction > 0 else 'comes before'}.")


def _order(desk: Desk, by_time: bool) -> None:
    desk.review_by_time = by_time
