"""A second, deliberately plain model of a climbing foot, which shares no code with the simulator.

It lands without any impact, and can be far slower and flatter than a person.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from acquisition.stream import ACC, GRAVITY, GYR, Stream, standard_channels


def soft_climb(
    *,
    count=10,
    rise_m=0.17,
    going_m=0.3,
    swing_s=1.0,
    stance_s=0.8,
    pitch_deg=25.0,
    arch_m=0.08,
    rate_hz=50.0,
    bias=1.0,
    seed=0,
):
    """`bias` times 0.1 m/s² and 1 deg/s is the spread of the sensor's offsets."""
    random, step_s = np.random.default_rng(seed), 1e-3
    times = np.arange(0, 3 + count * (swing_s + stance_s), step_s)
    cycle, within_s = np.divmod(
        np.clip(times - 2, 0, count * (swing_s + stance_s) - 1e-9), swing_s + stance_s
    )
    part = np.minimum(within_s / swing_s, 1)
    done, arch = cycle + part**3 * (10 - 15 * part + 6 * part**2), np.sin(np.pi * part) ** 4
    position = np.column_stack([going_m * done, 0 * done, rise_m * done + arch_m * arch])
    pitch = np.radians(pitch_deg) * np.sin(2 * np.pi * part) * np.sin(np.pi * part) ** 2 / 0.65
    force = np.gradient(np.gradient(position, step_s, axis=0), step_s, axis=0) + np.array([0, 0, GRAVITY])
    acc = Rotation.from_rotvec(np.outer(-pitch, [0, 1, 0])).apply(force)
    gyr = np.outer(np.degrees(np.gradient(pitch, step_s)), [0, 1, 0])
    mounting, kept = Rotation.random(random_state=seed), slice(None, None, round(1 / rate_hz / step_s))
    samples = np.hstack([mounting.apply(acc[kept]), mounting.apply(gyr[kept])])
    samples += bias * random.normal(0, [0.1] * 3 + [1.0] * 3) + random.normal(
        0, [0.05] * 3 + [0.3] * 3, samples.shape
    )
    return Stream("foot", times[kept], samples, standard_channels(ACC + GYR), rate_hz, simulated=True)
