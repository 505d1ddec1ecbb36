"""A table saved again as people, Windows and spreadsheets save it reads the same, and junk never crashes."""

import gzip
import re
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition.errors import Cancelled, KinelabError
from acquisition.importers import limits
from acquisition.importers.options import ImportOptions
from acquisition.importers.reader import read_file
from acquisition.importers.text.cells import clean, parse_number
from acquisition.stream import ACC, GRAVITY, GYR
from tests.support.tables import (
    ACC_VALUES,
    GYR_VALUES,
    TIMES,
    assert_is_the_movement,
    lines_of,
    movement,
    write,
)

HEADER = "Time (µs),Acc X (m/s²),Acc Y (m/s²),Acc Z (m/s²),Gyro X (°/s),Gyro Y (°/s),Gyro Z (°/s)"
TEXT = "\n".join([HEADER, *lines_of((TIMES * 1e6).round().astype(int), ACC_VALUES, GYR_VALUES)]) + "\n"
GERMAN = TEXT.replace(",", ";").replace(".", ",")
SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")},
    "UTF-8 taken for cp1252": TEXT.encode().decode("cp1252"),
    "lost to ASCII": TEXT.encode("ascii", "replace"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "CR CR LF": TEXT.replace("\n", "\r\r\n"),
    "no last line end": TEXT.rstrip(),
    "padded with zero bytes": TEXT + "\0" * 500,
    "tabs": TEXT.replace(",", "\t"),
    "bars": TEXT.replace(",", " | "),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas in quotes": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "sep line": "sep=;\n" + GERMAN,
    "upper case": TEXT.upper(),
    "lower case": TEXT.lower(),
    "title rows": "Trial 3, 2024,,,,,\nSubject,P01,,,,,\n,,,,,,\n" + TEXT,
    "empty rows": TEXT.replace("\n1", "\n\n,,,,,,\n1"),
    "spare separators": re.sub(r"(?m)^.+$", r",\g<0>,", TEXT),
    "minus signs": TEXT.replace("-", "−"),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", TEXT),
    "header repeated": TEXT.replace("\n2000000,", f"\n{HEADER}\n2000000,"),
    "total row": TEXT + "Total,1,2,3,4,5,6\n",
    "gzip": gzip.compress(GERMAN.encode("utf-16")),
}


@pytest.mark.parametrize("way", SAVED)
def test_saved_again_it_reads_the_same(tmp_path, way, both_parsers):
    content = SAVED[way] if isinstance(SAVED[way], bytes) else SAVED[way].encode()
    (tmp_path / "take.xdf").write_bytes(content)  # The extension counts for nothing.
    (stream,) = read_file(tmp_path / "take.xdf").streams
    assert_is_the_movement(stream)
    assert stream.channel_names == ACC + GYR
    assert (tmp_path / "take.xdf").read_bytes() == content


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(KinelabError, match="commas"):
        read_file(write(tmp_path / "take.csv", [GERMAN.replace(";", ",")]))


