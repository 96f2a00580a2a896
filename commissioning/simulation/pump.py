"""The controls of a simulated building's pump."""

import math
import random
from dataclasses import replace

from commissioning.plant.pumps import Pump, PumpMode, PumpStage
from commissioning.simulation.building import Building, Curve
from commissioning.simulation.conditions import Conditions

_HEAD_PER_STAGE = (0.6, 0.8)
"""The range of a stage's head over that of the next up."""
_CURVE_OVER_HIGHEST = 1.1
"""What full speed gives at design flow, over the highest setting."""
_SAME_KPA = 0.051
"""A head that is asked for to a tenth of a kPa names the setting within this."""


class SitePump:
    """It is found at its highest setting. An ideal one gives any head that is asked for."""

    def __init__(self, building: Building, conditions: Conditions, draw: random.Random) -> None:
        self._building, self._conditions = building, conditions
        self._step_kpa = step_kpa = conditions.pump_step_kpa or building.blueprint.pump_step_kpa
        found_kpa = building.blueprint.head_kpa
        self._settings_kpa: list[float] = []
        if names := conditions.pump_stages:
            self._settings_kpa = [found_kpa]
            for _name in names[1:]:
                lower_kpa = self._settings_kpa[0] * draw.uniform(*_HEAD_PER_STAGE)
                self._settings_kpa.insert(0, round(lower_kpa, 1))
        elif step_kpa:
            most = math.ceil(found_kpa / step_kpa)
            least = max(math.ceil(most * conditions.pump_lowest_share), 1)
            self._settings_kpa = [round(n * step_kpa, 3) for n in range(least, most + 1)]
        self._stages_kpa = dict(zip(names, self._settings_kpa, strict=False))
        self._highest_kpa = max(self._settings_kpa, default=found_kpa)
        self._lowest_kpa = min(
            self._settings_kpa, default=round(found_kpa * conditions.pump_lowest_share, 1)
        )
        self.stage = ""
        if conditions.pump_curve:
            building.run_on(Curve(_CURVE_OVER_HIGHEST * self._highest_kpa))
        if names or conditions.pump_step_kpa:
            self.set(self._highest_kpa)

    @property
    def head_kpa(self) -> float:
        """Its setting; for a stage, the head at design flow."""
        return self._stages_kpa.get(self.stage, self._building.head_kpa)

    @property
    def told(self) -> Pump:
        """What the job is told of it."""
        conditions = self._conditions
        pump = replace(self._building.blueprint.details.pump, head_kpa=self._highest_kpa)
        if conditions.pump_told == "nothing":
            return pump
        if not self._stages_kpa:
            lowest_kpa = self._lowest_kpa if conditions.pump_lowest_share else None
            return replace(pump, step_kpa=self._step_kpa, min_head_kpa=lowest_kpa)
        stages = tuple(
            PumpStage(name, head_kpa if conditions.pump_told == "all" else None)
            for name, head_kpa in self._stages_kpa.items()
        )
        return Pump(mode=PumpMode.FIXED_SPEED, stages=stages, stage=stages[-1].name)

    def set(self, asked_kpa: float | None, stage: str = "") -> None:
        """To that stage, or as near to that head as it goes. Given neither, it stays."""
        if not (asked_kpa := self._stages_kpa.get(stage, asked_kpa)):
            return
        head_kpa = self._available_kpa(asked_kpa)
        if self._stages_kpa:
            self.stage = self._conditions.pump_stages[self._settings_kpa.index(head_kpa)]
            self._building.run_on(curve := Curve(head_kpa))
            head_kpa = curve.no_flow_kpa
        self._building.set_pump(head_kpa)

    def _available_kpa(self, asked_kpa: float) -> float:
        if not self._settings_kpa:
            limited = self._conditions.pump_curve or self._lowest_kpa
            return min(max(asked_kpa, self._lowest_kpa), self._highest_kpa if limited else math.inf)
        if self._conditions.takes_nearest:
            return min(self._settings_kpa, key=lambda head_kpa: abs(head_kpa - asked_kpa))
        enough = (each for each in self._settings_kpa if each >= asked_kpa - _SAME_KPA)
        return next(enough, self._highest_kpa)
