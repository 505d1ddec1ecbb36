"""Gait analysis of an hour at 50 Hz, beside gaitmap's stride segmentation and Kalman filter."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from acquisition.simulation.actions import Stairs, Still, Walk
from acquisition.simulation.offline import simulate
from acquisition.simulation.person import Person
from acquisition.stream import ACC, GYR
from analysis.gait.analyse import analyse_gait
from tests.benchmarks.harness import Figure, best_cpu_s

# gaitmap 2.6 holds NumPy back, so it may not install beside the other peers.
BASELINE_S = 18.0
RATE_HZ = 50


def walk(seconds):
    script = [Still(1), Walk(steps=80), Stairs(count=12), Still(1)]
    foot = simulate(Person(0), script, streams=["sock"]).stream("sock").select(ACC + GYR)
    rows = np.arange(seconds * RATE_HZ)
    return replace(
        foot, times=rows / RATE_HZ, samples=foot.samples[rows % len(foot)], rate_hz=RATE_HZ, gaps=()
    )


def gaitmap_analysis(foot):
    import pandas as pd
    from gaitmap.stride_segmentation import BarthDtw
    from gaitmap.trajectory_reconstruction import RtsKalman
    from gaitmap.utils.coordinate_conversion import convert_right_foot_to_fbf

    table = pd.DataFrame(foot.samples, columns=list(foot.channel_names))
    BarthDtw().segment(convert_right_foot_to_fbf(table), sampling_rate_hz=RATE_HZ)
    # Its default window holds too few samples at this rate.
    kalman = RtsKalman().set_params(zupt_detector__window_length_s=0.08)
    kalman.estimate(table, sampling_rate_hz=RATE_HZ)


def run():
    hour = walk(3600)
    assert analyse_gait([hour]).totals.stride_count > 2500
    ours = best_cpu_s(lambda: analyse_gait([hour]))
    if find_spec("gaitmap"):
        gaitmap_analysis(hour.between(0, 60))  # It compiles on first use, as we do.
        minutes = [hour.between(start_s, start_s + 600) for start_s in range(0, 3600, 600)]
        peer = best_cpu_s(lambda: [gaitmap_analysis(part) for part in minutes], repeats=1)
        source = f"gaitmap {peer:.1f} s"
    else:
        peer, source = BASELINE_S, f"gaitmap {BASELINE_S:.0f} s (a stated baseline, not run here)"
    measure = "Gait: CPU for an hour of walking at 50 Hz"
    return [
        Figure(measure, f"{ours:.2f} s", source, f"{peer / ours:.0f} × faster", "≥ 20 ×", peer >= 20 * ours)
    ]
