import numpy as np
import pytest

from acquisition.errors import Cancelled, KinelabError
from acquisition.importers.options import NeedsAnswer
from acquisition.storage.session import Session
from acquisition.storage.study import Study
from acquisition.stream import ACC, Stream, standard_channels
from labeling.importing import import_files
from labeling.labels.store import IMPORTED, load_labels
from tests.support.tables import ACC_VALUES, TIMES, lines_of, plain_lines, snapshot, write

LABELS = ["start_s,end_s,label", "1,2,wave"]


def layout(study):
    sessions = Study.open(study.folder).sessions()
    return {f"{s.subject}/{s.name}": [(h.name, h.placement) for h in s.headers()] for s in sessions}


def folder_of(root, *names):
    for name in names:
        write(root / name, plain_lines(TIMES[:50]))
    return root


def test_files_form_one_session_with_the_labels_beside_them(study, tmp_path):
    paths = [write(tmp_path / place / "imu.csv", plain_lines()) for place in "ab"]
    write(tmp_path / "b" / "IMU.Labels.CSV", LABELS)
    result = import_files(study.folder, paths, subject="Zoë", session="one", group="control")
    assert layout(study) == {"Zoë/one": [("imu", ""), ("imu-2", "")]}
    assert study.group_of("Zoë") == "control"
    (label,) = load_labels(result.session, IMPORTED)
    assert (label.start_s, label.end_s, label.name, label.stream, label.is_truth) == (
        1,
        2,
        "wave",
        "imu-2",
        True,
    )


def test_wall_clock_files_keep_their_distance_and_their_labels_move_with_them(study, tmp_path):
    late, early, later = (write(tmp_path / f"{n}.csv", plain_lines(1.7e9 + n + TIMES)) for n in (3, 1, 6))
    write(tmp_path / "3.labels.csv", LABELS)
    import_files(study.folder, [late, early], subject="s", session="x")
    session = import_files(study.folder, [later], subject="s", session="x").session
    assert [header.start_s for header in session.headers()] == pytest.approx([2, 0, 5], abs=1e-6)
    assert load_labels(session, IMPORTED)[0].start_s == pytest.approx(3)


def test_a_clock_that_was_never_set_does_not_put_decades_between_files(study, tmp_path):
    unset = ["time,acc_x,acc_y,acc_z", *lines_of([f"1970-01-01 00:00:{t:06.3f}" for t in TIMES], ACC_VALUES)]
    paths = [write(tmp_path / "a.csv", plain_lines(1.7e9 + TIMES)), write(tmp_path / "b.csv", unset)]
    result = import_files(study.folder, paths, subject="s")
    assert [stream.times[0] for stream in result.streams] == [0, 0]
    assert "over a day" in result.warnings[0]


def test_the_insoles_card_joins_a_recorded_session(study, data):
    shank = Stream("shank_left", TIMES, ACC_VALUES, standard_channels(ACC), 50, "left_shank")
    session = study.add_session("s", [shank], name="kata")
    import_files(study.folder, [data / "insole/walk1_DATA.txt"], subject="s", session="kata")
    assert layout(study) == {"s/kata": [("shank_left", "left_shank"), ("walk1_DATA", "insoles")]}
    np.testing.assert_array_equal(session.stream("shank_left").samples, ACC_VALUES)


def test_a_folder_gives_a_subject_per_file(study, data):
    result = import_files(study.folder, [data / "gestures/uhh"])
    assert list(layout(study)) == [f"p{n}/p{n}" for n in range(1, 6)]
    assert len(load_labels(result.sessions[0], IMPORTED)) == 100


def test_left_and_right_files_are_the_feet_of_one_session(study, data):
    result = import_files(study.folder, [data / "gait/gaitmap"], subject="s")
    assert list(layout(study)) == ["s/ms", "s/stair_down", "s/stair_up", "s/walk"]
    assert layout(study)["s/walk"] == [("walk_left", "left_foot"), ("walk_right", "right_foot")]
    assert {(each.tier, each.stream) for each in load_labels(result.session, IMPORTED)} == {
        ("stride", "walk_left"),
        ("stride", "walk_right"),
    }


