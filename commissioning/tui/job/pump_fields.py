"""The pump's part of the job details."""

from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import _, number
from commissioning.plant.pumps import PUMP_MODE_NAMES, Pump, PumpMode
from commissioning.tui.parts.field_text import head_kpa
from commissioning.tui.parts.form import Field, Values


def _head(kpa: float | None) -> str:
    return f"{number(kpa)} kPa" if kpa else ""


def pump_fields(old: Pump, units: DisplayUnits) -> list[Field]:
    return [
        Field("pump", _("Pump"), old.name, _("maker and model")),
        Field("head", _("Pump head as found"), _head(old.head_kpa), units.pressure),
        Field(
            "most",
            _("Highest pump head"),
            _head(old.max_head_kpa),
            _("if above the head found"),
        ),
        Field(
            "mode",
            _("Pump control"),
            old.mode.value,
            choices=[(_(n), m.value) for m, n in PUMP_MODE_NAMES.items()],
        ),
        Field(
            "adjustable",
            _("Pump can be set"),
            "yes" if old.adjustable else "no",
            choices=[(_("Yes"), "yes"), (_("No"), "no")],
        ),
    ]


def typed_pump(values: Values, units: DisplayUnits) -> Pump:
    return Pump(
        values["pump"],
        head_kpa(values["head"], units),
        head_kpa(values["most"], units),
        values["adjustable"] == "yes",
        PumpMode(values["mode"]),
    )
