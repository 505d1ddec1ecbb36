"""Putting a device's codec and transport together."""

from acquisition.devices.base import Driver, Transport
from acquisition.devices.ble.driver import BleDriver
from acquisition.devices.ble.profile import load_profile
from acquisition.devices.host_clock import SYSTEM_CLOCK, HostClock
from acquisition.devices.insoles import InsoleDriver
from acquisition.devices.rig import DeviceSpec
from acquisition.devices.serial_port import SerialTransport
from acquisition.devices.shimmer.driver import ShimmerDriver
from acquisition.errors import KinelabError


def make_driver(spec: DeviceSpec) -> Driver:
    """The driver of a real device. Nothing is opened yet."""
    if not spec.address:
        wanted = "Bluetooth address" if spec.kind == "ble" else "serial port"
        raise KinelabError(f"The device '{spec.name}' has no address. Give it its {wanted}.")
    if spec.kind != "ble":
        return driver_over(SerialTransport(spec.address, spec.baud), spec, SYSTEM_CLOCK)
    from acquisition.devices.ble.transport import BleTransport

    return driver_over(BleTransport(spec.address, load_profile(spec.profile)), spec, SYSTEM_CLOCK)


def driver_over(transport: Transport, spec: DeviceSpec, clock: HostClock) -> Driver:
    if spec.kind == "shimmer":
        return ShimmerDriver(spec, transport, clock)
    if spec.kind == "insoles":
        return InsoleDriver(spec, transport, clock)
    return BleDriver(load_profile(spec.profile), spec.address, transport, clock)
