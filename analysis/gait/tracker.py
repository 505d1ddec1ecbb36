"""What a gait method offers, and the choice between the two."""

from collections.abc import Sequence
from typing import Protocol

from acquisition.stream import ACC, GYR
from analysis.gait.evidence import Evidence
from analysis.gait.grid import Block
from analysis.gait.parameters import Parameters, ZuptParameters
from analysis.gait.stride import Stride


class Tracker(Protocol):
    """Follows one foot. It finds the same strides however its samples are cut into blocks."""

    rate_hz: float
    """The rate of the blocks that it wants."""
    evidence: Evidence

    def push(self, block: Block) -> list[Stride]:
        """The strides that these samples complete."""


def channels_for(parameters: Parameters) -> Sequence[str]:
    return ACC + GYR if isinstance(parameters, ZuptParameters) else ACC


def tracker_for(parameters: Parameters, stream: str, source_rate_hz: float) -> Tracker:
    if isinstance(parameters, ZuptParameters):
        from analysis.gait.zupt.tracker import ZuptTracker

        return ZuptTracker(stream, source_rate_hz, parameters)
    from analysis.gait.s3sock.tracker import S3SockTracker

    return S3SockTracker(stream, source_rate_hz, parameters)
