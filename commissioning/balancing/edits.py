"""What an edit would cost, before it is made."""

from collections.abc import Callable

from commissioning.balancing.verdict.evidence import final_readings
from commissioning.job.job import Job


def readings_voided(job: Job, edit: Callable[[Job], object]) -> list[str]:
    """The valves that would lose their readings, or whose final reading would no longer be one.

    The edit is tried on a copy in memory, so its errors are raised, and nothing is stored.
    """
    before = job.state
    if not before.field.timeline:
        return []
    with job.sketch() as sketch:
        edit(sketch)
        after = sketch.state
    lost = final_readings(before) - final_readings(after)
    for id_ in (circuit.id for circuit in before.plant):
        was, now = before.latest(id_), after.latest(id_) if id_ in after.plant else None
        if was and (now is None or (now.flow_l_h is None and was.flow_l_h is not None)):
            lost.add(id_)
    return [circuit.id for circuit in before.plant if circuit.id in lost]
