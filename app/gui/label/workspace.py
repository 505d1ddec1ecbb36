"""The Label workspace: it loads sessions, and switches between labelling and comparing."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QFocusEvent
from PyQt6.QtWidgets import QApplication, QLineEdit, QStackedLayout, QWidget

from acquisition.errors import Cancelled, KinelabError
from acquisition.storage.names import clean_name
from acquisition.storage.session import Session
from app.gui.context import AppContext
from app.gui.jobs import Job
from app.gui.label.asking import ask_text
from app.gui.label.comparison import ComparePage
from app.gui.label.editing import EditMenu, GoMenu
from app.gui.label.exchange import export_labels, import_labels
from app.gui.label.loading import Loaded, load
from app.gui.label.menu import PageMenu
from app.gui.label.page import DeskPage
from app.gui.label.suggesting import ReviewMenu, SuggestMenu
from app.gui.label.video import VideoMenu
from app.gui.label.vocabulary_dialog import VocabularyDialog
from app.gui.widgets import EmptyView, action_button, menu_text
from app.gui.workspace import Workspace
from app.log import explain
from labeling.desk import commands
from labeling.desk.state import Desk
from labeling.labels.editor import LabelEditor
from labeling.labels.store import annotators, default_annotator
from labeling.labels.truth import CONSENSUS


class LabelWorkspace(Workspace):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._job: Job | None = None
        self._moment: tuple[float, float] | None = None
        self._others_for_moment = False
        self._editors: dict[tuple[Session, str], LabelEditor] = {}
        """Those with something to undo or redo are kept while the window is open."""
        self.empty, self.page = EmptyView(""), DeskPage(context)
        self.comparison = ComparePage(self.page, partial(self._set_comparing, False))
        self._stack = QStackedLayout(self)
        for widget in (self.empty, self.page, self.comparison):
            self._stack.addWidget(widget)
        self._add_actions()
        self._turn_to(self.empty)

    @property
    def annotator(self) -> str:
        return str(self.context.settings.value("annotator", "") or default_annotator())

    def refresh(self) -> None:
        session, annotator = self.context.session, self.annotator
        if self._job:
            self._job.cancel()
        if self._others_for_moment:
            self._show_others(False)
        self.video.player.set_playing(False)
        self._turn_to(self.empty)
        if session is None:
            self.video.release()
            self.empty.say(
                "No session is open", "Choose one at the left, record one, or drop sensor files here."
            )
            return
        self.empty.say("Opening…")
        self._editors = {
            key: e for key, e in self._editors.items() if e.undo_description or e.redo_description
        }
        signals = self.page.signals if self.page.is_open else None
        work = partial(
            load, session, annotator, signals=signals, editor=self._editors.get((session, annotator))
        )
        self._job = self.context.jobs.start("Opening the session", work, self._open, self._fail)

    def show_moment(self, start_s: float, end_s: float) -> None:
        if self._job and self._job in self.context.jobs.running:
            self._moment = start_s, end_s
        elif self._stack.currentWidget() is not self.empty:
            self._set_comparing(False)
            # Someone who comes from a result and has labelled nothing here is not annotating blind.
            if not self.others.isChecked() and not any(
                label.is_truth for label in self.page.desk.editor.labels
            ):
                self._show_others(True)
                self._others_for_moment = True
            self.page.run(commands.show_range, start_s, end_s)

    def extra_keys(self) -> list[tuple[str, str]]:
        tier = self.page.desk.tier if self.page.is_open else ""
        return [
            *((term.key, f"Name it '{term.name}'") for term in self.page.vocabulary.terms(tier) if term.key),
            ("Drag", "Create a label, move a border, or in its row move a label; with Alt, without snapping"),
            ("Shift+drag", "Select the labels in a range"),
            ("Drag the time axis", "Scrub the cursor and the video"),
        ]

    def shutdown(self) -> None:
        self.video.release()

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        if (page := self._stack.currentWidget()) and page is not self.empty:
            page.setFocus()

    def _open(self, loaded: Loaded) -> None:
        editor, moment, self._moment = loaded.editor, self._moment, None
        self._editors[editor.session, editor.annotator] = editor
        try:
            editor.refresh()
        except KinelabError as error:
            self._fail(error)
            return
        self.page.open(loaded)
        self.who.setIconText(menu_text(f"Annotator: {editor.annotator}"))
        self._word_others()
        self._turn_to(self.page)
        self.video.follow_session()
        for warning in loaded.warnings:
            self.context.report_error(warning)
        if moment:
            self.show_moment(*moment)
        elif loaded.others and not editor.labels and not self.others.isChecked():
            self.context.notify(
                f"The labels by {', '.join(loaded.others)} are hidden, so that you work blind."
            )

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, Cancelled):
            self._moment = None
            self.empty.say("This session cannot be labelled", explain(error))
        elif self._job not in self.context.jobs.running and self._stack.currentWidget() is self.empty:
            self.empty.say("No session is open", "Choose one at the left.")

    def _turn_to(self, widget: QWidget) -> None:
        typing = isinstance(QApplication.focusWidget(), QLineEdit)
        self._stack.setCurrentWidget(widget)
        for menu in self._menus:
            if action := menu.menuAction():
                action.setEnabled(menu.parent() is widget)
        for action in (self.compare, self.others):
            action.setEnabled(widget is not self.empty)
        self.compare.setChecked(widget is self.comparison)
        if self.isVisible() and widget is not self.empty and not typing:
            widget.setFocus()

    def _set_comparing(self, comparing: bool) -> None:
        page = self.page
        if not comparing:
            if self._stack.currentWidget() is self.comparison:
                self._turn_to(page)
                page.timeline.set_view(*self.comparison.timeline.view)
                page.reload_others()
            return
        self.compare.setChecked(False)
        with self.context.reporting_errors():
            page.reload_others()
            editor = page.desk.editor
            labels = {editor.annotator: [label for label in editor.labels if label.is_truth], **page.others}
            labels = {name: each for name, each in labels.items() if each and name != CONSENSUS}
            if len(labels) < 2:
                self.context.notify(
                    "Comparing needs labels by two annotators. Change the annotator to add some."
                )
                return
            key = editor.session, CONSENSUS
            consensus = self._editors[key] = self._editors.get(key) or LabelEditor(*key)
            consensus.refresh()
            self.comparison.open(labels, consensus)
            self._turn_to(self.comparison)

    def _show_others(self, showing: bool) -> None:
        self._others_for_moment = False
        self.others.setChecked(showing)
        self.page.show_others(showing)
        self._word_others()

    def _word_others(self) -> None:
        count = len(self.page.others) if self.page.is_open else 0
        self.others.setIconText(f"{'Hide' if self.others.isChecked() else 'Show'} others' labels ({count})")

    def _choose_annotator(self) -> None:
        with self.context.reporting_errors():
            sessions = self.context.study.sessions() if self.context.study else []
            known = sorted({name for session in sessions for name in annotators(session)})
            prompt = "Who is labelling? Each annotator has labels of their own."
            if name := ask_text(self, "Annotator", prompt, choices=known, text=self.annotator):
                name = clean_name(name, what="annotator")
                # Windows and macOS would give names that differ only in case one file.
                name = next((each for each in known if each.casefold() == name.casefold()), name)
                self.context.settings.setValue("annotator", name)
                self._show_others(False)
                self.refresh()

    def _edit_vocabulary(self, desk: Desk) -> None:
        dialog = VocabularyDialog(self, self.page.study, desk.tier)
        if dialog.ask():
            self.page.set_vocabulary(dialog.vocabulary)

    def _go_on(self) -> None:
        self.video.finish_syncing() if self.video.player.syncing else self.page.run(commands.go_on)

    def _stop(self) -> None:
        self.page.mouse.cancel()
        if self.video.player.syncing:
            self.video.set_syncing(False)
        else:
            self.page.run(commands.set_chaining, False)

    def _add_actions(self) -> None:
        page = self.page
        self.edit, self.suggest, self.video = EditMenu(page), SuggestMenu(page), VideoMenu(page)
        review, zoom, labels = (
            ReviewMenu(page, go_on=self._go_on, stop=self._stop),
            PageMenu(page, "&Zoom"),
            PageMenu(page, "&Labels"),
        )
        zoom.addActions(page.timeline.add_view_actions(page))
        labels.add("Vocabulary…", "Ctrl+Shift+V", page.run, self._edit_vocabulary)
        labels.add("Import…", "Ctrl+Shift+I", import_labels, page)
        labels.add("Export…", "Ctrl+Shift+E", export_labels, page)
        self._menus = [
            self.edit,
            GoMenu(page),
            zoom,
            self.suggest,
            review,
            self.video,
            labels,
            self.comparison.menu,
        ]
        self.addActions(action for menu in self._menus if (action := menu.menuAction()))
        self.add_separator()
        self.who = self.add_action("Change the annotator…", self._choose_annotator, "Ctrl+U")
        self.others = self.add_action(
            "Show others' labels", lambda: self._show_others(self.others.isChecked()), "Ctrl+Shift+U"
        )
        self.compare = self.add_action(
            "Compare annotators", lambda: self._set_comparing(self.compare.isChecked()), "Ctrl+D"
        )
        for action in (self.others, self.compare):
            action.setCheckable(True)
        self.compare.setIconText("Compare")
        left = [action_button(self.who), action_button(self.others), action_button(self.compare)]
        right = [
            action_button(self.edit.chain),
            *(menu.button() for menu in (self.suggest, self.video, labels)),
        ]
        for widget in (*left, *right):
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            widget.setMaximumWidth(240)
            page.bar.addWidget(widget)
        page.bar.insertSpacing(len(left), 18)
        page.bar.addStretch(1)
        page.bar.addWidget(page.progress)
