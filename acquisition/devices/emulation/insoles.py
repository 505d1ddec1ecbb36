"""The Arduino's side of the insoles' line protocol."""

from acquisition.devices import insole_lines
from acquisition.devices.base import IntArray
from acquisition.devices.emulation.firmware import Firmware
from acquisition.stream import FSR, FloatArray

_RATE_HZ = 100
_FULL_SCALE = 10_000.0


class InsoleFirmware(Firmware):
    """Sends forces in hundredths of ``unit``. With ``plain``, it prints bare six-number lines."""

    channels = FSR
    tick_hz = insole_lines.TICK_HZ
    tick_modulus = insole_lines.TICK_MODULUS
    period = insole_lines.TICK_HZ // _RATE_HZ
    streaming = True
    resets_on_connect = True

    def __init__(self, unit: str = "N", *, plain: bool = False) -> None:
        header = insole_lines.Header(insole_lines.VERSION, _RATE_HZ, _FULL_SCALE, unit)
        self._header, self._plain = insole_lines.header_line(header), plain
        self._has_greeted = False

    def connect(self) -> None:
        self._has_greeted = False

    def receive(self, data: bytes, characteristic: str) -> bytes:
        return b""

    def encode(self, ticks: IntArray, counts: IntArray, samples: FloatArray) -> list[bytes]:
        rows = samples.clip(-_FULL_SCALE, _FULL_SCALE).round(2).tolist()
        if self._plain:
            return [",".join(f"{value:g}" for value in row).encode() + b"\r\n" for row in rows]
        lines = []
        for count, tick, row in zip(counts.tolist(), ticks.tolist(), rows, strict=True):
            header = b"" if self._has_greeted and count % _RATE_HZ else self._header
            lines.append(header + insole_lines.data_line(count, tick, row))
            self._has_greeted = True
        return lines
