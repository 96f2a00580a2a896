"""What a calculator consists of, and running one on typed text."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import parse_flow_l_h, parse_pressure_kpa, parse_quantity
from commissioning.i18n import _, number

Points = tuple[Sequence[float], Sequence[float]]
_SIGNED = ("°C",)


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    unit: str | None = ""
    """In which the function gets it, and in which a bare number is read. None for text."""
    default: str = ""
    optional: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)

    def parse(self, text: str) -> Any:
        if self.choices and text not in self.choices:
            raise CommissioningError(_("Choose one of: {names}.", names=", ".join(self.choices)))
        if self.unit is None:
            return text
        if self.unit == "kPa":
            value = parse_pressure_kpa(text, "kPa")
        elif self.unit == "l/h":
            value = parse_flow_l_h(text, 1000, "l/h")
        else:
            factors = {self.unit: 1.0} | {
                "kW": {"W": 1e-3},
                "W": {"kW": 1e3},
                "°C": {"C": 1.0},
            }.get(self.unit, {})
            figure, unit = (
                parse_quantity(text, factors, self.unit)
                if self.unit
                else parse_quantity(text, "1", "1")
            )
            value = figure * factors.get(unit, 1)
        if not (self.unit in _SIGNED or 0 < value < 1e9 or (value == 0 and self.default == "0")):
            raise CommissioningError(_("Give a number above 0."))
        return value


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    value: float | str | None
    unit: str = ""

    @property
    def text(self) -> str:
        if isinstance(self.value, str) or not self.value:
            return f"{self.value or 0} {self.unit}".strip()
        decimals = 2 - math.floor(math.log10(abs(self.value)))
        return f"{number(self.value, min(max(decimals, 0), 6))} {self.unit}".strip()


@dataclass(frozen=True)
class Answer:
    outputs: Sequence[Output]
    curves: Sequence[Points] = ()
    guides: Sequence[Points] = ()
    axes: str = ""


@dataclass(frozen=True)
class Calculator:
    title: str
    inputs: Sequence[Input]
    work_out: Callable[..., Answer]

    def run(self, texts: Mapping[str, str | None]) -> Answer:
        values = {}
        for each in self.inputs:
            text = (texts.get(each.name) or each.default).strip()
            try:
                if not text and not each.optional:
                    raise CommissioningError(_("Give it."))
                values[each.name] = each.parse(text) if text else None
            except CommissioningError as error:
                raise CommissioningError(f"{_(each.label)}: {error}") from error
        try:
            answer = self.work_out(**values)
        except ArithmeticError as error:
            raise CommissioningError(
                _("These figures are out of all range. Check them.")
            ) from error
        given = [output for output in answer.outputs if output.value is not None]
        return Answer(given, answer.curves, answer.guides, answer.axes)
