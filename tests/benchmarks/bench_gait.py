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

# Measured separately on gaitmap 2.6; docs/figures.md explains it.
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
    ours = best_cpu_s(lambda: analyse_gait([hour]), repeats=5)
    peers = {f"gaitmap {BASELINE_S:.0f} s (a stated baseline, not run here)": BASELINE_S}
    if find_spec("gaitmap"):
        gaitmap_analysis(hour.between(0, 60))  # It compiles on first use, as we do.
        peer = best_cpu_s(lambda: gaitmap_analysis(hour))
        peers[f"gaitmap's Kalman filter and DTW segmentation {peer:.1f} s"] = peer
    measure = "Gait: CPU for an hour of walking at 50 Hz"
    return [
        Figure(measure, f"{ours:.2f} s", source, f"{peer / ours:.0f} × faster", "≥ 20 ×", peer >= 20 * ours)
        for source, peer in peers.items()
    ]
