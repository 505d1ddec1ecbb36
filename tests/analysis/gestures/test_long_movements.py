"""Movements far longer than those of the public recordings."""

from dataclasses import replace

import numpy as np

from analysis.gestures.default.method import DefaultMethod
from analysis.gestures.training import train
from tests.support.gestures import add_labelled, found_share, names_for, perform


def test_half_a_minute_of_quick_circles_is_named_by_their_sense():
    random, senses = np.random.default_rng(0), [1, -1] * 20

    def circles(sense):
        angles = 2 * np.pi * random.uniform(3, 3.4) * np.arange(1500) / 50 + random.uniform(0, 7)
        return random.normal(np.c_[np.cos(angles), sense * np.sin(angles), 0 * angles], 1)

    examples = [circles(sense) for sense in senses]
    assert DefaultMethod().fit(examples[:10], senses[:10]).score(examples[10:], senses[10:]) == 1


def test_gestures_at_a_third_of_the_pace_are_spotted(study):
    def slowed(person):
        stream, rows = perform(person, names_for("default"), "wrist", repeats=2)
        stream = replace(stream, times=3 * stream.times, rate_hz=stream.rate_hz / 3)
        return stream, [(3 * start_s, 3 * end_s, name) for start_s, end_s, name in rows]

    model = train([add_labelled(study, f"s{person}", *slowed(person)) for person in range(3)], score=False)
    stream, truth = slowed(5)
    assert found_share(model.predict(stream), truth) >= 0.85
