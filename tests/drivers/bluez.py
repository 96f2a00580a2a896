"""A stand-in for BlueZ on a private D-Bus, so that bleak's real Linux backend runs with no radio."""

import asyncio
import itertools
import subprocess
import tempfile
import threading
from functools import partial
from pathlib import Path

from dbus_fast import DBusError, PropertyAccess, Variant
from dbus_fast.aio import MessageBus
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property

from drivers.links.base import uuid16

ADAPTER = "/org/bluez/hci0"
TICK_S = 0.03
CONFIG = """<busconfig><listen>{}</listen><auth>EXTERNAL</auth><policy context="default">
<allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
</policy></busconfig>"""


def interface(name, properties, methods=None):
    """`properties`: name to signature and value. `methods`: name to signatures and function."""
    values = {key: value for key, (_signature, value) in properties.items()}
    members = {}
    for key, (signature, _value) in properties.items():
        get = signed(partial(values.get, key), (), signature)
        get.__name__ = key
        members[key] = dbus_property(PropertyAccess.READ, key)(get)
    for key, (takes, gives, function) in (methods or {}).items():
        members[key] = dbus_method(key)(signed(function, takes, gives))
    made = type("Interface", (ServiceInterface,), members)(name)

    def change(**new):
        values.update(new)
        made.emit_properties_changed(new)

    made.change, made.values = change, values
    return made


def signed(function, takes, gives):
    """dbus-fast reads a method's D-Bus types from its parameters' annotations."""
    method = [
        lambda self: function(),
        lambda self, a: function(a),
        lambda self, a, b: function(a, b),
    ][len(takes)]
    method.__annotations__ = dict(zip("ab", takes, strict=False))
    method.__annotations__ |= {"return": gives} if gives else {}
    return method


class Device:
    def __init__(self, bluez, address, emulator):
        self.emulator, self.port, self.silent, self.in_range = (
            emulator,
            f"ble:{address}",
            False,
            True,
        )
        self.connections = 0
        self._bluez, self._notifying, self._characteristics = bluez, set(), {}
        path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
        makers = {key: Variant("ay", data) for key, data in emulator.manufacturer_data.items()}
        self.device = interface(
            "org.bluez.Device1",
            {
                "Address": ("s", address),
                "AddressType": ("s", "public"),
                "Name": ("s", emulator.name),
                "Alias": ("s", emulator.name),
                "Adapter": ("o", ADAPTER),
                "RSSI": ("n", -60),
                "UUIDs": ("as", [emulator.service]),
                "ManufacturerData": ("a{qv}", makers),
                "Paired": ("b", False),
                "Connected": ("b", False),
                "ServicesResolved": ("b", False),
            },
            {"Connect": ((), "", self._connect), "Disconnect": ((), "", self._drop)},
        )
        service = f"{path}/service0001"
        facts = {"UUID": ("s", emulator.service), "Device": ("o", path), "Primary": ("b", True)}
        self.objects = {path: self.device, service: interface("org.bluez.GattService1", facts)}
        for n, uuid in enumerate(emulator.properties, 1):
            self._add(uuid, service, f"{service}/char{4 * n:04x}", 4 * n)

    def _add(self, uuid, service, path, handle):
        self.objects[path] = self._characteristics[uuid] = interface(
            "org.bluez.GattCharacteristic1",
            {
                "UUID": ("s", uuid),
                "Service": ("o", service),
                "Flags": ("as", self.emulator.properties[uuid]),
                "Value": ("ay", b""),
            },
            {
                "ReadValue": (("a{sv}",), "ay", lambda _options: self._read(uuid)),
                "WriteValue": (("ay", "a{sv}"), "", lambda data, how: self._write(uuid, data, how)),
                "StartNotify": ((), "", lambda: self._notifying.add(uuid)),
                "StopNotify": ((), "", lambda: self._notifying.discard(uuid)),
            },
        )
        if uuid in self.emulator.formats:
            self.objects[f"{path}/desc{handle + 2:04x}"] = interface(
                "org.bluez.GattDescriptor1",
                {"UUID": ("s", uuid16(0x2904)), "Characteristic": ("o", path)},
                {"ReadValue": (("a{sv}",), "ay", lambda _options: self.emulator.formats[uuid])},
            )

    def _connect(self):
        if not self.in_range:
            raise DBusError("org.bluez.Error.Failed", "out of range")
        self.connections += 1
        self.device.change(Connected=True, ServicesResolved=True)

    def _drop(self):
        self._notifying.clear()
        self.device.change(Connected=False, ServicesResolved=False)

    def _read(self, uuid):
        if self.silent or not self.device.values["Connected"]:
            raise DBusError("org.bluez.Error.Failed", "no answer")
        return self.emulator.values()[uuid]

    def _write(self, uuid, data, options):
        needed = "write" if options["type"].value == "request" else "write-without-response"
        if len(data) > 20 or needed not in self.emulator.properties[uuid]:
            raise DBusError("org.bluez.Error.NotSupported", "a real device would refuse this")
        if not self.silent:
            self._notify(self.emulator.write(uuid, bytes(data)))

    def _notify(self, notifications):
        for uuid, data in notifications:
            if uuid in self._notifying:
                self._characteristics[uuid].change(Value=data)

    def tick(self, scanning):
        if self.in_range and scanning:
            self.device.change(RSSI=-60)
        if self._notifying and not self.silent:
            self._notify(self.emulator.tick())

    def lose(self):
        self.in_range = False
        self._bluez.call(self._drop)

    def restore(self):
        self.in_range = True


