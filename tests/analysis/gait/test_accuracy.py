"""The figures of docs/methods-gait.md on public recordings, with the default settings."""

import numpy as np
import pytest

from analysis.gait.analyse import analyse_gait
from analysis.gait.parameters import S3SockParameters
from analysis.gait.route import route_of
from tests.support import gait
from tests.support.data import needs_data
from tests.support.gait import GAITMAP, LLIO, LOOPS, STAIRS, analysed

pytestmark = needs_data
both_rates = pytest.mark.parametrize("change", [gait.native, gait.at_50_hz])


@both_rates
@pytest.mark.parametrize(("names", "limit_m", "measured"), [(GAITMAP, 0.035, 56), (LLIO, 0.045, 559)])
def test_strides_are_counted_and_measured(change, names, limit_m, measured):
    results = analysed(names, change)
    errors = gait.length_errors_m(results)
    print(f"count error {gait.count_error(results):.2%}, length error {100 * np.abs(errors).mean():.1f} cm")
    assert gait.count_error(results) <= 0.005
    assert len(errors) == measured
    assert np.abs(errors).mean() <= limit_m


@both_rates
def test_one_staircase_has_one_height(change):
    totals = [result.totals for result in analysed(STAIRS, change).values()]
    net = np.array([total.net_height_m for total in totals]) * [1, 1, -1, -1]
    climbed = np.array([totals[0].ascent_m, totals[1].ascent_m, totals[2].descent_m, totals[3].descent_m])
    print(f"heights {net.round(2)} m, within {np.abs(net / net.mean() - 1).max():.1%}")
    assert net.min() > 3
    assert np.abs(net / net.mean() - 1).max() <= 0.05
    assert np.abs(climbed / climbed.mean() - 1).max() <= 0.05


@both_rates
def test_a_loop_ends_where_it_began(change):
    for result in analysed(LOOPS, change).values():
        print(f"net height {result.totals.net_height_m:.2f} m")
        assert abs(result.totals.net_height_m) <= 0.15
        assert {stride.kind for stride in result.strides} == {"level"}
        assert np.linalg.norm(route_of(result.strides)[-1][-1]) < 0.03 * result.totals.distance_m


@both_rates
def test_s3sock_finds_the_strides_of_the_walks(change):
    for names in (GAITMAP, LLIO):
        results = analysed(names, change, S3SockParameters())
        f1 = np.mean([gait.stride_f1(name, result) for name, result in results.items()])
        print(f"s3sock F1 {f1:.3f}")
        assert f1 >= 0.95


@both_rates
def test_heel_off_and_contact_agree_with_motion_capture(change):
    for name, result in analysed(GAITMAP, change).items():
        found = np.array([(stride.start_s, stride.end_s) for stride in result.strides])
        assert np.abs(found - gait.truth(name)["mocap_foot_moves"]).mean(axis=0).max() < 0.05
        assert not result.warnings


def test_s3sock_gives_six_phases_on_real_stairs_and_three_on_the_level():
    def share(name, phases):
        strides = analyse_gait([gait.recording(name)], S3SockParameters()).strides
        return np.mean([" ".join(phase.name for phase in s.phases) == phases for s in strides])

    assert share(STAIRS[0], "WA HO LL MP LD CT") >= 0.7
    assert share(GAITMAP[0], "WA HO CT") >= 0.95
