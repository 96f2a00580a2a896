"""Choose an instrument for each role, and see it live."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import OptionList

from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import parse_number, parse_pressure_kpa
from commissioning.i18n import N_, _, number
from commissioning.instruments.bench import ROLE_NAMES, Role
from commissioning.settings import Assignment
from commissioning.tui.base import BACK, HELP, Page
from commissioning.tui.dialogs import Field, Form, Values
from commissioning.tui.forms import optional_date
from commissioning.valves.signal import MeterAccuracy
from drivers import registry
from drivers.links.serial import ports
from drivers.options import Address


class InstrumentsScreen(Page):
    HEADING = N_("Instruments")
    HELP_TEXT = N_(
        "Press Enter on a role to give it an instrument. It is remembered, and connects again by "
        "itself.\n\nA transmitter does not always tell whether it measures Δp, so say so once. The "
        "reference meter is needed only for work with two meters.\n\nAny other meter needs nothing "
        "here: type what its display shows."
    )
    BINDINGS = [
        Binding("enter", "edit", N_("Set up")),
        Binding("r", "release", N_("Remove")),
        HELP,
        BACK,
    ]

    def body(self) -> ComposeResult:
        yield OptionList(*map(self._line, Role))

    def on_mount(self) -> None:
        self.query_one(OptionList).highlighted = 0
        self.set_interval(0.3, self._update)

    def _line(self, role: Role) -> Content:
        shown, assignment = self.front.bench.display(role), self.front.bench.assignments.get(role)
        state = shown.problem if shown.value is None else self.front.settings.units.dp(shown.value)
        meter = f"{shown.instrument.name} {shown.instrument.serial}" if shown.instrument else ""
        address = assignment.address if assignment else ""
        return Content.assemble(
            (f"\n {_(ROLE_NAMES[role])}", "bold"), f"  {address}\n {state}  {meter}\n"
        )

    def _update(self) -> None:
        for n, role in enumerate(Role):
            self.query_one(OptionList).replace_option_prompt_at_index(n, self._line(role))

    @property
    def _role(self) -> Role:
        return list(Role)[self.query_one(OptionList).highlighted or 0]

    def on_option_list_option_selected(self) -> None:
        self.action_edit()

    def action_edit(self) -> None:
        role, bench = self._role, self.front.bench
        old = bench.assignments.get(role) or Assignment("")
        address = Address.parse(old.address) if old.address else Address("keller", "", {})
        kind = address.options.get("kind", "").lower()

        def save(values: Values) -> None:
            accuracy = MeterAccuracy(
                parse_number(values["percent"]), parse_pressure_kpa(values["floor"], "kPa")
            )
            if min(accuracy.percent, accuracy.floor_kpa) < 0:
                raise CommissioningError(_("An accuracy cannot be negative. Leave out the sign."))
            parts = (
                f"{values['driver']}:{values['port']}",
                values["options"],
                values["kind"] and f"kind={values['kind']}",
            )
            calibrated = optional_date(values["calibrated"])
            bench.assign(
                role,
                replace(
                    old,
                    address=",".join(filter(None, parts)),
                    calibrated=calibrated,
                    accuracy=accuracy,
                ),
            )
            self.front.remember_instruments()

        kinds = [
            (_("as it says itself"), ""),
            (_("Δp"), "differential"),
            (_("gauge pressure"), "gauge"),
            (_("absolute pressure"), "absolute"),
        ]
        attached = ", ".join(name for name, _description in ports())
        fields = [
            Field(
                "driver",
                _("Driver"),
                address.driver,
                choices=[(name, name) for name in registry.names()],
            ),
            Field("port", _("Port"), address.port, attached or _("such as COM3 or /dev/ttyUSB0")),
            Field("kind", _("It measures"), kind, choices=kinds),
            Field(
                "options",
                _("Options"),
                ",".join(f"{k}={v}" for k, v in address.options.items() if k != "kind"),
                "address=1,baud=9600",
            ),
            Field("percent", _("Accuracy, % of reading"), number(old.accuracy.percent)),
            Field("floor", _("but at least, kPa"), number(old.accuracy.floor_kpa)),
            Field("calibrated", _("Calibrated on"), str(old.calibrated or ""), "2026-03-31"),
        ]
        self.app.push_screen(Form(_(ROLE_NAMES[role]), fields, save))

    def action_release(self) -> None:
        self.front.bench.release(self._role)
        self.front.remember_instruments()
