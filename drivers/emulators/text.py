"""The instruments that speak ASCII: Crystal XP2i, Additel 681, Lutron, and any that streams lines."""

from dataclasses import dataclass

from drivers import lutron
from drivers.additel import ANY_GAUGE
from drivers.emulators.base import Emulator, Source, TextEmulator
from drivers.units import KPA_PER_UNIT


@dataclass
class Xp2iEmulator(TextEmulator):
    source: Source
    unit: str = "mbar"
    flat_battery: bool = False
    zero_kpa: float = 0.0

    def answer(self, command: str) -> str:
        if command == "?P,U":
            value = (self.source() - self.zero_kpa) / KPA_PER_UNIT[self.unit]
            shown = "BATT" if self.flat_battery else f"{value:.3f}".rstrip("0")
            return f"{shown:>10}\r\n{self.unit:>10}\r\n"
        if command == "!ZER":
            self.zero_kpa = self.source()
        replies = {"!ZER": "A,0", "?MOD": "XP2i-DP", "?SN#": "123456"}
        return replies.get(command, "N,0") + "\r\n"


@dataclass
class AdditelEmulator(TextEmulator):
    ENDS = b"\0\r\n"
    source: Source
    unit: str = "kPa"
    address: int = 1

    def answer(self, command: str) -> str:
        fields = command.split(":")
        if len(fields) < 3 or fields[0] not in (f"{self.address:03}", str(ANY_GAUGE)):
            return ""
        replies = {
            "MRMD": f"{self.source() / KPA_PER_UNIT[self.unit]:.2f}:{self.unit.upper()}",
            "OCODE": "123456",
        }
        outcome = "F" if fields[2] in replies else "E"
        return f"{self.address:03}:{outcome}:{fields[2]}:{replies.get(fields[2], 1018)}\0"


@dataclass
class LutronEmulator(Emulator):
    source: Source
    unit: str = "mbar"
    decimals: int = 0
    most_kpa: float = 700.0

    def receive(self, data: bytes) -> bytes:
        return b""

    def tick(self) -> bytes:
        felt = self.source()
        value = felt / KPA_PER_UNIT.get(self.unit, 1)
        code = next(code for code, unit in lutron.UNITS.items() if unit == self.unit)
        digits = b"%08d" % round(abs(value) * 10**self.decimals)
        if abs(felt) > self.most_kpa:
            digits = b"0000" + lutron.NO_DIGIT * 4
        return b"\x0241%02d%d%d%s\r" % (code, value < 0, self.decimals, digits)


@dataclass
class LineEmulator(Emulator):
    """The sensor of the profile `streamed-line`."""

    source: Source

    def receive(self, data: bytes) -> bytes:
        return b""

    def tick(self) -> bytes:
        return b"dP %.1f mbar\r\n" % (self.source() * 10)
