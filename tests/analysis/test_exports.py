import csv
from dataclasses import replace
from datetime import datetime

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from acquisition.errors import Cancelled
from acquisition.events import Event
from acquisition.stream import ACC, FSR, GYR, Stream, find_gaps, standard_channels
from analysis.exports.export import FORMATS, export_study
from labeling.alignment.model import Alignment, StreamAlignment, save_alignment
from labeling.labels.model import Label
from labeling.labels.store import save_labels
from tests.support.bids import validator_errors
from tests.support.names import AWKWARD_NAMES

TIMES = np.concatenate([np.arange(0, 500), np.arange(700, 1000)]) / 100
IMU = Stream("ada_imu", TIMES, TIMES[:, None] * np.arange(1, 7), standard_channels(ACC + GYR), 100, "wrist")
INSOLES = Stream("DATA", np.arange(400) / 50, np.ones((400, 6)), standard_channels(FSR), 50, simulated=True)


def add_take(study, subject="Ada", label="Up"):
    """The IMU is aligned two seconds late, so its label lies at 3 to 4 s."""
    imu = replace(IMU, gaps=find_gaps(TIMES, 100))
    marker = Event("marker", f"{subject} sneezed", 5, 5)
    session = study.add_session(subject, [imu, INSOLES], name="2026-01-02", group="novice", events=[marker])
    save_alignment(session, Alignment({IMU.name: StreamAlignment(offset_s=2.0)}))
    labels = [Label(1, 2, label, "gesture", IMU.name, note=f"{subject} was late")]
    save_labels(session, "first", [*labels, Label(3, 4, "Down", "gesture", IMU.name, status="suggested")])
    return session


@pytest.fixture
def export(study, tmp_path, cli):
    def run(file_format, *flags):
        return cli(
            "export", study.folder, "--format", file_format, "--output", tmp_path / "out", "--json", *flags
        )

    add_take(study)
    return run


def test_csv_holds_aligned_samples_accepted_labels_and_units(export, tmp_path):
    assert export("csv").json["session_count"] == 1
    folder = tmp_path / "out" / "Ada" / "2026-01-02_SIMULATED"
    assert pd.read_csv(folder / "ada_imu.csv").to_numpy() == pytest.approx(np.c_[TIMES + 2, IMU.samples])
    assert pd.read_csv(folder / "labels.csv").iloc[:, :3].to_numpy().tolist() == [[3, 4, "Up"]]
    channels = pd.read_csv(tmp_path / "out" / "channels.csv").set_index("channel")
    assert (channels.unit["gyr_x"], channels.simulated["fsr_1"]) == ("deg/s", True)


def test_a_common_grid_leaves_gaps_empty(export, tmp_path):
    export("csv", "--grid", 100)
    table = pd.read_csv(next((tmp_path / "out").rglob("signals.csv"))).set_index("time_s")
    assert table["ada_imu.acc_y"][4.5] == pytest.approx(5)
    assert table["ada_imu.acc_y"][[1.0, 8.0]].isna().all()
    assert table["DATA.fsr_1"][1.0] == 1


def test_hdf5_and_mat_open_with_their_plain_readers(export, tmp_path):
    export("hdf5")
    with h5py.File(tmp_path / "out" / "study.h5") as file:
        take = file["sessions/Ada/2026-01-02"]
        assert take["streams/ada_imu/time"][0] == 2
        assert (take["labels/start_s"][0], take["labels/label"].asstr()[0]) == (3, "Up")
    assert "not from this export" in export("mat").err
    content = loadmat(tmp_path / "out" / "Ada" / "2026-01-02.mat", simplify_cells=True)
    np.testing.assert_array_equal(content["streams"][0]["samples"], IMU.samples)
    assert (content["labels"]["label"], content["labels"]["end_s"], content["simulated"]) == ("Up", 4, 1)


