"""The `commission` command. Each command imports what it needs, to keep start-up quick."""

import gc
import io
import os
import sys
from contextlib import suppress

import click

from commissioning import files, i18n, progress, settings
from commissioning.cli import (
    balance,
    calc,
    design,
    instruments,
    jobs,
    pressure_test,
    report,
    screed,
    screens,
    signing,
    site_files,
    valves,
)
from commissioning.cli.output import BAD_INPUT, OWN_FAULT, show_progress
from commissioning.errors import CommissioningError


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="commissioning")
@click.option(
    "--language", type=click.Choice(list(i18n.LANGUAGES)), help="Default: as in the settings."
)
@click.pass_context
def commission(context: click.Context, language: str | None) -> None:
    """Hydronic balancing and protocols, offline. With no command, opens the TUI."""
    with suppress(CommissioningError):  # damaged settings are reported by what needs them
        i18n.set_default(language or settings.load().language)
    if context.invoked_subcommand is None:
        screens.run_tui()


for _command in (
    screens.open_job,
    screens.demo,
    jobs.new,
    jobs.details,
    jobs.status,
    site_files.import_schedule,
    site_files.export,
    site_files.merge,
    site_files.conflicts,
    site_files.revisit,
    site_files.restore,
    site_files.templates,
    design.design,
    design.preset,
    calc.calc,
    report.report,
    report.function_check,
    pressure_test.pressure_test,
    pressure_test.rules,
    screed.screed,
    signing.identity,
    signing.sign,
    signing.verify,
    balance.balance,
    balance.repaired,
    valves.flow,
    valves.valves,
    instruments.instruments,
    instruments.read,
):
    commission.add_command(_command)


def main(arguments: list[str] | None = None) -> None:
    # The fits are small, and a pool of threads only slows them down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A job is many small objects that all stay, so looking for garbage among them is wasted.
    gc.set_threshold(50_000)
    files.opened_jobs.clear()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with progress.shown_by(show_progress):
            commission.main(arguments, prog_name="commission")
    except CommissioningError as error:
        click.echo(error, err=True)
        sys.exit(BAD_INPUT)
    except Exception as error:
        from commissioning import crash

        click.echo(crash.report(error), err=True)
        sys.exit(OWN_FAULT)
