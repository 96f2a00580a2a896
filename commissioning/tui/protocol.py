"""See what the protocol will say, and write it."""

from pathlib import Path

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.widgets import Input

from commissioning import files
from commissioning.balancing.result import VERDICT_NAMES, assess
from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.job.log import Entry
from commissioning.job.state import JobState
from commissioning.tui import forms
from commissioning.tui.base import BACK, HELP, Page, Text

_MOST_FINDINGS = 200


class ProtocolScreen(Page):
    HEADING = N_("Protocol")
    HELP_TEXT = N_(
        "Enter writes the balancing protocol to the file named here. It can be made at any time: "
        "that of an unfinished or failed job says so on page one.\n\nF2 opens the job's details, "
        "for the names, the meter and the logo that are printed."
    )
    BINDINGS = [
        Binding("enter", "write", N_("Write PDF")),
        Binding("f2", "details", N_("Details")),
        HELP,
        BACK,
    ]
    _writing = False

    def body(self) -> ComposeResult:
        yield Text(id="verdict")
        yield VerticalScroll(Text(id="findings"))
        yield Text(id="outcome")
        path = files.protocol_path(self.front.job.path.absolute(), "balancing")
        yield Input(str(path), select_on_focus=False)

    def on_screen_resume(self) -> None:
        state = self.front.job.state
        result, details = assess(state, self.front.settings.units), state.details
        self.text("verdict").show(
            f"\n{_(VERDICT_NAMES[result.verdict])}. {result.summary()}\n",
            "good strong" if result.balanced else "bad",
        )
        lines = [f"{'✗' if f.defect else '·'} {f.line}" for f in result.findings[:_MOST_FINDINGS]]
        names = {
            _("Customer"): details.customer,
            _("Site"): details.site,
            _("Company"): details.company,
            _("Technician"): details.technician,
        }
        if blank := [label for label, value in names.items() if not value]:
            lines.insert(0, _("Not filled in: {labels}. Press F2.", labels=", ".join(blank)) + "\n")
        self.text("findings").show("\n".join(lines) or _("No defects and no remarks."))
        self.query_one(Input).focus()

    def on_input_submitted(self) -> None:
        self.action_write()

    def action_write(self) -> None:
        if not self._writing:
            self._writing = True
            self.text("outcome").show(_("Writing…"), "strong")
            self._write(
                list(self.front.job.state.entries),
                Path(self.query_one(Input).value.strip()).expanduser(),
            )

    @work(thread=True)
    def _write(self, entries: list[Entry], path: Path) -> None:
        """From a copy of the log, so that work can go on meanwhile."""
        from commissioning.reports import protocols

        app = self.front
        try:
            protocols.write(JobState(entries), "balancing", path, app.settings.units)
            outcome = ("✓ " + _("Wrote {path}.", path=path), "good strong")
        except CommissioningError as error:
            outcome = (f"✗ {error}", "bad")
        self._writing = False
        if self.is_attached:
            app.call_from_thread(self.text("outcome").show, *outcome)
        else:
            app.notify(outcome[0], markup=False)

    def action_details(self) -> None:
        self.app.push_screen(forms.details_form(self.front.job, self.front.settings.units))
