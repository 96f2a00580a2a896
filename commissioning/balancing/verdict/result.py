"""How a job's balancing stands, by the rules of evidence. Screens and protocols both show this."""

from dataclasses import dataclass
from enum import StrEnum

from commissioning.balancing.verdict import evidence, signals
from commissioning.balancing.verdict.findings import Finding, findings
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import N_, _
from commissioning.job.field_record import Taken
from commissioning.job.state import JobState
from commissioning.plant.circuits import Circuit
from commissioning.valves import signal


class Status(StrEnum):
    OK = "ok"
    REGULATING = "regulating"
    """A self-acting valve with enough Δp. Its flow is not measured."""
    OFF = "off"
    OUTDATED = "outdated"
    UNCERTAIN = "uncertain"
    UNMEASURED = "unmeasured"
    SKIPPED = "skipped"
    NO_TEST_POINTS = "no-test-points"


class Verdict(StrEnum):
    BALANCED = "balanced"
    NOT_BALANCED = "not-balanced"
    UNFINISHED = "unfinished"


STATUS_NAMES = {
    Status.OK: N_("in tolerance"),
    Status.REGULATING: N_("regulating"),
    Status.OFF: N_("off design"),
    Status.OUTDATED: N_("outdated"),
    Status.UNCERTAIN: N_("too uncertain"),
    Status.UNMEASURED: N_("not measured"),
    Status.SKIPPED: N_("skipped"),
    Status.NO_TEST_POINTS: N_("no test points"),
}
VERDICT_NAMES = {
    Verdict.BALANCED: N_("Balanced"),
    Verdict.NOT_BALANCED: N_("Not balanced"),
    Verdict.UNFINISHED: N_("Unfinished"),
}


@dataclass(frozen=True)
class ValveResult:
    circuit: Circuit
    design_flow_l_h: float
    status: Status
    position: float | None
    first: Taken | None
    latest: Taken | None
    first_ratio: float | None
    ratio: float | None

    @property
    def final(self) -> bool:
        return self.status in (Status.OK, Status.REGULATING, Status.OFF)

    @property
    def uncertainty(self) -> float | None:
        """Of the latest flow, as a share of it."""
        reading, valve = self.latest and self.latest.reading, self.circuit.valve
        if not (reading and valve and reading.instrument and reading.dp_kpa and reading.flow_l_h):
            return None
        return signal.uncertainty(
            valve, reading.position, reading.dp_kpa, reading.instrument.accuracy
        )


@dataclass(frozen=True)
class Result:
    valves: list[ValveResult]
    """In schedule order."""
    findings: list[Finding]
    verdict: Verdict
    power_saved_w: float | None = None
    """The head taken off the pump, times the final flow."""

    @property
    def balanced(self) -> bool:
        return self.verdict is Verdict.BALANCED

    def count(self, *statuses: Status) -> int:
        return sum(valve.status in statuses for valve in self.valves)

    @property
    def measurable(self) -> int:
        return len(self.valves) - self.count(Status.NO_TEST_POINTS)

    def summary(self) -> str:
        text = _(
            "Valves with a final reading within tolerance: {good} of {all}.",
            good=self.count(Status.OK),
            all=self.measurable - self.count(Status.REGULATING),
        )
        for status in Status:
            if status is not Status.OK and (count := self.count(status)):
                name = _(STATUS_NAMES[status])
                text += f" {name[:1].upper()}{name[1:]}: {count}."
        return text


def assess(state: JobState, units: DisplayUnits | None = None) -> Result:
    final = evidence.final_readings(state)
    valves = [_valve_result(state, circuit, final) for circuit in state.plant]
    closing = "level" in state.notes
    settled = final if closing else {v.circuit.id for v in valves if v.status is Status.OK}
    found = findings(state, final, settled, units or DisplayUnits())
    statuses = {valve.status for valve in valves} - {Status.NO_TEST_POINTS}
    if (
        statuses
        and statuses <= {Status.OK, Status.REGULATING}
        and not any(finding.defect for finding in found)
    ):
        verdict = Verdict.BALANCED
    elif (
        statuses & {Status.UNMEASURED, Status.OUTDATED, Status.UNCERTAIN}
        or not statuses
        or not closing
    ):
        verdict = Verdict.UNFINISHED
    else:
        verdict = Verdict.NOT_BALANCED
    return Result(valves, found, verdict, _power_saved_w(state, valves))


def _power_saved_w(state: JobState, valves: list[ValveResult]) -> float | None:
    """P = Δp · q. The flow was higher before, so the true saving is larger."""
    before_kpa, after_kpa = state.details.pump.head_kpa, state.pump_head_kpa
    ends = [
        v
        for v in valves
        if v.circuit.measurable and v.circuit.id not in state.plant.measured_modules
    ]
    if not (
        before_kpa and after_kpa and after_kpa < before_kpa and all(v.final for v in ends) and ends
    ):
        return None
    return (before_kpa - after_kpa) * sum(v.latest.flow_l_h or 0 for v in ends if v.latest) / 3600


def _valve_result(state: JobState, circuit: Circuit, final: set[str]) -> ValveResult:
    id_ = circuit.id
    first = next(
        (
            taken
            for taken in state.readings(id_)
            if taken.flow_l_h is not None and taken.reading.position != 0
        ),
        None,
    )
    latest = state.latest(id_)
    ratio = state.ratio(id_, latest)
    if not circuit.checkable:
        status = Status.NO_TEST_POINTS
    elif id_ in state.skipped:
        status = Status.SKIPPED
    elif latest is None:
        status = Status.UNMEASURED
    elif evidence.too_uncertain(state, latest.reading):
        status = Status.UNCERTAIN
    elif id_ not in final:
        status = Status.OUTDATED
    elif circuit.self_acting:
        enough = (latest.reading.dp_kpa or 0) >= signals.least_dp_kpa(state, id_)
        status = Status.REGULATING if enough else Status.OFF
    else:
        status = (
            Status.OK if ratio is not None and state.tolerance(id_).admits(ratio) else Status.OFF
        )
    return ValveResult(
        circuit,
        state.plant.design_flow_l_h[id_],
        status,
        state.recorded_position(id_),
        first,
        latest,
        state.ratio(id_, first),
        ratio,
    )
