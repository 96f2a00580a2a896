"""Create a job, and change its details."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from commissioning import settings
from commissioning.cli.output import PATH, job_argument, json_option, print_json
from commissioning.cli.schedule_options import read_schedule, schedule_options
from commissioning.errors import CommissioningError
from commissioning.hydraulics.fluid import parse_fluid
from commissioning.hydraulics.units import parse_celsius, parse_pressure_kpa
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.job.log import Origin
from commissioning.plant.details import Details, PumpMode, parse_tolerance
from commissioning.valves.signal import parse_accuracy

_NAMES = ("customer", "site", "order", "company", "technician", "site_manager")


def _detail_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        *(
            click.option(f"--{name.replace('_', '-')}", help="Printed on the protocols.")
            for name in _NAMES
        ),
        click.option(
            "--fluid", help="water (the default), ethylene-glycol:30 or propylene-glycol:30."
        ),
        click.option("--temperature", help="Of the fluid while measuring, in °C. Default: 20."),
        click.option("--pump-head", help="The present setting, such as 60kPa."),
        click.option("--max-pump-head", help="The highest setting. Default: the present one."),
        click.option("--pump-mode", type=click.Choice([mode.value for mode in PumpMode])),
        click.option("--pump-adjustable/--pump-fixed", default=None, help="Default: adjustable."),
        click.option("--tolerance", help="In per cent: 10 (the default), or -5/+10."),
        click.option(
            "--as-found/--new-plant",
            default=None,
            help="The handwheels stand anywhere; or all are fully open, which is the default.",
        ),
        click.option(
            "--meter-accuracy",
            help="Of the meter that typed readings come from, such as 0.2kPa,1%: the larger counts.",
        ),
        click.option("--logo", type=PATH, help="A PNG or JPEG file."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _changed(details: Details, given: dict[str, Any]) -> Details:
    fluid, pump, tolerances = details.fluid, details.pump, details.tolerances
    celsius = fluid.temperature_c
    if given["temperature"] is not None:
        celsius = parse_celsius(given["temperature"])
    fluid = (
        replace(fluid, temperature_c=celsius)
        if given["fluid"] is None
        else parse_fluid(given["fluid"], celsius)
    )
    heads = {"head_kpa": given["pump_head"], "max_head_kpa": given["max_pump_head"]}
    pump_changes: dict[str, Any] = {
        k: parse_pressure_kpa(v) for k, v in heads.items() if v is not None
    }
    if given["pump_mode"]:
        pump_changes |= {
            "mode": PumpMode(given["pump_mode"]),
            "adjustable": given["pump_mode"] != "fixed-speed",
        }
    if given["pump_adjustable"] is not None:
        pump_changes["adjustable"] = given["pump_adjustable"]
    if given["tolerance"] is not None:
        band = parse_tolerance(given["tolerance"])
        tolerances = replace(tolerances, terminal=band, branch=band, main=band)
    names = {name: given[name] for name in _NAMES if given[name] is not None}
    if given["as_found"] is not None:
        details = replace(details, as_found=given["as_found"])
    if given["meter_accuracy"] is not None:
        meter = replace(details.hand_meter, accuracy=parse_accuracy(given["meter_accuracy"]))
        details = replace(details, hand_meter=meter)
    return replace(
        details, fluid=fluid, pump=replace(pump, **pump_changes), tolerances=tolerances, **names
    )


def _logo(path: Path | str | None) -> bytes | None:
    if not path:
        return None
    from commissioning.reports.pictures import read_picture

    return read_picture(Path(path))


@click.command()
@job_argument
@click.option(
    "--schedule", type=PATH, help="The planner's valve list. Without it, the job starts empty."
)
@_detail_options
@schedule_options
@json_option
def new(job_path: Path, schedule: Path | None, as_json: bool, **given: Any) -> None:
    """Create a job. An existing file is never replaced."""
    saved = settings.load()
    new_details, logo = _changed(saved.new_details(), given), _logo(given["logo"] or saved.logo)
    circuits = read_schedule(schedule, new_details.fluid, given)[0] if schedule else []
    with Job.create(job_path, new_details, circuits) as job:
        job.set_logo(logo)
    if as_json:
        print_json({"job": str(job_path), "valves": len(circuits)})
    else:
        click.echo(_("Created {path}. Circuits: {count}.", path=job_path, count=len(circuits)))


@click.command()
@job_argument
@_detail_options
def details(job_path: Path, **given: Any) -> None:
    """Change a job's parties, fluid, pump or tolerance."""
    with Job.open(job_path) as job:
        new_details, logo = _changed(job.state.details, given), _logo(given["logo"])
        old, taken = job.state.details, job.state.field.timeline
        if taken and old.as_found and not new_details.as_found:
            raise CommissioningError(
                _("Valves have been read as found, so the plant can no longer be called new.")
            )
        job.set_details(new_details)
        job.set_logo(logo or job.state.logo_png)
    accuracy = new_details.hand_meter.accuracy
    if given["meter_accuracy"] is not None:
        click.echo(_("The meter's accuracy: {accuracy}.", accuracy=accuracy.describe()))
    if accuracy != old.hand_meter.accuracy and any(t.reading.origin is Origin.TYPED for t in taken):
        click.echo(_("Earlier readings keep the accuracy that they were taken with."))
