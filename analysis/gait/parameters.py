"""The settings of both methods. Each field's metadata holds its label, unit and the paper's value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from acquisition.errors import KinelabError


def _setting(
    default: float, label: str, unit: str, low: float, high: float, paper: float | None = None
) -> Any:
    return field(
        default=default, metadata={"label": label, "unit": unit, "paper": paper, "range": (low, high)}
    )


def _check(parameters: "Parameters") -> None:
    for entry in fields(parameters):
        value, (low, high) = getattr(parameters, entry.name), entry.metadata["range"]
        if not (math.isfinite(value) and low <= value <= high):
            raise KinelabError(f"{entry.name} must lie between {low:g} and {high:g}, not {value:g}.")
        if entry.type is int and value != int(value):
            raise KinelabError(f"{entry.name} must be a whole number, not {value:g}.")
        object.__setattr__(parameters, entry.name, int(value) if entry.type is int else float(value))


@dataclass(frozen=True, kw_only=True)
class ZuptParameters:
    """Zero-velocity-aided navigation. Stance thresholds are shares of the movement just before."""

    method: ClassVar[str] = "zupt"
    description: ClassVar[str] = (
        "Strides were measured by integrating a foot-worn accelerometer and gyroscope from stance to stance, "
        "with adaptive stance detection and zero-velocity updates of an error-state Kalman filter"
    )
    height_caveat: ClassVar[str] = ""
    caveats: ClassVar[tuple[str, ...]] = (
        "Absolute height has been checked on simulated stairs only. Path and clearance are the sensor's, "
        "not the toe's.",
    )

    window_s: float = _setting(0.06, "Energy window", "s", 0.02, 0.3)
    stance_energy_share: float = _setting(0.4, "Stance energy, share of the swing's", "", 0.05, 0.8)
    stance_speed_share: float = _setting(0.4, "Stance speed, share of the swing's peak", "", 0.05, 1.0)
    min_stride_m: float = _setting(0.1, "Shortest stride", "m", 0.02, 1.0)
    min_stride_s: float = _setting(0.25, "Briefest stride", "s", 0.05, 2.0)
    max_stride_s: float = _setting(5.0, "Longest time between stances", "s", 1.0, 15.0)
    min_rise_m: float = _setting(0.05, "Least height of a stride up or down", "m", 0.0, 0.5)
    max_gap_s: float = _setting(0.3, "Longest gap that is interpolated", "s", 0.02, 1.0)

    def __post_init__(self) -> None:
        _check(self)


@dataclass(frozen=True, kw_only=True)
class S3SockParameters:
    """Chang et al., sections II-D to II-F. Counts of samples are at the paper's 50 Hz."""

    method: ClassVar[str] = "s3sock"
    description: ClassVar[str] = (
        "Strides were segmented from a foot-worn accelerometer at 50 Hz by the RMS and CV thresholds of "
        "Chang et al.'s S³-Sock, after subtracting the resting gravity vector"
    )
    height_caveat: ClassVar[str] = (
        "s3sock cannot see the foot pitch, so its heights, trajectories and up or down are unreliable. "
        "Use it for counts and times, and zupt for the rest."
    )
    caveats: ClassVar[tuple[str, ...]] = (
        height_caveat,
        "s3sock gives no length or distance, and no height or trajectory for walking strides.",
    )

    smoothing_samples: int = _setting(5, "Moving average", "samples", 1, 15, paper=5)
    stand_s: float = _setting(10.0, "Calibration stand", "s", 1.0, 60.0, paper=10.0)
    quiet_s: float = _setting(0.8, "Calibration without a stand", "s", 0.1, 10.0)
    active_factor: float = _setting(2.0, "RMS_Active over RMS_WA", "", 1.0, 20.0, paper=2.0)
    active_floor_m_s2: float = _setting(1.0, "Floor under RMS_Active", "m/s²", 0.0, 10.0)
    stance_share: float = _setting(0.15, "Stance RMS, share of the swing's peak", "", 0.0, 0.5)
    cv_min: float = _setting(0.25, "Lowest CV_WA", "", 0.0, 2.0, paper=0.25)
    cv_max: float = _setting(0.3, "Highest CV_WA", "", 0.0, 2.0, paper=0.3)
    cv_samples: int = _setting(5, "CV window", "samples", 2, 25)
    confirm_samples: int = _setting(5, "Samples that confirm a transition", "samples", 1, 25, paper=5)
    advanced_factor: float = _setting(1.5, "Advanced threshold over threshold", "", 1.0, 10.0)
    max_stride_s: float = _setting(5.0, "Longest time between stances", "s", 1.0, 15.0)
    min_rise_m: float = _setting(0.08, "Least height of a stride up or down", "m", 0.0, 0.5)
    max_gap_s: float = _setting(0.3, "Longest gap that is interpolated", "s", 0.02, 1.0)

    def __post_init__(self) -> None:
        _check(self)
        if self.cv_min > self.cv_max:
            raise KinelabError("cv_min cannot be above cv_max.")


Parameters = ZuptParameters | S3SockParameters
METHODS: Mapping[str, type[Parameters]] = {"zupt": ZuptParameters, "s3sock": S3SockParameters}


def parameters_for(method: str, settings: Mapping[str, float] | None = None) -> Parameters:
    """The defaults of ``method``, with ``settings`` changed."""
    if method not in METHODS:
        raise KinelabError(f"There is no gait method '{method}'. Choose {' or '.join(METHODS)}.")
    names = [entry.name for entry in fields(METHODS[method])]
    if unknown := [name for name in settings or {} if name not in names]:
        raise KinelabError(f"{method} has no setting '{unknown[0]}'. It has {', '.join(names)}.")
    values: dict[str, Any] = dict(settings or {})
    return METHODS[method](**values)
