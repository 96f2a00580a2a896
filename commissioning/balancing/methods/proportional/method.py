"""The proportional method (Herz hydraulics handbook, 11.2.2, and the Herz 4017 data sheet)."""

from commissioning.balancing.methods import self_acting
from commissioning.balancing.methods.final_readings import FinalReadings
from commissioning.balancing.methods.guided import method as guided
from commissioning.balancing.methods.proportional.equalising import Equalising
from commissioning.balancing.methods.proportional.groups import plant_groups
from commissioning.balancing.methods.proportional.pump_setting import HEAD_EXPONENT, PumpSetting
from commissioning.balancing.methods.proportional.targets import Targets
from commissioning.balancing.methods.worksheet import Steps, Worksheet, pump_step
from commissioning.balancing.steps import Stage, Why

_SURVEY_RATIO = 1.1


def steps(work: Worksheet) -> Steps:
    yield from self_acting.prepare(work, lambda id_: _behind_controller(work, id_))
    root = plant_groups(work)
    yield from _survey(work, None)
    if work.pending("more-pump"):
        yield from _more_pump_first(work)
        work.close("more-pump")
    yield from Equalising(work, root).steps()
    yield from PumpSetting(work, root).steps()
    yield from FinalReadings(work).steps()


def _survey(work: Worksheet, root: str | None) -> Steps:
    """Read every valve open, and set aside what is choked before it can become the reference."""
    name = f"survey:{root}" if root else "survey"
    if work.pending(name):
        yield from work.walk(
            name,
            [circuit.id for circuit in work.plant.below(root)],
            lambda id_, task: work.read(work.measure(id_, task, Stage.SURVEY, Why.SURVEY)),
            lambda id_: (
                not any(work.plant[a].self_acting and a != root for a in work.plant.above(id_))
                or not work.state.readings(id_)
            ),
        )
    yield from guided.Guided(work, root).find_restrictions()


def _behind_controller(work: Worksheet, id_: str) -> Steps:
    name = f"branch:{id_}:{work.edition(id_)}"
    if work.pending(name):
        group = plant_groups(work, id_)
        yield from _survey(work, id_)
        yield from Equalising(work, group).steps()
        if group.members and (plan := Targets(work, group)).active:
            factor = plan.common_ratio() ** -HEAD_EXPONENT
            yield from self_acting.set_point(work, id_, factor, f"{name}:set-point")
        work.close(name)


def _more_pump_first(work: Worksheet) -> Steps:
    """A mean ratio under 1 gives weak signals, so raise the head before anything is throttled."""
    state = work.state
    ends = [c.id for c in work.plant if c.id not in work.plant.measured_modules]
    ratios = [ratio for id_ in ends if (ratio := state.ratio(id_, state.latest(id_)))]
    if ratios and state.pump_head_kpa and (mean := sum(ratios) / len(ratios)) < 1:
        head_kpa = state.pump_head_kpa * (_SURVEY_RATIO / mean) ** 2
        yield from pump_step(work, head_kpa, "more-pump", Why.MORE_PUMP)
