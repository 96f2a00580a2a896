"""Change what the job holds on a valve."""

from dataclasses import replace
from pathlib import Path

import click

from commissioning import settings
from commissioning.cli.editing.guard import make_edit, yes_option
from commissioning.cli.output import job_argument, json_option, print_json
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import _
from commissioning.job.field_record import Taken
from commissioning.job.job import Job
from commissioning.reports.flows import flow_rate, measured_l_h
from commissioning.tables.writer import rounded
from commissioning.valves.catalogue import Catalogue


@click.command()
@job_argument
@click.argument("valve")
@click.option("--type", "name", required=True, help="What is fitted, as in the catalogue.")
@click.option("--replaced", is_flag=True, help="The list was right, and another valve was fitted.")
@yes_option
@json_option
def correct(
    job_path: Path, valve: str, name: str, replaced: bool, yes: bool, as_json: bool
) -> None:
    """Put a valve's type right. Its flows are worked out again from the stored readings."""
    units = settings.load().units
    with Job.open(job_path) as job:
        old, new = job.state.plant.named(valve).valve, Catalogue.load().find(name)
        before = job.state.latest(valve)
        edited = make_edit(
            job, lambda on: on.correct_type(valve, new, replaced=replaced), agreed=yes or as_json
        )
        after = job.state.latest(valve)
    if as_json:
        print_json(
            {
                "valve": valve,
                "type_before": old.name if old else None,
                "type": new.name,
                "replaced": replaced,
                "flow_before_l_h": rounded(measured_l_h(before), 2),
                "flow_l_h": rounded(measured_l_h(after), 2),
                "voided": edited.voided,
            }
        )
        return
    names = {"id": valve, "old": old.name if old else _("no valve"), "new": new.name}
    if replaced:
        click.echo(_("{id}: {old} was replaced with {new}.", **names))
    elif old and old.name == new.name:
        click.echo(_("{id} is listed as {new} already. Nothing was changed.", **names))
    else:
        click.echo(_("{id}: the type is corrected from {old} to {new}.", **names))
        if before and after:
            click.echo(_flows(before, after, units))
        if not edited.voided:
            click.echo(_("No reading is voided."))
    edited.tell()


def _flows(before: Taken, after: Taken, units: DisplayUnits) -> str:
    if after.flow_l_h is None:
        return _("Its latest reading gives no flow with that type.")
    return _(
        "Its latest reading now gives {new}, in place of {old}.",
        new=flow_rate(after, units),
        old=flow_rate(before, units),
    )


@click.command("never-shut")
@job_argument
@click.argument("valves", nargs=-1)
@click.option("--clear", is_flag=True, help="Take the mark off.")
def never_shut(job_path: Path, valves: tuple[str, ...], clear: bool) -> None:
    """Mark circuits whose flow must never be stopped. With none named, lists those marked."""
    with Job.open(job_path) as job:
        circuits = map(job.state.plant.named, dict.fromkeys(valves))
        job.put_circuits(
            [replace(c, never_shut=not clear) for c in circuits if c.never_shut == clear]
        )
        ids = ", ".join(circuit.id for circuit in job.state.plant if circuit.never_shut)
    click.echo(_("Never shut: {ids}.", ids=ids) if ids else _("No circuit is marked never shut."))
