"""What is wrong with the plant or the readings, with the evidence and what to check."""

from collections.abc import Iterator
from dataclasses import dataclass

from commissioning.balancing import tuning
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import _, day, number
from commissioning.job.state import JobState, Taken
from commissioning.valves.signal import NEARLY_SHUT, POOR_SIGNAL_KPA


@dataclass(frozen=True)
class Finding:
    kind: str
    valve: str | None
    text: str
    defect: bool = True
    """False for a remark that does not stand in the way of a balanced plant."""

    @property
    def line(self) -> str:
        return f"{self.valve}: {self.text}" if self.valve else self.text


def findings(
    state: JobState, final: set[str], settled: set[str], units: DisplayUnits
) -> list[Finding]:
    """Defects first. `settled` are the valves on which no more work is planned."""
    found = [*_pump(state, units), *_calibration(state)]
    for circuit in state.plant:
        id_, taken = circuit.id, state.latest(circuit.id)
        if id_ in state.skipped:
            found.append(Finding("skipped", id_, _("Skipped: {reason}", reason=state.skipped[id_])))
        elif taken:
            found += _valve(state, id_, taken, id_ in final and id_ in settled, units)
        elif not state.plant.children(id_) and not any(
            state.plant[on_path].measurable for on_path in (id_, *state.plant.above(id_))
        ):
            text = _("No valve on its way from the pump has test points, so its flow is unknown.")
            found.append(Finding("not-measurable", id_, text))
    return sorted(found, key=lambda finding: not finding.defect)


def _pump(state: JobState, units: DisplayUnits) -> Iterator[Finding]:
    reach, tolerance = state.notes.get("reach", 1.0), state.details.tolerances.terminal
    short = [
        ratio
        for id_ in state.plant.design_flow_l_h
        if id_ not in state.plant.measured_modules and id_ not in state.skipped
        if (ratio := state.ratio(id_, state.latest(id_))) and tuning.flowing(state, id_)
        if ratio < 1 and not state.tolerance(id_).admits(ratio)
    ]
    if short and not tolerance.admits(reach * tolerance.aim):
        level = min(short)
        text = _(
            "At its highest setting the pump gives the least favoured circuit about {percent} % "
            "of its design flow.",
            percent=number(100 * level, 0),
        )
        if state.pump_head_kpa:
            text += " " + _(
                "About {head} would be needed.", head=units.head(state.pump_head_kpa / level**2)
            )
        advice = (
            _("Check the pump and the main strainer.")
            if state.notes.get("level", 1.0) < 1
            else _("Most circuits have enough, so look for a restriction in the short ones first.")
        )
        yield Finding("pump-too-small", None, f"{text} {advice}")
    if None in state.skipped:
        yield Finding(
            "skipped", None, _("The pump was not set: {reason}", reason=state.skipped[None]), False
        )


def _calibration(state: JobState) -> Iterator[Finding]:
    overdue = dict.fromkeys(
        (f"{meter.name} {meter.serial}".strip() or _("the meter"), meter.calibration_due)
        for taken in state.timeline
        if (meter := taken.reading.instrument) and meter.overdue_on(taken.at.date())
    )
    for name, due in overdue:
        text = _(
            "The calibration of {meter} was overdue since {day}.",
            meter=name,
            day=day(due) if due else "",
        )
        yield Finding("calibration-overdue", None, text, defect=False)


def _valve(
    state: JobState, id_: str, taken: Taken, proven: bool, units: DisplayUnits
) -> Iterator[Finding]:
    reading, ratio, valve = taken.reading, state.ratio(id_, taken), state.plant.valve(id_)
    if reading.hoses_swapped:
        yield Finding(
            "hoses-swapped",
            id_,
            _(
                "It read {dp}. Change the hoses over; if they are right, the water flows backwards.",
                dp=units.dp(reading.dp_kpa or 0),
            ),
        )
    elif tuning.no_flow(state, id_, taken):
        yield Finding(
            "no-flow",
            id_,
            _("No flow with the valve open. Check shut-off valves, air and the control valve."),
        )
    elif proven and ratio is not None:
        tolerance = state.tolerance(id_)
        if not tolerance.admits(ratio):
            text = _(
                "The flow is {deviation} % from design, outside {tolerance}.",
                deviation=number((ratio - 1) * 100, 1, signed=True),
                tolerance=tolerance.describe(),
            )
            yield Finding("out-of-tolerance", id_, f"{text} {_cause(state, id_, ratio)}")
        if reading.dp_kpa is not None and reading.dp_kpa < POOR_SIGNAL_KPA:
            text = _(
                "The signal is only {dp}, so the flow is uncertain. A smaller valve would read better.",
                dp=units.dp(reading.dp_kpa),
            )
            yield Finding("weak-signal", id_, text, defect=False)
        if valve.opening(reading.position) < NEARLY_SHUT:
            text = _(
                "At {position} it is under a quarter open, where it is less exact and can clog.",
                position=valve.label(reading.position),
            )
            yield Finding("nearly-shut", id_, text, defect=False)


def _cause(state: JobState, id_: str, ratio: float) -> str:
    valve, position = state.plant.valve(id_), state.position(id_)
    if ratio < 1 and state.notes.get("level", 1.0) < 1:
        return _("The pump has no more to give.")
    if id_ in state.plant.measured_modules:
        return _(
            "It carries the sum of its circuits: check those, its design flow and its valve type."
        )
    if not valve.adjustable:
        return _("Only its kvs is known, so it was not throttled. Add its kv table.")
    positions = tuning.usable_positions(state, id_)
    if position is not None and ratio < 1 and position >= positions[-1]:
        return _("The valve is open. Check the circuit for a strainer, air or a half-shut valve.")
    if position is not None and ratio > 1 and position <= positions[0]:
        return _("The valve is at the low end of its table. Fit a smaller one.")
    return _("No setting that was tried came nearer. A smaller valve has finer steps.")
