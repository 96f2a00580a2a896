"""Additel 681 gauges.

Sources: the ADT681 manual, and Additel's examples in Additel-Code/Additel-Device-Communication.
"""

import re

from drivers import framing, units
from drivers.contract import Driver, Identity, Sample
from drivers.faults import Fault, InstrumentError, RefusedError
from drivers.links.base import LineSettings, Link
from drivers.options import Options

ANY_GAUGE = 255
_REPLY_S = 0.6
_READING = re.compile(r" *([+-]?\d{1,9}(?:\.\d{0,9})?) *:([^:]+)")


class Additel681(Driver):
    TITLE = "Additel 681"
    LINE = LineSettings(stop_bits=2)
    OPTIONS = {"address": "1 to 112; 255, the default, reaches any gauge"}
    period_s = 0.3

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._address = options.whole("address", ANY_GAUGE, 1, ANY_GAUGE)

    def start(self, link: Link) -> Identity:
        self._link = link
        serial = framing.optional(lambda: self.query("OCODE"))
        return Identity("Additel 681", (serial or "").strip()[:40])

    def read(self) -> Sample:
        fields = self.query("MRMD")
        if not (match := _READING.fullmatch(fields)):
            raise InstrumentError(Fault.CORRUPT, ascii(fields[:40]))
        return units.sample(float(match[1]), units.pressure_unit(match[2]))

    def query(self, command: str) -> str:
        """The fields of the reply to a read command."""
        reply = re.compile(rf"(\d{{1,3}}):([FE]):{command}:([ -~]*)[\r\n]*\0".encode())

        def find(received: bytes) -> re.Match[bytes] | None:
            ours = (m for m in reply.finditer(received) if self._address in (ANY_GAUGE, int(m[1])))
            return next(ours, None)

        request = f"{self._address:03}:R:{command}:1\r\n".encode()
        _address, outcome, fields = framing.ask(self._link, request, find, _REPLY_S).groups()
        if outcome == b"E":
            raise RefusedError(int(fields) if fields.strip().isdigit() else 0, "error")
        return fields.decode()
