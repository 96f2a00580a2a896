"""How far the procedure has come, and what it has concluded."""

from dataclasses import dataclass
from datetime import datetime

from commissioning.job import log
from commissioning.job.log import Entry, Reading

_MINUTES_PER_VISIT, _MINUTES_PER_STEP = 3.5, 1.3
"""The least that work is taken to last. Readings that are copied from paper bear no useful time."""


@dataclass(frozen=True, slots=True)
class Change:
    """Something that can make finished work stale, at one valve or (None) for the whole plant."""

    valve: str | None
    entry_id: str


class Progress:
    def __init__(self) -> None:
        self.method: log.MethodChosen | None = None
        self.confirmed: dict[str, datetime] = {}
        self.skipped: dict[str | None, str] = {}
        """The reason for each valve; None is the pump."""
        self.notes: dict[str, float] = {}
        """See `commissioning.job.notes`."""
        self.changes: list[Change] = []
        self.focus: str | None = None
        """The valve that the technician chose to go to next."""
        self.last_task = ""
        self.last_task_valve: str | None = None
        self.visits = 0
        self.minute = 0.0
        """A working clock, by which drift is judged."""
        self.zeroed_minute = 0.0
        self._visiting: tuple[str | None, str | None] = (None, None)
        self._last_at: datetime | None = None

    def follow(self, entry: Entry, fact: log.Fact) -> None:
        self.notes.update(entry.notes)
        if entry.task and not (isinstance(fact, Reading) and fact.second_meter):
            self.last_task, self.last_task_valve = entry.task, getattr(fact, "valve", None)
        if isinstance(fact, Reading | log.ValveSet | log.PumpSet):
            self._pass_time(entry.at, _MINUTES_PER_STEP + _MINUTES_PER_VISIT * self._walk(fact))
        elif isinstance(fact, log.Confirmed):
            self.confirmed[fact.item] = entry.at
            self._pass_time(entry.at, 0)
            if fact.item == log.METER_ITEM:
                self.zeroed_minute = self.minute

    def _walk(self, fact: Reading | log.ValveSet | log.PumpSet) -> bool:
        """A visit is a walk to a valve or the pump, or a move of the second meter."""
        first, second = before = self._visiting
        if isinstance(fact, Reading) and fact.second_meter:
            self._visiting = first, fact.valve
        else:
            self._visiting = getattr(fact, "valve", None), second
        is_new = self._visiting != before or isinstance(fact, log.PumpSet)
        self.visits += is_new
        return is_new

    def _pass_time(self, at: datetime, least_min: float) -> None:
        passed_min = (at - self._last_at).total_seconds() / 60 if self._last_at else 0
        self.minute += max(passed_min // 1, least_min)
        self._last_at = at
