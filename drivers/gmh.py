"""Greisinger GMH 3xxx hand meters (EASYBus).

The maker's description was not available. Sources: the drivers in TheUncleKai/pyeasyb and
MSLNZ/msl-equipment, which agree, and a log of a GMH 3710.
"""

from collections.abc import Iterable

from crccheck.crc import Crc8Smbus

from drivers import framing, units
from drivers.contract import Driver, Identity, Sample
from drivers.faults import Fault, InstrumentError, RefusedError
from drivers.links.base import LineSettings, Link
from drivers.options import Options

VALUE, UNSUPPORTED, ID, EXTENDED = 0, 5, 12, 15
DISPLAY_UNIT = 202
OVER_RANGE, UNDER_RANGE, BATTERY_FLAT = 16352, 16353, 16364
ERROR_BASE, OFFSET = 0x07F5E100, 0x02000000
UNITS = {
    1: "°C", 2: "°F", 3: "K", 20: "bar", 21: "mbar", 22: "Pa", 23: "hPa", 24: "kPa", 25: "MPa",
    26: "kg/cm2", 27: "mmHg", 28: "psi", 29: "mmH2O",
}  # fmt: skip
_FAULTS = {
    OVER_RANGE: Fault.OUT_OF_RANGE,
    UNDER_RANGE: Fault.OUT_OF_RANGE,
    BATTERY_FLAT: Fault.FLAT_BATTERY,
}
_LOWEST_SHORT_ERROR = 16049
"""The sources differ on where the 16-bit error codes begin; this is the stricter one."""
_REPLY_S = 1.0


def triplets(words: Iterable[int]) -> bytes:
    pairs = (bytes([255 - (word >> 8), word & 0xFF]) for word in words)
    return b"".join(pair + bytes([255 - Crc8Smbus.calc(pair)]) for pair in pairs)


def word_of(triplet: bytes) -> int | None:
    """None unless its check byte is right."""
    word = (255 - triplet[0]) << 8 | triplet[1] if len(triplet) == 3 else None
    return word if word is not None and triplets([word]) == triplet else None


def decode_value(words: list[int]) -> float:
    if len(words) == 1:
        decimals, mantissa = words[0] >> 14, words[0] & 0x3FFF
        error, whole = mantissa if mantissa >= _LOWEST_SHORT_ERROR else None, mantissa - 2048
    else:
        decimals, mantissa = (words[0] >> 11) - 15, (words[0] & 0x07FF) << 16 | words[1]
        error = mantissa - ERROR_BASE if mantissa >= ERROR_BASE else None
        whole = mantissa - (mantissa >> 26 << 27) + OFFSET
    if error is not None:
        raise InstrumentError(_FAULTS.get(error, Fault.DEVICE), f"error {error}")
    return float(whole / 10**decimals)


class GreisingerGmh(Driver):
    TITLE = "Greisinger GMH 3xxx"
    LINE = LineSettings(4800)
    OPTIONS = {"address": "1, the default; a second channel has the next address"}
    period_s = 0.4

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._address = options.whole("address", 1, 1, 254)

    def start(self, link: Link) -> Identity:
        self._link = link
        self._unit_code = self._ask_unit()
        words = framing.optional(lambda: self._exchange(ID)) or []
        return Identity("Greisinger GMH", "".join(f"{word:04X}" for word in words))

    def read(self) -> Sample:
        """A value carries no unit, so it counts only between two equal answers about that."""
        value = decode_value(self._exchange(VALUE))
        before, self._unit_code = self._unit_code, self._ask_unit()
        if self._unit_code != before:
            raise InstrumentError(Fault.UNIT, "changed just now")
        if before not in UNITS:
            raise InstrumentError(Fault.UNIT, f"code {before}")
        return units.sample(value, UNITS[before])

    def _ask_unit(self) -> int:
        return self._exchange(EXTENDED, DISPLAY_UNIT << 8)[-1]

    def _exchange(self, code: int, *words: int) -> list[int]:
        """The reply's words after its header."""

        def find(received: bytes) -> list[int] | None:
            for start in range(len(received)):
                header = word_of(received[start : start + 3])
                if header is None or header >> 8 != self._address or not header & 1:
                    continue
                answered, count = header >> 4 & 15, header >> 1 & 3
                if (answered, count) == (UNSUPPORTED, 0):
                    raise RefusedError(code, "it does not support code")
                places = range(start + 3, start + 3 * count + 1, 3)
                body = [w for at in places if (w := word_of(received[at : at + 3])) is not None]
                repeats = [word >> 8 for word in body[: len(words)]] == [w >> 8 for w in words]
                if answered == code and len(words) < len(body) == count < 3 and repeats:
                    return body
            return None

        request = triplets([self._address << 8 | code << 4 | len(words) << 1, *words])
        return framing.ask(self._link, request, find, _REPLY_S)
