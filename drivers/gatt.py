"""Reading a BLE device's characteristics."""

from contextlib import suppress

from drivers.faults import Fault, InstrumentError
from drivers.links.base import GattLink, Link, uuid16

BATTERY, SERIAL_NUMBER = uuid16(0x2A19), uuid16(0x2A25)
PRESSURE, TEMPERATURE = uuid16(0x2A6D), uuid16(0x2A6E)
_BATTERY_EVERY = 120


class Characteristic:
    """A measured value. It is read when no notification comes, since some notify only changes."""

    def __init__(self, link: Link, uuid: str) -> None:
        if not isinstance(link, GattLink) or uuid not in link.properties:
            raise InstrumentError(
                Fault.BAD_SETTING, f"it lacks the characteristic {uuid}; try another driver"
            )
        self.link = link
        self.battery_percent: float | None = None
        self._uuid = uuid
        self._count = 0

    def next(self, wait_s: float, size: int | None = None) -> bytes:
        link, uuid = self.link, self._uuid
        if self._count % _BATTERY_EVERY == 0 or self.battery_percent == 0:
            level = self._optional(BATTERY)
            self.battery_percent = level[0] if len(level) == 1 and level[0] <= 100 else None
        self._count += 1
        readable = "read" in link.properties[uuid]
        data = b""
        if link.notifies(uuid):
            data = link.notification(uuid, wait_s if readable else wait_s + link.latency_s)
        if not data and readable:
            data = link.read_value(uuid)
        if self.battery_percent == 0:
            raise InstrumentError(Fault.FLAT_BATTERY)
        if not data:
            raise InstrumentError(Fault.SILENT)
        if size not in (None, len(data)):
            raise InstrumentError(Fault.CORRUPT, data[:24].hex(" "))
        return data

    @property
    def notifies(self) -> bool:
        return self.link.notifies(self._uuid)

    def serial(self) -> str:
        text = self._optional(SERIAL_NUMBER).decode(errors="replace")
        return "".join(filter(str.isprintable, text)).strip()[:40]

    def _optional(self, uuid: str) -> bytes:
        # A lost link shows again at the next value.
        with suppress(InstrumentError):
            if "read" in self.link.properties.get(uuid, ()):
                return self.link.read_value(uuid)
        return b""
