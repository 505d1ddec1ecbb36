"""The Kalman update at a stance: the foot pivots on the ground, and the accelerometer feels only gravity."""

import numpy as np
from numba import njit

from acquisition.stream import GRAVITY, FloatArray
from analysis.gait.zupt.strapdown import ACC_BIAS, GYR_BIAS, LEVER, STATES, TILT, VELOCITY, Noise

_STILL_RATE = 0.01  # rad/s, the sway of a foot that is stood on


@njit(cache=True)
def stance_update(
    covariance: FloatArray,
    added: FloatArray,
    attitude: FloatArray,
    velocity: FloatArray,
    lever: FloatArray,
    reading: FloatArray,
    energy: float,
    still: bool,
    noise: Noise,
) -> tuple[FloatArray, float]:
    """Update ``covariance`` in place; return the correction and how much worse than ``added`` the move was.

    ``reading`` is the mean sample at the stance, less the biases. A foot that is ``still`` does not turn,
    which shows the gyroscope's bias.
    """
    rows, residuals = _observations(attitude, velocity, lever, reading)
    speed_variance = noise.stance_speed**2 + (noise.stance_speed_per_energy * energy) ** 2
    acc_variance = noise.stance_acc**2 + (noise.stance_acc_per_energy * energy) ** 2
    excess = _excess(covariance, added, residuals, speed_variance, noise.outlier)
    for i in range(STATES):
        for j in range(STATES):
            covariance[i, j] += excess * added[i, j]
    correction = np.zeros(STATES)
    for index in range(9 if still else 6):
        variance = (speed_variance, acc_variance, _STILL_RATE**2)[index // 3]
        _observe(covariance, correction, rows[index], residuals[index], variance)
    return correction, excess


@njit(cache=True)
def _observations(
    attitude: FloatArray, velocity: FloatArray, lever: FloatArray, reading: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Rows of the observation matrix and their residuals, for velocity, gravity and angular rate."""
    rows, residuals = np.zeros((9, STATES)), np.zeros(9)
    for i in range(3):
        force = 0.0
        for j in range(3):
            k, m = (j + 1) % 3, (j + 2) % 3
            per_lever = attitude[i, k] * reading[3 + m] - attitude[i, m] * reading[3 + k]
            rows[i, LEVER + j] = -per_lever
            residuals[i] += per_lever * lever[j]
            rows[3 + i, ACC_BIAS + j] = -attitude[i, j]
            force += attitude[i, j] * reading[j]
        rows[i, VELOCITY + i] = 1
        residuals[i] -= velocity[i]
        rows[3 + (i + 1) % 3, TILT + (i + 2) % 3] = force
        rows[3 + (i + 2) % 3, TILT + (i + 1) % 3] = -force
        residuals[3 + i] = (GRAVITY if i == 2 else 0.0) - force
        rows[6 + i, GYR_BIAS + i] = 1
        residuals[6 + i] = reading[3 + i]
    return rows, residuals


@njit(cache=True)
def _excess(
    covariance: FloatArray, added: FloatArray, residuals: FloatArray, variance: float, outlier: float
) -> float:
    """The factor on the move's noise that makes its final velocity unsurprising.

    Without it, one saturated or damaged stride would be blamed on the biases and spoil those after it.
    """
    excess = 1.0
    for _ in range(4):
        surprise = 0.0
        for i in range(3):
            state = VELOCITY + i
            surprise += residuals[i] ** 2 / (
                covariance[state, state] + excess * added[state, state] + variance
            )
        excess = max(1.0, excess * surprise / outlier)
    return excess


@njit(cache=True)
def _observe(
    covariance: FloatArray, correction: FloatArray, row: FloatArray, residual: float, variance: float
) -> None:
    shared = np.zeros(STATES)
    for i in range(STATES):
        residual -= row[i] * correction[i]
        for j in range(STATES):
            shared[i] += covariance[i, j] * row[j]
        variance += row[i] * shared[i]
    for i in range(STATES):
        correction[i] += shared[i] * residual / variance
        for j in range(STATES):
            covariance[i, j] -= shared[i] * shared[j] / variance
