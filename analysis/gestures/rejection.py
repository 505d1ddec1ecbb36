"""How far from its templates a movement may be and still count as a gesture."""

import numpy as np

from analysis.gestures.packing import Array

_MARGIN = 1.5


def nearest_by_class(distances: Array, labels: Array) -> Array:
    """Queries × classes, from the distances to templates that are sorted by their ``labels``."""
    return np.minimum.reduceat(distances, np.flatnonzero(np.diff(labels, prepend=-1)), axis=1)


def distance_limit(unseen: Array, nearest: Array, labels: Array) -> float:
    """Well beyond the distance between repetitions, and at least that between neighbouring gestures.

    Both arrays are examples × classes. ``unseen`` leaves out the example's own subject, or the example.
    The result is 0 where there is only a single example.
    """
    own = np.arange(nearest.shape[1]) == labels[:, None]
    repeated = unseen[own & np.isfinite(unseen)]
    neighbours = np.where(own, np.inf, nearest).min(axis=1)
    neighbours = neighbours[np.isfinite(neighbours)]
    return max(
        _MARGIN * float(np.percentile(repeated, 95)) if len(repeated) else 0.0,
        float(np.median(neighbours)) if len(neighbours) else 0.0,
    )
