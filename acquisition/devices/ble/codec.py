"""From a BLE device's notifications to samples, as its profile says."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.devices.base import Chunk, IntArray
from acquisition.devices.ble.framing import NotificationFramer, StreamFramer
from acquisition.devices.ble.profile import ChannelValue, Profile, Value
from acquisition.devices.fields import as_packets
from acquisition.devices.lines import LineSplitter, NumberLines
from acquisition.stream import Channel, FloatArray, standard_channels


@dataclass(frozen=True, eq=False)
class Decoded:
    """``field`` gives the raw numbers of any field of these packets."""

    samples: FloatArray
    arrivals_s: FloatArray
    damaged: IntArray
    field: Callable[[Value], NDArray[Any]]


class Decoder:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        packet = profile.packet
        is_framed = packet.prefix or packet.checksum != "none"
        self._framer = StreamFramer(packet) if is_framed else NotificationFramer(profile)
        self._splitter, self._lines = LineSplitter(), NumberLines(packet.size)
        self._scales = np.array([channel.scale for channel in profile.channels])
        self._offsets = np.array([channel.offset for channel in profile.channels])

    def feed(self, chunks: list[Chunk]) -> Decoded:
        if self._profile.packet.format == "csv":
            table, arrivals_s, damaged = self._lines.decode(self._splitter.feed(chunks))
            return self._scaled(lambda value: table[:, value.at], arrivals_s, damaged)
        frames = self._framer.feed(chunks)
        packets = as_packets(frames.packets, self._profile.packet.size)
        return self._scaled(
            lambda value: value.encoding.decode(packets, value.at),
            np.array(frames.arrivals_s, float),
            np.array(frames.damaged, np.int64),
        )

    def _scaled(
        self, field: Callable[[Value], NDArray[Any]], arrivals_s: FloatArray, damaged: IntArray
    ) -> Decoded:
        samples = np.array([field(channel) for channel in self._profile.channels]).T * self._scales
        samples[np.isinf(samples)] = np.nan
        return Decoded(samples + self._offsets, arrivals_s, damaged, field)


def channels_of(profile: Profile) -> tuple[Channel, ...]:
    return tuple(Channel(c.name, c.unit or standard_channels([c.name])[0].unit) for c in profile.channels)


def limits_of(profile: Profile, channel: ChannelValue) -> tuple[float, float]:
    """The limits that the profile states, or else those of the channel's type."""
    bounds = (-np.inf, np.inf) if profile.packet.format == "csv" else channel.encoding.bounds
    low, high = sorted(channel.limits or (bound * channel.scale + channel.offset for bound in bounds))
    return low, high
