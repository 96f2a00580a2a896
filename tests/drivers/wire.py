"""A driver on a scripted wire, for tests of bytes alone."""

import pytest

from drivers.connection import Connection
from drivers.emulators.base import EmulatorLink
from drivers.faults import InstrumentError
from drivers.links.base import GattLink
from drivers.options import Address


class Wire(EmulatorLink):
    """Delivers a byte at a time, and a scripted reply where there is one."""

    def __init__(self, emulator, script, stream):
        super().__init__(emulator)
        self.script = {bytes.fromhex(ask): bytes.fromhex(reply) for ask, reply in script.items()}
        self.pending, self.stream, self.sent = b"", stream, []

    def write(self, data):
        self.sent.append(data)
        if data in self.script:
            self.pending += self.script[data]
        else:
            super().write(data)
            self.pending += super().read(0)

    def read(self, timeout_s):
        if not self.pending:
            self.pending, self.stream = self.stream, b""
        byte, self.pending = self.pending[:1], self.pending[1:]
        return byte or super().read(timeout_s)


def wired(address, emulator, script=None, stream=b""):
    link = Wire(emulator, script or {}, stream)
    connection = Connection(Address.parse(address), lambda _port, _line: link)
    connection.wire = link
    return connection


class Values(GattLink):
    """Characteristics that can only be read."""

    name = "Sensor"

    def __init__(self, values, descriptor=b""):
        self.values, self.descriptor = values, descriptor
        self.properties = {uuid: frozenset(["read"]) for uuid in values}

    def read_value(self, uuid):
        return self.values[uuid]

    def read_format(self, uuid):
        return self.descriptor

    write_value = notification = close = None


def holding(address, values, descriptor=b""):
    return Connection(Address.parse(address), lambda _port, _line: Values(values, descriptor))


def fault_of(connection):
    with pytest.raises(InstrumentError) as raised:
        connection.read()
    return raised.value.fault
