"""Who the job is for, and the plant-wide facts that it is judged by."""

from calendar import monthrange
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from commissioning.errors import CommissioningError
from commissioning.hydraulics.fluid import Fluid
from commissioning.hydraulics.units import parse_number
from commissioning.i18n import N_, _, number
from commissioning.valves.signal import MeterAccuracy

HEAD_RANGE_KPA = (1.0, 2500.0)
CALIBRATION_MONTHS = 12


class Level(StrEnum):
    TERMINAL = "terminal"
    BRANCH = "branch"
    MAIN = "main"


LEVEL_NAMES = {
    Level.TERMINAL: N_("terminals"),
    Level.BRANCH: N_("branches"),
    Level.MAIN: N_("main"),
}


@dataclass(frozen=True)
class Tolerance:
    """How far under and over its design value a flow may be."""

    under_percent: float = 10.0
    over_percent: float = 10.0

    def __post_init__(self) -> None:
        limits = (self.under_percent, self.over_percent)
        if not all(0 <= limit < 100 for limit in limits) or not any(limits):
            raise CommissioningError(
                _("A tolerance is from 0 to 99 % on each side, and not 0 on both. Try 10.")
            )

    @property
    def aim(self) -> float:
        """The ratio in the middle of the band."""
        return 1 + (self.over_percent - self.under_percent) / 200

    @property
    def half_width(self) -> float:
        return (self.over_percent + self.under_percent) / 200

    def admits(self, ratio: float) -> bool:
        """Judged on the deviation as it is printed, to a tenth of a per cent."""
        return -self.under_percent <= round((ratio - 1) * 100, 1) <= self.over_percent

    def describe(self) -> str:
        if self.under_percent == self.over_percent:
            return f"±{number(self.over_percent)} %"
        return f"−{number(self.under_percent)}/+{number(self.over_percent)} %"


def parse_tolerance(text: str) -> Tolerance:
    """Read "10", "±10 %" or "-5/+10"."""
    plain = text.replace("%", "").replace("−", "-").strip().removeprefix("±").removeprefix("+/-")
    under, slash, over = plain.partition("/")
    if not slash:
        return Tolerance(parse_number(plain), parse_number(plain))
    if under.strip().startswith("+") or over.strip().startswith("-"):
        under, over = over, under
    return Tolerance(abs(parse_number(under)), parse_number(over))


@dataclass(frozen=True)
class Tolerances:
    terminal: Tolerance = Tolerance()
    branch: Tolerance = Tolerance()
    main: Tolerance = Tolerance()
    rule: str = ""
    """The specification that sets them, as the protocol is to name it."""

    def at(self, level: Level) -> Tolerance:
        return {Level.TERMINAL: self.terminal, Level.BRANCH: self.branch, Level.MAIN: self.main}[
            level
        ]


def check_head(head_kpa: float) -> None:
    low, high = HEAD_RANGE_KPA
    if not low <= head_kpa <= high:
        raise CommissioningError(
            _(
                "{head} kPa cannot be a pump head. Give one from {low} to {high} kPa.",
                head=f"{head_kpa:g}",
                low=number(low),
                high=number(high),
            )
        )


class PumpMode(StrEnum):
    CONSTANT = "constant"
    PROPORTIONAL = "proportional"
    FIXED_SPEED = "fixed-speed"


PUMP_MODE_NAMES = {
    PumpMode.CONSTANT: N_("constant Δp"),
    PumpMode.PROPORTIONAL: N_("proportional Δp"),
    PumpMode.FIXED_SPEED: N_("fixed speed"),
}


@dataclass(frozen=True)
class Pump:
    name: str = ""
    head_kpa: float | None = None
    """The setting found on arrival."""
    max_head_kpa: float | None = None
    """Where it is not given, the setting found counts as the highest."""
    adjustable: bool = True
    mode: PumpMode = PumpMode.CONSTANT

    def __post_init__(self) -> None:
        for head_kpa in (self.head_kpa, self.max_head_kpa):
            if head_kpa is not None:
                check_head(head_kpa)
        if self.head_kpa and self.max_head_kpa and self.max_head_kpa < self.head_kpa:
            raise CommissioningError(
                _("The pump's highest head is under its present one. Correct one of them.")
            )


@dataclass(frozen=True)
class Instrument:
    name: str = ""
    serial: str = ""
    calibrated: date | None = None
    accuracy: MeterAccuracy = field(default_factory=MeterAccuracy)
    calibration_months: int = CALIBRATION_MONTHS
    range_kpa: tuple[float, float] | None = None
    battery_percent: float | None = None
    zero_kpa: float | None = None
    """What this program takes off the instrument's own value."""
    paired: bool = False
    """Two gauge sensors that act as one Δp meter."""

    @property
    def calibration_due(self) -> date | None:
        if self.calibrated is None:
            return None
        years, month = divmod(self.calibrated.month - 1 + self.calibration_months, 12)
        year = min(self.calibrated.year + years, date.max.year)
        return date(year, month + 1, min(self.calibrated.day, monthrange(year, month + 1)[1]))

    def overdue_on(self, day: date) -> bool:
        return self.calibration_due is not None and day > self.calibration_due


@dataclass(frozen=True)
class Details:
    customer: str = ""
    site: str = ""
    order: str = ""
    company: str = ""
    technician: str = ""
    fluid: Fluid = field(default_factory=Fluid)
    pump: Pump = Pump()
    tolerances: Tolerances = Tolerances()
    hand_meter: Instrument = Instrument()
    """The meter whose display the typed readings come from."""
    remarks: str = ""
    simulated: bool = False
    """The plant itself is simulated, so even a typed reading is."""
    site_manager: str = ""
