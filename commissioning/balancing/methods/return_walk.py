"""The walk of a return visit: every valve is read as it is found, and nothing is turned."""

from dataclasses import replace

from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.steps import Do, Stage, Step, Why
from commissioning.job import notes


def steps(work: Worksheet) -> Steps:
    def read(id_: str, task: str) -> Steps:
        left = work.state.baseline and work.state.baseline.valves.get(id_)
        step = work.measure(id_, task, Stage.AS_FOUND, Why.AS_FOUND)
        yield from work.read(replace(step, expected_l_h=left.flow_l_h if left else None))

    yield from work.walk(notes.RETURN_VISIT, [circuit.id for circuit in work.plant.outward], read)
    yield Step(Do.DONE, Stage.END, Why.AS_FOUND)