class BlueZ:
    def __init__(self, address):
        self.address = address
        self._devices, self._numbers, self._scans = [], itertools.count(1), 0

    def __enter__(self):
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder, "bus.conf")
            config.write_text(CONFIG.format(self.address), encoding="utf-8")
            command = ["dbus-daemon", f"--config-file={config}", "--nofork", "--print-address"]
            self._daemon = subprocess.Popen(command, stdout=subprocess.PIPE)
            assert self._daemon.stdout.readline()
        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result(30)
        return self

    def __exit__(self, *_error):
        self.call(self._bus.disconnect)
        self._daemon.terminate()
        self._daemon.communicate()

    def call(self, function):
        async def inside():
            return function()

        return asyncio.run_coroutine_threadsafe(inside(), self._loop).result(30)

    async def _start(self):
        def count(by):
            self._scans += by

        self._bus = await MessageBus(bus_address=self.address).connect()
        self._adapter = interface(
            "org.bluez.Adapter1",
            {
                "Address": ("s", "00:00:00:00:00:01"),
                "Powered": ("b", True),
                "Roles": ("as", ["central"]),
            },
            {
                "SetDiscoveryFilter": (("a{sv}",), "", lambda _filter: None),
                "StartDiscovery": ((), "", lambda: count(1)),
                "StopDiscovery": ((), "", lambda: count(-1)),
            },
        )
        self._bus.export(ADAPTER, self._adapter)
        await self._bus.request_name("org.bluez")
        self._tick()

    def _tick(self):
        for device in self._devices:
            device.tick(self._scans > 0)
        self._loop.call_later(TICK_S, self._tick)

    def add(self, emulator):
        """Bring an emulator into range. Its port is on the result."""

        def export():
            high, low = divmod(next(self._numbers), 256)
            device = Device(self, f"C0:00:00:00:{high:02X}:{low:02X}", emulator)
            for path, exported in device.objects.items():
                self._bus.export(path, exported)
            self._devices.append(device)
            return device

        return self.call(export)

    def power(self, on):
        self.call(lambda: self._adapter.change(Powered=on))

    def fit_adapter(self, fitted):
        bus = self._bus
        self.call(lambda: bus.export(ADAPTER, self._adapter) if fitted else bus.unexport(ADAPTER))

    def clear(self):
        for device in self._devices:
            device.lose()
        self.call(self._devices.clear)
