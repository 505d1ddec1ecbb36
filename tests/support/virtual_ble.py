"""A bumble GATT server fed by an emulator, and bleak back ends that reach it over a virtual radio."""

import asyncio
from contextlib import ExitStack

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bumble.controller import Controller
from bumble.core import AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink

from acquisition.devices.ble.loop import bluetooth_loop
from acquisition.devices.emulation.ble import BleFirmware
from tests.support.devices import emulated

ADDRESS = "F1:F1:F1:F1:F1:F1"
ACCESS = Characteristic.READABLE | Characteristic.WRITEABLE
PROPERTIES = Characteristic.Properties


class VirtualRadio:
    """Use as a context manager. It runs on the product's own Bluetooth thread."""

    def __init__(self, profile, *, mtu=23):
        self.profile, self.mtu = profile, mtu
        self.device = emulated(BleFirmware(profile))
        self.client_backend = type("VirtualClient", (_Client,), {"radio": self})
        self.scanner_backend = type("VirtualScanner", (_Scanner,), {"radio": self})
        self._stack = ExitStack()

    def __enter__(self):
        self._loop = self._stack.enter_context(bluetooth_loop())
        self._loop.run(self._start(), timeout_s=30)
        return self

    def __exit__(self, *_):
        self._stack.close()

    def drop_link(self):
        self._loop.run(self._connection.disconnect(), timeout_s=30)

    async def _start(self):
        link, profile = LocalLink(), self.profile
        self.central, self._server = _node(link, "F0:F0:F0:F0:F0:F0"), _node(link, ADDRESS)
        self._data = Characteristic(profile.notify, PROPERTIES.NOTIFY, ACCESS, b"")
        characteristics = [self._data]
        for uuid in {write.characteristic for write in profile.start + profile.stop}:
            value = CharacteristicValue(write=lambda _, data, uuid=uuid: self.device.write(bytes(data), uuid))
            characteristics.append(Characteristic(uuid, PROPERTIES.WRITE, ACCESS, value))
        if uuid := profile.battery_characteristic:
            characteristics.append(Characteristic(uuid, PROPERTIES.READ, ACCESS, bytes([64, 0])))
        self._server.add_service(Service(profile.service, characteristics))
        self._server.on("connection", self._connected)
        await self.central.power_on()
        await self._server.power_on()
        name = (AdvertisingData.COMPLETE_LOCAL_NAME, f"{profile.advertised_name} 7".encode())
        await self._server.start_advertising(
            auto_restart=True,
            advertising_data=bytes(AdvertisingData([name])),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )

    def _connected(self, connection):
        self._connection = connection
        self.device.open()
        task = asyncio.create_task(self._notify())
        connection.on("disconnection", lambda _: task.cancel())

    async def _notify(self):
        while True:
            await asyncio.sleep(0.01)
            for chunk in self.device.read(0):
                if not chunk.characteristic:
                    await self._server.notify_subscribers(self._data, chunk.data)


def _node(link, address):
    controller = Controller(address, link=link, public_address=address)
    return Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))


class _Client(BaseBleakClient):
    _connection = None

    @property
    def mtu_size(self):
        return self.radio.mtu

    @property
    def is_connected(self):
        return self._connection is not None

    async def connect(self, pair, **_):
        self._connection = await self.radio.central.connect(Address(self.address))
        self._connection.on("disconnection", self._dropped)
        peer = Peer(self._connection)
        if self.radio.mtu > 23:
            await peer.request_mtu(self.radio.mtu)
        self.services = BleakGATTServiceCollection()
        for proxy in await peer.discover_services():
            service = BleakGATTService(proxy, proxy.handle, _full(proxy.uuid))
            self.services.add_service(service)
            for found in await proxy.discover_characteristics():
                properties = [flag.name.lower() for flag in PROPERTIES if found.properties & flag]
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        found, found.handle, _full(found.uuid), properties, lambda: 20, service
                    )
                )

    def _dropped(self, _):
        self._connection = None
        self._disconnected_callback()

    async def disconnect(self):
        if self._connection:
            await self._connection.disconnect()

    async def read_gatt_char(self, characteristic, **_):
        return bytearray(await characteristic.obj.read_value())

    async def write_gatt_char(self, characteristic, data, response):
        if not self._connection:
            raise OSError("not connected")
        await characteristic.obj.write_value(bytes(data), with_response=response)

    async def start_notify(self, characteristic, callback, **_):
        await characteristic.obj.subscribe(lambda data: callback(bytearray(data)))

    async def _unused(self, *_):
        raise NotImplementedError

    pair = unpair = stop_notify = read_gatt_descriptor = write_gatt_descriptor = _unused


class _Scanner(BaseBleakScanner):
    def __init__(self, detection_callback, service_uuids, *_, **__):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        self.radio.central.on("advertisement", self._heard)
        await self.radio.central.start_scanning()

    async def stop(self):
        await self.radio.central.stop_scanning()

    def _heard(self, advertisement):
        address = advertisement.address.to_string(False)
        name = advertisement.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        data = AdvertisementData(name, {}, {}, [], None, advertisement.rssi, ())
        self.create_or_update_device(address, address, name, None, data)


def _full(uuid):
    text = uuid.to_bytes(force_128=True)[::-1].hex()
    return "-".join((text[:8], text[8:12], text[12:16], text[16:20], text[20:]))
