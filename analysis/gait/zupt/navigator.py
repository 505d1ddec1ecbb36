"""The filter that carries attitude and sensor errors from stance to stance."""

import math
from dataclasses import dataclass

import numpy as np

from acquisition.stream import GRAVITY, FloatArray
from analysis.gait.zupt.rotation import levelled, turn
from analysis.gait.zupt.strapdown import (
    ACC_BIAS,
    GYR_BIAS,
    LEVER,
    POSITION,
    STATES,
    TILT,
    VELOCITY,
    Noise,
    corrected_path,
    error_growth,
    integrate,
)
from analysis.gait.zupt.update import stance_update

NOISE = Noise()
_HEADING = TILT + 2
_BIAS_WANDER = np.diag(np.repeat([0.0, 0.0, 0.0, 1e-3, 1e-4, 1e-3], 3) ** 2)  # Variance per second.


@dataclass(frozen=True)
class Move:
    """From one stance to the next. ``misfit`` is the speed left at the end, which should have been zero."""

    path: FloatArray
    speed: FloatArray
    misfit_m_per_s: float
    height_error_m: float
    tilt_change_deg: float


class Navigator:
    """An error-state Kalman filter. It learns the biases of both sensors, and the lever, as it goes."""

    def __init__(self, step_s: float) -> None:
        self.attitude = np.eye(3)
        self.bias = np.zeros(6)
        self._step_s = step_s
        self._velocity, self._lever = np.zeros(3), np.zeros(3)
        deviations = [0.0, 0.0, 0.0, NOISE.acc_bias, NOISE.gyr_bias, NOISE.lever]
        self._covariance = np.diag(np.repeat(deviations, 3) ** 2)

    def restart(self, reading: FloatArray, energy: float) -> None:
        """Take the attitude from gravity at a stance, keeping what was learnt about the sensor."""
        self.attitude = levelled(reading[:3] - self.bias[:3])
        self._velocity = np.zeros(3)
        self._covariance[:ACC_BIAS] = self._covariance[:, :ACC_BIAS] = 0
        tilt = 0.03 + NOISE.stance_acc_per_energy * energy / GRAVITY
        speed = NOISE.stance_speed + NOISE.stance_speed_per_energy * energy
        self._covariance[:POSITION, :POSITION] = np.diag(np.repeat([tilt, speed], 3) ** 2)

    def drift(self) -> tuple[float, float, float]:
        """The coefficients, by power of time, of the speed that a standing foot may seem to gain."""
        variances = self._covariance.diagonal().tolist()
        tilt, gyr_bias = math.sqrt(variances[TILT]), math.sqrt(sum(variances[GYR_BIAS:LEVER]) / 3)
        return 0.04, 0.05 + 2 * GRAVITY * tilt, GRAVITY * gyr_bias

    def move(
        self, samples: FloatArray, lost_s: FloatArray, reading: FloatArray, *, energy: float, still: bool
    ) -> Move:
        """Follow ``samples`` from the last stance to a new one, whose mean sample is ``reading``."""
        step_s, duration_s = self._step_s, (len(samples) - 1) * self._step_s
        attitudes, once, twice = integrate(samples, self.attitude, self.bias, step_s)
        transition, added, running = error_growth(samples, lost_s, attitudes, once, twice, step_s, NOISE)
        velocity = self._velocity + once[-1]
        velocity[2] -= GRAVITY * duration_s
        covariance = transition @ self._covariance @ transition.T + _BIAS_WANDER * duration_s
        correction, _ = stance_update(
            covariance, added, attitudes[-1], velocity, self._lever, reading - self.bias, energy, still, NOISE
        )
        path, speed = corrected_path(once, twice, running, self._velocity, correction, step_s)

        covariance[_HEADING] = covariance[:, _HEADING] = 0  # Nothing observes it, so it would only grow.
        self._covariance = (covariance + covariance.T) / 2
        up_before, self.attitude = self.attitude[2], attitudes[-1].copy()
        turn(self.attitude, *(correction[TILT:VELOCITY] @ self.attitude).tolist())
        self._velocity = velocity + correction[VELOCITY:POSITION]
        self.bias += correction[ACC_BIAS:LEVER]
        self._lever += correction[LEVER:STATES]
        return Move(
            path,
            speed,
            misfit_m_per_s=math.hypot(*velocity.tolist()),
            height_error_m=math.sqrt(max(0.0, covariance[POSITION + 2, POSITION + 2])),
            tilt_change_deg=math.degrees(math.acos(max(-1.0, min(1.0, up_before @ self.attitude[2])))),
        )
