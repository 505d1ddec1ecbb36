"""Which events of two sensors may be the same ones, though either has extra events or misses some."""

from collections.abc import Sequence

import numpy as np

from labeling.alignment.events import CLEAR, SyncEvent

MAX_DRIFT = 0.02
_TOLERANCE_S = 0.4  # Unlike sensors put the centre of one event this far apart.

Pairing = tuple[tuple[int, int], ...]
"""Indices of fixed and moved events, in order of time."""


def pairings(
    fixed: Sequence[SyncEvent], moved: Sequence[SyncEvent], *, most: int, max_offset_s: float = np.inf
) -> list[Pairing]:
    """Sets of pairs that one offset and one drift explain, those with more and clearer events first.

    Every pair alone is a candidate, as is every two pairs with all others that lie on their line.
    """
    indices = np.array([(i, j) for i in range(len(fixed)) for j in range(len(moved))], int).reshape(-1, 2)
    times = np.array([moved[j].centre_s for _, j in indices])
    offsets = np.array([fixed[i].centre_s for i, _ in indices]) - times
    weights = np.array([min(fixed[i].prominence, moved[j].prominence, 5 * CLEAR) for i, j in indices])
    near_enough = np.abs(offsets) <= max_offset_s + _TOLERANCE_S
    # Beside a jump, a step that happens to match adds nothing.
    allowed = np.flatnonzero(near_enough & (weights >= 0.2 * weights.max(initial=0, where=near_enough)))
    indices, times, offsets, weights = indices[allowed], times[allowed], offsets[allowed], weights[allowed]
    apart_s, change_s = times - times[:, None], offsets - offsets[:, None]
    in_order = (indices > indices[:, None]).all(axis=2)
    seeds = np.argwhere(in_order & (np.abs(change_s) <= _TOLERANCE_S + MAX_DRIFT * apart_s))
    found: set[tuple[int, ...]] = {(index,) for index in range(len(indices))}
    for first, second in seeds[np.argsort(-weights[seeds].sum(axis=1))[: 20 * most]].tolist():
        drift = np.clip(change_s[first, second] / apart_s[first, second], -MAX_DRIFT, MAX_DRIFT)
        misses_s = np.abs(change_s[first] - drift * apart_s[first])
        near = np.flatnonzero(misses_s <= _TOLERANCE_S)
        found.add((first, second))
        found.add(_one_to_one([first, second, *near[np.argsort(misses_s[near])].tolist()], indices))
    ranked = sorted(found, key=lambda members: (-weights[list(members)].sum(), members))
    singles = [members for members in ranked if len(members) == 1][: most // 2]
    chosen = [members for members in ranked if len(members) > 1][: most - len(singles)] + singles
    return [tuple(map(tuple, indices[list(members)].tolist())) for members in chosen]


def _one_to_one(members: list[int], indices: np.ndarray) -> tuple[int, ...]:
    kept: list[int] = []
    for member in members:
        if not (indices[kept] == indices[member]).any():
            kept.append(member)
    return tuple(sorted(kept))
