"""Play a whole job on a site, and judge it by the water that flows at mean pressure."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from commissioning.balancing import answers
from commissioning.balancing.procedure import next_step
from commissioning.balancing.steps import Do, Step
from commissioning.balancing.verdict.result import Result, assess
from commissioning.hydraulics import kv
from commissioning.job.job import Job
from commissioning.simulation.site import Site
from commissioning.simulation.technician import Tally, Technician

TRULY_OFF = 0.105
_MOST_STEPS_PER_VALVE = 60


class Ending(StrEnum):
    BALANCED = "balanced"
    NOT_BALANCED = "not-balanced"
    """And rightly so."""
    FALSE_BALANCED = "false-balanced"
    """Called balanced, with a terminal truly off that a perfect meter would have shown."""
    SEAT_ERROR = "seat-error"
    """The same, but a perfect meter would have agreed."""
    FALSE_ALARM = "false-alarm"
    """Called not balanced, with no terminal truly off."""
    NOT_PROVABLE = "not-provable"
    """The only defects are signals too weak for the meter."""


@dataclass(frozen=True)
class Outcome:
    seed: int
    valves: int
    tally: Tally
    errors: dict[str, float]
    """Each terminal's true flow over its design flow, less 1."""
    head_over_least: float
    """The worst of the pumps."""
    result: Result
    """What the job itself says."""
    ending: Ending
    step_seconds: list[float]

    @property
    def visits_per_valve(self) -> float:
        return self.tally.visits / self.valves

    @property
    def minutes_per_valve(self) -> float:
        return self.tally.minutes / self.valves

    @property
    def most_entries(self) -> int:
        return max(self.tally.entries.values(), default=0)


def new_job(site: Site, method: str = "guided", meters: int = 1) -> Job:
    """In memory, with no more than the office knows of the site."""
    job = Job.in_memory(site.details, site.circuits)
    answers.choose_method(job, method, meters)
    return job


def play(
    site: Site,
    method: str = "guided",
    meters: int = 1,
    watch: Callable[[Step], object] = lambda _step: None,
) -> Outcome:
    """Both days, if a flat was locked. `watch` is called after each step is done."""
    with new_job(site, method, meters) as job:
        technician = Technician(job, site)
        seconds = _work_a_day(technician, watch)
        if job.state.progress.skipped:
            technician.come_back()
            seconds += _work_a_day(technician, watch)
        result = assess(job.state)
    design_l_h = site.plant.design_flow_l_h
    errors = {id_: site.flow_l_h(id_) / design_l_h[id_] - 1 for id_ in site.flats}
    head = max(site.pumps[id_].head_kpa / b.least_head_kpa() for id_, b in site.buildings.items())
    return Outcome(
        site.seed,
        len(site.plant),
        technician.tally,
        errors,
        head,
        result,
        ending(site, result),
        seconds,
    )


def _work_a_day(technician: Technician, watch: Callable[[Step], object]) -> list[float]:
    """Returns the seconds that each step took to work out."""
    seconds = []
    for _count in range(_MOST_STEPS_PER_VALVE * (len(technician.site.plant) + 1)):
        started = time.perf_counter()
        step = next_step(technician.job.state)
        seconds.append(time.perf_counter() - started)
        if step.do is Do.DONE:
            return seconds
        technician.do(step)
        watch(step)
    raise RuntimeError(f"the job does not end: {step.do} {step.valve}, {step.stage}, {step.why}")


def ending(site: Site, result: Result) -> Ending:
    """The job's verdict, held against the site as it stands."""

    def is_off(id_: str, flow_l_h: float) -> bool:
        return abs(flow_l_h / site.plant.design_flow_l_h[id_] - 1) > TRULY_OFF

    off = [id_ for id_ in site.flats if is_off(id_, site.flow_l_h(id_))]
    if not result.balanced:
        if {finding.kind for finding in result.findings if finding.defect} == {"not-provable"}:
            return Ending.NOT_PROVABLE
        return Ending.NOT_BALANCED if off else Ending.FALSE_ALARM
    if any(is_off(id_, _perfectly_read_l_h(site, id_)) for id_ in off):
        return Ending.FALSE_BALANCED
    return Ending.SEAT_ERROR if off else Ending.BALANCED


def _perfectly_read_l_h(site: Site, id_: str) -> float:
    """From the true signal, the table of the valve that is fitted, and what its handwheel shows."""
    building, valve = site.building_of(id_), site.plant[id_].valve
    if valve is None or not valve.has_test_points:
        return building.flow_l_h(id_)
    density_kg_m3 = building.blueprint.fluid.density_kg_m3
    signal_kv = valve.signal_kv(site.position(id_))
    return kv.flow_l_h(signal_kv, abs(building.signal_kpa(id_)), density_kg_m3)
