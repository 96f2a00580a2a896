"""The byte pipe that a serial protocol runs over."""

from abc import ABC, abstractmethod
from dataclasses import dataclass


@dataclass(frozen=True)
class LineSettings:
    baud: int = 9600
    parity: str = "N"
    stop_bits: int = 1


class Link(ABC):
    """A lost link raises `InstrumentError`."""

    latency_s = 0.2
    """What the link may add to an instrument's own time to answer."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, waiting at most `timeout_s` for the first byte."""

    @abstractmethod
    def close(self) -> None: ...

    def discard(self) -> None:
        """Drop what is waiting, so that a late answer is not taken for the next one."""
        for _chunk in range(64):
            if not self.read(0):
                return
