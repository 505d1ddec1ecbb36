"""Progress and Cancel for the newest job, in the status bar."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QProgressBar, QWidget

from app.gui.jobs import Jobs
from app.gui.widgets import Text, button, row


class JobBar(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.text = Text(tone="muted")
        self.text.setMaximumWidth(520)
        self.bar = QProgressBar()
        self.bar.setFixedSize(160, 12)
        self.bar.setTextVisible(False)
        self.cancel = button("Cancel", self._cancel)
        self.cancel.setFixedHeight(20)
        layout = row(None, self.text, self.bar, self.cancel)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.hide()
        # Polled, so that a job which is over in a blink never shows, and a chatty one costs nothing.
        self._timer = QTimer(self)
        self._timer.setInterval(150)
        self._timer.timeout.connect(self._poll)
        jobs.changed.connect(self._timer.start)

    def _poll(self) -> None:
        self.setVisible(bool(self._jobs.running))
        if not self._jobs.running:
            self._timer.stop()
            return
        job = self._jobs.running[-1]
        self.text.setText("Cancelling…" if job.cancelled else ": ".join(filter(None, (job.title, job.text))))
        self.bar.setRange(0, 0 if job.fraction is None else 1000)
        self.bar.setValue(round(1000 * (job.fraction or 0)))

    def _cancel(self) -> None:
        for job in self._jobs.running[-1:]:
            job.cancel()
