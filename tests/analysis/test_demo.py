import pytest

from acquisition.errors import Cancelled
from analysis.demo import build_demo
from labeling.agreement.sessions import session_agreement
from labeling.alignment.model import load_alignment
from tests.support.bids import validator_errors


def test_every_workspace_has_something_to_show(cli, demo):
    assert all(header.simulated for session in demo.sessions() for header in session.headers())
    kata = demo.find_session("master", "kata-1")
    assert not load_alignment(kata).streams
    insoles = cli("align", kata.folder, "--json").json["streams"]["insoles"]
    assert abs(insoles["offset_s"]) > 1
    assert insoles["confidence"] > 0.5
    assert 0.7 < session_agreement(demo.sessions(), "first", "second").kappa < 0.99
    rows = cli("score", demo.folder, "--json").json["sessions"]
    assert [row["problems"] for row in rows] == [[]] * 16
    assert {row["group"] for row in rows if row["score"]} == {"novice", "intermediate", "master"}
    assert sum(bool(row["gesture_count"]) for row in rows) == 4
    assert sum((row["ascent_m"] or 0) > 1 for row in rows) == 2


def test_the_official_validator_accepts_its_bids_export(cli, demo, tmp_path):
    cli("align", demo.find_session("master", "kata-1").folder)
    assert cli("export", demo.folder, "--format", "bids", "--output", tmp_path / "bids").status == 0
    assert validator_errors(tmp_path / "bids") == []


def test_it_never_mixes_with_a_users_files(cli, study):
    outcome = cli("demo", study.folder)
    assert outcome.status == 2
    assert "not empty" in outcome.err
    assert study.sessions() == []


def test_a_cancelled_demo_leaves_nothing(tmp_path):
    def progress(fraction, text):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        build_demo(tmp_path / "demo", progress=progress)
    assert list(tmp_path.iterdir()) == []
