"""The fields for a meter's name and calibration."""

from dataclasses import replace
from datetime import date

from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import (
    parse_number,
)
from commissioning.i18n import _, day
from commissioning.plant.details import (
    Instrument,
)
from commissioning.tui.parts.field_text import optional_date
from commissioning.tui.parts.form import Field, Values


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


def hand_meter_fields(meter: Instrument) -> list[Field]:
    return [
        Field("meter", _("Meter for typed readings"), meter.name, _("maker and model")),
        Field("serial", _("Its serial number"), meter.serial),
        *calibration_fields(meter.calibrated, meter.calibration_months),
    ]


def hand_meter(meter: Instrument, values: Values) -> Instrument:
    calibrated, months = calibration(values)
    return replace(
        meter,
        name=values["meter"],
        serial=values["serial"],
        calibrated=calibrated,
        calibration_months=months,
    )
