"""The names, units and precision of the measures of a session."""

from dataclasses import dataclass

from analysis.balance.result import MEASURES as BALANCE_MEASURES
from analysis.gait.totals import MEASURES as GAIT_MEASURES
from analysis.scoring.score import BALANCE, GAIT, GESTURES

ABOUT = {
    "stride_count": "Strides are counted over both feet where two are worn; other measures are their mean.",
    "ascent_m": "Ascent sums the strides that went up.",
    "descent_m": "Descent sums the strides that went down.",
    "net_height_m": "Net height sums all strides, so it includes the drift of level ones.",
    "trajectory_m": "Trajectory sums each stride's rise and drop.",
    "stride_time_cv": "CV is the SD over the mean.",
    "symmetry_stride_time": "Asymmetry is left less right, over their mean.",
}
"""What a measure's label does not say."""


@dataclass(frozen=True)
class Measure:
    """``style`` is a format; a percentage is kept as a fraction."""

    task: str
    label: str
    unit: str
    style: str

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def axis(self) -> str:
        return f"{self.label} (%)" if self.style.endswith("%") else self.title

    def plotted(self, value: float) -> float:
        return value * 100 if self.style.endswith("%") else value


def _gait_style(name: str, unit: str) -> str:
    return ".0f" if name == "stride_count" or unit == "steps/min" else ".2f" if unit else ".1%"


MEASURES = {
    **{n: Measure(GAIT, label, unit, _gait_style(n, unit)) for n, (label, unit) in GAIT_MEASURES.items()},
    **{n: Measure(BALANCE, label, unit, "#.3g") for n, (label, unit) in BALANCE_MEASURES.items()},
    "gesture_count": Measure(GESTURES, "Labelled gestures", "", ".0f"),
    "gesture_duration_s": Measure(GESTURES, "Mean duration", "s", ".2f"),
    "gestures_found": Measure(GESTURES, "Found by the model", "", ".0f"),
    "gesture_accuracy": Measure(GESTURES, "Found and named", "", ".1%"),
    "event_f1": Measure(GESTURES, "Event F1", "", ".3f"),
    "named_f1": Measure(GESTURES, "Named F1", "", ".3f"),
    "false_alarms_per_hour": Measure(GESTURES, "False alarms", "1/h", ".1f"),
}

HEADLINES = {
    GAIT: ("stride_length_m", "stride_count"),
    BALANCE: ("score", "length", "change"),
    GESTURES: ("gesture_accuracy", "gestures_found", "gesture_duration_s"),
}
"""What a report plots for each task: the first of these that was measured."""
