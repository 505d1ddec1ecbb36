import csv
from contextlib import suppress

import pympi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import KinelabError
from labeling.formats.exchange import read_label_file, write_label_file
from tests.support.labels import gesture, outline, suggestion
from tests.support.names import AWKWARD_NAMES

SUFFIXES = [".csv", ".txt", ".eaf"]
WORD = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6)
NAMES = st.lists(WORD, min_size=1, max_size=2).map(" ".join) | st.sampled_from(
    [*AWKWARD_NAMES, "NA", "1,5", "#1"]
)
LABELS = st.builds(
    lambda start, length, name, tier: gesture(start, start + length, name, tier=tier, note=name),
    st.floats(-10, 40_000),
    st.just(0.0) | st.floats(0, 100),
    NAMES,
    st.sampled_from(["gesture", "Schritte ü"]),
)


def read(tmp_path, content, name="labels.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_label_file(tmp_path / name, **options)


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(labels=st.lists(LABELS, min_size=1, max_size=5), simulated=st.booleans())
def test_a_round_trip_keeps_every_digit_and_letter(tmp_path, suffix, labels, simulated):
    def kept(label):
        return label.start_s, label.end_s, label.name, *(label.tier, label.note) * (suffix != ".txt")

    write_label_file(path := tmp_path / f"labels{suffix}", labels, simulated=simulated)
    assert sorted(map(kept, read_label_file(path))) == sorted(map(kept, labels))


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(st.data())
def test_a_damaged_file_gives_labels_or_a_message(tmp_path, suffix, data):
    write_label_file(path := tmp_path / f"labels{suffix}", [gesture(1, 2, "é"), gesture(1.5, 1.5)])
    whole = path.read_bytes()
    at = data.draw(st.integers(0, len(whole)))
    damaged = whole[:at] + data.draw(st.binary(max_size=3)) + whole[at + data.draw(st.integers(0, 40)) :]
    with suppress(KinelabError):
        assert all(label.start_s <= label.end_s for label in read(tmp_path, damaged, path.name))


def test_pympi_reads_our_eaf_with_overlaps_on_tiers_of_their_own(tmp_path):
    labels = [gesture(1, 2.5, "Müller 李"), gesture(2, 3, "<b>&"), gesture(4, 4, "HO", tier="gait phase")]
    write_label_file(tmp_path / "ours.eaf", labels)
    eaf = pympi.Eaf(str(tmp_path / "ours.eaf"))
    assert {tier: eaf.get_annotation_data_for_tier(tier) for tier in eaf.get_tier_names()} == {
        "gesture": [(1000, 2500, "Müller 李")],
        "gesture (2)": [(2000, 3000, "<b>&")],
        "gait phase": [(4000, 4001, "HO")],
    }


def test_what_another_program_changed_in_our_eaf_wins(tmp_path):
    write_label_file(tmp_path / "ours.eaf", [gesture(1.00004, 2.00004), gesture(3.00004, 4.00004)])
    eaf = pympi.Eaf(str(tmp_path / "ours.eaf"))
    eaf.timeslots["ts4"] = 4500
    eaf.add_annotation("gesture", 6000, 7000, "new")
    eaf.add_linguistic_type("gloss", timealignable=False)
    eaf.add_tier("gloss", "gloss", parent="gesture")
    eaf.add_ref_annotation("gloss", "gesture", 6500, "neu")
    eaf.to_file(str(tmp_path / "theirs.eaf"))
    found = outline(read_label_file(tmp_path / "theirs.eaf"), 5)
    assert found == [(1.00004, 2.00004, "Up"), (3, 4.5, "Up"), (6, 7, "new"), (6, 7, "neu")]


def test_an_eaf_with_decomposed_accents_gives_the_same_names(tmp_path):
    write_label_file(path := tmp_path / "a.eaf", [gesture(1, 2, "Größe")])
    assert outline(read(tmp_path, path.read_text("utf-8").replace("öße<", "o\u0308ße<"))) == [(1, 2, "Größe")]


def test_a_real_eaf_reads_as_in_pympi(data):
    eaf = pympi.Eaf(str(path := data / "files/elan/key.eaf"))
    theirs = [
        (*one[:3], tier) for tier in eaf.get_tier_names() for one in eaf.get_annotation_data_for_tier(tier)
    ]
    ours = [(round(x.start_s * 1000), round(x.end_s * 1000), x.name, x.tier) for x in read_label_file(path)]
    assert sorted(ours) == sorted(theirs) != []


def test_real_audacity_tracks_are_read_without_their_frequency_lines(data):
    plain, spectral = (
        read_label_file(data / f"files/audacity/{kind}_labels.txt") for kind in ("plain", "spectral")
    )
    assert (len(plain), outline(plain, 10)[1]) == (61, (0.7698181682, 1.1312740106, "call"))
    assert (len(spectral), outline(spectral, 6)[1]) == (18, (0.506924, 3.041545, "CRER"))


@pytest.mark.parametrize(
    "content",
    [
        "Labels of take 3\n\nStart (s);End (s);Label\n1,5;2,25;Größe\n".encode("cp1252"),
        "onset\tduration\ttrial_type\n1.5\t0.75\tGröße\n".encode("utf-16"),
        "Begin Time - msec,End Time - msec,Annotation\r\n1500,2250,Größe\r\n",
        "Behavior,Start (s),Stop (s)\nGröße,0:01.5,0:02.25\n",
        "1.5,2.25,Größe",
        "Start;Ende;Geste\n1,5;2,25;Größe\n",
        "t_start,t_stop,label\n1.5,2.25,Größe\n",
        "time_start (µs),duration (min),label\n1500000,0.0125,Größe\n",
        "start,end,label\nms,ms,\n1500,2250,Größe\n",
        "Time,Total length,Behavior,Status\n1.5,60,Größe,START\n2.25,60,Größe,STOP\n",
        "1,500000\t2,250000\tGröße\r\n",
    ],
)
def test_other_programs_spellings_give_the_same_label(tmp_path, content):
    assert outline(read(tmp_path, content)) == [(1.5, 2.25, "Größe")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("start_s,end_s,label\n1,2,a\n3,soon,b\n", "Line 3 .* 'soon'"),
        ("start_s,end_s,label\n# a comment\n#DIV/0!,2,a\n", "Line 3 .* '#DIV/0!'"),
        ("", "is empty"),
        ("time,end_frame,label\n1.5,300,a\n", "'end_frame' is in no known unit"),
        ("Time,Behavior,Behavior type\n1,a,START\n2,b,POINT\n", "Line 2 .* never stops"),
        ("Time,Behavior,Behavior type\n1,a,START\n2,b,STOP\n", "Line 3 .* without a start"),
        ("start_s,end_s,label\n2,1,a\n", "Line 2 .* cannot run"),
        ("time_s,acc_x,acc_y,acc_z\n0,1,2,3\n", "no table of labels"),
        ("1\t2\ta\nnonsense\n", "Line 2"),
        ("<ANNOTATION_DOCUMENT><TIER", "not a complete ELAN file"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT/>', "DOCTYPE"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(KinelabError, match=message):
        read(tmp_path, content)


def test_a_spreadsheet_does_not_run_a_label_as_a_formula(tmp_path):
    write_label_file(path := tmp_path / "labels.csv", [gesture(-1, 2, "=1+1", note="@x")])
    (row,) = csv.DictReader(path.read_text().splitlines())
    assert (row["start_s"], row["label"], row["note"]) == ("-1.0", "'=1+1", "'@x")


def test_a_suggestion_never_comes_back_from_a_file_as_truth(tmp_path):
    write_label_file(tmp_path / "labels.csv", [suggestion(1, 2)])
    assert [label.status for label in read_label_file(tmp_path / "labels.csv")] == ["suggested"]
    with pytest.raises(KinelabError, match="Only CSV"):
        write_label_file(tmp_path / "labels.eaf", [suggestion(1, 2)])
