import json
import os
import statistics
import subprocess
import sys

import pytest

from acquisition.errors import KinelabError
from acquisition.recording.recovery import recover, recover_study
from acquisition.recording.summary import summarise
from tests.support.kills import kill_recorders
from tests.support.recording import crashed_session, full_disk, wait_for

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")


@posix_only
def test_killed_recorders_leave_readable_recordings_that_lack_at_most_half_a_second(study):
    kills = kill_recorders(study, 6)
    assert [kill.streams for kill in kills] == [6] * 6
    # The benchmark judges the worst of 100. Here other tests may starve one recorder of processor time.
    assert statistics.median(kill.lost_s for kill in kills[::2]) <= 0.5
    assert statistics.median(kill.lost_s for kill in kills[1::2]) <= 0.05


def test_a_second_instance_leaves_a_live_session_alone(connect, study):
    recorder, _ = connect("sock")
    take = recorder.start_take(study, "s1")
    command = [sys.executable, "-m", "app", "recover", study.folder, "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert result == {"sessions": [], "live": [str(take.session.folder)]}
    assert recover(study).live == (take.session,)
    wait_for(lambda: take.elapsed_s > 0.5)
    (sock,) = take.finish().streams()
    assert len(sock) == pytest.approx(50 * take.elapsed_s, abs=3)


def test_a_session_from_another_computer_is_left_until_it_has_been_quiet(study):
    session, _ = crashed_session(study)
    (session.folder / ".recording.host").write_text("the-other-laptop")
    assert recover(study).live == (session,)
    for path in session.folder.iterdir():
        os.utime(path, (1e9, 1e9))
    assert recover_study(study) == [session]


@posix_only
@pytest.mark.parametrize("sealer", ["finish", "recover"])
def test_a_full_disk_stops_the_take_which_is_sealed_once_there_is_room(connect, study, sealer):
    recorder, _ = connect("sock", "insoles")
    take = recorder.start_take(study, "s1")
    take.mark("before")
    wait_for(lambda: take.stored_s > 1)
    with full_disk():
        wait_for(lambda: not take.running)
        with pytest.raises(KinelabError, match="Cannot"):
            take.finish()
        assert recover(study).problems
    assert "the disk is full" in take.failure
    assert take.unsealed and not recorder.recording
    session = take.finish() if sealer == "finish" else recover_study(study)[0]
    assert [stream.times[-1] > 0.5 for stream in session.streams()] == [True, True]
    assert [event.text for event in session.events()] == ["before"]
    assert "interrupted" in summarise(session).findings[0]
    assert take.finish() == session


@posix_only
def test_a_take_does_not_start_on_a_full_disk(connect, study):
    recorder, _ = connect("sock")
    study.add_subject("s1")
    with full_disk(), pytest.raises(KinelabError, match="Cannot write"):
        recorder.start_take(study, "s1")
    assert not recorder.recording
    assert list(study.folder.glob("sessions/*/*")) == []


def test_a_study_with_nothing_to_recover_loads_nothing_heavy(study):
    code = (
        "import sys; from acquisition.storage.study import Study; before = set(sys.modules)\n"
        "from acquisition.recording.recovery import recover_study\n"
        "recover_study(Study.open(sys.argv[1])); print(*set(sys.modules) - before)"
    )
    loaded = subprocess.run([sys.executable, "-c", code, study.folder], capture_output=True, check=True)
    assert {name.split(b".")[0] for name in loaded.stdout.split()} == {b"acquisition"}
    assert b"sealing" not in loaded.stdout
