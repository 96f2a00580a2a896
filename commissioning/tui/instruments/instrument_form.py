"""The form for one instrument: its driver, and what it cannot tell about itself."""

from collections.abc import Callable

from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import parse_number, parse_pressure_kpa
from commissioning.i18n import _, number
from commissioning.instruments.finding import Found
from commissioning.instruments.roles import Role
from commissioning.settings import Assignment
from commissioning.tui.parts.form import Field, Form, Values
from commissioning.tui.parts.meter_fields import calibration, calibration_fields
from commissioning.valves.signal import MeterAccuracy
from drivers import registry
from drivers.options import Address


def instrument_form(
    heading: str,
    role: Role,
    old: Assignment | None,
    found: Found,
    keep: Callable[[Assignment], None],
) -> Form:
    address = (
        Address.parse(old.address) if old else Address(found.driver or "keller", found.port, {})
    )
    start = old or Assignment("")

    def save(values: Values) -> None:
        accuracy = start.accuracy
        if role is not Role.TEMPERATURE:
            accuracy = MeterAccuracy(
                parse_number(values["percent"]), parse_pressure_kpa(values["floor"], "kPa")
            )
        if min(accuracy.percent, accuracy.floor_kpa) < 0:
            raise CommissioningError(_("An accuracy cannot be negative. Leave out the sign."))
        parts = (
            f"{values['driver']}:{values['port']}",
            values["options"],
            values.get("kind") and f"kind={values['kind']}",
        )
        written = ",".join(filter(None, parts))
        calibrated, months = calibration(values)
        same = (written, values["serial"]) == (start.address, start.serial)
        zero = start.zero if same else None
        keep(Assignment(written, calibrated, accuracy, values["serial"], months, zero))

    kinds = [
        (_("as it says itself"), ""),
        (_("Δp"), "differential"),
        (_("gauge pressure"), "gauge"),
        (_("absolute pressure"), "absolute"),
    ]
    drivers = {name: driver.TITLE for name, driver in registry.installed().items()}
    drivers.setdefault(address.driver, address.driver)
    pressure_fields = [
        Field("kind", _("It measures"), address.options.get("kind", "").lower(), choices=kinds),
        Field("percent", _("Accuracy, % of reading"), number(start.accuracy.percent)),
        Field("floor", _("but at least, kPa"), number(start.accuracy.floor_kpa)),
    ]
    fields = [
        Field("driver", _("Driver"), address.driver, choices=[(t, n) for n, t in drivers.items()]),
        Field("port", _("Port"), address.port, _("such as COM3, /dev/ttyUSB0 or ble:ADDRESS")),
        *(pressure_fields if role is not Role.TEMPERATURE else []),
        Field(
            "options",
            _("Options"),
            ",".join(f"{k}={v}" for k, v in address.options.items() if k != "kind"),
            "address=1,baud=9600,file=PROFILE",
        ),
        Field("serial", _("Serial number"), start.serial, _("empty if it tells its own")),
        *calibration_fields(start.calibrated, start.calibration_months),
    ]
    return Form(heading, fields, save)
