"""The events and measures of a stride, from the foot's path."""

import math

import numpy as np
from numba import njit

from acquisition.stream import FloatArray
from analysis.gait.parameters import ZuptParameters
from analysis.gait.stride import Stride, kind_of, phases_of, time_since
from analysis.gait.zupt.navigator import Move

# Shares of the stride's peak speed. A heel lands while the rest of the foot still moves.
_RESTING_SHARE = 0.04
_CONTACT_SHARE = 0.12
_PATH_POINTS = 40
_LOW_RISER_M = 0.12


def measure_stride(
    move: Move,
    times: FloatArray,
    *,
    stream: str,
    standing_since_s: float,
    previous: Stride | None,
    parameters: ZuptParameters,
) -> Stride | None:
    """The move as a stride, or None if it is too brief for one."""
    heel_off, top, contact, settled, top_speed, path_length_m = _events(move.path, move.speed)
    start_s, end_s, settled_s = float(times[heel_off]), float(times[contact]), float(times[settled])
    if settled_s - start_s < parameters.min_stride_s:
        return None
    x, y, height_m = move.path[-1].tolist()
    peak_m = max(float(move.path[top, 2]), height_m, 0.0)
    # A height within the filter's own error is no evidence of a climb, but a whole riser always is.
    least_m = max(parameters.min_rise_m, min(2.5 * move.height_error_m, _LOW_RISER_M))
    kind = kind_of(height_m, min_rise_m=least_m)
    shown = np.arange(_PATH_POINTS) * (len(times) - 1) // (_PATH_POINTS - 1)
    return Stride(
        stream=stream,
        start_s=start_s,
        end_s=end_s,
        length_m=math.hypot(x, y),
        height_m=height_m,
        trajectory_m=2 * peak_m - height_m,
        path_length_m=path_length_m,
        clearance_m=peak_m - max(height_m, 0.0),
        kind=kind,
        stride_time_s=time_since(previous, start_s, end_s),
        confidence=_confidence(move, top_speed, math.hypot(x, y, height_m) / path_length_m),
        phases=phases_of(
            standing_since_s, start_s, None if kind == "level" else float(times[top]), end_s, settled_s
        ),
        path=_facing_forward(move.path[shown]),
    )


def _facing_forward(path: FloatArray) -> FloatArray:
    x, y, _ = path[-1].tolist()
    angle = math.atan2(y, x)
    cos, sin = math.cos(angle), math.sin(angle)
    return path @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _confidence(move: Move, top_speed: float, directness: float) -> float:
    """A stride ends at rest, with the sole as flat as before, and goes somewhere. This is no probability."""
    at_rest = 1 / (1 + (move.misfit_m_per_s / (0.6 * top_speed)) ** 2)
    flat = 1 / (1 + (move.tilt_change_deg / 20) ** 4)
    return at_rest * flat * min(1.0, directness / 0.5)


@njit(cache=True)
def _events(path: FloatArray, speed: FloatArray) -> tuple[int, int, int, int, float, float]:
    """The rows of heel-off, the highest point, contact and rest; the peak speed; the length of the path."""
    top_speed = length_m = 0.0
    for row in range(1, len(speed)):
        top_speed = max(top_speed, speed[row])
        squared = 0.0
        for axis in range(3):
            squared += (path[row, axis] - path[row - 1, axis]) ** 2
        length_m += math.sqrt(squared)
    heel_off, contact = 0, len(speed) - 1
    while speed[heel_off] < _CONTACT_SHARE * top_speed:
        heel_off += 1
    while heel_off > 0 and speed[heel_off] > _RESTING_SHARE * top_speed:
        heel_off -= 1
    while speed[contact] < _CONTACT_SHARE * top_speed:
        contact -= 1
    settled = min(contact + 1, len(speed) - 1)
    while settled < len(speed) - 1 and speed[settled] > _RESTING_SHARE * top_speed:
        settled += 1
    top = heel_off
    for row in range(heel_off, contact + 1):
        if path[row, 2] > path[top, 2]:
            top = row
    return heel_off, top, contact, settled, top_speed, length_m
