"""What the packages export, and that it is documented."""

import re
from importlib import import_module

import pytest

from tests.support.data import ROOT


@pytest.mark.parametrize("name", ["acquisition", "labeling", "analysis"])
def test_every_export_exists_and_is_in_the_manual(name):
    package, manual = import_module(name), (ROOT / "docs" / "python-api.md").read_text(encoding="utf-8")
    table = manual.partition(f"| From `{name}`")[2].partition("\n\n")[0]
    for export in package.__all__:
        assert getattr(package, export).__name__ == export
        assert re.search(rf"`{export}\b", manual if export == "KinelabError" else table), export
    assert not hasattr(package, "no_such_name")
