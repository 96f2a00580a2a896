"""A Greisinger GMH 3xxx."""

from dataclasses import dataclass, field

from drivers import gmh
from drivers.emulators.base import Emulator, Source
from drivers.units import KPA_PER_UNIT


@dataclass
class GmhEmulator(Emulator):
    source: Source
    unit: str = "mbar"
    most_kpa: float = 700.0
    error: int | None = None
    _received: bytes = field(default=b"", init=False)

    def receive(self, data: bytes) -> bytes:
        answer = b""
        for byte in data:
            self._received = self._received[-5:] + bytes([byte])
            last = gmh.word_of(self._received[-3:])
            if gmh.word_of(self._received[:3]) == 0x100 | gmh.EXTENDED << 4 | 2:
                if len(self._received) == 6 and last is not None:
                    answer += self._reply(gmh.EXTENDED, self._extended(last))
                    self._received = b""
            elif last is not None and last & 0xFF0F == 0x100:
                answer += self._reply(last >> 4 & 15, self._plain(last >> 4 & 15))
                self._received = b""
        return answer

    def _reply(self, code: int, words: list[int]) -> bytes:
        priority = 8 * (code == gmh.VALUE and self.error is not None)
        header = 0x101 | (code if words else gmh.UNSUPPORTED) << 4 | priority | len(words) << 1
        return gmh.triplets([header, *words])

    def _extended(self, word: int) -> list[int]:
        code = next(code for code, unit in gmh.UNITS.items() if unit == self.unit)
        return [word, code] if word >> 8 == gmh.DISPLAY_UNIT else []

    def _plain(self, code: int) -> list[int]:
        if code != gmh.VALUE:
            return [0x0012, 0x3456] if code == gmh.ID else []
        felt = self.source()
        error = self.error or (gmh.OVER_RANGE if felt > self.most_kpa else None)
        if error:
            bits = 17 << 27 | gmh.ERROR_BASE + error
        else:
            hundredths = round(100 * felt / KPA_PER_UNIT.get(self.unit, 1))
            bits = 17 << 27 | (hundredths - gmh.OFFSET) & (1 << 27) - 1
        return [bits >> 16, bits & 0xFFFF]
