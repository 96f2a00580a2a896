"""A scripted technician, who does what each step says and counts the walking."""

from collections.abc import Callable
from dataclasses import dataclass

from commissioning.balancing import answers
from commissioning.balancing.procedure import next_step
from commissioning.balancing.steps import Do, Step
from commissioning.job.job import Job
from commissioning.job.log import Origin
from commissioning.job.measurement import Measurement
from commissioning.simulation.building import Building


@dataclass
class Tally:
    """A visit is a walk to a valve or the pump, or a move of the second meter."""

    visits: int = 0
    readings: int = 0
    at: str | None = None
    second_meter_at: str | None = None

    def count(self, step: Step) -> None:
        if step.do is Do.PUMP or (step.valve and step.valve != self.at):
            self.visits += 1
            self.at = step.valve
        if step.reference and step.reference != self.second_meter_at:
            self.visits += 1
            self.second_meter_at = step.reference
        self.readings += step.do is Do.MEASURE


class Technician:
    def __init__(
        self, job: Job, building: Building, meter: Callable[[str], Measurement] | None = None
    ) -> None:
        """`meter` reads a valve's test points; by default straight from the building."""
        self.job = job
        self.building = building
        self.tally = Tally()
        self._meter = meter or (
            lambda id_: Measurement(building.read_kpa(id_), origin=Origin.SIMULATED)
        )

    def do(self, step: Step) -> None:
        building = self.building
        self.tally.count(step)
        if step.valve and step.position is not None:
            building.turn(step.valve, step.position)
        elif step.valve and step.adjust and step.target_l_h:
            building.turn_until(step.valve, step.target_l_h)
        elif step.head_kpa:
            building.set_pump(step.head_kpa)
        if step.do is Do.MEASURE and step.valve:
            reference = self._read(step.reference) if step.reference else None
            answers.measure(self.job, step, self._read(step.valve), reference=reference)
        else:
            answers.confirm(self.job, step)

    def _read(self, id_: str) -> Measurement:
        if self.building.plant.valve(id_).gives_dp:
            return self._meter(id_)
        return Measurement(flow_l_h=self.building.read_indicator_l_h(id_), origin=Origin.SIMULATED)

    def work(self, until: Callable[[Step], bool] = lambda _step: False) -> Step:
        """Work to the end, or to the first step for which `until` holds. Returns that step."""
        while (step := next_step(self.job.state)).do is not Do.DONE and not until(step):
            self.do(step)
        return step
