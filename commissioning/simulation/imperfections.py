"""Slow drifts, a hand meter and a handwheel, none of which is quite true."""

import math
import random

from commissioning.simulation.conditions import Conditions
from commissioning.valves.valve import Valve

_SWELLS = ((2 / 3, (480, 840)), (1 / 3, (150, 300)))
"""Each one's share of a drift's reach, and the range of its period in minutes."""


class Drift:
    """Two slow swells about zero, which together never pass `reach`."""

    def __init__(self, reach: float, draw: random.Random) -> None:
        self._swells = [
            (reach * share, draw.uniform(*periods_min), draw.random())
            for share, periods_min in _SWELLS
        ]

    def at(self, minute: float) -> float:
        return sum(
            height * math.sin(math.tau * (minute / period_min + phase))
            for height, period_min, phase in self._swells
        )


class HandMeter:
    def __init__(self, conditions: Conditions, draw: random.Random) -> None:
        self._draw = draw
        self._display_kpa = conditions.display_kpa
        self._drift_kpa = Drift(draw.uniform(*conditions.zero_drift_kpa), draw)
        self._gain = 1 + draw.uniform(-1, 1) * conditions.gain_percent / 100
        self._scatter = draw.uniform(*conditions.scatter_percent) / 100
        self._taken_off_kpa = 0.0

    def shows_kpa(self, dp_kpa: float, minute: float) -> float:
        sensed_kpa = dp_kpa * self._gain * self._draw.gauss(1, self._scatter)
        return self._displayed_kpa(sensed_kpa + self._drift_kpa.at(minute) - self._taken_off_kpa)

    def zero(self, minute: float) -> None:
        """What is too small for the display stays."""
        self._taken_off_kpa = self._displayed_kpa(self._drift_kpa.at(minute))

    def _displayed_kpa(self, dp_kpa: float) -> float:
        if not self._display_kpa:
            return dp_kpa
        return round(round(dp_kpa / self._display_kpa) * self._display_kpa, 6)


class Handwheel:
    """The spindle trails the wheel by half the play, except at the end stops. It starts open."""

    def __init__(self, valve: Valve, conditions: Conditions, draw: random.Random) -> None:
        self._valve, self._draw = valve, draw
        self._half_play = conditions.backlash_steps * (valve.step or 0) / 2
        self._error = conditions.setting_error_steps * (valve.step or 0)
        self.shown = self.spindle = valve.positions[-1]

    def turn(self, position: float) -> None:
        if position == self.shown:
            return
        wheel = self._draw.gauss(position, self._error)
        trailing = min(max(self.spindle, wheel - self._half_play), wheel + self._half_play)
        at_stop = position in (0, self._valve.open_position)
        self.spindle = position if at_stop or not self._valve.in_table(trailing) else trailing
        self.shown = position
