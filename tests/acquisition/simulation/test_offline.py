import numpy as np
import pytest

from acquisition.devices.rig import STANDARD_RIG
from acquisition.errors import KinelabError
from acquisition.protocols.files import shipped_protocols
from acquisition.simulation.actions import Gesture, Jump, Still, Walk
from acquisition.simulation.offline import Sampling, simulate
from acquisition.simulation.person import Person
from acquisition.simulation.takes import simulate_take

SCRIPT = [Still(1), Walk(4), Jump(), Still(1)]


def test_the_streams_are_the_standard_rigs_and_marked_as_simulated():
    streams = simulate(Person(), SCRIPT).streams
    assert [(s.name, s.placement) for s in streams] == [(d.name, d.placement) for d in STANDARD_RIG.devices]
    assert all(stream.simulated and np.isfinite(stream.samples).all() for stream in streams)


def test_the_seeds_fix_a_stream_whatever_else_is_asked_for():
    def sock(person, seed, streams=None):
        return simulate(Person(person), SCRIPT, seed=seed, streams=streams).stream("sock").samples[:200]

    assert np.array_equal(sock(1, 1), sock(1, 1, ["wrist", "sock"]))
    assert np.abs(sock(1, 1) - sock(1, 2)).max() > 5
    assert np.abs(sock(1, 1) - sock(2, 1)).max() > 5


def test_a_stream_runs_on_its_own_clock_and_counts_what_it_lost():
    sampling = Sampling(rate_hz=400, offset_s=-12.5, drift=0.005, drop=0.1)
    sim = simulate(Person(), [Still(60), Jump(), Still(1)], streams={"insoles": sampling})
    insoles = sim.stream("insoles")
    impact_s = insoles.times[insoles.samples.sum(axis=1).argmax()]
    assert impact_s == pytest.approx(1.005 * (sim.truth.jumps[0].landing_s + 0.043) - 12.5, abs=0.02)
    assert sampling.to_true(sampling.to_own(3.0)) == pytest.approx(3.0)
    assert len(insoles) + insoles.lost_samples == round(insoles.duration_s * 400) + 1
    assert insoles.lost_samples / len(insoles) == pytest.approx(1 / 9, rel=0.1)


def test_a_labs_own_gesture_gets_a_movement():
    sim = simulate(Person(), [Gesture("Grüßen 李")], streams=["wrist"])
    assert sim.truth.gestures[0].name == "Grüßen 李"
    assert np.abs(sim.stream("wrist").column("gyr_y")).max() > 20


def test_an_unknown_stream_or_skill_is_refused():
    with pytest.raises(KinelabError, match="wears no 'hat'"):
        simulate(Person(), SCRIPT, streams=["hat"])
    with pytest.raises(KinelabError, match="no skill 'guru'"):
        Person(skill="guru")


@pytest.mark.parametrize("name", shipped_protocols())
def test_the_person_does_what_each_cue_asks_while_it_shows(name, study):
    take = simulate_take(name, Person(7))
    session = study.add_session("s1", take.streams, name=take.name, events=take.events, info=take.info)
    cues = [event for event in session.events() if "label" in event.data]
    truth = take.truth
    done = [(i.start_s, i.end_s, i.name) for i in (*truth.gestures, *truth.noises, *truth.activities)]
    done = sorted(done + [(jump.takeoff_s, jump.landing_s, "jump") for jump in truth.jumps])
    assert [label for _, _, label in done] == [cue.data["label"] for cue in cues]
    assert all(cue.start_s < start < end < cue.end_s for cue, (start, end, _) in zip(cues, done, strict=True))
    assert session.info().protocol == name


def test_the_answers_are_the_truth():
    stairs, walk = (simulate_take(name, Person(), streams=[]) for name in ("stairs-step-over-step", "walk"))
    assert stairs.info.meta["answers"] == {"stair_count": 12, "riser_height_m": 0.17, "stride_count": 7}
    assert walk.answers == pytest.approx({"distance_m": walk.truth.distance_m, "stride_count": 16}, abs=1e-3)
