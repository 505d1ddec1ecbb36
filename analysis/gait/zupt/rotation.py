"""Rotation matrices that take the sensor's axes to the world's, where z is up."""

import numpy as np
from numba import njit

from acquisition.stream import FloatArray


def levelled(gravity: FloatArray) -> FloatArray:
    """An attitude that turns the measured ``gravity`` upright. The heading is arbitrary."""
    up = gravity / np.linalg.norm(gravity)
    forward = np.eye(3)[np.argmin(np.abs(up))]
    forward = forward - up * (forward @ up)
    forward /= np.linalg.norm(forward)
    return np.array([forward, np.cross(up, forward), up])


@njit(cache=True, inline="always")
def turn(attitude: FloatArray, x: float, y: float, z: float) -> None:
    """Turn ``attitude`` in place by a small rotation vector in sensor axes (Rodrigues' formula)."""
    squared = min(x * x + y * y + z * z, 1.0)
    sine = 1 - squared / 6 + squared * squared / 120
    versine = 0.5 - squared / 24 + squared * squared / 720
    for row in range(3):
        a, b, c = attitude[row, 0], attitude[row, 1], attitude[row, 2]
        p, q, r = b * z - c * y, c * x - a * z, a * y - b * x
        attitude[row, 0] = a + sine * p + versine * (q * z - r * y)
        attitude[row, 1] = b + sine * q + versine * (r * x - p * z)
        attitude[row, 2] = c + sine * r + versine * (p * y - q * x)


@njit(cache=True, inline="always")
def advance(attitude: FloatArray, samples: FloatArray, row: int, bias: FloatArray, step_s: float) -> None:
    """Turn ``attitude`` from the sample before ``row`` to ``row``."""
    turn(
        attitude,
        ((samples[row - 1, 3] + samples[row, 3]) / 2 - bias[3]) * step_s,
        ((samples[row - 1, 4] + samples[row, 4]) / 2 - bias[4]) * step_s,
        ((samples[row - 1, 5] + samples[row, 5]) / 2 - bias[5]) * step_s,
    )


@njit(cache=True, inline="always")
def world_force(attitude: FloatArray, samples: FloatArray, row: int, bias: FloatArray, axis: int) -> float:
    """What the accelerometer feels along a world axis, gravity included."""
    return (
        attitude[axis, 0] * (samples[row, 0] - bias[0])
        + attitude[axis, 1] * (samples[row, 1] - bias[1])
        + attitude[axis, 2] * (samples[row, 2] - bias[2])
    )
