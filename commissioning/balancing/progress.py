"""How much walking is left. An estimate for the screen, on which nothing is decided."""

from commissioning.balancing.steps import Stage, Step
from commissioning.job.state import JobState

_VISITS_BEFORE_THE_LAST = {"as-found": 0, "guided": 1, "proportional": 2}


def expected_visits(state: JobState, step: Step) -> int:
    if step.stage is Stage.END:
        return state.visits
    valves = [c.id for c in state.plant if c.checkable and c.id not in state.skipped]
    if step.stage is Stage.FINAL:
        pump_set = next((move.time for move in reversed(state.moves) if move.valve is None), 0)
        unread = sum(not (taken := state.latest(i)) or taken.time < pump_set for i in valves)
        return state.visits + max(unread, 1)
    if step.stage is Stage.AS_FOUND:
        return max(len(valves), state.visits + 1)
    before = _VISITS_BEFORE_THE_LAST.get(state.method.method if state.method else "", 2)
    return max(before * len(valves), state.visits) + len(valves) + 1
