"""What every emulator shares, and a link that leads straight to one."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar

from drivers.links.base import Link

Source = Callable[[], float]
"""What the sensor feels just now, in kPa or °C."""


class Emulator(ABC):
    @abstractmethod
    def receive(self, data: bytes) -> bytes:
        """Take bytes from the host, in pieces of any size, and return the instrument's answer."""

    def tick(self) -> bytes:
        """What it sends unasked when its next sample is due."""
        return b""


class TextEmulator(Emulator):
    """One that takes a line at a time."""

    ENDS: ClassVar[bytes] = b"\r"
    _line = b""

    def receive(self, data: bytes) -> bytes:
        answer = b""
        for byte in data:
            if byte in self.ENDS:
                answer += self.answer(self._line.decode("latin-1")).encode("latin-1")
                self._line = b""
            else:
                self._line = self._line[-80:] + bytes([byte])
        return answer

    @abstractmethod
    def answer(self, command: str) -> str: ...


class EmulatorLink(Link):
    latency_s = 0.0

    def __init__(self, emulator: Emulator) -> None:
        self._emulator = emulator
        self._waiting = b""

    def write(self, data: bytes) -> None:
        self._waiting += self._emulator.receive(data)

    def read(self, timeout_s: float) -> bytes:
        data, self._waiting = self._waiting, b""
        if not data:
            time.sleep(timeout_s)
        return data

    def close(self) -> None:
        self._waiting = b""
