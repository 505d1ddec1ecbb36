"""Faults in times and values are reported, and the good part is kept."""

import numpy as np
import pytest

from acquisition.errors import KinelabError
from acquisition.importers.options import ImportOptions
from acquisition.importers.reader import read_file
from acquisition.stream import ACC, FSR
from tests.support.tables import ACC_VALUES, TIMES, assert_is_the_movement, plain_lines, read_lines


def with_times(changes):
    times = TIMES.copy()
    times[list(changes)] = list(changes.values())
    return plain_lines(times)


HEADER, *ROWS = plain_lines()
MENDED = {
    "repeated": [HEADER, *ROWS[:50], *ROWS[49:]],
    "the same values": [HEADER, *(row for row in ROWS for _ in range(2))],
    "backwards": [HEADER, *ROWS[:50], ROWS[51], ROWS[50], *ROWS[52:]],
    "put in order": [HEADER, *ROWS[:200], *ROWS[100:]],
    "sorted": [HEADER, *ROWS[::-1]],
    "not in order": [HEADER, *np.random.default_rng(0).permutation(ROWS)],
    "leapt": with_times({100: 9e5, 300: 0}),
    "20 time stamps": with_times({row: TIMES[row] + 512 for row in range(100, 120)}),
    "spaced evenly": plain_lines(np.floor(TIMES + 1e-9)),
    "bunched": plain_lines(np.floor(TIMES * 10 + 1e-9) / 10 + np.arange(400) % 5 * 1e-4),
    "Only some rows": plain_lines(np.where(np.arange(400) % 10, np.nan, TIMES)),
    "corrupt": with_times(dict(enumerate(np.random.default_rng(0).uniform(1e3, 1e6, 300), 100))),
}


@pytest.mark.parametrize("report", MENDED)
def test_faulty_times_are_mended_and_reported(tmp_path, report):
    file = read_lines(tmp_path, MENDED[report])
    (stream,) = file.streams
    assert_is_the_movement(stream)
    assert report in " ".join(file.warnings)


def test_a_gap_is_kept_and_reported(tmp_path):
    file = read_lines(tmp_path, [HEADER, *ROWS[:100], *ROWS[250:]])
    ((gap,),) = [stream.gaps for stream in file.streams]
    assert (gap.start_s, gap.end_s, gap.lost_samples) == (1.98, 5, 150)
    assert "1 gap with 150 lost samples" in file.warnings[0]


@pytest.mark.parametrize("rate_hz", [128, 400, 600, 800])
def test_stamps_in_whole_milliseconds_give_the_true_rate_without_gaps(tmp_path, rate_hz):
    (stream,) = read_lines(tmp_path, plain_lines(np.round(np.arange(400) / rate_hz, 3))).streams
    assert (stream.rate_hz, stream.gaps) == (pytest.approx(rate_hz, rel=0.005), ())


def test_jitter_is_no_loss(tmp_path):
    (stream,) = read_lines(
        tmp_path, plain_lines(TIMES + np.random.default_rng(0).uniform(0, 0.018, 400))
    ).streams
    assert (stream.rate_hz, stream.gaps) == (pytest.approx(50, rel=0.005), ())


def test_a_stray_first_stamp_does_not_stretch_the_recording(tmp_path):
    file = read_lines(tmp_path, plain_lines(np.r_[0, 1.7e9 + TIMES[1:]]))
    assert file.streams[0].duration_s == pytest.approx(TIMES[-2], abs=1e-5)
    assert file.streams[0].times[0] == 0


def test_a_clock_that_is_set_during_the_recording_does_not_stretch_it(tmp_path):
    file = read_lines(tmp_path, plain_lines(TIMES + 220_000 * (TIMES >= 5)))
    assert [stream.duration_s for stream in file.streams] == pytest.approx([4.98, 2.98])


def test_a_line_that_lacks_a_cell_shifts_no_value(tmp_path, both_parsers):
    rows = [f"{row}," for row in (HEADER, *ROWS[:9], "0.18,1,2,3,4,5", *ROWS[10:])]
    (stream,) = read_lines(tmp_path, rows).streams
    assert (len(stream), stream.lost_samples) == (399, 1)


