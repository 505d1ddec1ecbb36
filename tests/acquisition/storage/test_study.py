import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import KinelabError, NewerFormatError
from acquisition.events import Event
from acquisition.storage.files import replacing
from acquisition.storage.names import clean_name, from_file_name, to_file_name
from acquisition.storage.recording import RecordingInfo
from acquisition.storage.study import Study
from acquisition.stream import ACC, Gap, Stream, standard_channels
from tests.support.names import AWKWARD_NAMES

STREAM = Stream(
    "left/foot",
    [0, 0.02, 0.1],
    [[1, 2, 3], [4, np.nan, 6], [7, 8, 9.000000001]],
    standard_channels(ACC),
    50,
    "left_foot",
    (Gap(0.02, 0.1, 3),),
    simulated=True,
    meta={"device": "µ"},
)


def test_a_session_gives_back_what_was_stored(study):
    events = [Event("cue", "Springen 跳", 1, 2, {"action": "jump"})]
    info = RecordingInfo(protocol="kata", meta={"seed": 4})
    study.add_session("s1", [STREAM], name="take", group="novice", events=events, info=info)
    (session,) = Study.open(study.folder).sessions()
    (stream,) = session.streams()
    np.testing.assert_array_equal(stream.samples, STREAM.samples)
    np.testing.assert_array_equal(stream.times, STREAM.times)
    for field in ("name", "channels", "rate_hz", "placement", "gaps", "simulated", "meta"):
        assert getattr(stream, field) == getattr(STREAM, field)
    assert (session.events(), session.info(), study.group_of("s1")) == (events, info, "novice")


def test_a_joining_stream_leaves_the_others_alone_and_needs_its_own_name(study):
    session = study.add_session("s1", [STREAM])
    session.extend([replace(STREAM, name="b", samples=STREAM.samples * 2)])
    with pytest.raises(KinelabError, match="named 'b' already"):
        session.extend([replace(STREAM, name="b")])
    assert [stream.samples[0, 0] for stream in session.streams()] == [1, 2]


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "..", "a\\b", "nul.txt", "50%25", "x."])
def test_any_name_stays_inside_the_study_and_reads_back(study, name):
    session = study.add_session(name, [STREAM], name=name)
    assert session.folder.resolve().parent.parent == study.folder / "sessions"
    assert [(each.subject, each.name) for each in study.sessions()] == [(name, name)]


@given(st.text(min_size=1, max_size=12))
def test_file_names_are_reversible_and_legal_on_windows(text):
    try:
        name = clean_name(text, what="subject")
    except KinelabError:
        return
    encoded = to_file_name(name)
    assert from_file_name(encoded) == name
    assert not set(encoded) & set('<>:"/\\|?*')
    assert encoded[-1] not in ". "


def test_subjects_that_differ_only_in_case_are_refused(study):
    study.add_subject("ab")
    with pytest.raises(KinelabError, match="same folder"):
        study.add_session("AB", [STREAM])


def test_sessions_come_in_natural_order_and_a_taken_name_gets_a_suffix(study):
    for subject in ("s10", "s2", "s2"):
        study.add_session(subject, [STREAM], name="a")
    assert [f"{each.subject}/{each.name}" for each in study.sessions()] == ["s2/a", "s2/a-2", "s10/a"]


def test_a_failed_session_leaves_no_trace(study):
    before = sorted(study.folder.rglob("*"))
    with pytest.raises(KinelabError):
        study.add_session("s1", [STREAM, STREAM])
    assert (sorted(study.folder.rglob("*")), study.subjects()) == (before, [])


def test_newer_files_are_refused_and_left_untouched(study):
    session = study.add_session("s1", [STREAM])
    with h5py.File(session.recording_path, "r+") as file:
        file.attrs["format_version"] = 99
    (study.folder / "study.json").write_text(json.dumps({"format_version": 99}))
    before = session.recording_path.read_bytes(), (study.folder / "study.json").read_bytes()
    for attempt in (session.streams, session.extend, lambda: study.set_setting("a", 1)):
        with pytest.raises(NewerFormatError, match="Update Kinelab"):
            attempt()
    assert before == (session.recording_path.read_bytes(), (study.folder / "study.json").read_bytes())


@pytest.mark.parametrize(
    "content", ["", "[]", "{", '{"format_version": 1}', '{"format_version":1,"subjects":[3]}']
)
def test_a_damaged_study_file_is_named(study, content):
    (study.folder / "study.json").write_text(content)
    with pytest.raises(KinelabError, match=r"study\.json"):
        Study.open(study.folder, create=True)


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]
