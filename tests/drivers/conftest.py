import pytest

from drivers import framing
from drivers.emulators import base


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds + 1e-6


@pytest.fixture
def clock(monkeypatch):
    """Waiting for an instrument takes no time."""
    clock = Clock()
    for module in (framing, base):
        monkeypatch.setattr(module, "time", clock)
    return clock
