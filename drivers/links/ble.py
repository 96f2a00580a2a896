"""Bluetooth Low Energy through bleak, whose event loop runs in a thread of its own."""

import asyncio
import queue
import threading
from collections.abc import Coroutine
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from bleak import BleakClient, BleakScanner
from bleak.exc import (
    BleakBluetoothNotAvailableError,
    BleakBluetoothNotAvailableReason,
    BleakDBusError,
    BleakGATTProtocolError,
)

from drivers.faults import Fault, InstrumentError
from drivers.links.base import Advert, GattLink, uuid16

T = TypeVar("T")
FIND_S = 6.0
_CONNECT_S, _OPERATION_S = 20.0, 4.0
_MOST_WAITING = 256
_PRESENTATION_FORMAT = uuid16(0x2904)


@cache
def _loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="bluetooth", daemon=True).start()
    return loop


_starting = threading.Lock()


def _run(work: Coroutine[Any, Any, T], timeout_s: float, otherwise: Fault, detail: str = "") -> T:
    """bleak's errors share no base class, so whatever has no fault of its own is `otherwise`."""
    with _starting:
        loop = _loop()
    try:
        return asyncio.run_coroutine_threadsafe(asyncio.wait_for(work, timeout_s), loop).result()
    except InstrumentError:
        raise
    except BleakGATTProtocolError as error:
        raise InstrumentError(Fault.DEVICE, "it refused; it may need pairing first") from error
    except (Exception, CancelledError) as error:
        raise InstrumentError(_without_radio(error) or otherwise, detail) from error


def _without_radio(error: BaseException) -> Fault | None:
    if isinstance(error, BleakBluetoothNotAvailableError):
        off = error.reason is BleakBluetoothNotAvailableReason.POWERED_OFF
        return Fault.BLUETOOTH_OFF if off else Fault.NO_BLUETOOTH
    no_bluez = isinstance(error, BleakDBusError) and error.dbus_error.endswith("ServiceUnknown")
    no_bus = isinstance(error, FileNotFoundError | ConnectionRefusedError)
    return Fault.NO_BLUETOOTH if no_bluez or no_bus else None


def scan(seconds: float) -> list[Advert]:
    """What is in range, the strongest signal first. Nothing is connected to."""
    work = BleakScanner.discover(seconds, return_adv=True)
    found = [
        Advert(
            device.address,
            _printable(data.local_name or device.name),
            tuple(data.service_uuids),
            tuple(data.manufacturer_data),
            data.rssi,
        )
        for device, data in _run(work, seconds + _OPERATION_S, Fault.NO_BLUETOOTH).values()
    ]
    return sorted(found, key=lambda advert: -advert.rssi_dbm)


def _printable(name: str | None) -> str:
    return "".join(filter(str.isprintable, name or ""))[:60]


class BleLink(GattLink):
    def __init__(self, address: str) -> None:
        self._address = address
        self._lost = False
        self._inboxes: dict[str, queue.Queue[bytes]] = {}
        _run(self._connect(), FIND_S + _CONNECT_S, Fault.NOT_FOUND, address)

    async def _connect(self) -> None:
        device = await BleakScanner.find_device_by_address(self._address, FIND_S)
        if device is None:
            raise InstrumentError(Fault.NOT_FOUND, self._address)
        self._client = client = BleakClient(device, self._on_loss)
        await client.connect()
        self.name = _printable(client.name or device.name)
        # By object, since bleak refuses a UUID that a device has twice. The first one counts.
        listed = sorted(client.services.characteristics.values(), key=lambda c: -c.handle)
        self._characteristics = {found.uuid: found for found in listed}
        self.properties = {c.uuid: frozenset(c.properties) for c in listed}

    def _on_loss(self, _client: BleakClient) -> None:
        self._lost = True
        for inbox in list(self._inboxes.values()):
            inbox.put(b"")

    def _do(self, work: Coroutine[Any, Any, T]) -> T:
        return _run(work, _OPERATION_S, Fault.LINK_LOST, self._address)

    def read_value(self, uuid: str) -> bytes:
        return bytes(self._do(self._client.read_gatt_char(self._characteristics[uuid])))

    def write_value(self, uuid: str, data: bytes) -> None:
        if uuid not in self._characteristics:
            raise InstrumentError(Fault.DEVICE, f"it lacks the characteristic {uuid}")
        response = "write-without-response" not in self.properties[uuid]
        self._do(self._client.write_gatt_char(self._characteristics[uuid], data, response))

    def read_format(self, uuid: str) -> bytes:
        descriptor = self._characteristics[uuid].get_descriptor(_PRESENTATION_FORMAT)
        return bytes(self._do(self._client.read_gatt_descriptor(descriptor))) if descriptor else b""

    def notification(self, uuid: str, timeout_s: float) -> bytes:
        if uuid not in self._inboxes:
            self._subscribe(uuid)
        data = b""
        if not self._lost:
            with suppress(queue.Empty):
                data = self._inboxes[uuid].get(timeout=timeout_s)
        if self._lost:
            raise InstrumentError(Fault.LINK_LOST, self._address)
        return data

    def _subscribe(self, uuid: str) -> None:
        inbox: queue.Queue[bytes] = queue.Queue()

        def receive(_sender: object, data: bytearray) -> None:
            if inbox.qsize() >= _MOST_WAITING:
                with suppress(queue.Empty):
                    inbox.get_nowait()
            inbox.put(bytes(data))

        self._do(self._client.start_notify(self._characteristics[uuid], receive))
        self._inboxes[uuid] = inbox

    def close(self) -> None:
        # Even after a loss: it releases the client's own connection to the system.
        with suppress(InstrumentError):
            self._do(self._client.disconnect())
