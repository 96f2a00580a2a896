"""The procedure as a dialogue on standard input and output."""

import sys
from pathlib import Path

import click

from commissioning.balancing import answers, dialogue
from commissioning.balancing.procedure import DEFAULT_METHOD, next_step
from commissioning.balancing.steps import Do, Why
from commissioning.cli.editing.guard import make_edit, yes_option
from commissioning.cli.output import NEGATIVE, job_argument, json_option, print_json
from commissioning.cli.screens import run_tui
from commissioning.i18n import _
from commissioning.job.job import Job


@click.command()
@job_argument
@click.option("--method", help="guided or proportional. Default: the job's.")
@click.option("--meters", type=click.IntRange(1, 2), help="Default: as before, or 1.")
@click.option("--skipped", is_flag=True, help="Take up the skipped valves again.")
@click.option(
    "--final-readings",
    type=click.Choice(["now", "later"]),
    help="Without the skipped flats, or once those are set. Default: later if the job is as found.",
)
@json_option
def balance(
    job_path: Path,
    method: str | None,
    meters: int | None,
    skipped: bool,
    as_json: bool,
    final_readings: str | None = None,
) -> None:
    """Balance step by step, going on from where the job stands.

    With --json, prints one step a line and reads one reply a line. Without, opens the TUI.
    """
    with Job.open(job_path) as job:
        before = job.state.progress.method or DEFAULT_METHOD
        answers.choose_method(job, method or before.method, meters or before.meters)
        if skipped and not answers.take_up_skipped(job):
            click.echo(_("No valve is skipped."), err=True)
        if final_readings:
            answers.wait_for_skipped(job, final_readings == "later")
        if not as_json:
            run_tui(job)
        while True:
            step = next_step(job.state)
            print_json(dialogue.step_json(job.state, step))
            if step.why is Why.WAITING:
                click.echo(_("Go on with --skipped, or with --final-readings now."), err=True)
            if step.do is Do.DONE:
                sys.exit(0 if step.balanced else NEGATIVE)
            while (
                line := sys.stdin.buffer.readline(dialogue.MOST_REPLY_BYTES)
            ) and not line.strip():
                continue
            if not line:
                click.echo(
                    _("Paused. Everything is saved; run the same command to go on."), err=True
                )
                sys.exit(NEGATIVE)
            dialogue.answer(job, step, line)


@click.command()
@job_argument
@click.argument("valve")
@click.option("--what", default="", help="What was done; printed on the protocol.")
@click.option("--as-designed", is_flag=True, help="Nothing was done: its high loss is meant.")
@yes_option
def repaired(job_path: Path, valve: str, what: str, as_designed: bool, yes: bool) -> None:
    """Note a repair in a circuit. Balancing then redoes only what that affects."""

    def note(job: Job) -> None:
        if as_designed:
            answers.accept_high_loss(job, valve)
        else:
            answers.repaired(job, valve, what)

    with Job.open(job_path) as job:
        make_edit(job, note, agreed=yes).tell()
