"""Figures and dates into and out of fields that may be left empty."""

from datetime import date

from commissioning.hydraulics.units import (
    DisplayUnits,
    parse_number,
    parse_pressure_kpa,
)
from commissioning.i18n import number
from commissioning.tables.times import parse_day


def head_kpa(text: str, units: DisplayUnits) -> float | None:
    return parse_pressure_kpa(text, units.pressure) if text else None


def optional_date(text: str) -> date | None:
    return parse_day(text) if text else None


def optional_number(text: str) -> float | None:
    return parse_number(text) if text else None


def figure(value: float | None) -> str:
    return "" if value is None else number(value)
