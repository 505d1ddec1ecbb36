"""Journals written on a virtual clock, and waiting for a recorder on the real one."""

import time
from collections import Counter, defaultdict
from contextlib import closing, contextmanager

import numpy as np

from acquisition.devices.emulation.rig import SimulatedRig
from acquisition.devices.host_clock import VirtualClock
from acquisition.devices.rig import STANDARD_RIG, Rig
from acquisition.recording.journal import Chunk, Entry, Journal, JournalStream


def part_of_rig(*names):
    return Rig(devices=tuple(spec for spec in STANDARD_RIG.devices if spec.name in names))


def wait_for(condition, timeout_s=60):
    """The condition's first true value."""
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.02)
    return value


class FastRig:
    """Real drivers on emulators, on a clock that runs as fast as they can be read."""

    def __init__(self, rig=STANDARD_RIG, *, person=None, links=None, seed=0):
        self.clock = VirtualClock(500.0)
        self.simulated = SimulatedRig(person, rig=rig, clock=self.clock, links=links, seed=seed)
        self.streams = {
            number: JournalStream.of(spec.name, spec.placement, self.simulated.drivers[spec.name].open())
            for number, spec in enumerate(rig.devices)
        }
        self.origin_s = self.clock.now()
        self._runs, self._truth = Counter(), defaultdict(list)
        self._read(0.0)  # What came during the other devices' handshakes.
        self._truth.clear()

    def true_times(self, name):
        """When the stream's samples were taken, plus the link's constant delay, on the recording's clock."""
        return np.concatenate(self._truth[name]) + self.simulated.devices[name].link.delay_s - self.origin_s

    def entries(self, seconds, *, step_s=1.0):
        for _ in range(round(seconds / step_s)):
            yield Entry({"end_s": self.clock.now() + step_s - self.origin_s}, chunks=self._read(step_s))

    def write_journal(self, folder, entries):
        with closing(Journal.create(folder)) as journal:
            journal._db.execute("PRAGMA synchronous = OFF")
            journal.append(Entry(streams=self.streams))
            for entry in entries:
                journal.append(entry)

    def _read(self, step_s):
        self.clock.sleep(step_s)
        chunks = []
        for number, stream in self.streams.items():
            for batch in self.simulated.drivers[stream.name].read(0):
                self._runs[number] += batch.restarted
                chunks.append(Chunk(number, self._runs[number], stream.records([batch], self.origin_s)))
                device = self.simulated.devices[stream.name]
                self._truth[stream.name].append(device.true_times(batch.ticks, batch.arrivals_s))
        return chunks


def crashed_session(study, seconds=5, rig=None):
    """What a killed recorder leaves, and the rig that made it."""
    fast = FastRig(rig or part_of_rig("sock", "insoles"))
    session = study.reserve_session(study.add_subject("s1").name, "take")
    fast.write_journal(session.folder, fast.entries(seconds))
    return session, fast


@contextmanager
def full_disk():
    """The system refuses every write to a file by this process. POSIX only."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
