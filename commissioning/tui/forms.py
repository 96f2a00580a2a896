"""The forms for the settings and for a job's details."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

from commissioning.errors import CommissioningError
from commissioning.hydraulics.fluid import Fluid, Medium, parse_fluid
from commissioning.hydraulics.units import (
    FLOW_UNITS,
    KPA_PER_UNIT,
    DisplayUnits,
    parse_celsius,
    parse_number,
    parse_pressure_kpa,
)
from commissioning.i18n import LANGUAGES, _, day, number
from commissioning.job.job import Job
from commissioning.plant.details import (
    LEVEL_NAMES,
    PUMP_MODE_NAMES,
    Instrument,
    Level,
    Pump,
    PumpMode,
    Tolerances,
    parse_tolerance,
)
from commissioning.reports.pictures import read_picture
from commissioning.settings import Settings
from commissioning.tables.times import parse_day
from commissioning.tui.dialogs import Field, Form, Values, named_choices


def head_kpa(text: str, units: DisplayUnits) -> float | None:
    return parse_pressure_kpa(text, units.pressure) if text else None


def optional_date(text: str) -> date | None:
    return parse_day(text) if text else None


def optional_number(text: str) -> float | None:
    return parse_number(text) if text else None


def figure(value: float | None) -> str:
    return "" if value is None else number(value)


def calibration_fields(calibrated: date | None, months: int) -> list[Field]:
    return [
        Field(
            "calibrated", _("Calibrated on"), day(calibrated) if calibrated else "", "2026-03-31"
        ),
        Field("months", _("Calibration holds, months"), str(months)),
    ]


def calibration(values: Values) -> tuple[date | None, int]:
    months = parse_number(values["months"])
    if not 1 <= months <= 120:
        raise CommissioningError(_("A calibration holds for 1 to 120 months."))
    return optional_date(values["calibrated"]), int(months)


def _meter_fields(meter: Instrument) -> list[Field]:
    return [
        Field("meter", _("Meter for typed readings"), meter.name, _("maker and model")),
        Field("serial", _("Its serial number"), meter.serial),
        *calibration_fields(meter.calibrated, meter.calibration_months),
    ]


def _meter(meter: Instrument, values: Values) -> Instrument:
    calibrated, months = calibration(values)
    return replace(
        meter,
        name=values["meter"],
        serial=values["serial"],
        calibrated=calibrated,
        calibration_months=months,
    )


def settings_form(old: Settings, keep: Callable[[Settings], None]) -> Form:
    def save(values: Values) -> None:
        logo = Path(values["logo"]).expanduser().resolve() if values["logo"] else None
        if logo:
            read_picture(logo)
        keep(
            replace(
                old,
                units=DisplayUnits(values["pressure"], values["flow"]),
                theme=values["theme"],
                language=values["language"],
                protocol_language=values["protocol-language"],
                company=values["company"],
                technician=values["technician"],
                logo=str(logo or ""),
                hand_meter=_meter(old.hand_meter, values),
            )
        )

    themes = [(_("Daylight"), "daylight"), (_("Night"), "night")]
    languages = named_choices(LANGUAGES)
    on_screen, on_paper = (
        c if c in LANGUAGES else "en" for c in (old.language, old.protocol_language)
    )
    fields = [
        Field("company", _("Company"), old.company),
        Field("technician", _("Technician"), old.technician),
        Field("language", _("Language"), on_screen, choices=languages),
        Field("protocol-language", _("Protocol language"), on_paper, choices=languages),
        Field("logo", _("Logo"), old.logo, _("path of a PNG or JPEG file")),
        Field(
            "pressure",
            _("Pressure unit"),
            old.units.pressure,
            choices=[(u, u) for u in KPA_PER_UNIT],
        ),
        Field("flow", _("Flow unit"), old.units.flow, choices=[(u, u) for u in FLOW_UNITS]),
        Field("theme", _("Theme"), "night" if old.theme == "night" else "daylight", choices=themes),
        *_meter_fields(old.hand_meter),
    ]
    return Form(_("Settings"), fields, save)


def _fluid(values: Values) -> Fluid:
    celsius = parse_celsius(values["temperature"])
    if values["medium"] == Medium.WATER:
        return Fluid(temperature_c=celsius)
    if not values["share"]:
        raise CommissioningError(_("Give the glycol share, such as 30 or 30 vol."))
    return parse_fluid(f"{values['medium']}:{values['share']}", celsius)


def details_form(job: Job, units: DisplayUnits) -> Form:
    old = job.state.details

    def save(values: Values) -> None:
        terminal, branch, main = (parse_tolerance(values[level]) for level in Level)
        new = replace(
            old,
            customer=values["customer"],
            site=values["site"],
            order=values["order"],
            company=values["company"],
            technician=values["technician"],
            site_manager=values["manager"],
            fluid=_fluid(values),
            pump=Pump(
                values["pump"],
                head_kpa(values["head"], units),
                head_kpa(values["most"], units),
                values["adjustable"] == "yes",
                PumpMode(values["mode"]),
            ),
            tolerances=Tolerances(terminal, branch, main, values["rule"]),
            hand_meter=_meter(old.hand_meter, values),
            remarks=values["remarks"],
        )
        logo = (
            read_picture(Path(values["logo"]).expanduser())
            if values["logo"]
            else job.state.logo_png
        )
        job.set_details(new)
        job.set_logo(logo)

    def head(kpa: float | None) -> str:
        return f"{number(kpa)} kPa" if kpa else ""

    media = zip(
        (_("Water"), _("Ethylene glycol"), _("Propylene glycol")), map(str, Medium), strict=True
    )
    share = old.fluid.glycol_mass_percent
    fields = [
        Field("customer", _("Customer"), old.customer),
        Field("site", _("Site"), old.site),
        Field("order", _("Order"), old.order),
        Field("company", _("Company"), old.company),
        Field("technician", _("Technician"), old.technician),
        Field("manager", _("Site manager"), old.site_manager),
        Field("medium", _("Fluid"), old.fluid.medium.value, choices=list(media)),
        Field(
            "share",
            _("Glycol share, %"),
            number(share) if share else "",
            _("30 by mass, or 30 vol"),
        ),
        Field("temperature", _("Fluid temperature, °C"), number(old.fluid.temperature_c)),
        Field("pump", _("Pump"), old.pump.name, _("maker and model")),
        Field("head", _("Pump head as found"), head(old.pump.head_kpa), units.pressure),
        Field(
            "most",
            _("Highest pump head"),
            head(old.pump.max_head_kpa),
            _("if above the head found"),
        ),
        Field(
            "mode",
            _("Pump control"),
            old.pump.mode.value,
            choices=[(_(n), m.value) for m, n in PUMP_MODE_NAMES.items()],
        ),
        Field(
            "adjustable",
            _("Pump can be set"),
            "yes" if old.pump.adjustable else "no",
            choices=[(_("Yes"), "yes"), (_("No"), "no")],
        ),
        *(
            Field(
                level.value,
                _("Tolerance, {level}", level=_(name)),
                old.tolerances.at(level).describe(),
                "10; -5/+10",
            )
            for level, name in LEVEL_NAMES.items()
        ),
        Field("rule", _("Tolerance set by"), old.tolerances.rule, _("the specification's name")),
        *_meter_fields(old.hand_meter),
        Field("logo", _("New logo"), hint=_("path of a PNG or JPEG file")),
        Field("remarks", _("Remarks"), old.remarks),
    ]
    return Form(_("Job details (scroll for more)"), fields, save)
