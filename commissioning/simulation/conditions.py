"""What makes a site harder than the drawing. Every figure here is our own assumption."""

from dataclasses import dataclass, fields, replace
from typing import Literal

from commissioning.hydraulics.units import KPA_PER_UNIT
from commissioning.valves.signal import MeterAccuracy


@dataclass(frozen=True)
class Conditions:
    """By default everything is switched off."""

    zero_drift_kpa: tuple[float, float] = (0.0, 0.0)
    """The range from which the reach of a meter's zero, either way, is drawn."""
    gain_percent: float = 0.0
    """The most that a meter reads high or low throughout."""
    scatter_percent: tuple[float, float] = (0.0, 0.0)
    """The range from which the standard deviation of its readings is drawn."""
    display_kpa: float = 0.0
    told_accuracy: MeterAccuracy = MeterAccuracy()  # noqa: RUF009

    backlash_steps: float = 0.0
    """The whole play between handwheel and spindle, in steps of the scale."""
    setting_error_steps: float = 0.0
    """A standard deviation."""

    tells_time: bool = False
    """The job's rows bear the site's time."""
    wander_percent: float = 0.0
    """The most that a pump's head strays from its mean."""

    pumps: int = 1
    pump_stages: tuple[str, ...] = ()
    """Fixed speeds, from the lowest up."""
    pump_step_kpa: float = 0.0
    pump_lowest_share: float = 0.0
    """Of its highest setting."""
    pump_curve: bool = False
    pump_told: Literal["all", "names", "nothing"] = "all"
    """What the job knows beside the head found. With "names", a stage has no head at all."""
    takes_nearest: bool = False
    """Where the pump lacks the head asked for. Otherwise the technician takes the next up."""

    throttled_share: float = 0.0
    found: Literal["told", "opens", "reports"] = "told"
    """The job is told that valves stand anywhere. Or it is told that all are open, and the
    technician opens each without a word, or reads it as it stands and reports the position."""
    locked_share: float = 0.0
    """Of the flats, on the first day."""
    wrong_sizes: int = 0
    """How many valves the list gives a size too large or too small."""
    sizes_over: int = 0
    """By how many sizes the terminals' valves are too large."""
    median_flow_l_h: float = 0.0
    """All design flows are scaled to give this at the terminals."""


IDEAL = Conditions()
_STAGES = Conditions(pump_stages=("I", "II", "III"))
_THROTTLED = Conditions(throttled_share=0.6)
NAMED = {
    "meter": Conditions((0.1, 0.2), gain_percent=1, scatter_percent=(2, 3), display_kpa=0.1),
    "backlash": Conditions(backlash_steps=1, setting_error_steps=0.2),
    "clock": Conditions(tells_time=True),
    "wander": Conditions(wander_percent=4),
    "stages": _STAGES,
    "stages-no-heads": replace(_STAGES, pump_told="names"),
    "stages-untold": replace(_STAGES, pump_told="nothing"),
    "steps": Conditions(pump_step_kpa=KPA_PER_UNIT["mH₂O"] / 2),
    "fine-steps": Conditions(pump_step_kpa=KPA_PER_UNIT["mH₂O"] / 10),
    "lowest": Conditions(pump_lowest_share=0.6),
    "pump-untold": Conditions(pump_told="nothing"),
    "nearest": Conditions(takes_nearest=True),
    "curve": Conditions(pump_curve=True),
    "two-pumps": Conditions(pumps=2),
    "as-found": _THROTTLED,
    "silently-opened": replace(_THROTTLED, found="opens"),
    "reported": replace(_THROTTLED, found="reports"),
    "locked": Conditions(locked_share=0.15),
    "wrong-size": Conditions(wrong_sizes=1),
    "oversized": Conditions(sizes_over=2),
    "low-flows": Conditions(median_flow_l_h=40),
}


def combined(*several: str | Conditions) -> Conditions:
    """All that any of them switches on. Where two differ, the later counts.

    >>> combined("locked", "wander", Conditions(wander_percent=8)).wander_percent
    8
    """
    changes = {
        field.name: value
        for each in several
        for field in fields(Conditions)
        if (value := getattr(NAMED[each] if isinstance(each, str) else each, field.name))
        != getattr(IDEAL, field.name)
    }
    return Conditions(**changes)


NAMED["real"] = combined("meter", "backlash", "clock")
NAMED["new"] = combined("real", "wander", "curve", "fine-steps")
NAMED["old"] = combined("new", "steps", "as-found", "locked", "wrong-size")
