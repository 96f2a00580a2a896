"""No edit voids a reading unnoticed."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import click

from commissioning.balancing.edits import readings_voided
from commissioning.cli.output import NEGATIVE
from commissioning.i18n import _
from commissioning.job.job import Job

yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask before voiding readings.")


@dataclass(frozen=True)
class Edited:
    voided: list[str]
    undo_hint: str
    """Empty unless an undo would take back this very edit."""

    def tell(self, *, err: bool = False) -> None:
        if self.voided:
            ids = ", ".join(self.voided)
            click.echo(_("Readings that no longer count as final: {ids}.", ids=ids), err=err)
        if self.undo_hint:
            click.echo(self.undo_hint, err=err)


def forewarning(voided: Sequence[str]) -> str:
    return _("This would void the readings of: {ids}.", ids=", ".join(voided))


def make_edit(job: Job, edit: Callable[[Job], object], *, agreed: bool) -> Edited:
    """On a terminal, it asks before it voids a reading, unless that is `agreed`."""
    voided = readings_voided(job, edit)
    if voided and not agreed and sys.stdin.isatty():
        click.echo(forewarning(voided), err=True)
        if not click.confirm(_("Go on?"), err=True):
            click.echo(_("Nothing was changed."), err=True)
            sys.exit(NEGATIVE)
    before = job.state.last_action()
    edit(job)
    if job.state.last_action() in (before, []):
        return Edited(voided, "")
    path = f'"{job.path}"' if " " in str(job.path) else job.path
    return Edited(voided, _("'commission undo {job}' takes this back.", job=path))
