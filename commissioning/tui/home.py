"""The first screen: recent jobs, a new one, or the demo."""

from dataclasses import replace
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import OptionList

from commissioning import files
from commissioning.errors import CommissioningError
from commissioning.i18n import LANGUAGES, N_, _
from commissioning.tui.base import HELP, Page, Text
from commissioning.tui.busy import Busy
from commissioning.tui.dialogs import Choice, Field, FilePicker, Form, Values, menu, named_choices


class HomeScreen(Page):
    HEADING = N_("Commissioning")
    HELP_TEXT = N_(
        "A job is one file with a plant's valves and every reading. Choose a recent one with ↑, ↓ "
        "and Enter, or press N for a new one.\n\nThe demo is a simulated building in which you "
        "turn the handwheels. Settings holds your company, logo, units and theme.\n\nEvery key at "
        "the bottom can also be tapped. Ctrl+Q quits from anywhere, and nothing is lost."
    )
    BINDINGS = [
        Binding("n", "new", N_("New job")),
        Binding("o", "open", N_("Open")),
        Binding("d", "demo", N_("Demo")),
        Binding("t", "tools", N_("Tools")),
        Binding("m", "instruments", N_("Meters")),
        Binding("s", "settings", N_("Settings")),
        HELP,
        Binding("q", "app.quit", N_("Quit")),
        Binding("l", "language", show=False),
        Binding("v", "catalogue", show=False),
        Binding("c", "calculators", show=False),
    ]

    def body(self) -> ComposeResult:
        yield Text(id="welcome", classes="strong")
        yield OptionList()

    def on_screen_resume(self) -> None:
        self._recent = [Path(path) for path in self.front.settings.recent]
        welcome = (
            _("Recent jobs")
            if self._recent
            else _("No jobs yet. Press N to start one, or D to try the demo.")
            + "\n\nL: Language · Sprache · Jazyk"
        )
        self.text("welcome").show(f"\n{welcome}\n")
        options = self.query_one(OptionList)
        options.set_options(
            Content.assemble((f" {p.stem}", "bold"), f"\n   {p}") for p in self._recent
        )
        options.highlighted = 0 if self._recent else None

    async def translate(self) -> None:
        await self.recompose()
        self.on_screen_resume()
        self.query_one(OptionList).focus()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._open(self._recent[event.option_index])

    def _open(self, path: Path) -> None:
        from commissioning.job.job import Job

        self.app.push_screen(Busy(path.name, lambda: Job.open(path), self.front.show_job))

    def action_open(self) -> None:
        self.app.push_screen(FilePicker(_("Open a job"), self._open))

    def action_new(self) -> None:
        from commissioning.job.job import Job
        from commissioning.reports.pictures import read_picture
        from commissioning.tui import forms

        created: list[Job] = []
        saved = self.front.settings

        def create(values: Values) -> None:
            if not values["file"]:
                raise CommissioningError(_("Give the job file a name."))
            path = Path(values["file"]).expanduser()
            details = saved.new_details()
            pump = replace(details.pump, head_kpa=forms.head_kpa(values["head"], saved.units))
            logo = read_picture(Path(saved.logo)) if saved.logo else None
            details = replace(details, customer=values["customer"], site=values["site"], pump=pump)
            created.append(Job.create(path if path.suffix else path.with_suffix(".job"), details))
            created[0].set_logo(logo)

        fields = [
            Field("file", _("Job file"), hint=_("a name, saved in {folder}", folder=Path.cwd())),
            Field("customer", _("Customer")),
            Field("site", _("Site")),
            Field("head", _("Pump head as found"), hint=saved.units.pressure),
        ]
        self.app.push_screen(
            Form(_("New job"), fields, create, lambda: self.front.show_job(created[0]))
        )

    def action_demo(self) -> None:
        with self.reporting():
            self.front.start_demo(files.user_folder() / "demo")

    def action_tools(self) -> None:
        options = [
            (_("Valve catalogue") + " (V)", self.action_catalogue),
            (_("Calculators") + " (C)", self.action_calculators),
            (_("Restore a backup"), self._restore),
            ("Language · Sprache · Jazyk (L)", self.action_language),
        ]
        self.app.push_screen(menu(_("Tools"), options))

    def _restore(self) -> None:
        from commissioning.tui.job_files import restore_backup

        restore_backup(self.front)

    def action_language(self) -> None:
        def keep(code: str) -> None:
            self.front.save_settings(
                replace(self.front.settings, language=code, protocol_language=code)
            )

        options = named_choices(LANGUAGES)
        self.app.push_screen(Choice("Language · Sprache · Jazyk", options, keep))

    def action_calculators(self) -> None:
        from commissioning.tui.calculators import CalculatorsScreen

        self.app.push_screen(CalculatorsScreen())

    def action_catalogue(self) -> None:
        from commissioning.tui.catalogue import CatalogueScreen

        with self.reporting():
            self.app.push_screen(CatalogueScreen())

    def action_instruments(self) -> None:
        from commissioning.tui.instruments import InstrumentsScreen

        self.app.push_screen(InstrumentsScreen())

    def action_settings(self) -> None:
        from commissioning.tui.forms import settings_form

        self.app.push_screen(settings_form(self.front.settings, self.front.save_settings))
