"""Joining a foot's strides into the route that it took."""

from collections.abc import Sequence

import numpy as np

from acquisition.stream import FloatArray
from analysis.gait.stride import Stride

_OPENING_STRIDES = 3


def route_of(strides: Sequence[Stride]) -> list[FloatArray]:
    """Each stride's path, placed where the one before ended.

    There is no compass: the route sets off along x, and its direction drifts slowly.
    """
    turns = np.exp(1j * np.radians([stride.heading_deg for stride in strides]))
    opening = sum(
        turn * stride.length_m for turn, stride in zip(turns, strides[:_OPENING_STRIDES], strict=False)
    )
    paths, here = [], np.zeros(3)
    for turn, stride in zip(turns * np.exp(-1j * np.angle(opening)), strides, strict=True):
        ground = (stride.path[:, 0] + 1j * stride.path[:, 1]) * turn
        paths.append(here + np.column_stack([ground.real, ground.imag, stride.path[:, 2]]))
        here = paths[-1][-1]
    return paths
