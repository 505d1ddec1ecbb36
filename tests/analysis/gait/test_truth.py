import math
from dataclasses import replace

import pytest

from analysis.gait.analyse import analyse_gait
from analysis.gait.truth import Trial, compare_gait, table_one
from labeling.labels.model import Label
from tests.support import gait
from tests.support.data import plain_labels
from tests.support.foot_model import soft_climb


@pytest.fixture(scope="module")
def climb():
    return analyse_gait([soft_climb(bias=0)])


def label(start_s, end_s, stream="foot"):
    return Label(start_s, end_s, "stride", "stride", stream)


def test_a_protocols_answers_give_errors_of_count_height_and_distance(climb):
    answers = {"stride_count": 8, "stair_count": 10, "riser_height_m": 0.2, "distance_m": 4}
    trial = compare_gait(climb, answers=answers)
    assert (trial.count_error, trial.count_error_share) == (2, 0.25)
    assert trial.height_error_share == pytest.approx(0.15, abs=0.01)
    assert trial.distance_error_share == pytest.approx(0.25, abs=0.01)
    assert math.isnan(trial.event_f1)
    assert "10 strides for 8" in trial.sentence()


@pytest.mark.parametrize("answers", [None, {}, [3], {"stride_count": "many"}, {"stair_count": 12}])
def test_no_truth_gives_no_trial(climb, answers):
    assert compare_gait(climb, answers=answers) is None


@pytest.mark.parametrize(
    ("from_s", "to_s"), [(0, 1), (-0.2, 1.6), (0.9, 0.9)], ids=["swing", "cycle", "contact"]
)
def test_labels_outrank_the_answer_and_give_event_f1(climb, from_s, to_s):
    labels = [label(2 + 1.8 * index + from_s, 2 + 1.8 * index + to_s) for index in range(7)] + [label(0, 1)]
    trial = compare_gait(climb, labels=labels, answers={"stride_count": 99})
    assert (trial.true_count, trial.found_count, trial.matches) == (8, 10, 7)
    assert trial.event_f1 == pytest.approx(14 / 18)


def test_only_the_labelled_foot_is_judged(data):
    result = analyse_gait([gait.recording(name) for name in gait.GAITMAP])
    cycles = plain_labels(data / "gait/gaitmap/walk_left.labels.csv")
    trial = compare_gait(result, labels=[label(start, end, "walk_left") for start, end, _ in cycles])
    assert (trial.true_count, trial.found_count, trial.matches) == (28, 32, 28)
    assert compare_gait(result, answers={"stride_count": 32}).count_error == 0


def test_table_one_reproduces_the_papers_average():
    errors = [0.4, 0.1, 0.4, 0.6, 0.0, 0.5, 0.6, 0.4, 0.0, 0.1]
    heights = [6.95, 5.24, 2.6, 7.5, 4.6, 5.4, 3.7, 5.5, 4.76, 4.95]
    exact = Trial("", "", "stairs-step-by-step", 12, 12, 2.16, 2.16, math.nan, 3.0, None)
    trials = [
        replace(
            exact,
            subject=f"s{n}",
            found_count=12 + (-1) ** k * (k < 10 * error),
            found_height_m=2.16 + 0.0216 * off,
        )
        for n, (error, off) in enumerate(zip(errors, heights, strict=True))
        for k in range(10)
    ]
    *rows, average, walker, _ = table_one([*trials, replace(exact, subject="s0", activity="walk")])
    assert [row.count_error for row in rows] == pytest.approx(errors)
    assert (average.subject, average.trials, walker.activity) == (None, 100, "walk")
    assert average.count_error_share == pytest.approx(average.paper_count_error_share, abs=1e-4)
    assert average.height_error_share == pytest.approx(average.paper_height_error_share, abs=1e-4)
