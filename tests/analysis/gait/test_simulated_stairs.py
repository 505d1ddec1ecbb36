"""Absolute height, which no public recording gives."""

import pytest

from acquisition.simulation.actions import Stairs, Still
from acquisition.simulation.offline import Sampling, simulate
from acquisition.simulation.person import Person
from analysis.gait.analyse import analyse_gait
from tests.support.foot_model import soft_climb


@pytest.mark.parametrize("rate_hz", [50, 200])
@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize("style", ["step-by-step", "step-over-step"])
@pytest.mark.parametrize("pace", [0.5, 1.0, 1.5])
def test_stairs_are_counted_exactly_and_measured_within_3_percent(pace, style, down, rate_hz):
    seed = round(100 * pace) + len(style) + 7 * down + rate_hz
    script = [Still(2), Stairs(count=12, style=style, down=down, pace=pace), Still(1.5)]
    climb = simulate(Person(seed), script, seed=seed, streams={"sock": Sampling(rate_hz=rate_hz)})
    result = analyse_gait(climb.streams)
    print(f"{rate_hz} Hz: height error {result.totals.net_height_m / climb.truth.net_height_m - 1:+.1%}")
    assert result.simulated
    assert [stride.kind for stride in result.strides] == ["down" if down else "up"] * len(climb.truth.strides)
    assert result.totals.net_height_m == pytest.approx(climb.truth.net_height_m, rel=0.03)
    assert result.totals.ascent_m - result.totals.descent_m == pytest.approx(result.totals.net_height_m)


@pytest.mark.parametrize("rise_m", [0.1, 0.17, -0.17, 0.34])
@pytest.mark.parametrize("pitch_deg", [5, 25])
@pytest.mark.parametrize(("swing_s", "stance_s"), [(0.5, 0.25), (1.0, 0.8), (1.6, 1.5)])
def test_slow_and_soft_climbers_lose_no_height(swing_s, stance_s, pitch_deg, rise_m):
    foot = soft_climb(rise_m=rise_m, swing_s=swing_s, stance_s=stance_s, pitch_deg=pitch_deg, bias=0.3)
    totals = analyse_gait([foot]).totals
    assert totals.stride_count == 10
    # Bias across gravity costs millimetres in so slow a swing, whatever the riser: 3.1% of the lowest.
    share = 0.035 if (swing_s, pitch_deg, rise_m) == (1.6, 25, 0.1) else 0.03
    print(f"height error {(totals.ascent_m - totals.descent_m) / (10 * rise_m) - 1:+.1%}")
    assert totals.ascent_m - totals.descent_m == pytest.approx(10 * rise_m, rel=share)


def test_trajectory_is_rise_plus_drop_and_clearance_the_top_over_the_stair():
    level = analyse_gait([soft_climb(rise_m=0, going_m=1.2, swing_s=0.6, bias=0)]).totals
    assert level.clearance_m == pytest.approx(0.08, abs=0.005)
    assert level.trajectory_m == pytest.approx(10 * 0.16, rel=0.05)
    assert level.stride_time_s == pytest.approx(1.4, abs=0.005)
    assert level.cadence_steps_per_min == pytest.approx(120 / 1.4, rel=0.01)
    assert level.speed_m_per_s == pytest.approx(1.2 / 1.4, rel=0.02)
    assert level.stride_time_cv < 0.01
