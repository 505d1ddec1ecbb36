"""How a stream's channels are described in Motion-BIDS."""

import math
from dataclasses import dataclass

from acquisition.stream import ACC, GYR, GYR_UNIT, MAG, Channel, Stream

_TYPES = {**dict.fromkeys(ACC, "ACCEL"), **dict.fromkeys(GYR, "GYRO"), **dict.fromkeys(MAG, "MAGN")}


@dataclass(frozen=True)
class BidsChannel:
    name: str
    component: str
    type: str
    units: str
    factor: float = 1.0


def bids_channels(stream: Stream) -> list[BidsChannel]:
    """The sample times come first, as a latency channel: that is how BIDS keeps gaps and uneven steps."""
    latency = "latency"
    while stream.has([latency]):
        latency += "_"
    return [BidsChannel(latency, "", "LATENCY", "s"), *map(_describe, stream.channels)]


def _describe(channel: Channel) -> BidsChannel:
    if channel.name not in _TYPES:  # BIDS has no type for force, pressure or muscle tension.
        return BidsChannel(channel.name, "", "MISC", channel.unit)
    if channel.unit == GYR_UNIT:
        return BidsChannel(channel.name, channel.name[-1], "GYRO", "rad/s", math.pi / 180)
    return BidsChannel(channel.name, channel.name[-1], _TYPES[channel.name], channel.unit)
