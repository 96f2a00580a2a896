"""A pump into and out of a form."""

from dataclasses import replace

from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import KPA_PER_UNIT, DisplayUnits
from commissioning.i18n import _, number
from commissioning.plant.pumps import PUMP_MODE_NAMES, Pump, PumpMode, parse_stages
from commissioning.tui.parts.field_text import head_kpa
from commissioning.tui.parts.form import Field, Values

_DOUBTFUL_KPA = 15
"""A number with no unit that gives less than this is more likely meant in metres."""


def head_text(kpa: float | None) -> str:
    """In metres if it was evidently given so."""
    if not kpa:
        return ""
    metres = kpa / KPA_PER_UNIT["mH₂O"]
    if abs(metres - round(metres, 2)) < 1e-6:
        return f"{number(round(metres, 2))} m"
    return f"{number(round(kpa, 2))} kPa"


def head_hint(units: DisplayUnits) -> str:
    return _("{unit}, or metres as 4.5 m", unit=units.pressure)


def typed_head_kpa(text: str, units: DisplayUnits) -> float | None:
    kpa = head_kpa(text, units)
    bare = text[-1:] in "0123456789.,"
    if kpa and bare and kpa < _DOUBTFUL_KPA and units.pressure != "mH₂O":
        raise CommissioningError(
            _("Is that {n} m or {n} {unit}? Add the unit.", n=text, unit=units.pressure)
        )
    return kpa


def stages_text(pump: Pump) -> str:
    return "; ".join(
        f"{stage.name}={head_text(stage.head_kpa)}" if stage.head_kpa else stage.name
        for stage in pump.stages
    )


def pump_fields(old: Pump, units: DisplayUnits, is_first: bool) -> list[Field]:
    """The first pump serves all circuits that no other names."""
    circuits = Field(
        "circuits", _("Circuits served"), "; ".join(old.circuits), _("ids at the pump: R1; R2")
    )
    return [
        Field("pump", _("Pump"), old.name, _("maker and model")),
        *[circuits] * (not is_first),
        Field(
            "mode",
            _("Pump control"),
            old.mode.value,
            choices=[(_(n), m.value) for m, n in PUMP_MODE_NAMES.items()],
        ),
        Field("head", _("Pump head as found"), head_text(old.head_kpa), head_hint(units)),
        Field(
            "most",
            _("Highest pump head"),
            head_text(old.max_head_kpa),
            _("if above the head found"),
        ),
        Field("least", _("Lowest pump head"), head_text(old.min_head_kpa)),
        Field("step", _("Step between settings"), head_text(old.step_kpa), _("such as 0.5 m")),
        Field(
            "stages",
            _("Or stages, lowest first"),
            stages_text(old),
            "I; II; III  /  I=2 m; II=3.5 m",
        ),
        Field("stage", _("Stage as found"), old.stage),
        Field(
            "adjustable",
            _("Pump can be set"),
            "yes" if old.adjustable else "no",
            choices=[(_("Yes"), "yes"), (_("No"), "no")],
        ),
    ]


def typed_pump(old: Pump, values: Values, units: DisplayUnits) -> Pump:
    """A field that was left alone keeps its value to the last digit."""

    def head(name: str, old_kpa: float | None) -> float | None:
        return (
            old_kpa if values[name] == head_text(old_kpa) else typed_head_kpa(values[name], units)
        )

    stages = old.stages if values["stages"] == stages_text(old) else parse_stages(values["stages"])
    found, circuits = values["stage"], old.circuits
    if (served := values.get("circuits", "; ".join(circuits))) != "; ".join(circuits):
        ids = served.split(";" if ";" in served else ",")
        circuits = tuple(dict.fromkeys(filter(None, map(str.strip, ids))))
    return replace(
        old,
        name=values["pump"],
        mode=PumpMode(values["mode"]),
        head_kpa=head("head", old.head_kpa),
        max_head_kpa=head("most", old.max_head_kpa),
        min_head_kpa=head("least", old.min_head_kpa),
        step_kpa=head("step", old.step_kpa),
        stages=stages,
        stage=next((s.name for s in stages if s.name.casefold() == found.casefold()), found),
        adjustable=values["adjustable"] == "yes",
        circuits=circuits,
    )
