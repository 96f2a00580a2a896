"""Record the function check that the handover prints."""

from pathlib import Path

import click

from commissioning.cli.output import job_argument
from commissioning.job.job import Job
from commissioning.trials.function_check import record


@click.command("function-check")
@job_argument
@click.argument("item", type=click.Choice(["safety", "heat-source", "controls", "balancing"]))
@click.argument("outcome", type=click.Choice(["ok", "defect", "not-applicable"]))
@click.option("--remark", default="")
def function_check(job_path: Path, item: str, outcome: str, remark: str) -> None:
    """Record one item of the handover's function check."""
    with Job.open(job_path) as job:
        record(job, {item: (outcome, remark)})
