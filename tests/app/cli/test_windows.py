"""The command as Windows starts it. Its shell and its pipes are stand-ins."""

import io
import os
import sys
from pathlib import Path
from types import SimpleNamespace

from app.cli.main import main
from app.cli.output import progress_bar


def test_wildcards_are_expanded_and_compiled_code_is_cached_per_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day [1]").mkdir()
    files = [str(Path("day [1]", name)) for name in ("a.csv", "b.csv")]
    for file in files:
        Path(file).touch()
    typed = ["kinelab", "import", str(Path("day [1]", "*.csv")), "--subject", "who?"]
    windows = SimpleNamespace(platform="win32", argv=typed, stdout=io.StringIO(), stderr=io.StringIO())
    monkeypatch.setattr("app.cli.main.sys", windows)
    monkeypatch.setattr("app.cli.main._run_command", lambda name, arguments: arguments)
    monkeypatch.setattr(os, "environ", {})
    assert main() == [*files, "--subject", "who?"]
    assert "kinelab" in os.environ["NUMBA_CACHE_DIR"]


def test_a_pipe_with_a_code_page_gets_every_name_as_utf_8(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stderr", pipe)
    assert main(["Łukasz"]) == 2
    assert "'Łukasz'" in pipe.buffer.getvalue().decode()


def test_commands_run_without_a_console(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["--version"]) == 0
    with sys.stdout, sys.stderr, progress_bar() as progress:
        progress(0.5, "Half")
