"""Numbers inside binary packets, read and written for many packets at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.devices.base import IntArray
from acquisition.stream import FloatArray

Packets = NDArray[np.uint8]
"""One row of bytes per packet."""


@dataclass(frozen=True)
class Integer:
    """An integer of one to four bytes."""

    size: int
    signed: bool = False
    big_endian: bool = False

    @property
    def modulus(self) -> int:
        return 1 << 8 * self.size

    @property
    def bounds(self) -> tuple[float, float]:
        return (-self.modulus // 2, self.modulus // 2 - 1) if self.signed else (0, self.modulus - 1)

    @cached_property
    def _dtype(self) -> np.dtype[Any]:
        return np.dtype(f"{'>' if self.big_endian else '<'}{'i' if self.signed else 'u'}{self.size}")

    @cached_property
    def _shifts(self) -> IntArray:
        return 8 * np.arange(self.size, dtype=np.int64)[:: -1 if self.big_endian else 1]

    def decode(self, packets: Packets, offset: int) -> IntArray:
        own = packets[:, offset : offset + self.size]
        if self.size != 3:
            return own.view(self._dtype)[:, 0].astype(np.int64)
        values = own @ (1 << self._shifts)
        return values - (values >> 23 << 24) if self.signed else values

    def encode(self, packets: Packets, offset: int, values: NDArray[Any]) -> None:
        """Store whole numbers, wrapping round like a counter."""
        packets[:, offset : offset + self.size] = values.astype(np.int64)[:, None] >> self._shifts


@dataclass(frozen=True)
class Float:
    """A four-byte IEEE 754 number."""

    big_endian: bool = False
    size = 4
    bounds = (-np.inf, np.inf)

    def decode(self, packets: Packets, offset: int) -> FloatArray:
        with np.errstate(invalid="ignore"):  # Damaged bytes can spell a signalling NaN.
            return packets[:, offset : offset + 4].view(self._code)[:, 0].astype(np.float64)

    def encode(self, packets: Packets, offset: int, values: NDArray[Any]) -> None:
        packets[:, offset : offset + 4] = values.astype(self._code).view(np.uint8).reshape(-1, 4)

    @property
    def _code(self) -> str:
        return ">f4" if self.big_endian else "<f4"


def as_packets(frames: list[bytes], size: int) -> Packets:
    return np.frombuffer(b"".join(frames), np.uint8).reshape(-1, size)


def as_frames(packets: Packets) -> list[bytes]:
    data, size = packets.tobytes(), packets.shape[1]
    return [data[start : start + size] for start in range(0, len(data), size)]
