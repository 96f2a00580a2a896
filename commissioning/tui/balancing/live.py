"""What the measuring screen shows before a step is answered. Nothing here writes to the job."""

from contextlib import suppress
from dataclasses import dataclass

from commissioning.balancing import answers
from commissioning.balancing.steps import Do
from commissioning.errors import CommissioningError
from commissioning.i18n import _, number
from commissioning.instruments.meter import Display
from commissioning.instruments.roles import Role
from commissioning.job.measurement import Measurement
from commissioning.job.state import JobState
from commissioning.tui.balancing.draft import Draft, meter_reads
from commissioning.tui.balancing.readout import Figures
from commissioning.tui.balancing.typed_readings import typed_measurement
from commissioning.tui.parts.workspace import Workspace
from commissioning.valves import signal
from drivers.contract import Quantity


@dataclass(frozen=True)
class Preview:
    figures: Figures
    meter: Display | None
    """None while a number is being typed, or there is no instrument."""
    remarks: list[str]


def prompt(workspace: Workspace, draft: Draft) -> str:
    step, units = draft.step, workspace.settings.units
    if step.do is Do.DONE:
        return _("Enter: go on to the protocol")
    if step.do is Do.PUMP:
        return _("Enter if set, or type the head set ({unit})", unit=units.pressure)
    if step.do is not Do.MEASURE or step.valve is None:
        return _("Enter when this is done")
    if draft.first:
        return _("Type Δp at {id} in {unit}", id=step.reference, unit=units.pressure)
    if not workspace.job.state.plant.valve(step.valve).gives_dp:
        return _("Type the flow shown, in {unit}", unit=units.flow)
    if Role.WORKING in workspace.bench:
        return _("Enter to capture, or type {unit}", unit=units.pressure)
    return _("Type Δp in {unit}, then Enter", unit=units.pressure)


def preview(workspace: Workspace, draft: Draft, id_: str) -> Preview:
    """The reading as it would be saved now, and what there is to say about it."""
    state, units, bench = workspace.job.state, workspace.settings.units, workspace.bench
    step, typed, valve = draft.step, draft.typed, state.plant.valve(id_)
    measured, live, remarks = draft.first, None, []
    if typed and not measured:
        with suppress(CommissioningError):
            measured = typed_measurement(state, id_, typed, units)
    elif not measured and meter_reads(workspace, id_):
        live = bench.display(Role.WORKING, draft.since)
        if live.quantity is Quantity.FLOW:
            measured = Measurement(flow_l_h=live.value)
        elif live.value is not None:
            measured = Measurement(live.value, instrument=live.instrument)
        remarks += [live.problem, *live.warnings]
    flow_l_h = _flow_l_h(state, id_, draft.position, measured)
    target_l_h = step.target_l_h or state.plant.design_flow_l_h[id_]
    if step.reference:
        second = bench.display(Role.REFERENCE).value
        second_l_h = _flow_l_h(
            state, step.reference, state.position(step.reference), Measurement(second)
        )
        shown = (
            number(100 * second_l_h / state.plant.design_flow_l_h[step.reference], 0) + " %"
            if second_l_h
            else "–"
        )
        remarks.insert(0, _("Second meter on {id}: {ratio}.", id=step.reference, ratio=shown))
        if second_l_h and step.reference_l_h:
            target_l_h *= second_l_h / step.reference_l_h
    dp_kpa = measured.dp_kpa if measured else None
    if live.hoses_swapped if live else dp_kpa is not None and dp_kpa < -signal.ZERO_DRIFT_KPA:
        remarks.insert(0, _("The Δp is negative. Change the hoses over."))
    elif measured and dp_kpa and flow_l_h:
        accuracy = (measured.instrument or state.details.hand_meter).accuracy
        remarks.append(
            _(
                "Flow uncertain by ±{percent} %.",
                percent=number(
                    100 * signal.uncertainty(valve, draft.position, dp_kpa, accuracy), 0
                ),
            )
        )
    remarks += signal.warnings(valve, draft.position, dp_kpa)
    return Preview(Figures(dp_kpa, flow_l_h, target_l_h), live, list(filter(None, remarks)))


def _flow_l_h(
    state: JobState, id_: str, position: float | None, measured: Measurement | None
) -> float | None:
    if measured is None:
        return None
    try:
        return answers.reading(state, id_, position, measured).flow_l_h
    except CommissioningError:
        return None
