"""Store the answer to a step in the job."""

from commissioning.balancing import answers
from commissioning.balancing.steps import Do
from commissioning.hydraulics.units import parse_pressure_kpa
from commissioning.instruments.roles import Role
from commissioning.job.measurement import Measurement
from commissioning.tui.balancing.draft import Draft, meter_reads
from commissioning.tui.balancing.slips import SlipWatch
from commissioning.tui.balancing.typed_readings import typed_measurement
from commissioning.tui.parts.workspace import Workspace


def confirm(workspace: Workspace, draft: Draft) -> None:
    """A step that takes no reading. At the pump, a typed head is the one that was set."""
    if draft.step.do is Do.PUMP and draft.typed:
        head_kpa = parse_pressure_kpa(draft.typed, workspace.settings.units.pressure)
        answers.confirm(workspace.job, draft.step, head_kpa)
    else:
        answers.confirm(workspace.job, draft.step, draft.position)


def save_reading(
    workspace: Workspace, draft: Draft, id_: str, slips: SlipWatch
) -> Measurement | None:
    """Where the second meter's reading is still to be typed, returns the first, and saves nothing."""
    step, typed = draft.step, draft.typed
    job, units, bench = workspace.job, workspace.settings.units, workspace.bench
    measured, second = draft.first, None
    if measured and step.reference:
        second = typed_measurement(job.state, step.reference, typed, units) if typed else None
    else:
        by_hand = typed or not (job.state.plant.valve(id_).gives_dp or meter_reads(workspace, id_))
        measured = (
            typed_measurement(job.state, id_, typed, units)
            if by_hand
            else bench.capture(Role.WORKING, draft.since)
        )
        row = answers.reading(job.state, id_, draft.position, measured)
        slips.check(step, row, job.state.plant.design_flow_l_h[id_], typed)
        if step.reference and bench.display(Role.REFERENCE).value is None:
            return measured
        second = bench.capture(Role.REFERENCE, draft.since) if step.reference else None
    answers.measure(job, step, measured, draft.position, second)
    slips.saved(id_, measured)
    return None