def test_workbook_gives_a_stream_per_sheet_of_samples(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    for title, values in (("Accelerometer", ACC_VALUES), ("Gyroscope", GYR_VALUES)):
        sheet = book.create_sheet(title)
        sheet.append(["A title"])
        sheet.append([None, "When", "x", "y", "z"])
        for time_s, (x, y, z) in zip(TIMES, values, strict=True):
            sheet.append(
                [None, datetime(2024, 5, 6) + timedelta(seconds=time_s), x, f"{y:.6f}".replace(".", ","), z]
            )
    book.save(tmp_path / "take.csv")
    acc, gyr = read_file(tmp_path / "take.csv").streams
    assert_is_the_movement(acc, gyr=False)
    np.testing.assert_allclose(gyr.columns(GYR), GYR_VALUES, atol=1e-5)
    (only,) = read_file(tmp_path / "take.csv", ImportOptions(sheet="gyroscope")).streams
    assert (only.name, only.channel_names) == ("take", GYR)


@pytest.fixture(scope="module")
def long_lines():
    times = np.arange(120_000) / 100
    return ["time_s,acc_x,acc_y,acc_z,note", *lines_of(times, movement(times)[0], [""] * len(times))]


def test_a_damaged_line_deep_in_a_large_file_shifts_no_value(tmp_path, long_lines):
    lines = list(long_lines)
    lines[20_001] = "200.0,1.5,2.5"
    lines[25_001] = lines[25_001] + "late note"
    file = read_file(write(tmp_path / "take.csv", lines))
    expected = np.delete(movement(np.arange(120_000) / 100)[0], 20_000, axis=0)
    np.testing.assert_allclose(file.streams[0].samples, expected, atol=1e-6)
    assert any("first line 20,002" in warning for warning in file.warnings)
    assert [(event.text, event.start_s) for event in file.events] == [("late note", 250)]


def test_progress_is_reported_and_can_cancel(tmp_path, long_lines):
    path, fractions = write(tmp_path / "take.csv", long_lines), []
    read_file(path, progress=lambda fraction, _: fractions.append(fraction))
    assert len(fractions) > 2
    assert fractions == sorted(fractions)

    def cancel(fraction, text):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_file(path, progress=cancel)


def test_a_cut_gzip_file_keeps_its_whole_rows(tmp_path):
    (tmp_path / "take.csv.gz").write_bytes(gzip.compress(TEXT.encode())[:6000])
    file = read_file(tmp_path / "take.csv.gz")
    (stream,) = file.streams
    np.testing.assert_allclose(stream.columns(GYR), GYR_VALUES[: len(stream)], atol=1e-6)
    assert (stream.name, "cut off" in file.warnings[0]) == ("take", True)


def test_too_many_channels_are_refused(tmp_path):
    with pytest.raises(KinelabError, match="limit is 1,024 channels"):
        read_file(
            write(tmp_path / "wide.csv", [",".join(map(str, range(row, row + 1500))) for row in range(5)])
        )
    with pytest.raises(KinelabError, match="limit"):
        read_file(write(tmp_path / "wide.csv", [",".join(["1.5"] * 600_000)] * 2))


def test_a_thousand_channels_are_read(tmp_path):
    names = ",".join(f"e{index}" for index in range(1024))
    lines = [f"time_s,{names}", *lines_of(TIMES[:40], np.full((40, 1024), GRAVITY))]
    assert read_file(write(tmp_path / "wide.csv", lines)).streams[0].samples.shape == (40, 1024)


def test_too_many_values_are_refused_from_the_files_start(tmp_path, long_lines, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 100_000)
    fractions = []
    with pytest.raises(KinelabError, match="limit of 100,000 values"):
        read_file(
            write(tmp_path / "take.csv", long_lines), progress=lambda fraction, _: fractions.append(fraction)
        )
    assert len(fractions) == 1


@given(st.floats(-1e15, 1e15), st.sampled_from(".,"))
def test_a_number_survives_either_decimal_mark(value, mark):
    assert parse_number(repr(value).replace(".", mark), mark) == value


def test_joiners_are_kept_only_in_words_that_need_them():
    kept = ["می\u200cخواهم", "IMU\u200cها", "അവന്\u200d", "👩\u200d🔬"]
    assert [clean(text) for text in (*kept, "\u200dca\u200cfé\u200c")] == [*kept, "café"]


PIECES = [*',;\t\n\r" #-:.e()', "\n\n", "nan", "inf", "1e308", "0", "9" * 25, "\0", "µ", "time", "12:00:01"]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 1200), st.integers(0, 90), st.sampled_from(PIECES)), max_size=12))
def test_a_damaged_table_is_read_or_refused_but_never_crashes(tmp_path, edits):
    text = TEXT[:1200]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    with suppress(KinelabError):
        for stream in read_file(write(tmp_path / "take.csv", [text])).streams:
            assert 0 < stream.rate_hz < np.inf
            assert np.isfinite(stream.times).all()


@given(
    st.sampled_from(["shimmer_sd/triaxcal_sample.bin", "xdf/minimal.xdf"]),
    st.integers(0, 1900),
    st.binary(max_size=9),
)
def test_a_damaged_binary_file_is_read_or_refused_but_never_crashes(data, tmp_path, name, at, junk):
    content = (data / "files" / name).read_bytes()[:3000]
    (tmp_path / "file").write_bytes(content[:at] + junk + content[at + 4 :] if junk else content[:at])
    with suppress(KinelabError):
        assert all(len(stream) > 1 for stream in read_file(tmp_path / "file").streams)
