"""What each release stored opens, whole, in this one."""

import json
import shutil
from pathlib import Path

import pytest

from acquisition.storage.study import Study
from acquisition.version import VERSION
from tests.releases.reading import read_everything

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.json"))


def assert_holds(found, expected, place):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{place}/{key}"
            assert_holds(found[key], value, f"{place}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{place}/{index}")
    else:
        assert found == (pytest.approx(expected, abs=1e-6) if isinstance(expected, float) else expected), (
            place
        )


def test_this_release_has_its_study():
    assert VERSION in [release.name for release in RELEASES], "run: python -m tests.releases.write"


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_released_study_opens_whole(release, tmp_path, cli):
    study = Study.open(shutil.copytree(release / "study", tmp_path / "study"))
    assert_holds(read_everything(study), json.loads((release / "expected.json").read_bytes()), release.name)
    assert len(cli("score", study.folder, "--json").json["sessions"]) == len(study.sessions())
