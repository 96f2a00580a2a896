"""From the log to the next step. No I/O: the TUI, the JSON mode and the simulator all call this."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from commissioning.balancing.methods import checklist, return_walk
from commissioning.balancing.methods.guided import method as guided
from commissioning.balancing.methods.proportional import method as proportional
from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.return_visit import METHOD as AS_FOUND
from commissioning.balancing.steps import Do, Stage, Step, Why
from commissioning.balancing.verdict.result import assess
from commissioning.job.log import MethodChosen
from commissioning.job.state import JobState

METHODS: dict[str, Callable[[Worksheet], Steps]] = {
    "proportional": proportional.steps,
    "guided": guided.steps,
}
DEFAULT_METHOD = MethodChosen("proportional", 1)


def next_step(state: JobState) -> Step:
    chosen = state.method or DEFAULT_METHOD
    work = Worksheet(state, chosen.meters)
    steps = return_walk.steps if chosen.method == AS_FOUND else METHODS[chosen.method]
    step = next(chain(checklist.steps(work), steps(work)), None)
    if step is None:
        step = Step(Do.DONE, Stage.END, Why.END, balanced=assess(state).balanced)
    if detour := _restore(state, step) or _chosen(work, step):
        return detour
    return replace(step, notes=work.new_notes)


def _restore(state: JobState, step: Step) -> Step | None:
    """After an undo, have the handwheel or pump put back, unless the step sets it anyway."""
    for id_ in [] if step.why is Why.AS_FOUND else state.strays():
        if id_ is None:
            if step.do is not Do.PUMP and state.pump_head_kpa and state.pump_adjustable:
                return Step(Do.PUMP, Stage.EXTRA, Why.RESTORE, head_kpa=state.pump_head_kpa)
        elif id_ != step.valve and id_ not in state.skipped:
            return Step(Do.SET, Stage.EXTRA, Why.RESTORE, id_, state.position(id_))
    return None


def _chosen(work: Worksheet, step: Step) -> Step | None:
    """A jump to a valve for which the method has nothing to do just now gives an extra reading."""
    id_ = work.state.focus
    if id_ is None or id_ == step.valve or not work.readable(id_):
        return None
    if work.state.method and work.state.method.method == AS_FOUND:
        return work.measure(id_, f"{AS_FOUND}:again", Stage.AS_FOUND, Why.AS_FOUND)
    return replace(work.measure(id_, "", Stage.EXTRA, Why.CHOSEN), target_l_h=work.aim_l_h(id_))
