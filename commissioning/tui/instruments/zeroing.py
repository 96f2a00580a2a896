"""Guided zeroing."""

import time
from collections.abc import Callable

from textual.app import ComposeResult
from textual.binding import Binding

from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _, number
from commissioning.instruments.meter import Display, Meter
from commissioning.instruments.roles import ROLE_NAMES, Role
from commissioning.tui.parts.dialogs import Dialog
from commissioning.tui.parts.front import Front
from commissioning.tui.parts.keys import CANCEL, HELP
from commissioning.tui.parts.widgets import Text
from drivers.contract import Quantity


def value_text(shown: Display, app: Front) -> str:
    if shown.value is None or shown.quantity is None:
        return shown.problem
    if shown.quantity in (Quantity.TEMPERATURE, Quantity.FLOW):
        return f"{number(shown.value, 1)} {shown.quantity.unit}"
    return app.workspace.settings.units.dp(shown.value)


def _instructions(meter: Meter) -> str:
    if meter.assignment.low:
        return _(
            "1. Couple both sensors to the same test point, at the same height.\n"
            "2. Vent both hoses.\n3. Wait for STEADY, then press Enter."
        )
    if meter.role is Role.TEST_PRESSURE:
        return _(
            "1. Shut the sensor off from the plant.\n2. Open it to the air.\n"
            "3. Wait for STEADY, then press Enter."
        )
    return _(
        "1. Vent both hoses.\n2. Open the meter's bypass, so that both sides feel the same pressure."
        "\n3. Wait for STEADY, then press Enter. Close the bypass afterwards."
    )


class ZeroDialog(Dialog):
    BINDINGS = [
        Binding("enter", "zero(False)", N_("Zero")),
        Binding("i", "zero(True)", N_("In instrument")),
        HELP,
        CANCEL,
    ]
    HELP_TEXT = N_(
        "Enter keeps the zero in this program and stores it with each reading; the instrument "
        "stays as it is. Zero it here again after using its own zero key.\n\nI has the instrument "
        "zero itself, where its protocol can. A Keller transmitter keeps that for good."
    )

    def __init__(
        self, meter: Meter, front: Front, then: Callable[[], object] | None = None
    ) -> None:
        super().__init__(_("Zero: {role}", role=_(ROLE_NAMES[meter.role])))
        self._meter, self._front, self._since = meter, front, time.monotonic()
        self._then = then

    def body(self) -> ComposeResult:
        yield Text(f"\n{_instructions(self._meter)}\n", classes="steps")
        yield Text(id="live", classes="problem strong")
        yield Text(id="problem", classes="problem bad")

    def on_mount(self) -> None:
        self.set_interval(0.2, self._update)

    def _update(self) -> None:
        shown = self._meter.display(self._since, raw=True)
        state = "● " + _("STEADY") if shown.steady else "○ " + _("settling")
        self.query_one("#live", Text).show(
            shown.problem or f"{value_text(shown, self._front)}   {state}"
        )

    def action_zero(self, in_instrument: bool) -> None:
        if not self.is_active:
            return
        try:
            if in_instrument and not self._meter.zeroes_itself:
                raise CommissioningError(_("It cannot zero itself. Press Enter to zero it here."))
            self._meter.zero(self._since, in_instrument=in_instrument)
        except CommissioningError as error:
            self.query_one("#problem", Text).show(str(error))
            return
        self._front.workspace.remember_instruments()
        self.dismiss()
        if self._then:
            self._then()
