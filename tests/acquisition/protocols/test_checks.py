from dataclasses import replace

import numpy as np
import pytest

from acquisition.protocols.checks import run_check
from acquisition.protocols.files import load_protocol
from acquisition.protocols.fsr_check import check_fsrs
from acquisition.protocols.rig_check import check_rig
from acquisition.simulation.offline import Sampling
from acquisition.simulation.person import Person
from acquisition.simulation.takes import simulate_take


def weighed(*sensitivity):
    return simulate_take("fsr-check", Person(fsr_sensitivity=sensitivity), streams=["insoles"])


def altered(take, name, change):
    return [replace(s, samples=change(s.samples.copy())) if s.name == name else s for s in take.streams]


@pytest.mark.parametrize(
    ("simulated", "setting", "other"),
    [(False, "fsr_gains", "simulated_fsr_gains"), (True, "simulated_fsr_gains", "fsr_gains")],
)
def test_a_weak_sensor_is_flagged_and_its_gain_stored(study, simulated, setting, other):
    take = weighed(1, 1, 0.6, 1, 1.05, 1)
    streams = [replace(stream, simulated=simulated) for stream in take.streams]
    session = study.add_session("rig", streams, events=take.events, info=take.info)
    result = run_check(load_protocol("fsr-check"), session)
    assert not result.passed and "Deviating: fsr_3." in result.summary and "40% too low" in result.lines[2]
    assert study.setting(setting) == pytest.approx([1, 1, 1 / 0.6, 1, 1 / 1.05, 1], rel=0.01)
    assert study.setting(other) is None
    assert session.info().meta["check"]["gains"] == study.setting(setting)


def test_equal_sensors_pass_in_any_unit_and_with_offsets():
    take = weighed(*[1] * 6)
    result = check_fsrs(altered(take, "insoles", lambda s: np.round(30 * s + 40 * np.arange(6))), take.events)
    assert result.passed and result.gains == pytest.approx([1] * 6, abs=0.01)


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (lambda samples: samples * [0, 1, 1, 1, 1, 1], "fsr_1: no response"),
        (lambda samples: samples * 0, "fsr_1: no response"),
        (lambda samples: np.random.default_rng(0).normal(5, 1, samples.shape), "fsr_1: no response"),
        (lambda samples: samples[:, [1, 0, 2, 3, 4, 5]], "fsr_1: fsr_2 responded instead"),
    ],
)
def test_a_dead_or_swapped_sensor_gives_no_gains(change, line):
    take = weighed(*[1] * 6)
    result = check_fsrs(altered(take, "insoles", change), take.events)
    assert not result.passed and result.gains is None and result.lines[0].startswith(line)


def test_an_incomplete_check_says_what_is_missing():
    take = weighed(*[1] * 6)
    assert "Not measured: fsr_6" in check_fsrs(take.streams, take.events[:-1]).summary
    assert "No insoles" in check_fsrs([], take.events).summary
    assert "in full" in check_rig(take.streams, take.events).summary


@pytest.mark.parametrize("seed", range(6))
def test_a_sound_rig_passes(study, seed):
    take = simulate_take("rig-check", Person(seed, "novice"))
    session = study.add_session("s1", take.streams, events=take.events, info=take.info)
    result = run_check(load_protocol("rig-check"), session)
    assert result.passed and len(result.lines) == 6
    assert run_check(load_protocol("walk"), session) is None


def only_noise_on_the_heel(samples):
    samples[:, 2] = np.random.default_rng(0).normal(50, 1, len(samples))
    return samples


def frozen_at_the_end(samples):
    samples[-450:] = np.resize(samples[:100], samples[-450:].shape)
    return samples


@pytest.mark.parametrize(
    ("name", "change", "line"),
    [
        ("insoles", only_noise_on_the_heel, "insoles: no response on fsr_3."),
        ("handio", lambda samples: samples * [1, 1, 1, 0], "handio: no response on mts."),
        ("wrist", lambda samples: 2 * samples, "wrist: gravity reads 1.99 g."),
        ("sock", frozen_at_the_end, "sock: jump 2 does not show."),
        ("sock", lambda samples: samples * np.nan, "sock: too few samples arrived."),
    ],
)
def test_the_rig_check_names_the_faulty_sensor(name, change, line):
    take = simulate_take("rig-check", Person())
    result = check_rig(altered(take, name, change), take.events)
    assert result.summary == f"Check {name}." and any(each.startswith(line) for each in result.lines)


def test_the_rig_check_reports_loss_and_an_absent_device():
    take = simulate_take("rig-check", Person(), streams={"sock": Sampling(drop=0.1)})
    lost, absent = check_rig(take.streams, take.events, ["sock", "wrist"]).lines
    assert "% of the samples were lost" in lost and absent == "wrist: no samples arrived."
