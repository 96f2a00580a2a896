"""Setting a skipped flat shifts its neighbours, so the final readings can wait until it is open."""

from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.steps import Do, Stage, Step, Why
from commissioning.job import notes
from commissioning.job.state import JobState


def is_wanted(state: JobState) -> bool:
    """Unless the technician chose, only in an existing plant, where such a flat may stand anywhere."""
    return bool(state.progress.notes.get(notes.WAIT_FOR_SKIPPED, state.details.as_found))


def for_skipped(work: Worksheet) -> Steps:
    state, plant = work.state, work.plant
    awaited = [
        id_
        for id_ in state.progress.skipped
        if id_ and id_ not in plant.measured_modules and not state.readings(id_)
    ]
    is_due = awaited and is_wanted(state)
    if is_due and any(work.readable(c.id) and c.id not in work.final for c in plant):
        yield Step(Do.DONE, Stage.END, Why.WAITING)
