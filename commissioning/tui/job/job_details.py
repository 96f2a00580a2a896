"""The form for a job's customer, fluid, pump and tolerances."""

from dataclasses import replace
from pathlib import Path

from commissioning.errors import CommissioningError
from commissioning.hydraulics.fluid import Fluid, Medium, parse_fluid
from commissioning.hydraulics.units import (
    DisplayUnits,
    parse_celsius,
)
from commissioning.i18n import _, number
from commissioning.job.job import Job
from commissioning.plant.details import (
    LEVEL_NAMES,
    Level,
    Tolerances,
    parse_tolerance,
)
from commissioning.reports.pictures import read_picture
from commissioning.tui.job.pump_fields import pump_fields, typed_pump
from commissioning.tui.parts.form import Field, Form, Values
from commissioning.tui.parts.meter_fields import hand_meter, hand_meter_fields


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
            pump=typed_pump(values, units),
            tolerances=Tolerances(terminal, branch, main, values["rule"]),
            hand_meter=hand_meter(old.hand_meter, values),
            remarks=values["remarks"],
        )
        logo = (
            read_picture(Path(values["logo"]).expanduser())
            if values["logo"]
            else job.state.logo_png
        )
        job.set_details(new)
        job.set_logo(logo)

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
        *pump_fields(old.pump, units),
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
        *hand_meter_fields(old.hand_meter),
        Field("logo", _("New logo"), hint=_("path of a PNG or JPEG file")),
        Field("remarks", _("Remarks"), old.remarks),
    ]
    return Form(_("Job details (scroll for more)"), fields, save)
