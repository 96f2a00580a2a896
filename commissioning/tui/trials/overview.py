"""The job's pressure tests and screed heatings."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import OptionList

from commissioning.i18n import N_, _
from commissioning.job.trial_state import Attempt, Heating
from commissioning.trials import pressure, screed
from commissioning.trials.judge import VERDICT_NAMES
from commissioning.tui.parts.keys import BACK, HELP
from commissioning.tui.parts.page import Page
from commissioning.tui.parts.widgets import Text
from commissioning.tui.trials import pressure_setup
from commissioning.tui.trials.pressure_test import PressureScreen
from commissioning.tui.trials.screed import ScreedScreen, plan_form


class TrialsScreen(Page):
    HEADING = N_("Tests")
    HELP_TEXT = N_(
        "N begins a pressure test of one section, and S plans the heating of a screed or a wall. "
        "Neither needs valves.\n\nEnter opens the chosen one. A repeated test keeps its earlier "
        "attempts, and the protocol lists them."
    )
    BINDINGS = [
        Binding("enter", "open", N_("Open")),
        Binding("n", "new", N_("Pressure test")),
        Binding("s", "screed", N_("Screed heating")),
        HELP,
        BACK,
    ]

    def body(self) -> ComposeResult:
        yield Text(id="empty", classes="strong")
        yield OptionList()

    def on_screen_resume(self) -> None:
        trials = self.workspace.job.state.trials
        self._listed: list[Attempt | Heating] = [
            *trials.attempts.values(),
            *trials.heatings.values(),
        ]
        self._listed.reverse()
        self.text("empty").show(
            ""
            if self._listed
            else "\n" + _("Press N for a pressure test, or S for screed heating.")
        )
        options = self.query_one(OptionList)
        options.set_options(map(_entry, self._listed))
        options.highlighted = 0 if self._listed else None

    def on_option_list_option_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        if (n := self.query_one(OptionList).highlighted) is not None:
            chosen = self._listed[n]
            screen = PressureScreen if isinstance(chosen, Attempt) else ScreedScreen
            self.app.push_screen(screen(chosen.id))

    def action_new(self) -> None:
        with self.reporting():
            pressure_setup.begin(self.front, lambda id_: self.app.push_screen(PressureScreen(id_)))

    def action_screed(self) -> None:
        self.app.push_screen(
            plan_form(self.workspace.job, None, lambda id_: self.app.push_screen(ScreedScreen(id_)))
        )


def _entry(trial: Attempt | Heating) -> Content:
    outcome: pressure.Outcome | screed.Outcome
    if isinstance(trial, Attempt):
        name = _("{section}, attempt {n}", section=trial.setup.section.name, n=trial.number)
        kind, outcome = _("Pressure test"), pressure.outcome(trial)
    else:
        name = trial.setup.section
        kind, outcome = _(screed.PROGRAMME_NAMES[trial.setup.programme]), screed.outcome(trial)
    return Content.assemble(
        (f" {kind}: {name}", "bold"), f"\n {_(VERDICT_NAMES[outcome.verdict])}. {outcome.reason}\n"
    )
