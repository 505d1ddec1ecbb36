"""What the tasks' forms share."""

from collections.abc import Iterable
from typing import ClassVar

from PyQt6.QtWidgets import QComboBox, QFormLayout, QWidget

from app.gui.analyse.parameter_form import ParameterForm


def form(parent: QWidget) -> QFormLayout:
    layout = QFormLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(5)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def choice(entries: Iterable[tuple[str, object]] = ()) -> QComboBox:
    """A list of texts with their values, which never widens the panel."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.setMaxVisibleItems(25)
    for text, value in entries:
        box.addItem(text, value)
    return box


class TaskForm(QWidget):
    title: ClassVar[str]
    verb: ClassVar[str]
    hint: ClassVar[str]
    kinds: ClassVar[tuple[str, ...]] = ()
    """Those of the stored results that it gives."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = form(self)

    def reset(self) -> None:
        for parameters in self.findChildren(ParameterForm):
            parameters.reset()
