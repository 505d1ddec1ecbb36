import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from acquisition.errors import KinelabError, NewerFormatError
from acquisition.protocols.files import load_protocol, shipped_path, shipped_protocols
from acquisition.protocols.gestures import GESTUREKEEPER, HANDIO
from acquisition.protocols.model import Question
from acquisition.protocols.plan import plan_takes
from acquisition.simulation.person import Person
from acquisition.simulation.takes import simulate_take
from labeling.labels.vocabulary import default_vocabulary


def written(folder, text, encoding="utf-8"):
    path = folder / "mine.toml"
    path.write_bytes(text.encode(encoding))
    return path


def block(step, before=""):
    return f'{before}\n[[blocks]]\nsteps = [{{ text = "Rest" }}, {{ {step} }}]\n'


def test_the_papers_protocols_are_shipped():
    stairs = ["stairs-step-by-step", "stairs-step-over-step"]
    assert shipped_protocols() == [
        "fsr-check",
        "gesturekeeper",
        "handio",
        "kata",
        "rig-check",
        *stairs,
        "walk",
    ]
    for name in (*stairs, "walk"):
        first = plan_takes(load_protocol(name))[0].steps[0]
        assert (first.action, first.duration_s) == ("still", 10)


@pytest.mark.parametrize(("name", "gestures"), [("gesturekeeper", GESTUREKEEPER), ("handio", HANDIO)])
def test_each_round_holds_every_gesture_of_the_vocabulary_once(name, gestures):
    (plan,) = plan_takes(load_protocol(name).with_repeats(2))
    labels = [step.label for step in plan.steps if step.action == "gesture"]
    assert Counter(labels[: len(gestures)]) == Counter(labels[len(gestures) :]) == Counter(gestures)
    assert set(gestures) <= {term.name for term in default_vocabulary().terms("gesture")}


def test_a_kata_has_a_practice_and_three_trials():
    plans = plan_takes(load_protocol("kata"))
    assert [plan.name for plan in plans] == ["kata-practice", "kata-1", "kata-2", "kata-3"]
    assert [plan.meta["practice"] for plan in plans] == [True, False, False, False]
    assert [step.action for step in plans[1].steps] == [
        "still",
        "jump",
        "still",
        "kata",
        "still",
        "jump",
        "still",
    ]


def test_the_stored_seed_gives_the_order_again():
    protocol = load_protocol("gesturekeeper")
    (plan,) = plan_takes(protocol)
    assert plan_takes(protocol, plan.meta["protocol_seed"]) == (plan,)
    assert plan_takes(protocol, plan.seed + 1)[0].steps != plan.steps
    assert plan_takes(protocol.model_copy(update={"seed": plan.seed})) == (plan,)
    assert plan.duration_s == 408


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_copy_saved_on_windows_is_named_after_its_file(tmp_path, encoding):
    text = shipped_path("walk").read_text(encoding="utf-8").replace("Walk to the mark", "Geh zur Tür 李")
    protocol = load_protocol(str(written(tmp_path, text.replace("\n", "\r\n"), encoding)))
    assert (protocol.name, protocol.blocks[0].steps[1].text) == ("mine", "Geh zur Tür 李")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (block('text = "a", duration_s = -1'), r"blocks\[1\].steps\[2\].duration_s: .*greater"),
        (block('text = "a", duration_s = true'), r"steps\[2\].duration_s: .*number"),
        (block('text = "a", duration_s = nan'), r"steps\[2\].duration_s"),
        (block('text = "a", duraton_s = 1'), r"steps\[2\].duraton_s: no such setting"),
        (block('text = "a", action = "fly"'), r"steps\[2\].action: .*'jump'"),
        (block('text = "a", action = "gesture"'), r"steps\[2\]: a gesture needs a label"),
        (block('text = "a", action = "weight"'), r"steps\[2\]: sensor and action"),
        (block('label = "a"'), r"steps\[2\].text: Field required"),
        (block('text = "a"', 'check = "fsr"'), "check: .*six sensors"),
        (block('text = "a"', 'check = "rig"'), "check: .*jump"),
        (block('text = "a"', 'name = " "'), "name: .*needs a name"),
        (block('text = "a"') + "repeat = 9000", "at most 10000 trials"),
        (block('text = "a"') + '[[questions]]\nkey = "k"\ntext = "t"\n' * 2, "two have the key 'k'"),
        (
            block('text = "a"', 'questions = [{key="k", text="t", minimum=2, maximum=1}]'),
            r"questions\[1\]: minimum",
        ),
        ("", "blocks: Field required"),
        ("title = Walk", "not valid TOML.*line 1"),
    ],
)
def test_a_mistake_is_reported_by_field(tmp_path, text, message):
    with pytest.raises(KinelabError, match=rf"mine\.toml.*{message}"):
        load_protocol(written(tmp_path, text))


def test_a_newer_missing_or_unknown_protocol_is_refused(tmp_path):
    with pytest.raises(NewerFormatError):
        load_protocol(written(tmp_path, "format_version = 2"))
    with pytest.raises(KinelabError, match="Cannot read"):
        load_protocol(tmp_path / "absent.toml")
    with pytest.raises(KinelabError, match=r"no protocol 'stairs'.*stairs-step-by-step"):
        load_protocol("stairs")


@settings(max_examples=80, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_any_edited_value_gives_a_protocol_or_a_message(tmp_path, data):
    text = shipped_path(data.draw(st.sampled_from(shipped_protocols()))).read_text(encoding="utf-8")
    start, end = data.draw(st.sampled_from([m.span(1) for m in re.finditer(r'= ("[^"]*"|[\w.]+)', text)]))
    value = data.draw(
        st.sampled_from(["0", "-1", "0.1", "1e400", "true", '""', '"x"', "[]", "{}", "2020-01-01"])
    )
    try:
        protocol = load_protocol(written(tmp_path, text[:start] + value + text[end:]))
    except KinelabError as error:
        assert "mine.toml" in str(error)
    else:
        assert simulate_take(protocol.with_repeats(1), Person(), streams=[]).events


def test_the_manuals_example_runs(tmp_path):
    page = (Path(__file__).parents[3] / "docs/protocols.md").read_text(encoding="utf-8")
    take = simulate_take(written(tmp_path, re.search(r"```toml\n(.*?)```", page, re.S)[1]), Person())
    assert Counter(gesture.name for gesture in take.truth.gestures) == {"CW": 4, "wave": 4}


DISTANCE = Question(key="d", text="Distance", unit="m", minimum=0.1, maximum=5000)
COUNT = Question(key="n", text="Stairs", whole=True)


@pytest.mark.parametrize(
    ("typed", "value"), [("12.5", 12.5), (" 12,5 ", 12.5), ("0,170", 0.17), ("20 m", 20)]
)
def test_an_answer_is_read_as_people_type_it(typed, value):
    assert DISTANCE.parse(typed) == value


@pytest.mark.parametrize(
    ("question", "typed", "message"),
    [
        (DISTANCE, "17 cm", "a number in m"),
        (DISTANCE, "nan", "a number"),
        (DISTANCE, "1,200", "two ways"),
        (DISTANCE, "0", "at least 0.1 m"),
        (DISTANCE, "9000", "at most 5000 m"),
        (COUNT, "2.5", "a whole number"),
        (COUNT, "1.000", "two ways"),
    ],
)
def test_a_doubtful_answer_is_refused(question, typed, message):
    with pytest.raises(KinelabError, match=message):
        question.parse(typed)
