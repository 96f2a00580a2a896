"""How much walking is left. An estimate for the screen, on which nothing is decided."""

from commissioning.balancing.steps import Stage, Step
from commissioning.job.state import JobState

_VISITS_BEFORE_THE_LAST = {"as-found": 0, "guided": 1, "proportional": 2}


def expected_visits(state: JobState, step: Step) -> int:
    if step.stage is Stage.END:
        return state.progress.visits
    valves = [c.id for c in state.plant if c.checkable and c.id not in state.progress.skipped]
    if step.stage is Stage.FINAL:
        pump_set = next(
            (move.time for move in reversed(state.field.moves) if move.valve is None), 0
        )
        unread = sum(not (taken := state.latest(i)) or taken.time < pump_set for i in valves)
        return state.progress.visits + max(unread, 1)
    if step.stage is Stage.AS_FOUND:
        return max(len(valves), state.progress.visits + 1)
    before = _VISITS_BEFORE_THE_LAST.get(
        state.progress.method.method if state.progress.method else "", 2
    )
    return max(before * len(valves), state.progress.visits) + len(valves) + 1
