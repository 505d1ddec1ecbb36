"""Finding the next moment at which the foot stands.

The energy follows the detectors compared by Skog et al., IEEE TBME 57(11), 2010, but no fixed level
decides. A stance is a minimum of energy that is low for the movement just made, and at which the
integrated speed has come down too: a slow swing can be as quiet as a stance, but it is not as slow.

Samples are rows of acceleration in m/s² and angular rate in rad/s.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from acquisition.stream import GRAVITY, FloatArray
from analysis.gait.zupt.rotation import advance, world_force

WAIT, LOST = -1, -2
LOOK_AHEAD_S = 0.25

_RATE_UNIT = math.radians(30)
_FORCE_UNIT = 2.0
_MINIMUM_S = 0.12  # A stance is the least energy this far to either side.
_BRISK = 4.0  # About 120 deg/s. A foot that moves so fast does not hover.
_RUNNING = 10.0
_CALM = 2.0


class Search(NamedTuple):
    step_s: float
    window_s: float
    energy_share: float
    speed_share: float
    longest_s: float
    p0: float
    p1: float


@njit(cache=True)
def energy_at(samples: FloatArray, row: int, bias: FloatArray, search: Search) -> float:
    """RMS angular rate over 30 deg/s plus RMS departure from gravity over 2 m/s²."""
    reach = search.window_s / search.step_s
    first, last = max(0, row - int(reach)), min(len(samples), row + int(reach) + 1)
    rate = force = total = 0.0
    for near in range(first, last):
        weight = reach - abs(near - row)
        squared = 0.0
        for axis in range(3):
            squared += (samples[near, axis] - bias[axis]) ** 2
            rate += weight * (samples[near, 3 + axis] - bias[3 + axis]) ** 2
        force += weight * (math.sqrt(squared) - GRAVITY) ** 2
        total += weight
    return math.sqrt(rate / total) / _RATE_UNIT + math.sqrt(force / total) / _FORCE_UNIT


@njit(cache=True)
def first_stance(samples: FloatArray, start: int, end: int, bias: FloatArray, search: Search) -> int:
    """A stance in rows ``start`` to ``end`` to begin from, while nothing is known of attitude or speed."""
    around = round(LOOK_AHEAD_S / search.step_s)
    for row in range(start, end):
        energy = energy_at(samples, row, bias, search)
        if energy < _CALM:
            for near in range(max(start, row - around), min(len(samples), row + around)):
                if energy_at(samples, near, bias, search) < 0.9 * energy:
                    break
            else:
                return row
    return WAIT


@njit(cache=True)
def next_stance(
    samples: FloatArray,
    start: int,
    end: int,
    attitude: FloatArray,
    bias: FloatArray,
    drift: tuple[float, float, float],
    search: Search,
) -> tuple[int, float, float]:
    """The first stance after the one at row ``start``: its row, its energy and that of the movement.

    The row is WAIT if there is none before ``end``, and LOST if there is none in time. ``drift`` is the
    polynomial in time of the speed that sensor errors alone may produce.
    """
    step_s = search.step_s
    ahead, around = round(LOOK_AHEAD_S / step_s), round(_MINIMUM_S / step_s)
    longest = round(search.longest_s / step_s)
    energy, known = np.empty(longest + ahead + 1), 0
    attitude, velocity = attitude.copy(), np.zeros(3)
    top_speed = total = squares = level = 0.0
    for now in range(1, min(longest, end - start)):
        while known <= now + ahead and start + known < len(samples):
            energy[known] = energy_at(samples, start + known, bias, search)
            known += 1
        advance(attitude, samples, start + now, bias, step_s)
        for axis in range(3):
            velocity[axis] += world_force(attitude, samples, start + now, bias, axis) * step_s
        velocity[2] -= GRAVITY * step_s
        speed = math.sqrt(velocity[0] ** 2 + velocity[1] ** 2 + velocity[2] ** 2)
        top_speed = max(top_speed, speed)
        total += energy[now] + 1e-9
        squares += energy[now] ** 2
        level = squares / total
        if now <= around or not _is_least(energy, now, now - around, min(known, now + around + 1)):
            continue
        elapsed_s = now * step_s
        if energy[now] < _CALM and top_speed < drift[0] + drift[1] * elapsed_s + drift[2] * elapsed_s**2:
            return start + now, energy[now], level
        if _has_landed(energy[:known], now, level, speed < search.speed_share * top_speed, search):
            middle = _middle_of_lull(energy[:known], now, search.p0 * energy[now] + search.p1 * level)
            return start + middle, energy[middle], level
    return (LOST if end - start >= longest else WAIT), 0.0, level


@njit(cache=True)
def _has_landed(energy: FloatArray, row: int, level: float, slowed: bool, search: Search) -> bool:
    limit = search.energy_share * level * (1.0 if slowed else 0.5)
    if energy[row] >= limit:
        return False
    moved_s, rest_s = _moved_and_rested(energy, row, limit, search.step_s)
    if slowed:
        return level > _BRISK or rest_s >= min(0.2 * moved_s, 0.4)
    # Saturation or lost packets can spoil the speed, so a lull too deep and long for a swing overrules it.
    if level > _RUNNING and moved_s > 0.4:
        return True
    return rest_s >= (0.25 * moved_s if level > _BRISK else max(0.8, 0.6 * moved_s))


@njit(cache=True)
def _is_least(energy: FloatArray, row: int, first: int, last: int) -> bool:
    for distance in range(1, max(row - first, last - row) + 1):
        if energy[max(first, row - distance)] < energy[row] - 1e-6:
            return False
        if energy[min(last - 1, row + distance)] < energy[row] - 1e-6:
            return False
    return True


@njit(cache=True)
def _moved_and_rested(energy: FloatArray, row: int, limit: float, step_s: float) -> tuple[float, float]:
    """The time spent above ``limit`` before ``row``, and the length of the lull around it."""
    first = last = row
    while first > 0 and energy[first - 1] < limit:
        first -= 1
    while last < len(energy) and energy[last] < limit:
        last += 1
    moved = 0
    for earlier in range(first):
        moved += energy[earlier] >= limit
    return moved * step_s, (last - first) * step_s


@njit(cache=True)
def _middle_of_lull(energy: FloatArray, row: int, limit: float) -> int:
    """The first minimum often comes while the foot still sinks into its sole; mid-stance is stiller."""
    first = last = row
    while first > 1 and energy[first - 1] < limit:
        first -= 1
    while last < len(energy) - 1 and energy[last + 1] < limit:
        last += 1
    return (first + last) // 2
