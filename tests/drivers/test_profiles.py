import struct

import pytest
from pytest import approx

from drivers.connection import Connection
from drivers.emulators.modbus import ModbusEmulator
from drivers.emulators.text import LineEmulator
from drivers.faults import Fault, InstrumentError
from drivers.options import Address
from tests.drivers.wire import fault_of, wired

pytestmark = pytest.mark.usefixtures("clock")
HEAD = 'name = "Meter"\nunit = "bar"\n'


@pytest.fixture
def address(tmp_path):
    def write(text):
        (tmp_path / "p.toml").write_text(text, encoding="utf-8")
        return f"profile:x,file={tmp_path / 'p.toml'}"

    return write


def streaming(address, data):
    return wired(address, LineEmulator(float), stream=data)


def test_a_line_that_was_joined_midway_or_never_ends_is_no_reading(address):
    connection = streaming(address(HEAD + '[text]\nline = "{value}"'), b"2.5\r\n12.5\r\n13.")
    assert connection.read().value == 1250
    assert fault_of(connection) is Fault.CORRUPT


def test_a_changed_unit_no_longer_fits_the_line():
    assert fault_of(streaming("profile:x,file=streamed-line", b"\ndP 5.2 psi\n")) is Fault.CORRUPT


def test_a_wildcard_swallows_no_sign_or_digit(address):
    profile = address(HEAD + '[text]\nline = "{any}{value}{any}"')
    assert streaming(profile, b"\nP=-12.5bar\n").read().value == -1250


def test_word_order_scale_offset_and_fault_values(address):
    words = [struct.pack(">HH", 0x0002, 0x0001)]
    profile = address(
        HEAD + "scale = 0.0001\noffset = -1\ninvalid = [-1]\n"
        '[modbus]\nregister = 27\ntype = "int32"\nword_order = "low-first"\ntable = "input"'
    )
    connection = wired(profile, ModbusEmulator(lambda: {27: words[0]}))
    assert connection.read().value == approx(555.38)
    assert connection.wire.sent[0][1] == 4
    words[0] = b"\xff" * 4
    assert fault_of(connection) is Fault.DEVICE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD, "exactly one of"),
        ("name = ", "Invalid value"),
        (HEAD + '[text]\nline = "{value.__class__}"', "line needs {value}"),
        (HEAD + 'scale = "2*x"\n[text]\nline = "{value}"', "scale"),
        (HEAD + 'scael = 2\n[text]\nline = "{value}"', "scael"),
        (HEAD + '[modbus]\nregister = 1\ntype = "float32"', "word_order"),
        (HEAD + '[modbus]\nregister = 1\ntype = "int16"\nfunction = 6', "function"),
        (HEAD + '[gatt]\ncharacteristic = "nope"\ntype = "int16"', "UUID"),
        ('name = "M"\nunit = "atü"\n[text]\nline = "{value}"', "unit must be one of"),
    ],
)
def test_a_bad_profile_names_its_fault(address, text, cause):
    with pytest.raises(InstrumentError) as raised:
        Connection(Address.parse(address(text)))
    assert cause in raised.value.detail
