"""The device's side of Modbus RTU."""

import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from drivers.emulators.base import Emulator
from drivers.framing import crc16

Registers = Callable[[], Mapping[int, bytes]]
"""Each value's bytes, by its first register."""
_READ, _WRITE = (3, 4), 16
_BAD_FUNCTION, _BAD_ADDRESS = 1, 2


def answer(
    received: bytes,
    address: int,
    registers: Registers,
    write: Callable[[int, bytes], bool] | None = None,
) -> bytes | None:
    """The reply to the request that `received` ends in; None if it ends in none."""
    for request, functions in ((received[-8:], _READ), (received[-13:], (_WRITE,))):
        if len(request) >= 8 and request[1] in functions and not crc16(request):
            if request[0] not in (address, 250):
                return b""
            outcome = _perform(request, registers, write)
            failed = isinstance(outcome, int)
            body = bytes([request[0], request[1] | 0x80 * failed])
            body += bytes([outcome]) if isinstance(outcome, int) else outcome
            return body + crc16(body).to_bytes(2, "little")
    return None


def _perform(
    request: bytes, registers: Registers, write: Callable[[int, bytes], bool] | None
) -> bytes | int:
    first, count = struct.unpack_from(">HH", request, 2)
    if request[1] == _WRITE:
        if write is None:
            return _BAD_FUNCTION
        return request[2:6] if write(first, request[7:-2]) else _BAD_ADDRESS
    words = {
        start + n // 2: data[n : n + 2]
        for start, data in registers().items()
        for n in range(0, len(data), 2)
    }
    wanted = range(first, first + count)
    if not all(register in words for register in wanted):
        return _BAD_ADDRESS
    return bytes([2 * count]) + b"".join(words[register] for register in wanted)


@dataclass
class ModbusEmulator(Emulator):
    """A device with nothing but registers to read."""

    registers: Registers
    address: int = 1
    _received: bytes = field(default=b"", init=False)

    def receive(self, data: bytes) -> bytes:
        replies = b""
        for byte in data:
            self._received = self._received[-12:] + bytes([byte])
            if (reply := answer(self._received, self.address, self.registers)) is not None:
                self._received, replies = b"", replies + reply
        return replies
