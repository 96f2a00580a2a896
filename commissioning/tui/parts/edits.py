"""No edit voids a reading without a warning that names it."""

from collections.abc import Callable, Sequence

from commissioning.balancing.edits import readings_voided
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.tui.parts.dialogs import Dialog, confirmation
from commissioning.tui.parts.form import Question
from commissioning.tui.parts.front import Front

Edit = Callable[[Job], object]
"""It is tried on a copy first, so it must change nothing but the job that it is given."""
_MOST_CHARACTERS = 400


def some_ids(ids: Sequence[str]) -> str:
    """As many as a dialog has room for."""
    count = _MOST_CHARACTERS // (max(map(len, ids), default=0) + 2)
    more = [_("and {count} more", count=len(ids) - count)] * (len(ids) > count)
    return ", ".join([*ids[:count], *more])


def voiding_note(job: Job, edit: Edit) -> str:
    """Empty if the edit costs no reading."""
    if not (ids := readings_voided(job, edit)):
        return ""
    return _("The readings of these valves will no longer count: {ids}.", ids=some_ids(ids))


def edit_or_ask(job: Job, edit: Edit) -> Question | None:
    """Makes the edit at once, unless it would void readings."""
    if not (note := voiding_note(job, edit)):
        edit(job)
        return None

    def dialog(done: Callable[[], object]) -> Dialog:
        def go_ahead() -> None:
            edit(job)
            done()

        return confirmation(_("This voids readings"), _("Change it all the same"), go_ahead, note)

    return Question(dialog)


def make_edit(app: Front, edit: Edit, done: Callable[[], object] = lambda: None) -> None:
    if question := edit_or_ask(app.workspace.job, edit):
        app.push_screen(question.dialog(done))
    else:
        done()
