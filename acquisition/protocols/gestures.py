"""The papers' gestures, as the cues draw them and the simulated person performs them."""

import math

Point = tuple[float, float, float]
"""Forward, to the right and up, as the participant sees it. A gesture spans about one unit."""


def _circle(sense: int) -> tuple[Point, ...]:
    angles = (2 * math.pi * part / 8 for part in range(9))
    return tuple((0.0, 0.5 * sense * math.sin(angle), 0.5 * math.cos(angle)) for angle in angles)


def _wave(sense: int) -> tuple[Point, ...]:
    return tuple((0.0, sense * part / 6, 0.3 * math.sin(2 * math.pi * part / 8)) for part in range(9))


ARM_PATHS: dict[str, tuple[Point, ...]] = {
    "Up": ((0, 0, 0), (0, 0, 1)),
    "Down": ((0, 0, 0), (0, 0, -1)),
    "Left": ((0, 0, 0), (0, -1, 0)),
    "Right": ((0, 0, 0), (0, 1, 0)),
    "CW": _circle(1),
    "CCW": _circle(-1),
    "Z": ((0, 0, 1), (0, 1, 1), (0, 0, 0), (0, 1, 0)),
    "AZ": ((0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1)),
    "S": _wave(1),
    "AS": _wave(-1),
    "Push": ((0, 0, 0), (1, 0, 0)),
    "Pull": ((0, 0, 0), (-1, 0, 0)),
}
CURVED = ("CW", "CCW", "S", "AS")
"""The paths that are one sweep through their points. The others stop at each corner."""

GESTUREKEEPER = tuple(ARM_PATHS)
HANDIO = ("Hand up", "Hand down", "Rotate left", "Rotate right", "Fist", "Click", "Hand left", "Hand right")