def test_a_clock_that_restarts_gives_runs(tmp_path):
    lines = plain_lines(np.r_[TIMES[:250], TIMES[:150]])
    assert [(s.name, len(s)) for s in read_lines(tmp_path, lines).streams] == [
        ("take", 250),
        ("take run 2", 150),
    ]
    (second,) = read_lines(tmp_path, lines, ImportOptions(run=2)).streams
    assert second.name == "take"
    np.testing.assert_allclose(second.columns(ACC), ACC_VALUES[250:], atol=1e-6)
    with pytest.raises(KinelabError, match="no run 3"):
        read_lines(tmp_path, lines, ImportOptions(run=3))


def test_impossible_values_become_missing_and_unlikely_ones_are_reported(tmp_path):
    file = read_lines(tmp_path, [HEADER, *ROWS[:9], "0.18,1e9,500,inf,0,ovf,0", *ROWS[10:]])
    np.testing.assert_array_equal(file.streams[0].samples[9], [np.nan, 500, np.nan, 0, np.nan, 0])
    report = " ".join(file.warnings)
    assert all(
        text in report
        for text in ("'ovf' in line 11", "left empty: 1 value of acc_x", "kept: 1 value of acc_y")
    )


def test_a_number_cut_off_by_the_end_of_the_file_is_left_out(tmp_path):
    (tmp_path / "take.csv").write_text("\n".join([HEADER, *ROWS])[:-6])
    file = read_file(tmp_path / "take.csv")
    assert (len(file.streams[0]), "cut off" in file.warnings[0]) == (399, True)


def loads(phase, rows=500):
    values = 300 + 200 * np.sin(np.arange(rows)[:, None] / 20 + phase + np.arange(6))
    return "".join(",".join(map(str, row)) + "\r\n" for row in values.astype(int))


def read_log(tmp_path, text):
    (tmp_path / "DATA.txt").write_bytes(text.encode())
    return read_file(tmp_path / "DATA.txt")


@pytest.mark.parametrize(
    ("between", "second"),
    [("\r\n", 500), ("Starting\r\n", 500), ("120,33\r\n", 500), ("120,33,4", 499), ("12", 499)],
)
def test_insole_runs_become_streams(tmp_path, between, second):
    file = read_log(tmp_path, loads(0) + between + loads(2))
    assert [(s.name, len(s), s.times[0], s.placement) for s in file.streams] == [
        ("DATA", 500, 0, "insoles"),
        ("DATA run 2", second, 0, "insoles"),
    ]
    assert "--run" in file.warnings[-1]


def test_unmarked_insole_runs_are_pointed_out(tmp_path):
    assert "leap at sample 2,001" in read_log(tmp_path, loads(0, 2000) + loads(2, 2000)).warnings[0]


@pytest.mark.parametrize("cut", range(12))
def test_a_cut_last_insole_line_never_gives_a_wrong_load(tmp_path, cut):
    (whole,) = read_log(tmp_path, loads(0)).streams
    (stream,) = read_log(tmp_path, loads(0)[: -cut or None]).streams
    assert len(stream) == (500 if cut <= 2 else 499)
    np.testing.assert_array_equal(stream.samples, whole.samples[: len(stream)])


def test_a_garbled_insole_line_is_a_lost_sample_and_keeps_the_later_times(tmp_path):
    lines = loads(0).splitlines(keepends=True)
    (stream,) = read_log(tmp_path, "".join([*lines[:100], "31,2\r\n", *lines[101:]])).streams
    assert (stream.lost_samples, stream.duration_s) == (1, 4.99)


def test_insole_log_with_milliseconds_in_front_uses_them(tmp_path):
    text = "".join(f"{1000 + 12 * n},{line}\n" for n, line in enumerate(loads(0).splitlines()))
    (stream,) = read_log(tmp_path, text).streams
    assert (stream.channel_names, stream.times[0], stream.rate_hz) == (FSR, 1, pytest.approx(1000 / 12))
