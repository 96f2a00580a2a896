"""A Testo 549i or 115i, as far as captures show it."""

import struct
from dataclasses import dataclass, field

from drivers import testo
from drivers.emulators.base import Emulator, Source


def _reading(name: bytes, value: float, tail: bytes = b"") -> bytes:
    payload = struct.pack("<I", len(name)) + name + struct.pack("<f", value) + tail
    return testo.frame(testo.READING, 0x80, payload)


@dataclass
class ProbeEmulator(Emulator):
    source: Source
    model: str = "549i"
    battery_percent: float = 80.0
    subscribed: bool = False
    _received: bytes = field(default=b"", init=False)

    def receive(self, data: bytes) -> bytes:
        answer, self._received = b"", self._received + data
        while True:
            request, self._received = testo.cut(self._received)
            if request is None:
                return answer
            answer += testo.frame(testo.REPLY, request[1], b"\1\0" * (request[0] == 0x20))
            if request[0] == testo.SUBSCRIBE:
                self.subscribed = True
                answer += _reading(testo.BATTERY, self.battery_percent)

    def tick(self) -> bytes:
        if not self.subscribed:
            return b""
        if self.model == "115i":
            return _reading(testo.TEMPERATURE, self.source(), b"\1\0")
        return _reading(testo.PRESSURE, self.source() * 1000, b"\0\0")
