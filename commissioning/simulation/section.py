"""A simulated section of pipe under test, on a clock that runs fast."""

import math
import random
import time
from datetime import datetime, timedelta

from commissioning.trials.recorder import Clock

TIME_FACTOR = 1440
"""A day in a minute."""
_CREEP, _CREEP_S = 0.008, 7200
_LEAK_PER_S = 0.12 / 86400
_NOISE = 0.0002


class PipeSection(Clock):
    """It loses a little as the pipe stretches, and with a leak goes on losing. These are made-up
    figures, not those of any pipe."""

    celsius = 18.0

    def __init__(self, speed: float = 1.0) -> None:
        self.leaking = False
        self._factor = TIME_FACTOR * speed
        self._began = time.monotonic(), datetime.now().astimezone()
        self._random = random.Random(1)
        self._pumped = (0.0, 0.0)

    def steady_s(self) -> float:
        return (time.monotonic() - self._began[0]) * self._factor if self._factor < math.inf else 0

    def now(self) -> datetime:
        return self._began[1] + timedelta(seconds=self.steady_s())

    def pump_to(self, pressure_bar: float) -> None:
        self._pumped = (self.steady_s(), pressure_bar)

    def after(self, start_bar: float, seconds: float, leaking: bool) -> float:
        creep = _CREEP * (1 - math.exp(-seconds / _CREEP_S))
        left = (1 - creep) * math.exp(-_LEAK_PER_S * seconds * leaking)
        return start_bar * left * self._random.gauss(1, _NOISE)

    def gauge_kpa(self) -> float:
        since_s, start_bar = self._pumped
        return 100 * self.after(start_bar, self.steady_s() - since_s, self.leaking)
