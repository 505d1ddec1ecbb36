"""The form for a recurrence plot."""

from analysis.gestures.parameters import PARAMETERS
from app.gui.analyse.parameter_form import Number, ParameterForm
from app.gui.analyse.tasks.base import TaskForm


class RecurrenceForm(TaskForm):
    title = "Recurrence plot"
    verb = "Plot"
    hint = "Where the open session's acceleration comes back to an earlier state, as GestureKeeper sees it."

    def __init__(self) -> None:
        super().__init__()
        self.start = Number(0.0, unit="s")
        self.start.setStepType(Number.StepType.DefaultStepType)
        self.length = Number(10.0, 0.5, 60, unit="s")
        self.parameters = ParameterForm(PARAMETERS["gesturekeeper"], "Parameters of gesturekeeper")
        self.rows.addRow("From", self.start)
        self.rows.addRow("Length", self.length)
        self.rows.addRow(self.parameters)
