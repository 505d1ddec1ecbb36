"""Matching two sets of intervals, for event F1 between annotators or against a detector."""

from collections.abc import Sequence

import numpy as np

Interval = tuple[float, float]


def match_intervals(
    first: Sequence[Interval], second: Sequence[Interval], *, min_iou: float = 0.5
) -> list[tuple[int, int]]:
    """Index pairs, one to one and best overlap first, whose intersection over union reaches ``min_iou``."""
    if not len(first) or not len(second):
        return []
    others = np.asarray(second, dtype=float)
    order = np.argsort(others[:, 0], kind="stable")
    starts, ends = others[order].T
    reach = np.maximum.accumulate(ends)
    candidates = []
    for index, (start, end) in enumerate(first):
        for near in range(np.searchsorted(reach, start, "right"), np.searchsorted(starts, end)):
            overlap = min(end, ends[near]) - max(start, starts[near])
            union = max(end, ends[near]) - min(start, starts[near])
            if overlap > 0 and overlap >= min_iou * union - 1e-12:
                candidates.append((-overlap / union, index, int(order[near])))
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for _, index, other in sorted(candidates):
        if index not in pairs and other not in taken:
            pairs[index] = other
            taken.add(other)
    return sorted(pairs.items())


def f1_score(matches: int, first_count: int, second_count: int) -> float:
    """Event F1; two empty sets agree fully."""
    return 2 * matches / (first_count + second_count) if first_count + second_count else 1.0
