"""The design's settings as text fields, for the form and the command line alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from commissioning.hydraulics.units import (
    parse_bar,
    parse_celsius,
    parse_pressure_kpa,
    parse_quantity,
)
from commissioning.i18n import N_, number
from commissioning.plant.design_input import DesignSettings


def watts(text: str) -> float:
    value, unit = parse_quantity(text, ("W", "kW"), "W")
    return value * (1000 if unit == "kW" else 1)


def in_unit(unit: str) -> Callable[[str], float]:
    return lambda text: parse_quantity(text, [unit], unit)[0]


@dataclass(frozen=True)
class Entry:
    option: str
    label: str
    parse: Callable[[str], Any]


ENTRIES = {
    "flow_c": Entry("flow-temperature", N_("Flow temperature, °C"), parse_celsius),
    "return_c": Entry("return-temperature", N_("Return temperature, °C"), parse_celsius),
    "load_w_m2": Entry("load-per-area", N_("Estimated load, W/m²"), in_unit("W/m²")),
    "longest_run_m": Entry("longest-run", N_("Zones: longest run, m"), in_unit("m")),
    "friction_pa_m": Entry("friction", N_("Zones: friction, Pa/m"), in_unit("Pa/m")),
    "old_load_w": Entry("old-load", N_("… as designed for a load, W"), watts),
    "old_spread_k": Entry("old-spread", N_("… and a spread, K"), in_unit("K")),
    "special_kpa": Entry(
        "special", N_("Special fittings, kPa"), lambda t: parse_pressure_kpa(t, "kPa")
    ),
    "floor_spread_k": Entry("floor-spread", N_("Floor spread, K"), in_unit("K")),
    "most_friction_pa_m": Entry("most-friction", N_("Size pipes for, Pa/m"), in_unit("Pa/m")),
    "building_load_w": Entry("building-load", N_("Building heat load, W"), watts),
    "generator_w": Entry("generator", N_("Set generator output, W"), watts),
    "control_setting": Entry("control-setting", N_("Control setting"), str),
    "vessel_bar": Entry("vessel", N_("Vessel charge, bar"), lambda t: parse_bar(t, "bar")),
    "fill_bar": Entry("fill", N_("Fill pressure, bar"), lambda t: parse_bar(t, "bar")),
}


def shown(settings: DesignSettings, name: str) -> str:
    value = getattr(settings, name)
    return number(value) if isinstance(value, int | float) else value or ""


def changed(old: DesignSettings, texts: Mapping[str, str]) -> DesignSettings:
    """An empty text puts a setting back to its default."""
    blank = DesignSettings()
    values: dict[str, Any] = {
        name: ENTRIES[name].parse(text) if text else getattr(blank, name)
        for name, text in texts.items()
    }
    return replace(old, **values)
