import json

import pytest

from acquisition.stream import GRAVITY
from tests.support.tables import ACC_VALUES, lines_of, plain_lines, write


def test_info_describes_a_file_and_its_session_alike(cli, tmp_path):
    path = write(tmp_path / "take.csv", plain_lines())
    imported = cli("import", tmp_path / "study", path, "--subject", "s", "--json").json
    (stream,) = cli("info", imported["session"], "--json").json["streams"]
    assert [stream] == imported["streams"] == cli("info", path, "--json").json["streams"]
    assert [stream[key] for key in ("name", "samples", "rate_hz", "duration_s", "lost_samples")] == [
        "take",
        400,
        50,
        7.98,
        0,
    ]
    assert stream["channels"][2] == {
        "name": "acc_z",
        "unit": "m/s^2",
        "mean": pytest.approx(ACC_VALUES[:, 2].mean()),
    }


def test_a_question_exits_2_and_its_answers_can_be_saved_for_the_next_file(cli, tmp_path):
    first, second = (
        write(tmp_path / name, ["a,b,c", *lines_of(ACC_VALUES / GRAVITY)]) for name in ("1.csv", "2.csv")
    )
    study, mapping = tmp_path / "study", tmp_path / "mapping.json"
    refused = cli("import", study, first, "--subject", "s", "--json")
    assert (refused.status, refused.out, "--rate HZ" in refused.err, study.exists()) == (2, "", True, False)
    columns = [f"--column={name}=acc_{axis}" for name, axis in zip("abc", "xyz", strict=True)]
    assert (
        cli(
            "import", study, first, "--subject", "s", "--rate", 50, *columns, "--save-mapping", mapping
        ).status
        == 0
    )
    assert json.loads(mapping.read_text())["columns"]["c"] == "acc_z (g)"
    (stream,) = cli("info", second, "--mapping", mapping, "--json").json["streams"]
    assert (stream["rate_hz"], stream["channels"][2]["mean"]) == (50, pytest.approx(ACC_VALUES[:, 2].mean()))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "--subject"),
        (["--subject", "s", "--rate", "0"], "positive"),
        (["--subject", "s", "--acc-unit", "knots"], "--acc-unit takes"),
        (["--subject", "s", "--column", "acc_x"], "NAME=MEANING"),
        (["--subject", "s", "--encoding", "runes"], "not an encoding"),
        (["--subject", "s", "--labels", "absent.csv"], "does not exist"),
        (["--subject", "s", "--mapping", "newer.json"], "Update Kinelab"),
        (["--subject", "s", "--mapping", "odd.json"], "damaged"),
        (["--subject", "s", "--save-mapping", "take.csv"], "not a column mapping"),
        (["--subject", " "], "needs a name"),
    ],
)
def test_bad_input_exits_2_and_makes_no_study(cli, tmp_path, monkeypatch, flags, cause):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "newer.json", ['{"format_version": 99}'])
    write(tmp_path / "odd.json", ['{"format_version": 1, "columns": {"a": 1}}'])
    outcome = cli("import", "study", write(tmp_path / "take.csv", plain_lines()), *flags)
    assert (outcome.status, cause in outcome.err, (tmp_path / "study").exists()) == (2, True, False), (
        outcome.err
    )


def test_warnings_go_to_standard_error(cli, data):
    outcome = cli("info", data / "files/shimmer_capture/vertical_corrupt.csv", "--json")
    assert outcome.json["streams"][0]["duration_s"] == pytest.approx(21.4, abs=0.1)
    assert "corrupt" in outcome.err


def test_two_devices_exports_import_and_align_with_the_defaults(cli, data, tmp_path):
    files = data / "align/faros.csv", data / "align/physilog.csv"
    session = cli("import", tmp_path / "study", *files, "--subject", "s", "--json").json["session"]
    streams = cli("align", session, "--reference", "faros", "--json").json["streams"]
    assert streams["physilog"]["scale"] * 20 + streams["physilog"]["offset_s"] == pytest.approx(
        20 - 3.74, abs=0.05
    )
