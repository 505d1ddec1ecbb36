"""Integrating from one stance to the next, and how errors grow on the way.

The error model is that of Foxlin, "Pedestrian tracking with shoe-mounted inertial sensors", IEEE CG&A
25(6), 2005, summed over the whole move so that the filter takes one step per stance.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from acquisition.stream import GRAVITY, FloatArray
from analysis.gait.zupt.rotation import advance, world_force

# Where each error starts in the state. The lever runs from the foot's pivot on the ground to the sensor.
TILT, VELOCITY, POSITION, ACC_BIAS, GYR_BIAS, LEVER, STATES = 0, 3, 6, 9, 12, 15, 18


class Noise(NamedTuple):
    """Standard deviations in SI units. Most error arises where the signal is violent, as at heel strike."""

    acc: float = 0.02
    acc_per_jerk: float = 2e-4
    gyr: float = 1e-3
    gyr_per_rate: float = 4e-3
    gyr_per_angular_acc: float = 1e-4
    per_lost_s: float = 100.0
    stance_speed: float = 0.01
    stance_speed_per_energy: float = 0.03
    stance_acc: float = 0.05
    stance_acc_per_energy: float = 0.5
    acc_bias: float = 0.1
    gyr_bias: float = 0.02
    lever: float = 0.1
    outlier: float = 3.0


@njit(cache=True)
def integrate(
    samples: FloatArray, attitude: FloatArray, bias: FloatArray, step_s: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The attitude at each sample, and the first and second integral of the force, gravity included."""
    count = len(samples)
    attitudes, once, twice = np.empty((count, 3, 3)), np.zeros((count, 3)), np.zeros((count, 3))
    attitude, previous = attitude.copy(), np.zeros(3)
    for row in range(count):
        if row:
            advance(attitude, samples, row, bias, step_s)
        for axis in range(3):
            force = world_force(attitude, samples, row, bias, axis)
            if row:
                once[row, axis] = once[row - 1, axis] + (previous[axis] + force) * step_s / 2
                twice[row, axis] = twice[row - 1, axis] + (once[row - 1, axis] + once[row, axis]) * step_s / 2
            previous[axis] = force
            for column in range(3):
                attitudes[row, axis, column] = attitude[axis, column]
    return attitudes, once, twice


@njit(cache=True, fastmath=True)
def error_growth(
    samples: FloatArray,
    lost_s: FloatArray,
    attitudes: FloatArray,
    once: FloatArray,
    twice: FloatArray,
    step_s: float,
    noise: Noise,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The move's transition matrix, the covariance that it adds, and the running sum of velocity noise."""
    last = len(samples) - 1
    transition, added, running = np.eye(STATES), np.zeros((STATES, STATES)), np.zeros(last + 1)
    effect = np.zeros((9, 3))  # What a tilt at this sample does to the final tilt, velocity and position.
    for row in range(last, 0, -1):
        left_s = (last - row) * step_s
        _set_tilt_effect(effect, once, twice, row, left_s)
        acc_variance, gyr_variance = _variances(samples, row, lost_s[row], step_s, noise)
        running[row] = acc_variance
        for i in range(9):
            for j in range(i + 1):
                shared = (
                    effect[i, 0] * effect[j, 0] + effect[i, 1] * effect[j, 1] + effect[i, 2] * effect[j, 2]
                )
                added[i, j] += gyr_variance * shared
            for j in range(3):
                for k in range(3):
                    transition[i, GYR_BIAS + j] -= effect[i, k] * attitudes[row, k, j] * step_s
        for i in range(3):
            added[VELOCITY + i, VELOCITY + i] += acc_variance
            added[POSITION + i, VELOCITY + i] += acc_variance * left_s
            added[POSITION + i, POSITION + i] += acc_variance * left_s**2
            for j in range(3):
                transition[VELOCITY + i, ACC_BIAS + j] -= attitudes[row, i, j] * step_s
                transition[POSITION + i, ACC_BIAS + j] -= attitudes[row, i, j] * step_s * left_s
    _set_tilt_effect(effect, once, twice, 0, last * step_s)
    for i in range(9):
        for j in range(3):
            transition[i, TILT + j] = effect[i, j]
        for j in range(i):
            added[j, i] = added[i, j]
    for i in range(3):
        transition[POSITION + i, VELOCITY + i] = last * step_s
        transition[POSITION + i, POSITION + i] = 0  # Each move is measured from its own start.
    for row in range(last):
        running[row + 1] += running[row]
    return transition, added, running


@njit(cache=True, inline="always")
def _set_tilt_effect(
    effect: FloatArray, once: FloatArray, twice: FloatArray, row: int, left_s: float
) -> None:
    for i in range(3):
        j, k = (i + 1) % 3, (i + 2) % 3
        velocity = once[-1, i] - once[row, i]
        position = twice[-1, i] - twice[row, i] - once[row, i] * left_s
        effect[TILT + i, i] = 1
        effect[VELOCITY + j, k], effect[VELOCITY + k, j] = velocity, -velocity
        effect[POSITION + j, k], effect[POSITION + k, j] = position, -position


@njit(cache=True, inline="always")
def _variances(
    samples: FloatArray, row: int, lost_s: float, step_s: float, noise: Noise
) -> tuple[float, float]:
    """What one sample adds to the variance of velocity and of tilt."""
    jerk = rate = angular_acc = 0.0
    for axis in range(3):
        jerk += ((samples[row, axis] - samples[row - 1, axis]) / step_s) ** 2
        rate += samples[row, 3 + axis] ** 2
        angular_acc += ((samples[row, 3 + axis] - samples[row - 1, 3 + axis]) / step_s) ** 2
    guessed = 1 + (noise.per_lost_s * lost_s) ** 2
    acc = noise.acc**2 + guessed * noise.acc_per_jerk**2 * jerk
    gyr = noise.gyr**2 + noise.gyr_per_rate**2 * rate + guessed * noise.gyr_per_angular_acc**2 * angular_acc
    return acc * step_s, gyr * step_s


@njit(cache=True)
def corrected_path(
    once: FloatArray,
    twice: FloatArray,
    running: FloatArray,
    start_velocity: FloatArray,
    correction: FloatArray,
    step_s: float,
) -> tuple[FloatArray, FloatArray]:
    """Position and speed at each sample, bent to end where the filter says.

    The velocity error is removed half evenly and half where the noise arose; what then remains of the
    position error is spread as a parabola, which leaves the velocity at both stances alone.
    """
    last = len(once) - 1
    path, speed = np.zeros((last + 1, 3)), np.zeros(last + 1)
    share = np.empty(last + 1)
    area_s = 0.0
    for row in range(last + 1):
        share[row] = (row / last + running[row] / running[last]) / 2
        area_s += share[row] * step_s
    for axis in range(3):
        fall = GRAVITY if axis == 2 else 0.0
        remainder = correction[POSITION + axis] - correction[VELOCITY + axis] * area_s
        removed = 0.0
        for row in range(last + 1):
            time_s, part = row * step_s, row / last
            error = correction[VELOCITY + axis] * share[row]
            removed += error * step_s
            free = twice[row, axis] + start_velocity[axis] * time_s - fall * time_s**2 / 2
            path[row, axis] = free + removed + remainder * part**2 * (3 - 2 * part)
            velocity = once[row, axis] + start_velocity[axis] - fall * time_s + error
            speed[row] += (velocity + remainder * 6 * part * (1 - part) / (last * step_s)) ** 2
    for row in range(last + 1):
        speed[row] = np.sqrt(speed[row])
    return path, speed
