import pytest

from acquisition.events import CUE, Event
from labeling.alignment.model import Alignment, StreamAlignment, save_alignment
from labeling.formats.exchange import read_label_file
from labeling.labels.store import load_labels, save_labels
from labeling.labels.truth import truth_labels
from labeling.matching import match_intervals
from tests.support.data import plain_labels, plain_stream
from tests.support.labels import gesture, on_disk, outline, waving


@pytest.fixture
def session(study):
    return study.add_session("s", [waving()], events=[Event(CUE, "", 1.5, 4, {"label": "Up"})])


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".eaf"])
def test_files_are_on_aligned_time_and_importing_twice_adds_nothing(cli, session, tmp_path, suffix):
    save_alignment(session, Alignment({"wrist": StreamAlignment(offset_s=10)}))
    save_labels(session, "ann", [gesture(2, 3, "Größe")])
    path = tmp_path / f"out{suffix}"
    assert cli("labels", "export", session.folder, "--output", path, "--json").json["exported"] == 1
    assert outline(read_label_file(path)) == [(12, 13, "Größe")]
    counts = [cli("labels", "import", session.folder, path, "--json").json["imported"] for _ in range(2)]
    assert (counts, on_disk(session, "imported")) == ([1, 0], [(2, 3, "Größe")])


def test_labels_outside_the_recording_get_a_warning(cli, session, tmp_path):
    (tmp_path / "ms.csv").write_text("start,end,label\n2000,3000,Up\n")
    assert "outside the recording" in cli("labels", "import", session.folder, tmp_path / "ms.csv").err


def test_suggestions_are_no_truth_until_accepted(cli, session):
    assert cli("labels", "suggest", session.folder, "--json").json["labels"][0]["source"] == "cue"
    assert truth_labels(session) == []
    assert cli("labels", "suggest", session.folder, "--accept-above", 0.8, "--json").json["accepted"] == 1
    found = cli("labels", "suggest", session.folder, "--like", 2.5, "--json").json["labels"]
    assert [round(label["start_s"]) for label in found] == [8, 14]
    assert outline(truth_labels(session), 0) == [(2, 3, "Up")]


def test_strides_are_suggested_for_a_real_walk(cli, study, data):
    path = sorted(data.glob("gait/llio/*.labels.csv"))[0]
    session = study.add_session("s", [plain_stream(str(path).replace(".labels", ""), "right_foot")])
    assert cli("labels", "suggest", session.folder, "--annotator", "ann").status == 0
    found = [(label.start_s, label.end_s) for label in load_labels(session, "ann") if label.tier == "stride"]
    true = [row[:2] for row in plain_labels(path)]
    assert len(match_intervals(found, true, min_iou=0.3)) >= 0.9 * max(len(found), len(true))


def test_agreement_of_a_study_and_the_choice_of_its_truth(cli, study, session):
    save_labels(session, "ann", [gesture(0, 5), gesture(10, 15)])
    save_labels(session, "bob", [gesture(0, 5)])
    (pair,) = cli("labels", "agree", study.folder, "--json").json["pairs"]
    assert (pair["kappa"], pair["event_f1"], pair["labels"][0]["name"]) == (0.5, pytest.approx(2 / 3), "Up")
    assert "0.667" in cli("labels", "agree", session.folder, "ann", "bob").out
    assert cli("labels", "truth", study.folder, "bob", "--json").json == {
        "truth": "bob",
        "annotators": ["ann", "bob"],
    }
    assert len(truth_labels(session)) == 1
    assert cli("labels", "truth", study.folder, "--automatic", "--json").json["truth"] is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("export SESSION --output OUT.csv --annotator bob", "no labels by 'bob'"),
        ("export SESSION --output OUT.doc", "The formats"),
        ("import SESSION OUT.csv", "OUT.csv"),
        ("agree SESSION", "No two annotators"),
        ("agree SESSION ann bob", "both 'ann' and 'bob'"),
        ("suggest SESSION --like 9 --annotator ann", "no label at 9 s"),
        ("suggest SESSION --from examples --annotator bob", "no gesture to learn from"),
        ("suggest SESSION --accept-above 90", "from 0 to 1"),
        ("truth STUDY bob", "Its annotators: ann"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, study, session, monkeypatch, tmp_path, arguments, message):
    monkeypatch.chdir(tmp_path)
    save_labels(session, "ann", [gesture(2, 3)])
    places = {"SESSION": session.folder, "STUDY": study.folder}
    outcome = cli("labels", *(places.get(word, word) for word in arguments.split()))
    assert outcome.status == 2
    assert message in outcome.err
