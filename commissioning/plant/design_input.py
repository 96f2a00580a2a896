"""What design flows and presettings are worked out from. These are stored in the job's log."""

from dataclasses import dataclass
from typing import Literal

from commissioning.errors import CommissioningError
from commissioning.hydraulics import pipe_sizes
from commissioning.hydraulics.heat import RADIATOR_EXPONENT
from commissioning.i18n import _
from commissioning.valves.valve import Valve


def _check_range(label: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise CommissioningError(
            _(
                "{name} is {value}. Give it from {low} to {high}.",
                name=label,
                value=f"{value:g}",
                low=f"{low:g}",
                high=f"{high:g}",
            )
        )


@dataclass(frozen=True)
class Demand:
    """A circuit's room and emitter."""

    emitter: Literal["radiator", "floor", "one-pipe"] = "radiator"
    """The circuits of a one-pipe module are its radiators, in the order of the flow."""
    load_w: float | None = None
    area_m2: float | None = None
    """With no load given, that is estimated from this."""
    room_c: float = 20.0
    rated_w: float | None = None
    """At 75/65/20 °C."""
    exponent: float = RADIATOR_EXPONENT
    zone: Literal["", "near", "middle", "far"] = ""
    lockshield: Valve | None = None
    downward_w: float = 0.0
    floor_excess_k: float | None = None
    """The mean excess temperature from the floor system's chart."""
    share: float = 1 / 3
    """Of a one-pipe loop's flow, what passes through this radiator."""

    def __post_init__(self) -> None:
        _check_range(_("Heat load"), self.load_w, 1, 1e8)
        _check_range(_("Area"), self.area_m2, 0.1, 1e6)
        _check_range(_("Room temperature"), self.room_c, -30, 50)
        _check_range(_("Rated output"), self.rated_w, 1, 1e8)
        _check_range(_("Exponent"), self.exponent, 1, 2)
        _check_range(_("Excess temperature"), self.floor_excess_k, 0.5, 60)
        _check_range(_("Share of the loop"), self.share, 0.01, 1)


@dataclass(frozen=True)
class PipeSection:
    id: str
    carries: str
    """Whose water flows through it: ids parted by semicolons, a run as FIRST..LAST, or * for all."""
    length_m: float = 0.0
    material: str = "steel"
    size: str = ""
    """If empty, the suggested size is taken."""
    zeta: float = 0.0
    friction_pa_m: float | None = None
    """From a table, in place of the calculated one."""
    loss_kpa: float = 0.0
    """Given directly, on top of the pipe's."""

    def __post_init__(self) -> None:
        if not self.id or not (self.length_m or self.loss_kpa or self.zeta):
            raise CommissioningError(_("A section needs an id, and a length or a loss."))
        _check_range(_("Length"), self.length_m, 0, 1e4)
        _check_range("ζ", self.zeta, -10, 1e5)
        _check_range(_("Loss"), self.loss_kpa, 0, 2500)
        _check_range("R", self.friction_pa_m, 0, 1e5)
        if self.size:
            pipe_sizes.bore_mm(self.size, self.material)


@dataclass(frozen=True)
class DesignSettings:
    flow_c: float | None = None
    """If not given, the lowest that heats every room."""
    return_c: float | None = None
    load_w_m2: float | None = None
    floor_spread_k: float = 5.0
    most_friction_pa_m: float = 150.0
    longest_run_m: float | None = None
    """Supply and return together. With it and no pipes known, the zone method is used."""
    friction_pa_m: float | None = None
    """In the existing pipes: now, or with the next two as they were first designed."""
    old_load_w: float | None = None
    old_spread_k: float | None = None
    special_kpa: float = 0.0
    building_load_w: float | None = None
    generator_w: float | None = None
    control_setting: str = ""
    vessel_bar: float | None = None
    fill_bar: float | None = None

    def __post_init__(self) -> None:
        _check_range(_("Flow temperature"), self.flow_c, 15, 100)
        _check_range(_("Return temperature"), self.return_c, 10, 100)
        if self.return_c is not None and (self.flow_c is None or self.return_c >= self.flow_c):
            raise CommissioningError(
                _(
                    "The return temperature has to be under the flow temperature. Correct one of them."
                )
            )
        _check_range(_("Load per area"), self.load_w_m2, 1, 500)
        _check_range(_("Spread"), self.floor_spread_k, 1, 30)
        _check_range(_("Spread"), self.old_spread_k, 1, 60)
        _check_range(_("Heat load"), self.old_load_w, 1, 1e9)
        _check_range(_("Longest run"), self.longest_run_m, 1, 1e4)
        _check_range("R", self.friction_pa_m, 1, 5000)
        _check_range("R", self.most_friction_pa_m, 10, 5000)
        _check_range(_("Special fittings"), self.special_kpa, 0, 500)
        if (self.old_load_w is None) != (self.old_spread_k is None):
            raise CommissioningError(_("Give the first design's load and its spread, or neither."))