def test_windows_are_named_by_their_label_and_skip_gaps(export, tmp_path):
    export("windows", "--window", 1, "--step", 1)
    with np.load(next((tmp_path / "out").rglob("*.npz")), allow_pickle=False) as file:
        assert file["start_s"].tolist() == [2, 3, 4, 5, 6, 9, 10, 11]
        assert file["y"][:3, 0].tolist() == ["", "Up", ""]
        assert file["x"].shape == (8, 50, 6)
        assert file["x"][1, 0, 0] == pytest.approx(1, abs=1e-3)


def test_bids_keeps_what_the_validator_does_not_check(export, tmp_path):
    export("bids")
    session = tmp_path / "out" / "sub-Ada" / "ses-20260102"
    stem = f"{session}/motion/sub-Ada_ses-20260102_task-movement_tracksys-adaimu"
    channels = pd.read_csv(f"{stem}_channels.tsv", sep="\t", keep_default_na=False)
    assert channels.type.tolist() == ["LATENCY", *["ACCEL"] * 3, *["GYRO"] * 3]
    assert (channels.component.tolist(), channels.units[4]) == (["n/a", *"xyzxyz"], "rad/s")
    expected = np.c_[TIMES, IMU.samples[:, :3], np.radians(IMU.samples[:, 3:])]
    assert np.loadtxt(f"{stem}_motion.tsv") == pytest.approx(expected)
    first = pd.read_csv(f"{stem}_events.tsv", sep="\t").iloc[0]
    assert first[["onset", "duration", "trial_type", "stream"]].tolist() == [1, 1, "Up", "ada_imu"]
    imu, insoles = map(
        datetime.fromisoformat, pd.read_csv(next(session.glob("*scans.tsv")), sep="\t").acq_time
    )
    assert (imu - insoles).total_seconds() == 2


@pytest.mark.parametrize("file_format", FORMATS)
def test_anonymising_leaves_no_name_or_date(export, tmp_path, file_format):
    result = export(file_format, "--anonymise").json
    assert result["pseudonyms"] == {"Ada": "P001"}
    for path in (path for path in (tmp_path / "out").rglob("*") if path.is_file()):
        content = str(path.relative_to(tmp_path)).encode()
        content += repr(dict(np.load(path))).encode() if path.suffix == ".npz" else path.read_bytes()
        for secret in ("Ada", "ada_imu", "adaimu", "2026-01", "20260102", f"{datetime.now():%Y-%m-%d}"):
            assert secret.encode() not in content, path


@pytest.mark.parametrize("file_format", FORMATS)
def test_awkward_names_stay_inside_the_folder_and_stay_text(study, tmp_path, file_format):
    for name in [*AWKWARD_NAMES, "x", "李"]:
        add_take(study, name, name)
    result = export_study(study, file_format, tmp_path / "deep" / "out")
    assert (result.session_count, result.warnings) == (7, ())
    assert [path.name for path in (tmp_path / "deep").iterdir()] == ["out"]
    tables = [path.read_text(encoding="utf-8-sig") for path in result.files if path.suffix == ".csv"]
    assert not [
        cell for text in tables for row in csv.reader(text.splitlines()) for cell in row if cell[:1] == "="
    ]
    if file_format == "bids":
        assert len(list(result.folder.glob("sub-*"))) == 7
        assert validator_errors(result.folder) == []


def test_an_unreadable_session_is_named_and_the_rest_exported(study, export):
    add_take(study, "Bo").recording_path.write_bytes(b"broken")
    result = export("csv")
    assert result.json["session_count"] == 1
    assert "Bo/2026-01-02 is left out" in result.err


def test_a_cancelled_export_leaves_no_files(study, tmp_path):
    def cancel(fraction, text):
        if fraction:
            raise Cancelled

    add_take(study, "a"), add_take(study, "b")
    with pytest.raises(Cancelled):
        export_study(study, "csv", tmp_path / "out", progress=cancel)
    assert list((tmp_path / "out").iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["pdf"], "no export format"),
        (["csv", "--grid", 0], "rate"),
        (["csv", "--annotator", "z"], "labels by 'z'"),
    ],
)
def test_bad_options_name_the_cause(export, arguments, cause):
    result = export(*arguments)
    assert result.status == 2
    assert cause in result.err
