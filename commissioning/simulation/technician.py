"""A scripted technician, who does what each step says and counts the work."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from commissioning.balancing import answers
from commissioning.balancing.procedure import next_step
from commissioning.balancing.steps import Do, Step
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.job.log import Origin
from commissioning.job.measurement import Measurement
from commissioning.plant.circuits import Plant
from commissioning.plant.details import Level
from commissioning.simulation.building import Building
from commissioning.simulation.site import Site, nearest_setting

_VISIT_MIN, _READING_MIN, _TURN_MIN, _ZEROING_MIN, _FLOOR_MIN = 3.0, 1.0, 0.5, 0.5, 0.25
"""Our assumptions."""
_BASEMENT = ("", 0)


@dataclass
class Tally:
    """A visit is a walk to a valve or the pump, or a move of the second meter."""

    visits: int = 0
    readings: int = 0
    at: str | None = None
    second_meter_at: str | None = None
    turns: int = 0
    """How often a handwheel or a pump's knob was moved."""
    revolutions: float = 0.0
    zeroings: int = 0
    floors: int = 0
    entries: Counter[str] = field(default_factory=Counter)
    """For each flat, the visits that got past its door."""

    def walk(self, step: Step) -> list[str]:
        """Returns the valves that had to be walked to."""
        reached = []
        if step.do is Do.PUMP or (step.valve and step.valve != self.at):
            self.visits += 1
            self.at = step.valve
            reached.append(step.valve)
        if step.reference and step.reference != self.second_meter_at:
            self.visits += 1
            self.second_meter_at = step.reference
            reached.append(step.reference)
        return [id_ for id_ in reached if id_]

    def count(self, step: Step) -> None:
        self.walk(step)
        self.readings += step.do is Do.MEASURE
        self.zeroings += step.zero

    @property
    def minutes(self) -> float:
        return (
            self.visits * _VISIT_MIN
            + self.readings * _READING_MIN
            + self.turns * _TURN_MIN
            + self.zeroings * _ZEROING_MIN
            + self.floors * _FLOOR_MIN
        )


def _places(plant: Plant) -> dict[str | None, tuple[str, int]]:
    """Stair and floor. Each riser has a stair, and each of its circuits the next floor up."""
    places: dict[str | None, tuple[str, int]] = {}
    for riser in plant.outward:
        if riser.id in places or (
            plant.level(riser.id) is Level.MAIN and _has_modules(plant, riser.id)
        ):
            continue
        for floor, circuit in enumerate(plant.children(riser.id), 1):
            places |= {c.id: (riser.id, floor) for c in (circuit, *plant.below(circuit.id))}
    return places


def _has_modules(plant: Plant, id_: str) -> bool:
    return any(plant.children(circuit.id) for circuit in plant.children(id_))


class Technician:
    def __init__(
        self,
        job: Job,
        building: Building | Site,
        meter: Callable[[str], Measurement] | None = None,
    ) -> None:
        """`meter` reads a valve's test points; by default the site's own meters do."""
        self.job = job
        self.site = site = building if isinstance(building, Site) else Site(building)
        self.building = next(iter(site.buildings.values()))
        self.tally = Tally()
        self._meter = meter
        self._places = _places(site.plant)
        self._handled: set[str] = set()
        self._clocked_min = 0.0
        if site.conditions.tells_time:
            job.now = site.now

    def do(self, step: Step) -> None:
        """A locked flat is skipped, and a wrong type corrected in place of an answer."""
        site, id_ = self.site, step.valve
        self._walk(step)
        if id_ in site.locked:
            answers.skip(self.job, step, _("Flat locked"))
        elif id_ and step.check_type and self._is_mislisted(id_):
            self.job.correct_type(id_, site.plant.valve(id_))
        elif step.do is Do.PUMP:
            self._set_pump(step)
        else:
            self.tally.count(step)
            reported = self._turn(step, id_) if id_ else None
            self._pass_time()
            if step.zero:
                site.zero_meters()
            if step.do is Do.MEASURE and id_:
                self._measure(step, id_, reported)
            else:
                answers.confirm(self.job, step, reported)

    def _walk(self, step: Step) -> None:
        tally, site = self.tally, self.site
        stair, floor = self._places.get(tally.at, _BASEMENT)
        for id_ in tally.walk(step):
            if not site.plant.children(id_) and id_ not in site.locked:
                tally.entries[id_] += 1
        new_stair, new_floor = self._places.get(tally.at, _BASEMENT)
        tally.floors += abs(new_floor - floor) if new_stair == stair else floor + new_floor
        self._pass_time()

    def _pass_time(self) -> None:
        self.site.minute += self.tally.minutes - self._clocked_min
        self._clocked_min = self.tally.minutes

    def _is_mislisted(self, id_: str) -> bool:
        listed = self.site.mislisted.get(id_)
        return listed is not None and listed.name == self.job.state.plant.valve(id_).name

    def _set_pump(self, step: Step) -> None:
        pumps = self.site.pumps
        pump = pumps.get(step.pump) or next(iter(pumps.values()))
        before_kpa = pump.head_kpa
        pump.set(step.head_kpa, step.setting)
        self.tally.turns += pump.head_kpa != before_kpa
        self._pass_time()
        if self.job.state.details.pump_named(step.pump).stages:
            answers.confirm(self.job, step, setting=pump.stage)
        else:
            as_asked = pump.head_kpa == step.head_kpa
            answers.confirm(self.job, step, None if as_asked else pump.head_kpa)

    def _turn(self, step: Step, id_: str) -> float | None:
        """Returns the position to report, if it is not the step's."""
        site, position = self.site, step.position
        valve, before = site.plant.valve(id_), site.position(id_)
        is_first_reading = step.do is Do.MEASURE and id_ not in self._handled
        self._handled.add(id_)
        if position is None and step.adjust and step.target_l_h:
            site.turn_until(id_, step.target_l_h)
            self.tally.turns += 1
            return None
        if position is None or step.as_found:
            return before
        should_be_open = position == site.mislisted.get(id_, valve).open_position
        if is_first_reading and should_be_open and site.conditions.found == "reports":
            return None if before == position else before
        if id_ in site.mislisted and not valve.in_table(position):
            position = nearest_setting(valve, position)
        site.turn(id_, position)
        self.tally.turns += position != before
        if before is not None and not valve.self_acting:
            self.tally.revolutions += abs(position - before)
        return None if position == step.position else position

    def _measure(self, step: Step, id_: str, position: float | None) -> None:
        reference = None
        if step.reference and step.reference not in self.site.locked:
            reference = self._read(step.reference, second_meter=True)
        answers.measure(self.job, step, self._read(id_), position, reference)

    def _read(self, id_: str, second_meter: bool = False) -> Measurement:
        site = self.site
        if not site.plant.valve(id_).gives_dp:
            return Measurement(flow_l_h=site.read_indicator_l_h(id_), origin=Origin.SIMULATED)
        if self._meter:
            return self._meter(id_)
        return Measurement(site.read_kpa(id_, second_meter), origin=Origin.SIMULATED)

    def come_back(self) -> None:
        """On the next morning, to take up what was skipped."""
        self.site.next_day()
        self.tally.at = self.tally.second_meter_at = None
        answers.take_up_skipped(self.job)

    def work(self, until: Callable[[Step], bool] = lambda _step: False) -> Step:
        """Work to the end, or to the first step for which `until` holds. Returns that step."""
        while (step := next_step(self.job.state)).do is not Do.DONE and not until(step):
            self.do(step)
        return step
