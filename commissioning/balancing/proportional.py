"""The proportional method (Herz hydraulics handbook, 11.2.2, and the Herz 4017 data sheet)."""

from commissioning.balancing.closing import Closing, pump_step
from commissioning.balancing.groups import plant_groups
from commissioning.balancing.matching import Matching
from commissioning.balancing.steps import Stage, Why
from commissioning.balancing.work import Steps, Work

_SURVEY_RATIO = 1.1


def steps(work: Work) -> Steps:
    root = plant_groups(work)
    yield from work.walk(
        "survey",
        [circuit.id for circuit in work.plant.outward],
        lambda id_, task: work.read(work.measure(id_, task, Stage.SURVEY, Why.SURVEY)),
    )
    if work.pending("more-pump"):
        yield from _more_pump_first(work)
        work.close("more-pump")
    yield from Matching(work, root).steps()
    yield from Closing(work, root).steps()


def _more_pump_first(work: Work) -> Steps:
    """A mean ratio under 1 gives weak signals, so raise the head before anything is throttled."""
    state = work.state
    ends = [c.id for c in work.plant if c.id not in work.plant.measured_modules]
    ratios = [ratio for id_ in ends if (ratio := state.ratio(id_, state.latest(id_)))]
    if ratios and state.pump_head_kpa and (mean := sum(ratios) / len(ratios)) < 1:
        head_kpa = state.pump_head_kpa * (_SURVEY_RATIO / mean) ** 2
        yield from pump_step(work, head_kpa, "more-pump", Why.MORE_PUMP)
