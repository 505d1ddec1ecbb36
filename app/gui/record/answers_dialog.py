"""A protocol's questions after a take, such as the true number of stairs."""

from collections.abc import Mapping, Sequence

from PyQt6.QtWidgets import QDialog, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from acquisition.errors import KinelabError
from acquisition.protocols.model import Question
from app.gui.widgets import Text, button, row


class AnswersDialog(QDialog):
    def __init__(
        self,
        questions: Sequence[Question],
        parent: QWidget | None = None,
        initial: Mapping[str, float] | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("About this take")
        self.setMinimumWidth(420)
        self._questions, self._answers = questions, dict[str, float]()
        self.fields: dict[str, QLineEdit] = {}
        self.problem = Text(tone="error", wrap=True)
        form = QFormLayout()
        for question in questions:
            value = (initial or {}).get(question.key)
            field = self.fields[question.key] = QLineEdit("" if value is None else f"{value:.10g}")
            field.setAccessibleName(question.text)
            field.textEdited.connect(self.problem.clear)
            form.addRow(Text(question.text + (question.unit and f" ({question.unit})")), field)
        save = button("Save", self.accept, primary=True)
        save.setDefault(True)
        layout = QVBoxLayout(self)
        hint = "The analysis is compared with these true values. Leave out what you do not know."
        layout.addWidget(Text(hint, tone="muted", wrap=True))
        layout.addLayout(form)
        layout.addWidget(self.problem)
        layout.addLayout(row(None, button("Skip", self.reject), save))

    def answers(self) -> dict[str, float]:
        """What was saved, without the blank fields."""
        return dict(self._answers)

    def accept(self) -> None:
        answers = {}
        for question in self._questions:
            field = self.fields[question.key]
            try:
                if field.text().strip():
                    answers[question.key] = question.parse(field.text())
            except KinelabError as error:
                self.problem.setText(str(error))
                field.setFocus()
                field.selectAll()
                return
        self._answers = answers
        super().accept()
