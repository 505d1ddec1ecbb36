"""The kinds of device that can be added to a rig."""

from dataclasses import dataclass
from typing import Literal

from acquisition.devices.rig import STANDARD_RIG, DeviceSpec


@dataclass(frozen=True)
class DeviceType:
    """``spec`` is the starting point for a new device; it lacks only an address."""

    title: str
    spec: DeviceSpec

    @property
    def link(self) -> Literal["serial", "ble"]:
        return "ble" if self.spec.kind == "ble" else "serial"


def _ble(name: str, profile: str) -> DeviceSpec:
    return DeviceSpec(name=name, kind="ble", profile=profile, placement="right_foot")


_STANDARD = {spec.name: spec for spec in STANDARD_RIG.devices}
DEVICE_TYPES = (
    DeviceType("S³-Sock", _STANDARD["sock"]),
    DeviceType("Shimmer3 on the wrist (51.2 Hz)", _STANDARD["wrist"]),
    DeviceType("Shimmer3 on the left shank (102.4 Hz)", _STANDARD["shank_left"]),
    DeviceType("Shimmer3 on the right shank (102.4 Hz)", _STANDARD["shank_right"]),
    DeviceType("Arduino insoles", _STANDARD["insoles"]),
    DeviceType("HANDIO", _STANDARD["handio"]),
    DeviceType("WitMotion WT901BLE", _ble("witmotion", "witmotion-wt901ble")),
    DeviceType("Movella DOT", _ble("dot", "movella-dot")),
    DeviceType("CSV over Nordic UART", _ble("uart", "nordic-uart-csv")),
)
