"""The Shimmer channel table, and reading records laid out by it. Shared by the live link and SD files."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acquisition.devices.base import IntArray
from acquisition.devices.fields import Integer
from acquisition.errors import KinelabError

TICK_HZ = 32768
SHIMMER3, SHIMMER3R = 3, 10
BATTERY_ID = 0x03
# Channel ids of the x, y and z axes of each inertial sensor.
AXES = {
    "ln_acc": (0x00, 0x01, 0x02),
    "wr_acc": (0x04, 0x05, 0x06),
    "mag": (0x07, 0x08, 0x09),
    "gyr": (0x0A, 0x0B, 0x0C),
    "alt_acc": (0x14, 0x15, 0x16),
    "alt_mag": (0x17, 0x18, 0x19),
}
_U16 = Integer(2)
_I16 = Integer(2, signed=True)
_I16_BIG = Integer(2, signed=True, big_endian=True)
_I24_BIG = Integer(3, signed=True, big_endian=True)
_OTHERS = {
    BATTERY_ID: ("battery", _U16),
    **{0x0D + i: (name, _U16) for i, name in enumerate(("a7", "a6", "a15", "a1", "a12", "a13", "a14"))},
    0x1C: ("gsr", _U16),
    0x1D: ("exg1_status", Integer(1)),
    0x1E: ("exg1_ch1", _I24_BIG),
    0x1F: ("exg1_ch2", _I24_BIG),
    0x20: ("exg2_status", Integer(1)),
    0x21: ("exg2_ch1", _I24_BIG),
    0x22: ("exg2_ch2", _I24_BIG),
    0x23: ("exg1_ch1", _I16_BIG),
    0x24: ("exg1_ch2", _I16_BIG),
    0x25: ("exg2_ch1", _I16_BIG),
    0x26: ("exg2_ch2", _I16_BIG),
    0x27: ("bridge_high", _U16),
    0x28: ("bridge_low", _U16),
}
# Each sensor's bit in the three sensor bytes, read as a little-endian number.
SENSOR_BITS = {"ln_acc": 0x80, "gyr": 0x40, "mag": 0x20, "battery": 0x2000, "wr_acc": 0x1000}
_RECORD_ORDER = (
    (0x000080, AXES["ln_acc"]),
    (0x002000, (BATTERY_ID,)),
    (0x000002, (0x0D,)),
    (0x000001, (0x0E,)),
    (0x000800, (0x0F,)),
    (0x000200, (0x11,)),
    (0x000100, (0x12,)),
    (0x800000, (0x13,)),
    (0x008000, (0x27, 0x28)),
    (0x000004, (0x1C,)),
    (0x000400, (0x10,)),
    (0x000040, AXES["gyr"]),
    (0x001000, AXES["wr_acc"]),
    (0x000020, AXES["mag"]),
    (0x400000, AXES["alt_acc"]),
    (0x200000, AXES["alt_mag"]),
    (0x040000, (0x1A, 0x1B)),
    (0x000010, (0x1D, 0x1E, 0x1F)),
    (0x100000, (0x1D, 0x23, 0x24)),
    (0x000008, (0x20, 0x21, 0x22)),
    (0x080000, (0x20, 0x25, 0x26)),
)


def generation_of(hardware: int, board: Sequence[int]) -> int:
    """1 to 3 for a Shimmer3, by its (board, revision, variant); 4 for a Shimmer3R."""
    number, revision, variant = board
    if hardware == SHIMMER3R:
        return 4
    if number == 31 and revision >= 6:
        return 3 if revision >= 8 else 2
    return 2 if variant == 171 or (number in (36, 38, 47, 48, 49) and revision >= 3) else 1


def tick_bytes(hardware: int, firmware_id: int, version: tuple[int, int, int]) -> int:
    """Early BtStream (1), SDLog (2) and LogAndStream (3) firmware has a 16-bit tick."""
    first_with_24_bits = {1: (0, 7, 3), 2: (0, 11, 5), 3: (0, 5, 4)}.get(firmware_id, (0, 0, 0))
    return 2 if hardware == SHIMMER3 and version < first_with_24_bits else 3


def enabled_channels(sensor_bytes: bytes, generation: int) -> tuple[int, ...]:
    """The channel ids that the three sensor bytes switch on, in the order of a Shimmer3's records."""
    bits = int.from_bytes(sensor_bytes, "little")
    ids = [channel for bit, channels in _RECORD_ORDER if bits & bit for channel in channels]
    if generation == 1:  # Its magnetometer sends x, z, y.
        ids = [{0x08: 0x09, 0x09: 0x08}.get(channel, channel) for channel in ids]
    return tuple(ids)


def describe_channel(channel_id: int, generation: int) -> tuple[str, Integer]:
    """A channel's name, such as ``gyr_x``, and its encoding."""
    is_3r = generation == 4
    encodings = {
        "ln_acc": _I16 if is_3r else _U16,
        "gyr": _I16 if is_3r else _I16_BIG,
        "mag": _I16_BIG if generation == 1 else _I16,
        "alt_acc": _I16_BIG,
    }
    for sensor, ids in AXES.items():
        if channel_id in ids:
            return f"{sensor}_{'xyz'[ids.index(channel_id)]}", encodings.get(sensor, _I16)
    if channel_id == 0x1A:
        return "temperature", Integer(3) if is_3r else Integer(2, big_endian=True)
    if channel_id == 0x1B:
        return "pressure", Integer(3, big_endian=not is_3r)
    if channel_id not in _OTHERS:
        raise KinelabError(f"The Shimmer has a channel (id {channel_id:02X}) that Kinelab does not know.")
    return _OTHERS[channel_id]


def battery_volts(raw: float) -> float:
    return raw * 6.0 / 4095


@dataclass(frozen=True)
class Layout:
    """A record: the tick, then the channels in this order."""

    channel_ids: tuple[int, ...]
    names: tuple[str, ...]
    encodings: tuple[Integer, ...]
    tick: Integer

    @classmethod
    def of(cls, channel_ids: Sequence[int], generation: int, tick_size: int = 3) -> "Layout":
        described = [describe_channel(channel, generation) for channel in channel_ids]
        names, encodings = tuple(d[0] for d in described), tuple(d[1] for d in described)
        return cls(tuple(channel_ids), names, encodings, Integer(tick_size))

    @property
    def size(self) -> int:
        return self.tick.size + sum(encoding.size for encoding in self.encodings)

    def axes(self, sensor: str) -> list[int] | None:
        """The columns of a sensor's x, y and z, if it is enabled."""
        ids = AXES[sensor]
        return [self.channel_ids.index(i) for i in ids] if set(ids) <= set(self.channel_ids) else None

    def decode(self, records: NDArray[np.uint8]) -> tuple[IntArray, IntArray]:
        """The ticks and raw values of records, given as one row of bytes each."""
        raw = np.empty((len(records), len(self.encodings)), np.int64)
        offset = self.tick.size
        for column, encoding in enumerate(self.encodings):
            raw[:, column] = encoding.decode(records, offset)
            offset += encoding.size
        return self.tick.decode(records, 0), raw
