"""The bar above the workspaces: their tabs, the open session, and errors."""

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QFrame, QSizePolicy, QTabBar, QVBoxLayout, QWidget

from acquisition.errors import KinelabError
from acquisition.wording import counted
from app.gui.context import AppContext
from app.gui.timeline.geometry import clock_text
from app.gui.widgets import Text, button, row


class Header(QWidget):
    def __init__(self, context: AppContext, titles: list[str]) -> None:
        super().__init__()
        self._context = context
        self.tabs = QTabBar()
        self.tabs.setObjectName("workspaces")
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for title in titles:
            self.tabs.addTab(title)
        self.session = Text(tone="muted")
        self.session.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.session.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.simulated = Text("SIMULATED", tone="warning")
        self.recording = Text(tone="error")
        layout = row(self.tabs, self.session, self.simulated, self.recording)
        layout.setStretch(1, 1)
        layout.setContentsMargins(0, 0, 10, 0)
        layout.setSpacing(12)
        self.setLayout(layout)
        context.session_changed.connect(self._describe)
        context.recording_changed.connect(self._describe)
        self._describe()

    def show_tab(self, index: int) -> None:
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(index)
        self.recording.setText("● Recording. The take's keys work only in Record" if index else "● Recording")

    def _describe(self) -> None:
        session = self._context.session
        self.recording.setVisible(self._context.recording)
        self.simulated.hide()
        self.session.setText(f"{session.subject} / {session.name}" if session else "")
        try:
            headers = session.headers() if session else []
        except KinelabError:
            return  # The workspace that loads the session says why it cannot be read.
        if headers:
            length = clock_text(max(header.end_s - header.start_s for header in headers), 0)
            streams = counted(len(headers), "stream")
            self.session.setText(f"{self.session.text()} · {streams} · {length}")
            self.simulated.setVisible(any(header.simulated for header in headers))


class ErrorBanner(QFrame):
    """The latest error, until it is dismissed."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = Text(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        line = row(self.message, button("Dismiss", self.hide))
        line.setStretch(0, 1)
        QVBoxLayout(self).addLayout(line)
        self.hide()
        context.error_reported.connect(self._show)
        context.study_changed.connect(self.hide)
        context.error_cleared.connect(self.hide)

    def _show(self, text: str) -> None:
        self.message.setText(text if len(text) < 900 else f"{text[:900]}…")
        self.show()
