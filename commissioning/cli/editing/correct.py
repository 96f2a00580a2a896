"""Put a valve's type right."""

from pathlib import Path

import click

from commissioning import settings
from commissioning.balancing.edits import readings_voided
from commissioning.cli.output import job_argument
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.valves.catalogue import Catalogue


@click.command()
@job_argument
@click.argument("valve")
@click.option("--type", "name", required=True, help="What is fitted, as in the catalogue.")
@click.option("--replaced", is_flag=True, help="The list was right, and another valve was fitted.")
def correct(job_path: Path, valve: str, name: str, replaced: bool) -> None:
    """Put a valve's type right. Its flows are worked out again from the stored readings."""
    units = settings.load().units
    with Job.open(job_path) as job:
        old, new = job.state.plant.named(valve).valve, Catalogue.load().find(name)
        before = job.state.latest(valve)
        voided = readings_voided(job, lambda j: j.correct_type(valve, new, replaced=replaced))
        job.correct_type(valve, new, replaced=replaced)
        after, density = job.state.latest(valve), job.state.density_kg_m3
    click.echo(f"{valve}: {old.name if old else '–'} → {new.name}")
    if before and after and before.flow_l_h is not None and after.flow_l_h is not None:
        flows = (units.flow_rate(flow, density) for flow in (before.flow_l_h, after.flow_l_h))
        click.echo(" → ".join(flows))
    if voided:
        click.echo(_("To be read again: {ids}.", ids=", ".join(voided)))
