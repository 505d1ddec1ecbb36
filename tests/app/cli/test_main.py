import os
import subprocess
import sys

import pytest

from app.cli.main import COMMANDS
from tests.support.data import ROOT

HEAVY = {"PyQt6", "pyqtgraph", "sklearn", "numba", "matplotlib"}


def python(code, **settings):
    environment = {name: value for name, value in {**os.environ, **settings}.items() if value is not None}
    return subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True, check=False
    )


def test_help_loads_no_heavy_library():
    code = f"""
import sys
from app.cli.main import main
assert main(['--help']) == 0
assert not any(main([command, '--help']) for command in {list(COMMANDS)})
print('loaded:', sorted({HEAVY} & set(sys.modules)))
"""
    outcome = python(code)
    assert outcome.stdout.splitlines()[-1] == "loaded: []", outcome.stderr
    assert all(f"  {command} " in outcome.stdout for command in COMMANDS)


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a display")
def test_without_a_display_the_commands_are_named():
    outcome = python(
        "from app.cli.main import main; raise SystemExit(main([]))",
        DISPLAY=None,
        WAYLAND_DISPLAY=None,
        QT_QPA_PLATFORM=None,
    )
    assert outcome.returncode == 2
    assert "no display" in outcome.stderr
    assert all(command in outcome.stderr for command in COMMANDS)


def test_a_mistyped_command_lists_the_commands(cli):
    outcome = cli("reprot", "study")
    assert (outcome.status, outcome.out) == (2, "")
    assert "'reprot' is neither a command nor a study" in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        "recover {}",
        "info {}",
        "align {}",
        "gait {}",
        "balance {}",
        "evaluate {} --task recognition",
        "train {} --task recognition --output {}.model",
        "predict {} {}",
        "score {}",
        "compare {} --by group --value score",
        "report {} --output {}.html",
        "export {} --format csv --output {}.out",
    ],
)
def test_a_missing_path_exits_2_with_one_message(cli, tmp_path, command):
    outcome = cli(*(word.replace("{}", str(tmp_path / "nowhere")) for word in command.split()), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert len(outcome.err.splitlines()) == 1
    assert "nowhere" in outcome.err
    assert list(tmp_path.iterdir()) == []
