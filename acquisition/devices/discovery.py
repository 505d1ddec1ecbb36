"""Finding devices to add to a rig."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from acquisition.devices.ble.profile import builtin_profiles, load_profile

if TYPE_CHECKING:
    from bleak.backends.scanner import BaseBleakScanner


@dataclass(frozen=True)
class Found:
    """``profile`` names the built-in BLE profile that seems to fit, if any."""

    address: str
    description: str
    profile: str = ""


def list_serial_ports() -> list[Found]:
    """USB and Bluetooth ports first; the nameless ones are mostly unused sockets on the main board."""
    from serial.tools.list_ports import comports

    found = [Found(p.device, "" if p.description == "n/a" else p.description) for p in sorted(comports())]
    return sorted(found, key=lambda port: port.address.startswith("/dev/ttyS"))


def scan_ble(duration_s: float = 4.0, *, backend: "type[BaseBleakScanner] | None" = None) -> list[Found]:
    """Listen for advertisements. Devices that fit a built-in profile come first, then those with a name."""
    from acquisition.devices.ble.transport import scan

    profiles = {name: load_profile(name) for name in builtin_profiles()}
    found = []
    for address, name, services in scan(duration_s, backend):
        fitting = (
            key
            for key, profile in profiles.items()
            if profile.service in services or (profile.advertised_name and profile.advertised_name in name)
        )
        found.append(Found(address, name, next(fitting, "")))
    return sorted(found, key=lambda device: (not device.profile, not device.description))
