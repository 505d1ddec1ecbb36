import pytest

from acquisition.importers.table import body


@pytest.fixture(params=["line by line", "through pandas"])
def both_parsers(request, monkeypatch):
    """Small files are parsed without pandas; run a test on them both ways."""
    if request.param == "through pandas":
        monkeypatch.setattr(body, "PANDAS_FROM_BYTES", 1)
