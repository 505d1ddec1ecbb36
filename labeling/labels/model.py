"""A label: a named interval or point on a tier."""

import math
import uuid
from dataclasses import dataclass, field, replace
from typing import Literal

from acquisition.errors import KinelabError
from labeling.alignment.model import Alignment

GESTURE_TIER = "gesture"
STRIDE_TIER = "stride"
PHASE_TIER = "gait phase"
ACTIVITY_TIER = "activity"

Source = Literal["person", "cue", "model", "import"]
Status = Literal["accepted", "suggested", "rejected"]


def new_label_id() -> str:
    return uuid.uuid4().hex[:16]


@dataclass(frozen=True, slots=True)
class Label:
    """Stored times are on the own clock of ``stream``, so realigning moves a label with its samples.

    The end is excluded, and equals the start for a point. Only accepted labels are ground truth.
    """

    start_s: float
    end_s: float
    name: str
    tier: str
    stream: str
    author: str = ""
    source: Source = "person"
    status: Status = "accepted"
    confidence: float | None = None
    note: str = ""
    id: str = field(default_factory=new_label_id)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.start_s) and self.start_s <= self.end_s < math.inf):
            raise KinelabError(f"The label '{self.name}' cannot run from {self.start_s} s to {self.end_s} s.")

    @property
    def is_point(self) -> bool:
        return self.start_s == self.end_s

    def on_aligned_time(self, alignment: Alignment) -> "Label":
        clock = alignment.of(self.stream)
        return replace(self, start_s=clock.to_aligned(self.start_s), end_s=clock.to_aligned(self.end_s))

    def on_own_time(self, alignment: Alignment) -> "Label":
        """The inverse of ``on_aligned_time``, for a label that was found or drawn on aligned time."""
        clock = alignment.of(self.stream)
        return replace(self, start_s=clock.to_own(self.start_s), end_s=clock.to_own(self.end_s))
