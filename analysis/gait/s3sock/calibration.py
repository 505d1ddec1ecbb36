"""The resting signal that the thresholds are relative to (Chang et al., eq. 2 to 5)."""

import math
from dataclasses import dataclass

import numpy as np

from acquisition.stream import GRAVITY
from analysis.gait.parameters import S3SockParameters

RATE_HZ = 50.0
Vector = list[float]

_STILL_M_S2 = 0.15
_STANCE_M_S2 = 0.8
STANCE_SAMPLES = 8


@dataclass(frozen=True)
class Calibration:
    gravity: Vector
    rms_active: float
    cv_wa: float

    def rms(self, acc: Vector) -> float:
        """Eq. 3, of what is left without the resting gravity."""
        return math.dist(acc, self.gravity) / math.sqrt(3)

    def upward(self, acc: Vector) -> float:
        """The paper's z axis is the sensor's axis that points up at rest."""
        size = math.hypot(*self.gravity)
        return sum(a * g for a, g in zip(acc, self.gravity, strict=True)) / size - size


class Calibrator:
    """Keeps the best rest so far: the longest stand or, until there is one, the quietest stance."""

    def __init__(self, parameters: S3SockParameters) -> None:
        self.current: Calibration | None = None
        self._parameters = parameters
        self._rank = (0, -_STANCE_M_S2)
        self._recent: list[Vector] = []
        self._stand: list[Vector] = []

    def add(self, acc: Vector) -> None:
        self._recent = [*self._recent[1 - STANCE_SAMPLES :], acc]
        if len(self._recent) < STANCE_SAMPLES:
            return
        spread = max(math.dist(acc, earlier) for earlier in self._recent) / 2
        if abs(math.hypot(*acc) - GRAVITY) > 1.0:
            spread = math.inf
        self._offer((0, -spread), self._recent)
        if spread > _STILL_M_S2:
            self._stand = []
        elif len(self._stand) < self._parameters.stand_s * RATE_HZ:
            self._stand.append(acc)
            if len(self._stand) >= self._parameters.quiet_s * RATE_HZ and not len(self._stand) % 5:
                self._offer((len(self._stand), 0.0), self._stand)

    def _offer(self, rank: tuple[int, float], samples: list[Vector]) -> None:
        if rank <= self._rank:
            return
        settings, gravity = self._parameters, np.mean(samples, axis=0)
        rms = np.sqrt(((samples - gravity) ** 2).mean(axis=1))
        rms_wa = float(rms.mean())
        self._rank = rank
        self.current = Calibration(
            gravity.tolist(),
            rms_active=max(settings.active_factor * rms_wa, settings.active_floor_m_s2, 1e-6),
            cv_wa=min(max(float(rms.std()) / rms_wa if rms_wa else 0.0, settings.cv_min), settings.cv_max),
        )
