"""Frames marked as the vendor's are from Keller's Series 30/40 protocol, version 3.5."""

import os
import select
import sys
import threading

import pytest
from pytest import approx

from drivers.connection import Connection
from drivers.contract import PressureKind, Quantity
from drivers.emulators.base import EmulatorLink
from drivers.emulators.keller import KellerEmulator
from drivers.faults import Fault, InstrumentError
from drivers.options import Address


class Wire(EmulatorLink):
    """Delivers a byte at a time, and a scripted reply where there is one."""

    def __init__(self, emulator, script):
        super().__init__(emulator)
        self.script = {bytes.fromhex(ask): bytes.fromhex(reply) for ask, reply in script.items()}
        self.pending = b""

    def write(self, data):
        if data in self.script:
            self.pending += self.script[data]
        else:
            super().write(data)
            self.pending += super().read(0)

    def read(self, timeout_s):
        byte, self.pending = self.pending[:1], self.pending[1:]
        return byte or super().read(timeout_s)


def connect(emulator, options="", script=None):
    link = Wire(emulator, script or {})
    return Connection(Address.parse(f"keller:test{options}"), lambda _port, _line: link)


def meter(**settings):
    return KellerEmulator(lambda: 12.5, **settings)


def fault_of(connection):
    with pytest.raises(InstrumentError) as raised:
        connection.read()
    return raised.value.fault


READ_P1, P1_REPLY = "FA 49 01 A1 A7", "FA 49 3F 6D BA AC 00 1A 1B"


@pytest.mark.parametrize(
    ("channel", "ask", "reply", "value", "unit"),
    [
        ("P1", READ_P1, P1_REPLY, 92.86296, "kPa"),
        ("P1", READ_P1, "00 FA 49 " + P1_REPLY, 92.86296, "kPa"),
        ("TOB1", "FA 49 04 A2 67", "FA 49 41 C9 B8 00 00 E0 CC", 25.21484, "°C"),
    ],
)
def test_the_vendors_frames(channel, ask, reply, value, unit):
    sample = connect(meter(), f",channel={channel}", {ask: reply}).read()
    assert (sample.value, sample.quantity.unit) == (approx(value), unit)


def test_the_emulator_speaks_the_documented_bytes():
    emulator = meter()
    for ask, reply in [
        (READ_P1, "FA C9 20 79 06"),
        ("FA 30 04 43", "FA 30 05 14 0C 1C 0D 00 63 09"),
        ("FA 45 E3 82", "FA 45 00 01 E2 40 1E C1"),
        ("FA 45 E3 83", ""),
    ]:
        assert emulator.receive(bytes.fromhex(ask)) == bytes.fromhex(reply)


@pytest.mark.parametrize(
    ("reply", "fault"),
    [
        ("FA 49 7F 80 00 00 02 9D F2", Fault.OUT_OF_RANGE),
        ("FA 49 3F 6D BA AD 00 1A 1B", Fault.CORRUPT),
        ("FA 49 3F 6D BA AC 00 1B 1A", Fault.CORRUPT),
        ("FA 49 3F 6D", Fault.CORRUPT),
        ("FA C9 20 79 06", Fault.DEVICE),
        (READ_P1, Fault.SILENT),
        ("", Fault.SILENT),
    ],
)
def test_a_bad_reply_is_never_a_number(reply, fault):
    assert fault_of(connect(meter(), script={READ_P1: reply})) is fault


@pytest.mark.parametrize("echo", [False, True])
@pytest.mark.parametrize("difference", [False, True])
def test_reads_with_or_without_echo_and_after_a_power_cut(echo, difference):
    emulator = meter(echo=echo, difference=difference)
    connection = connect(emulator)
    sample = connection.read()
    assert (sample.value, connection.identity.serial) == (approx(12.5), "123456")
    assert (sample.quantity is Quantity.DIFFERENTIAL_PRESSURE) == difference
    emulator.initialised = False
    assert connection.read() == sample


@pytest.mark.parametrize("bit", range(8))
def test_p1_is_accepted_only_without_the_bits_0x92(bit):
    connection = connect(meter(status=1 << bit))
    if 1 << bit & 0x92:
        assert fault_of(connection) in (Fault.OUT_OF_RANGE, Fault.DEVICE)
    else:
        assert connection.read().value == approx(12.5)


def test_an_inactive_channel_and_a_wrong_address():
    assert fault_of(connect(meter(), ",channel=P2")) is Fault.DEVICE
    assert fault_of(connect(meter(), ",address=7")) is Fault.SILENT


def test_the_user_may_declare_a_kind_but_not_against_the_device():
    assert connect(meter(), ",kind=differential").read().kind is PressureKind.DIFFERENTIAL
    absolute = connect(meter(difference=True), ",channel=P1,kind=differential")
    assert fault_of(absolute) is Fault.BAD_SETTING


@pytest.mark.parametrize(
    "text", ["COM3", "nosuch:COM3", "keller:COM3,address=0", "keller:COM3,colour=red"]
)
def test_a_bad_address_is_refused(text):
    with pytest.raises(InstrumentError) as raised:
        Connection(Address.parse(text))
    assert raised.value.fault is Fault.BAD_SETTING


def test_a_missing_port(tmp_path):
    assert fault_of(Connection(Address("keller", str(tmp_path / "none"), {}))) is Fault.NOT_FOUND


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_through_pyserial_until_unplugged():
    device, host = os.openpty()
    emulator, unplug = meter(echo=True, difference=True), threading.Event()

    def serve():
        while not unplug.is_set():
            if select.select([device], [], [], 0.01)[0]:
                os.write(device, emulator.receive(os.read(device, 64)))
        os.close(device)

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    connection = Connection(Address.parse(f"keller:{os.ttyname(host)}"))
    try:
        assert connection.read().value == approx(12.5)
        assert fault_of(Connection(connection.address)) is Fault.BUSY
        unplug.set()
        thread.join()
        assert fault_of(connection) is Fault.LINK_LOST
    finally:
        unplug.set()
        connection.close()
        os.close(host)
