"""What is plugged in or within radio range. Nothing is opened or connected to."""

from dataclasses import dataclass

from commissioning.i18n import _
from commissioning.instruments.advice import advice
from drivers import registry
from drivers.connection import BLE
from drivers.faults import InstrumentError
from drivers.links import serial
from drivers.links.base import NORDIC_UART_SERVICE

SCAN_S = 4.0


@dataclass(frozen=True)
class Found:
    port: str
    description: str
    driver: str | None = None
    """The one that recognises it."""
    rssi_dbm: int | None = None


def serial_ports() -> list[Found]:
    return [Found(port, "" if text == "n/a" else text) for port, text in serial.ports()]


def bluetooth_devices(seconds: float = SCAN_S) -> tuple[list[Found], str]:
    """Known instruments first. Without Bluetooth: none, and the reason."""
    from drivers.links import ble

    try:
        adverts = ble.scan(seconds)
    except InstrumentError as error:
        return [], advice(error)
    drivers = registry.installed()
    found = []
    for advert in adverts:
        driver = next((name for name, known in drivers.items() if known.recognises(advert)), None)
        bridge = _("(serial bridge)") if NORDIC_UART_SERVICE in advert.services else ""
        description = f"{advert.name} {bridge}".strip()
        found.append(Found(BLE + advert.address, description, driver, advert.rssi_dbm))
    return sorted(found, key=lambda device: device.driver is None), ""
