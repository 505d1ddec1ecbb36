"""The recorder: a rig's devices streaming, their warnings, and takes."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from acquisition.devices.base import DeviceError
from acquisition.devices.host_clock import SYSTEM_CLOCK, HostClock
from acquisition.errors import KinelabError
from acquisition.recording import quality
from acquisition.recording.feed import Device, Feed, State
from acquisition.recording.quality import Problem, SignalChecks
from acquisition.recording.take import Take
from acquisition.storage.study import Study

_CHECK_S = 0.25
_MAY_SLEEP = Problem("", "sleep", "Kinelab cannot keep this computer awake. Turn sleep off in its settings.")


class Recorder:
    """Connects at once and keeps reconnecting. Nothing that reads from it can hold up the samples.

    ``problems`` are the present warnings, the urgent ones first. ``folder`` is watched for disk space.
    ``on_take`` is told each take's time zero on the host's clock.
    """

    def __init__(
        self,
        devices: Sequence[Device],
        *,
        folder: Path | None = None,
        on_take: Callable[[float], None] | None = None,
        clock: HostClock = SYSTEM_CLOCK,
    ) -> None:
        if not devices:
            raise KinelabError("The rig has no devices. Add one first.")
        self.clock, self.folder = clock, folder
        self.feeds = {device.name: Feed(device, clock) for device in devices}
        self.take: Take | None = None
        self.problems: tuple[Problem, ...] = ()
        self._on_take = on_take
        self._checks: dict[str, SignalChecks] = {}
        self._noted: dict[tuple[str, str], dict[str, Any]] = {}
        self._closing = threading.Event()
        self._monitor = threading.Thread(target=self._watch, name="kinelab-monitor", daemon=True)
        for feed in self.feeds.values():
            feed.start()
        self._monitor.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    @property
    def recording(self) -> bool:
        return self.take is not None and self.take.running

    @property
    def not_streaming(self) -> list[str]:
        return [name for name, feed in self.feeds.items() if feed.status.state is not State.STREAMING]

    def wait_until_streaming(self) -> None:
        """Wait for every device's first samples, or raise why some cannot be reached."""
        while any(feed.status.state is State.CONNECTING for feed in self.feeds.values()):
            self.clock.sleep(0.02)
        statuses = {name: feed.status for name, feed in self.feeds.items()}
        if failed := [f"{name}: {s.error}" for name, s in statuses.items() if s.state is State.FAILED]:
            raise DeviceError("\n".join(failed))

    def start_take(
        self,
        study: Study,
        subject: str,
        *,
        name: str | None = None,
        protocol: str = "",
        meta: Mapping[str, Any] | None = None,
        duration_s: float | None = None,
    ) -> Take:
        """Start recording into a new session. A device that is not streaming joins when it does."""
        if self.recording:
            raise KinelabError("A take is running already. Stop it first.")
        if duration_s is not None and not 0 < duration_s < math.inf:
            raise KinelabError(f"The duration must be a positive number of seconds, not {duration_s}.")
        if self.take:
            self.take.wait_for_last_samples()
        meta = {"devices": list(self.feeds), **(meta or {})}
        if gains := study.setting("fsr_gains"):
            meta.setdefault("fsr_gains", gains)
        session = study.reserve_session(study.add_subject(subject).name, name)
        feeds = list(self.feeds.values())
        take = Take(session, feeds, self.clock, protocol=protocol, meta=meta, duration_s=duration_s)
        if self._on_take:
            self._on_take(take.origin_s)
        self.take, self._noted = take, {}
        return take

    def close(self) -> None:
        """Disconnect. A running take is stopped, and is left for its ``finish`` to seal."""
        if self.take:
            self.take.stop()
            self.take.wait_for_last_samples()
        self._closing.set()
        for feed in self.feeds.values():
            feed.ask_to_close()
        for feed in self.feeds.values():
            feed.join()
        self._monitor.join()

    def _watch(self) -> None:
        while not self._closing.wait(_CHECK_S):
            take, noted = (self.take if self.recording else None), self._noted
            problems = [problem for feed in self.feeds.values() for problem in self._device_problems(feed)]
            if folder := take.session.folder if take else self.folder:
                problems += quality.disk_problems(folder)
            if take:
                _note(take, problems, noted)
                problems += [_MAY_SLEEP] if take.may_sleep else []
            self.problems = tuple(sorted(problems, key=lambda problem: not problem.urgent))

    def _device_problems(self, feed: Feed) -> list[Problem]:
        name, status = feed.device.name, feed.status
        problems = quality.link_problems(name, status, self.clock.now())
        if status.state is State.STREAMING and feed.info and (recent := feed.recent(quality.WINDOW_S)):
            if name not in self._checks:
                self._checks[name] = SignalChecks(feed.info)
            problems += self._checks[name].check(recent, status)
        return problems


def _note(take: Take, problems: list[Problem], noted: dict[tuple[str, str], dict[str, Any]]) -> None:
    """Keep each kind of warning with the recording, as it first appeared."""
    if new := [problem for problem in problems if (problem.stream, problem.kind) not in noted]:
        for problem in new:
            noted[problem.stream, problem.kind] = {**asdict(problem), "time_s": round(take.elapsed_s, 2)}
        take.set_meta({"warnings": list(noted.values())})
