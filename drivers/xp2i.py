"""Crystal XP2i and XP2i-DP gauges.

Source: Crystal Engineering, XP2i programming instructions.
"""

import re

from drivers import framing, units
from drivers.contract import Driver, Identity, Sample
from drivers.faults import Fault, InstrumentError, RefusedError
from drivers.links.base import Link

_REPLY_S, _REST_S = 0.5, 0.06
# There is no checksum, so the fixed width is all that shows a lost digit.
_READING = re.compile(rb"(?<![ \d.+-])([ -~]{10})\r\n([ -~]{10})\r\n")
_VALUE = re.compile(rb" *[+-]? *(\d+\.\d*|\.\d+)")
_ACKNOWLEDGEMENT = re.compile(rb"([ANX]),(\d) *\r\n")
_TEXT = re.compile(rb"([ -~]+)\r\n")


class CrystalXp2i(Driver):
    TITLE = "Crystal XP2i, XP2i-DP"
    CAN_ZERO = True
    period_s = 0.3

    def start(self, link: Link) -> Identity:
        self._link = link
        self._optional_text("")  # a lone CR ends whatever half a command the gauge is holding
        model, serial = self._optional_text("?MOD"), self._optional_text("?SN#")
        return Identity(f"Crystal {model or 'XP2i'}", serial)

    def read(self) -> Sample:
        value, unit = self._ask("?P,U", _READING).groups()
        if value.strip() == b"BATT":
            raise InstrumentError(Fault.FLAT_BATTERY)
        if not _VALUE.fullmatch(value):
            raise InstrumentError(Fault.DEVICE, f"it shows '{value.decode().strip()}'")
        return units.sample(float(value.replace(b" ", b"")), units.pressure_unit(unit.decode()))

    def zero(self) -> None:
        self._ask("!ZER", _ACKNOWLEDGEMENT)

    def _optional_text(self, command: str) -> str:
        """The maker gives no shape for these replies, so they are kept as they come."""
        try:
            first = self._ask(command, _TEXT)
        except InstrumentError as error:
            if error.fault is Fault.LINK_LOST:
                raise
            return ""
        received = first.string
        while len(received) < 64 and (more := self._link.read(_REST_S)):
            received += more
        return " ".join(b" ".join(_TEXT.findall(received)).decode().split())[:40]

    def _ask(self, command: str, reply: re.Pattern[bytes]) -> re.Match[bytes]:
        def find(received: bytes) -> re.Match[bytes] | None:
            if (refusal := _ACKNOWLEDGEMENT.search(received)) and refusal[1] != b"A":
                meaning = "not understood," if refusal[1] == b"N" else "unavailable or locked,"
                raise RefusedError(int(refusal[2]), meaning)
            return reply.search(received)

        return framing.ask(self._link, f"{command}\r".encode(), find, _REPLY_S, _REST_S)
