import errno
from pathlib import Path

import pytest
import serial

from drivers.connection import Connection
from drivers.emulators.gatt import EssEmulator
from drivers.emulators.keller import KellerEmulator
from drivers.faults import Fault, InstrumentError
from drivers.links import ble, recording
from drivers.options import Address
from tests.drivers.wire import fault_of


def connect(address, *opener):
    return Connection(Address.parse(address), *opener)


def test_a_busy_port(plug):
    first = connect(f"keller:{plug(KellerEmulator(float)).port}")
    first.read()
    assert fault_of(Connection(first.address)) is Fault.BUSY
    first.close()


def test_a_port_that_is_not_permitted(monkeypatch):
    def refuse(_port):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    assert fault_of(connect("keller:COM3")) is Fault.NOT_PERMITTED


def test_a_device_out_of_range_and_a_wrong_driver(radio, monkeypatch):
    device = radio.add(EssEmulator(float))
    wrong = connect(f"testo:{device.port}")
    assert fault_of(wrong) is Fault.BAD_SETTING
    wrong.close()
    device.lose()
    monkeypatch.setattr(ble, "FIND_S", 0.2)
    assert fault_of(connect(f"ess:{device.port}")) is Fault.NOT_FOUND


def test_a_bluetooth_driver_refuses_a_serial_port():
    with pytest.raises(InstrumentError, match="ess:ble:ADDRESS"):
        connect("ess:COM3")


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("recordings").glob("*.jsonl")), ids=lambda p: p.stem
)
def test_a_recording_gives_the_results_written_in_it(path):
    player = recording.Player(path.read_bytes())
    connection, results = connect(player.address, player.open_link), []
    for _result in player.results:
        try:
            results.append(recording.describe(connection.read()))
        except InstrumentError as error:
            results.append(recording.describe(error))
    assert results == player.results
