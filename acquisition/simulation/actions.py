"""What a script can ask the simulated person to do."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Still:
    duration_s: float


@dataclass(frozen=True)
class Jump:
    """A small jump on the spot."""


@dataclass(frozen=True)
class Walk:
    """``steps`` of either foot and a closing one. The pace runs from 0.5, slow and soft, to 1.5."""

    steps: int = 20
    pace: float = 1.0


@dataclass(frozen=True)
class Turn:
    """On the spot; to the left if positive."""

    degrees: float = 180.0


@dataclass(frozen=True)
class Stairs:
    count: int = 12
    style: Literal["step-over-step", "step-by-step"] = "step-over-step"
    riser_m: float = 0.17
    down: bool = False
    pace: float = 1.0


@dataclass(frozen=True)
class Kata:
    """Steps, turns and strikes for about 40 s, as steady as the person's skill allows."""


@dataclass(frozen=True)
class Gesture:
    """One of the papers' gestures. Any other name gets a movement made up from the name."""

    name: str


@dataclass(frozen=True)
class Daily:
    """Reaching, fidgeting and wiping, with pauses."""

    duration_s: float


@dataclass(frozen=True)
class Noise:
    """A shake or twitch of the wrist that is no gesture."""


@dataclass(frozen=True)
class Unload:
    """The insoles lie on the table until the person next moves."""


@dataclass(frozen=True)
class Weight:
    """1 kg on the FSR of this number."""

    sensor: int
    duration_s: float


Action = Still | Jump | Walk | Turn | Stairs | Kata | Gesture | Daily | Noise | Unload | Weight
