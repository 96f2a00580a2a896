"""A blueprint under the conditions of a site: all that a technician meets there."""

import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from commissioning.plant.circuits import Circuit, Plant
from commissioning.plant.details import Details, Instrument
from commissioning.simulation import variants
from commissioning.simulation.building import Blueprint, Building
from commissioning.simulation.conditions import Conditions, combined
from commissioning.simulation.imperfections import Drift, HandMeter, Handwheel
from commissioning.simulation.pump import SitePump
from commissioning.valves.valve import Valve

FIRST_MORNING = datetime(2026, 3, 2, 8, tzinfo=UTC)
_DAY_MIN = 24 * 60
_FOUND_OPENING = (0.3, 0.9)
"""The range of a throttled valve's share of its stroke."""


class Site:
    """Each pump has a building of its own, and each terminal is in a flat of its own."""

    def __init__(
        self, plan: Blueprint | Building, *conditions: str | Conditions, seed: int = 0
    ) -> None:
        """Conditions go by their names in `conditions.NAMED`. A building is not rebuilt."""
        self.conditions = given = combined(*conditions)
        self.seed = seed
        self.minute = 0.0
        buildings = [plan] if isinstance(plan, Building) else self._built(plan)
        ids = [f"P{n + 1}" for n in range(len(buildings))] if buildings[1:] else [""]
        self.buildings = dict(zip(ids, buildings, strict=True))
        """By their pumps' ids."""
        self.pumps = {
            id_: SitePump(building, given, self._draw(f"pump {id_}"))
            for id_, building in self.buildings.items()
        }
        self.plant = plant = Plant(c for building in buildings for c in building.plant)
        self.flats = [c.id for c in plant if not plant.children(c.id)]
        self._pump_of = {c.id: id_ for id_, each in self.buildings.items() for c in each.plant}
        self._wander = {
            id_: Drift(given.wander_percent / 100, self._draw(f"wander {id_}")) for id_ in ids
        }
        self._meters = [HandMeter(given, self._draw(f"meter {n}")) for n in range(2)]
        scaled = {c.id: c.valve for c in plant if c.valve and c.measurable and c.valve.positions}
        self._wheels = {
            id_: Handwheel(valve, given, self._draw(f"wheel {id_}"))
            for id_, valve in scaled.items()
            if given.backlash_steps or given.setting_error_steps
        }
        self.locked = set(self._some(self.flats, given.locked_share, "locked"))
        self.mislisted = self._mislisted(scaled)
        """What the list names in place of the valve that is fitted."""
        self._throttle(scaled)

    def _draw(self, purpose: str) -> random.Random:
        """A sequence for each purpose, so that one condition leaves the others as they were."""
        return random.Random(f"{self.seed} {purpose}")

    def _some(self, ids: list[str], share: float, purpose: str) -> list[str]:
        return self._draw(purpose).sample(ids, max(round(share * len(ids)), 1)) if share else []

    def _built(self, plan: Blueprint) -> list[Building]:
        given = self.conditions
        if given.median_flow_l_h:
            plan = variants.with_median_flow(plan, given.median_flow_l_h)
        if given.sizes_over:
            plan = variants.oversized(plan, given.sizes_over)
        plans = variants.split(plan, given.pumps) if given.pumps > 1 else [plan]
        return [Building(each, self.seed + n) for n, each in enumerate(plans)]

    def _mislisted(self, valves: dict[str, Valve]) -> dict[str, Valve]:
        draw, wrong = self._draw("list"), dict[str, Valve]()
        for id_ in draw.sample(list(valves), len(valves)):
            if len(wrong) == self.conditions.wrong_sizes:
                break
            if other := variants.neighbouring_size(valves[id_], draw):
                wrong[id_] = other
        return wrong

    def _throttle(self, valves: dict[str, Valve]) -> None:
        draw = self._draw("openings")
        for id_ in self._some(list(valves), self.conditions.throttled_share, "throttled"):
            wanted = draw.uniform(*_FOUND_OPENING) * valves[id_].positions[-1]
            self.turn(id_, nearest_setting(valves[id_], wanted))

    @property
    def circuits(self) -> list[Circuit]:
        """As the list has them."""
        return [replace(c, valve=self.mislisted.get(c.id, c.valve)) for c in self.plant]

    @property
    def details(self) -> Details:
        """What the job is told."""
        given, buildings = self.conditions, self.buildings
        first, *more = (replace(pump.told, id=id_) for id_, pump in self.pumps.items())
        return replace(
            buildings[first.id].blueprint.details,
            pump=first,
            more_pumps=tuple(
                replace(p, circuits=tuple(c.id for c in buildings[p.id].plant.children(None)))
                for p in more
            ),
            hand_meter=Instrument(accuracy=given.told_accuracy),
            as_found=bool(given.throttled_share) and given.found == "told",
        )

    def now(self) -> datetime:
        return FIRST_MORNING + timedelta(minutes=self.minute)

    def next_day(self) -> None:
        """In the morning, with every flat open."""
        self.minute = (self.minute // _DAY_MIN + 1) * _DAY_MIN
        self.locked.clear()

    def building_of(self, id_: str) -> Building:
        """At mean pressure."""
        building = self.buildings[self._pump_of[id_]]
        building.set_pressure(1.0)
        return building

    def _at_present(self, id_: str) -> Building:
        pump = self._pump_of[id_]
        self.buildings[pump].set_pressure(1 + self._wander[pump].at(self.minute))
        return self.buildings[pump]

    def position(self, id_: str) -> float | None:
        """What the handwheel shows."""
        wheel = self._wheels.get(id_)
        return wheel.shown if wheel else self.buildings[self._pump_of[id_]].positions[id_]

    def turn(self, id_: str, position: float) -> None:
        if wheel := self._wheels.get(id_):
            wheel.turn(position)
        self._at_present(id_).turn(id_, wheel.spindle if wheel else position)

    def turn_until(self, id_: str, flow_l_h: float) -> None:
        self._at_present(id_).turn_until(id_, flow_l_h)

    def zero_meters(self) -> None:
        for meter in self._meters:
            meter.zero(self.minute)

    def read_kpa(self, id_: str, second_meter: bool = False) -> float:
        dp_kpa = self._at_present(id_).read_kpa(id_)
        return self._meters[second_meter].shows_kpa(dp_kpa, self.minute)

    def read_indicator_l_h(self, id_: str) -> float:
        return self._at_present(id_).read_indicator_l_h(id_)

    def flow_l_h(self, id_: str) -> float:
        """The truth, at mean pressure."""
        return self.building_of(id_).flow_l_h(id_)


def nearest_setting(valve: Valve, position: float) -> float:
    return min(valve.settings, key=lambda setting: abs(setting - position))
