"""BLE devices: a TDWLB, an Environmental Sensing sensor, and a bridge to any serial emulator."""

from collections.abc import Mapping
from dataclasses import dataclass

from drivers import ess, gatt, tdwlb, testo
from drivers.emulators.base import Emulator, Source
from drivers.emulators.testo import ProbeEmulator
from drivers.links.base import NORDIC_UART, NORDIC_UART_SERVICE, Pipe, uuid16
from drivers.units import KPA_PER_UNIT

Notifications = list[tuple[str, bytes]]
_BYTES_PER_PACKET = 20


class GattEmulator:
    name: str
    service: str
    properties: Mapping[str, list[str]]
    formats: Mapping[str, bytes] = {}
    manufacturer_data: Mapping[int, bytes] = {}

    def values(self) -> dict[str, bytes]:
        """What each readable characteristic holds just now."""
        return {}

    def write(self, uuid: str, data: bytes) -> Notifications:
        return []

    def tick(self) -> Notifications:
        """What it notifies when its next sample is due."""
        return [(u, value) for u, value in self.values().items() if "notify" in self.properties[u]]


@dataclass
class EssEmulator(GattEmulator):
    source: Source
    temperature_c: float = 21.5
    battery_percent: int = 80
    name = "Sensor"
    service = ess.SERVICE
    properties = {
        gatt.PRESSURE: ["read", "notify"],
        gatt.TEMPERATURE: ["read"],
        gatt.BATTERY: ["read"],
        gatt.SERIAL_NUMBER: ["read"],
    }

    def values(self) -> dict[str, bytes]:
        return {
            gatt.PRESSURE: round(max(self.source(), 0) * 10_000).to_bytes(4, "little"),
            gatt.TEMPERATURE: round(self.temperature_c * 100).to_bytes(2, "little", signed=True),
            gatt.BATTERY: bytes([self.battery_percent]),
            gatt.SERIAL_NUMBER: b"E-4711",
        }


@dataclass
class TdwlbEmulator(GattEmulator):
    source: Source
    temperature_c: float = 21.5
    battery_percent: int = 80
    zero_kpa: float = 0.0
    name = "TDWLB"
    service = tdwlb.SERVICE
    manufacturer_data = {tdwlb.MANUFACTURER: b"\x14"}
    formats = {tdwlb.PRESSURE: bytes.fromhex("0E FF A5 27 01 00 00")}
    properties = {
        tdwlb.PRESSURE: ["read", "notify"],
        tdwlb.ZERO: ["write-without-response"],
        gatt.TEMPERATURE: ["read"],
        gatt.BATTERY: ["read"],
    }

    def values(self) -> dict[str, bytes]:
        steps = round((self.source() - self.zero_kpa) / KPA_PER_UNIT["psi"] * 10)
        return {
            tdwlb.PRESSURE: min(steps, 2**15 - 1).to_bytes(2, signed=True),
            gatt.TEMPERATURE: round(self.temperature_c * 100).to_bytes(2, signed=True),
            gatt.BATTERY: bytes([self.battery_percent]),
        }

    def write(self, uuid: str, data: bytes) -> Notifications:
        if (uuid, data) == (tdwlb.ZERO, b"\0"):
            self.zero_kpa = self.source()
        return []


@dataclass
class Bridge(GattEmulator):
    """Carries an emulator's bytes in packets of 20; by default as a Nordic UART does."""

    emulator: Emulator
    name: str = "UART"
    service: str = NORDIC_UART_SERVICE
    pipe: Pipe = NORDIC_UART

    def __post_init__(self) -> None:
        self.properties = {self.pipe[0]: ["write"], self.pipe[1]: ["notify"]}

    def write(self, uuid: str, data: bytes) -> Notifications:
        return self._packets(self.emulator.receive(data))

    def tick(self) -> Notifications:
        return self._packets(self.emulator.tick())

    def _packets(self, data: bytes) -> Notifications:
        starts = range(0, len(data), _BYTES_PER_PACKET)
        return [(self.pipe[1], data[n : n + _BYTES_PER_PACKET]) for n in starts]


def smart_probe(probe: ProbeEmulator, serial: str = "12345678") -> Bridge:
    return Bridge(probe, f"T{probe.model} SN:{serial}", uuid16(0xFFF0), testo.PIPE)