def test_subfolders_are_subjects_and_names_tell_placements(study, tmp_path):
    names = (
        "ann/kata_LShank.csv",
        "ann/kata_right_shank.csv",
        "bo/day1/Accelerometer.csv",
        "bo/day1/Gyroscope.csv",
    )
    import_files(study.folder, [folder_of(tmp_path / "in", *names, "cy/swipe_left.csv")])
    assert layout(study) == {
        "ann/kata": [("kata_LShank", "left_shank"), ("kata_right_shank", "right_shank")],
        "bo/day1": [("Accelerometer", ""), ("Gyroscope", "")],
        "cy/swipe_left": [("swipe_left", "")],
    }


def test_a_pattern_takes_subject_session_and_group_from_names(study, tmp_path):
    root = folder_of(tmp_path / "in", "old/S01_walk_1.csv", "young/S02_run.CSV", "young/other.csv")
    result = import_files(study.folder, [root], pattern="{group}/{subject}_{session}.csv")
    assert list(layout(study)) == ["S01/walk_1", "S02/run"]
    assert (study.group_of("S02"), "other.csv" in result.warnings[0]) == ("young", True)
    with pytest.raises(KinelabError, match="must hold"):
        import_files(study.folder, [root], pattern="{person}.csv")


def test_a_folder_imported_again_adds_only_what_is_new(study, tmp_path):
    import_files(study.folder, [folder_of(tmp_path / "in", "a.csv", "b.csv")])
    result = import_files(study.folder, [folder_of(tmp_path / "in", "c.csv")])
    assert [session.subject for session in result.sessions] == ["c"]
    with pytest.raises(KinelabError, match="nothing new"):
        import_files(study.folder, [tmp_path / "in"])


@pytest.mark.parametrize("is_new", [True, False])
def test_a_failure_in_the_last_file_leaves_the_study_as_it_was(study, tmp_path, is_new):
    root = folder_of(tmp_path / "in", "a.csv", "b.csv")
    write(root / "a.labels.csv", LABELS)
    write(root / "z.csv", ["acc_x,acc_y,acc_z", *lines_of(ACC_VALUES)])
    before = snapshot(tmp_path)
    with pytest.raises(NeedsAnswer, match=r"z\.csv"):
        import_files(tmp_path / "new" / "study" if is_new else study.folder, [root], group="g")
    assert snapshot(tmp_path) == before


def test_cancelling_leaves_the_study_as_it_was(study, tmp_path):
    def cancel_late(fraction, text):
        if fraction > 0.7:
            raise Cancelled

    root, before = folder_of(tmp_path / "in", "a.csv", "b.csv", "c.csv"), snapshot(study.folder)
    with pytest.raises(Cancelled):
        import_files(study.folder, [root], progress=cancel_late)
    assert snapshot(study.folder) == before


def test_a_failed_join_takes_back_its_labels_and_group(study, tmp_path):
    path = write(tmp_path / "a.csv", plain_lines())
    session = import_files(study.folder, [path], subject="s", session="x").session
    write(tmp_path / "a.labels.csv", LABELS)
    before = snapshot(study.folder)
    with pytest.raises(KinelabError, match="already"):
        import_files(study.folder, [path], subject="s", session="x", group="other")
    assert snapshot(study.folder) == before
    assert len(Session.open(session.folder).headers()) == 1


def test_unreadable_labels_fail_the_import(study, tmp_path):
    path, before = write(tmp_path / "a.csv", plain_lines()), snapshot(study.folder)
    with pytest.raises(KinelabError, match="soon"):
        import_files(
            study.folder, [path], subject="s", labels=write(tmp_path / "l.csv", [LABELS[0], "soon,2,x"])
        )
    assert snapshot(study.folder) == before
