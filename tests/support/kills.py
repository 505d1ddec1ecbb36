"""Kill recorders at random moments: `python -m tests.support.kills STUDY COUNT SEED`. POSIX only.

Each recorder is a fork of this process, which saves the imports. Every other one is killed while it seals.
"""

import json
import os
import random
import signal
import subprocess
import sys
import time
from dataclasses import dataclass

from acquisition.devices.emulation.rig import SimulatedRig
from acquisition.devices.host_clock import SYSTEM_CLOCK
from acquisition.recording.recovery import recover_study
from acquisition.recording.rigs import connect_simulated
from acquisition.storage.study import Study


@dataclass
class Kill:
    streams: int
    lost_s: float
    while_sealing: bool


def kill_recorders(study, count, seed=0):
    """Run the kills, recover the study, and tell how far each recording ends before its kill or Stop."""
    command = [sys.executable, "-m", "tests.support.kills", study.folder, str(count), str(seed)]
    settings = {**os.environ, "KINELAB_ALLOW_SLEEP": "1", "OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.run(command, capture_output=True, check=True, env=settings).stdout.splitlines()
    recovered, kills = recover_study(study), []
    for name, end_s, stopped in map(json.loads, lines):
        session = study.find_session("s1", name)
        streams = session.streams() if session else []
        lost_s = max((end_s - stream.times[-1] for stream in streams), default=end_s)
        kills.append(Kill(len(streams), lost_s, stopped and session in recovered))
    return kills


def _record(study, name, duration_s, pipe):
    recorder = connect_simulated(SimulatedRig(None))
    recorder.wait_until_streaming()
    take = recorder.start_take(study, "s1", name=name, duration_s=duration_s)
    print(take.origin_s, file=pipe, flush=True)
    take.wait_for_last_samples()
    print("sealing", file=pipe, flush=True)
    take.finish()
    time.sleep(60)


def _main(study, count, seed):
    chance = random.Random(seed)
    for number in range(count):
        name, length_s, stopped = f"kill-{number}", chance.uniform(0.6, 1.2), number % 2 == 1
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            try:
                _record(study, name, length_s if stopped else None, os.fdopen(writing, "w"))
            finally:
                os._exit(1)
        os.close(writing)
        with os.fdopen(reading) as pipe:
            origin_s = float(pipe.readline())
            if stopped:
                pipe.readline()
            time.sleep(chance.uniform(0, 0.08) if stopped else length_s)
            end_s = length_s if stopped else SYSTEM_CLOCK.now() - origin_s
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        print(json.dumps([name, end_s, stopped]), flush=True)


if __name__ == "__main__":
    _main(Study.open(sys.argv[1]), *map(int, sys.argv[2:]))
