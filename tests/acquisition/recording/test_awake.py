"""The power managers are stand-ins: scripts of the same names, and an object in place of each library."""

import ctypes
import os
import shutil
import sys
from types import SimpleNamespace

import pytest

from acquisition.recording.awake import stay_awake
from tests.support.recording import wait_for


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    """The only folder on the PATH. Its scripts note their arguments, run the last, and note the end."""
    if os.name != "posix":
        pytest.skip("the stand-ins are shell scripts")
    folder = tmp_path / "bin"
    folder.mkdir()
    (folder / "cat").symlink_to(shutil.which("cat"))
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.delenv("KINELAB_ALLOW_SLEEP")

    def add(name, body='echo "$@" > "$0.log"; for last; do :; done; $last; echo released >> "$0.log"'):
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
        return folder / f"{name}.log"

    return add


@pytest.mark.parametrize(
    ("platform", "program", "argument"),
    [("linux", "systemd-inhibit", "--what=sleep:idle"), ("darwin", "caffeinate", "-i")],
)
def test_sleep_is_held_off_until_the_end(stand_ins, platform, program, argument):
    log = stand_ins(program)
    with stay_awake(platform) as works:
        wait_for(lambda: log.exists() and argument in log.read_text().split())
        assert works() and "released" not in log.read_text()
    assert "released" in log.read_text()


def test_windows_is_asked_and_released(monkeypatch):
    states = []
    kernel32 = SimpleNamespace(SetThreadExecutionState=lambda state: states.append(state.value) or 1)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.delenv("KINELAB_ALLOW_SLEEP")
    with stay_awake("win32") as works:
        assert works() and states == [0x80000003]
    assert states == [0x80000003, 0x80000000]


def test_macos_is_told_not_to_slow_a_hidden_window(stand_ins, monkeypatch):
    activities = []
    process = SimpleNamespace(
        beginActivityWithOptions_reason_=lambda options, why: activities.append(options) or options,
        endActivity_=activities.remove,
    )
    foundation = SimpleNamespace(NSProcessInfo=SimpleNamespace(processInfo=lambda: process))
    monkeypatch.setitem(sys.modules, "Foundation", foundation)
    with stay_awake("darwin"):
        assert activities == [0xFF00FFFFFF]
    assert not activities


def test_it_can_be_turned_off(stand_ins, monkeypatch):
    log = stand_ins("systemd-inhibit")
    monkeypatch.setenv("KINELAB_ALLOW_SLEEP", "1")
    with stay_awake("linux"):
        pass
    assert not log.exists()


def test_a_take_warns_if_the_computer_cannot_be_kept_awake(stand_ins, connect, study):
    for name in ("systemd-inhibit", "caffeinate"):
        stand_ins(name, "exit 1")
    recorder, _ = connect("sock")
    take = recorder.start_take(study, "s1")
    wait_for(lambda: take.stored_s > 0.5 and any(problem.kind == "sleep" for problem in recorder.problems))
    take.finish()
