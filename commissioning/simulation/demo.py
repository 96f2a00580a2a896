"""The demo: a block of flats with three risers."""

from dataclasses import replace
from pathlib import Path

from commissioning import files
from commissioning.balancing import answers
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.job.state import JobState
from commissioning.simulation.building import Blueprint, Building, Part
from commissioning.simulation.generator import Style, generate
from commissioning.simulation.rig import SettledMeter
from commissioning.simulation.technician import Tally, Technician

_SEED = 4
_STYLE = Style(flow_l_h=(180, 620), open_valve_kpa=(3, 5), spare_head=(1.6, 1.7), main_valve=1)


def blueprint() -> Blueprint:
    plan = generate(_SEED, [(3, 3), (7, 7)], _STYLE)
    return replace(plan, parts=[_placed(part) for part in plan.parts])


def _placed(part: Part) -> Part:
    riser, _dot, floor = part.circuit.id.removeprefix("R").partition(".")
    if floor:
        location = _("Stair {riser}, floor {floor}", riser=riser, floor=floor)
    else:
        location = (
            _("Basement, stair {riser}", riser=riser) if part.circuit.parent else _("Plant room")
        )
    return replace(part, circuit=replace(part.circuit, location=location, side="return"))


def create_job(folder: Path) -> tuple[Job, Building]:
    """A new demo job in `folder`, beside any earlier ones."""
    plan = blueprint()
    details = replace(
        plan.details,
        customer=_("Example Housing"),
        site=_("Example Street 1, Example Town"),
        order="DEMO-1",
        company=_("Example Heating"),
        technician=_("Demo technician"),
        pump=replace(plan.details.pump, name=_("Simulated pump")),
        simulated=True,
    )
    path = files.unused_name(files.make_folder(folder) / "demo.job")
    return Job.create(path, details, plan.circuits), Building(plan, _SEED)


def building_of(state: JobState) -> Building | None:
    """The demo building as this job left it, unless the job's valves are no longer its valves."""
    building = Building(blueprint(), _SEED)
    if {c.id: c.valve for c in state.plant} != {c.id: c.valve for c in building.plant}:
        return None
    for circuit in state.plant:
        if (position := state.recorded_position(circuit.id)) is not None:
            building.turn(circuit.id, position)
    building.set_pump(state.left_at.get(None) or state.pump_head_kpa or building.head_kpa)
    return building


def run_unattended(
    folder: Path, method: str, meters: int, units: DisplayUnits
) -> tuple[list[Path], Tally, bool]:
    """Returns the files left in `folder`, the walking done, and whether the plant is balanced."""
    from commissioning.reports import protocols

    job, building = create_job(folder)
    with job:
        answers.choose_method(job, method, meters)
        technician = Technician(job, building, SettledMeter(building))
        done = technician.work()
        pdf = files.protocol_path(job.path, "balancing")
        protocols.write(job.state, "balancing", pdf, units)
    return [job.path, pdf], technician.tally, done.balanced
