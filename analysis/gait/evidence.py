"""Whether a sensor's movement looks like a foot's."""

from dataclasses import dataclass

from analysis.gait.stride import Stride

_LEAST_MOVEMENT_S = 4.0
_LEAST_STRIDES = 4
_SHANK_RATE_DEG_S = 40.0
_RUNNING_STRIDE_S = 0.95


@dataclass
class Evidence:
    """Running sums. A foot spends its movement on strides, and lies flat and still between them."""

    moving_s: float = 0.0
    striding_s: float = 0.0
    untracked_s: float = 0.0
    slow_strides: int = 0
    rolling_strides: int = 0

    def add_stride(self, stride: Stride, *, stance_rate_deg_s: float = 0.0) -> None:
        self.moving_s += stride.end_s - stride.start_s
        self.striding_s += (stride.end_s - stride.start_s) * stride.confidence
        # A shank keeps turning over the standing foot. So does a runner's foot, hence only slow strides.
        if stride.stride_time_s > _RUNNING_STRIDE_S:
            self.slow_strides += 1
            self.rolling_strides += stance_rate_deg_s > _SHANK_RATE_DEG_S

    def add_other_move(self, duration_s: float) -> None:
        self.moving_s += duration_s

    def add_untracked(self, duration_s: float) -> None:
        """Time in which the sensor never came to rest."""
        self.moving_s += duration_s
        self.untracked_s += duration_s

    def objection(self) -> str:
        """Why the sensor is evidently not on a foot; empty if it may well be."""
        if self.moving_s >= _LEAST_MOVEMENT_S and self.striding_s < 0.5 * self.moving_s:
            return "most of its movement is not strides from one flat stance to the next"
        if self.slow_strides >= _LEAST_STRIDES and self.rolling_strides > 0.6 * self.slow_strides:
            return "it keeps turning between strides, as a shank does"
        return ""
