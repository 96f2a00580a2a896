"""What every emulator shares, and a link that leads straight to one."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable

from drivers.links.base import Link

Source = Callable[[], float]
"""What the sensor feels just now, in kPa or °C."""


class Emulator(ABC):
    @abstractmethod
    def receive(self, data: bytes) -> bytes:
        """Take bytes from the host, in pieces of any size, and return the instrument's answer."""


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
