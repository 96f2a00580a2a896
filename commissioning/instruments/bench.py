"""The instruments that are running, each in its role."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from commissioning.balancing.answers import Measurement
from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.instruments import stability
from commissioning.instruments.advice import advice
from commissioning.job.details import Instrument
from commissioning.job.log import Origin
from commissioning.settings import Assignment
from drivers.connection import Connection, Opener, open_link
from drivers.contract import Identity, Quantity
from drivers.faults import InstrumentError
from drivers.monitor import Monitor
from drivers.options import Address


class Role(StrEnum):
    WORKING = "working"
    REFERENCE = "reference"


ROLE_NAMES = {Role.WORKING: N_("Working meter"), Role.REFERENCE: N_("Reference meter")}


@dataclass(frozen=True)
class Display:
    """What a role shows at one moment: a value, or else the reason why not."""

    value: float | None = None
    problem: str = ""
    trend: tuple[float, ...] = ()
    steady: stability.Steady | None = None
    instrument: Instrument | None = None


def instrument_record(identity: Identity, assignment: Assignment) -> Instrument:
    return Instrument(identity.model, identity.serial, assignment.calibrated, assignment.accuracy)


class Bench:
    def __init__(
        self, opener: Opener = open_link, origin: Origin = Origin.INSTRUMENT, speed: float = 1.0
    ) -> None:
        """`speed` shortens every wait, for simulated instruments."""
        self.origin = origin
        self._opener = opener
        self._speed = speed
        self._running: dict[Role, tuple[Assignment, Monitor]] = {}

    def __contains__(self, role: Role) -> bool:
        return role in self._running

    @property
    def assignments(self) -> dict[str, Assignment]:
        return {role.value: assignment for role, (assignment, _monitor) in self._running.items()}

    def assign(self, role: Role, assignment: Assignment) -> None:
        try:
            connection = Connection(Address.parse(assignment.address), self._opener)
        except InstrumentError as error:
            raise CommissioningError(advice(error)) from error
        connection.driver.period_s /= self._speed
        self.release(role)
        self._running[role] = assignment, Monitor(connection)

    def restore(self, assignments: Mapping[str, Assignment]) -> list[str]:
        """Start the remembered instruments. Returns what is wrong with those that cannot start."""
        problems = []
        for role in Role:
            try:
                if role in assignments:
                    self.assign(role, assignments[role])
            except CommissioningError as error:
                problems.append(f"{_(ROLE_NAMES[role])}: {error}")
        return problems

    def release(self, role: Role) -> None:
        if running := self._running.pop(role, None):
            running[1].stop()

    def close(self) -> None:
        running, self._running = self._running, {}
        for wait_s in (0, 1):
            for _assignment, monitor in running.values():
                monitor.stop(wait_s)

    def display(self, role: Role, since: float = 0.0) -> Display:
        """`since`: the monotonic time before which no sample counts towards a steady value."""
        if role not in self._running:
            return Display(problem=_("No instrument. Type the reading."))
        assignment, monitor = self._running[role]
        live = monitor.live()
        if live.sample is None or live.identity is None:
            return Display(problem=advice(live.error) if live.error else _("Connecting…"))
        if live.sample.quantity is not Quantity.DIFFERENTIAL_PRESSURE:
            return Display(
                problem=_("It is not known to measure Δp. Say what it measures under Instruments.")
            )
        return Display(
            live.sample.value,
            trend=tuple(value for _at, value in live.history),
            steady=stability.steady(live.history, since, stability.WINDOW_S / self._speed),
            instrument=instrument_record(live.identity, assignment),
        )

    def capture(self, role: Role, since: float) -> Measurement:
        """The mean of a steady window. Anything less is refused, with the reason."""
        shown = self.display(role, since)
        if shown.steady is None:
            problem = shown.problem or _("Not steady yet. Wait a moment, or type the reading.")
            raise CommissioningError(
                problem if role is Role.WORKING else f"{_(ROLE_NAMES[role])}: {problem}"
            )
        mean, spread = round(shown.steady.mean, 3), round(shown.steady.spread, 3)
        return Measurement(mean, None, self.origin, shown.instrument, spread)
