"""The proportional method (Herz hydraulics handbook, 11.2.2, and the Herz 4017 data sheet)."""

from commissioning.balancing import controllers, guided
from commissioning.balancing.closing import Closing
from commissioning.balancing.groups import plant_groups
from commissioning.balancing.matching import Matching
from commissioning.balancing.plan import Plan
from commissioning.balancing.pump_setting import HEAD_EXPONENT, PumpSetting
from commissioning.balancing.steps import Stage, Why
from commissioning.balancing.work import Steps, Work, pump_step

_SURVEY_RATIO = 1.1


def steps(work: Work) -> Steps:
    yield from controllers.prepare(work, lambda id_: _behind_controller(work, id_))
    root = plant_groups(work)
    yield from _survey(work, None)
    if work.pending("more-pump"):
        yield from _more_pump_first(work)
        work.close("more-pump")
    yield from Matching(work, root).steps()
    yield from PumpSetting(work, root).steps()
    yield from Closing(work).steps()


def _survey(work: Work, root: str | None) -> Steps:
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


def _behind_controller(work: Work, id_: str) -> Steps:
    name = f"branch:{id_}:{work.edition(id_)}"
    if work.pending(name):
        group = plant_groups(work, id_)
        yield from _survey(work, id_)
        yield from Matching(work, group).steps()
        if group.members and (plan := Plan(work, group)).active:
            factor = plan.common_ratio() ** -HEAD_EXPONENT
            yield from controllers.set_point(work, id_, factor, f"{name}:set-point")
        work.close(name)


def _more_pump_first(work: Work) -> Steps:
    """A mean ratio under 1 gives weak signals, so raise the head before anything is throttled."""
    state = work.state
    ends = [c.id for c in work.plant if c.id not in work.plant.measured_modules]
    ratios = [ratio for id_ in ends if (ratio := state.ratio(id_, state.latest(id_)))]
    if ratios and state.pump_head_kpa and (mean := sum(ratios) / len(ratios)) < 1:
        head_kpa = state.pump_head_kpa * (_SURVEY_RATIO / mean) ** 2
        yield from pump_step(work, head_kpa, "more-pump", Why.MORE_PUMP)
