"""Which streams are on one clock already, by what the recorder and the importers note under ``clock``."""

from collections.abc import Mapping

from acquisition.stream import Stream


def recorded_live(stream: Stream) -> bool:
    """Live streams are all on the computer's clock, but for the constant delay of each link."""
    return isinstance(stream.meta.get("clock"), Mapping)


def one_device(a: Stream, b: Stream) -> bool:
    """Whether two imported streams were timed by the same clock, so that they can only move together."""
    clock = a.meta.get("clock")
    return isinstance(clock, str) and bool(clock) and clock == b.meta.get("clock")


def share_clock(a: Stream, b: Stream) -> bool:
    return one_device(a, b) or (recorded_live(a) and recorded_live(b))
