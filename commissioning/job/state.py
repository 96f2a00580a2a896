"""Where a job stands: the log, folded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from commissioning.job import log
from commissioning.job.history import History
from commissioning.job.log import Entry, Origin, Reading
from commissioning.job.trial_state import Trials
from commissioning.plant.circuits import Circuit, Plant
from commissioning.plant.design_input import DesignSettings, PipeSection
from commissioning.plant.details import Details, Tolerance
from commissioning.valves.valve import Valve


@dataclass(frozen=True, slots=True)
class Taken:
    """A reading in its place in the job. A correction stands where its original stood."""

    time: int
    reading: Reading
    flow_l_h: float | None
    entry: Entry
    at: datetime
    task: str


@dataclass(frozen=True, slots=True)
class Move:
    """A handwheel turned, or with no valve the pump's head changed, just before `time`."""

    time: int
    valve: str | None
    before: float | None
    after: float | None
    repair: bool = False


@dataclass(frozen=True, slots=True)
class Change:
    """Something that can make finished work stale, at one valve or (None) for the whole plant."""

    valve: str | None
    entry_id: str


@dataclass(frozen=True, slots=True)
class Revision:
    before_l_h: float
    reason: str


class JobState:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.entries = list(entries)
        self._fold()

    def extend(self, entries: Sequence[Entry]) -> None:
        self.entries += entries
        if any(entry.supersedes for entry in entries):
            self._fold()
        else:
            for entry in entries:
                self.history.add(entry)
                self._apply(entry, entry)

    def _fold(self) -> None:
        self.time = 0
        self.history = History()
        self.baseline: log.Baseline | None = None
        self.details = Details()
        self.logo_png: bytes | None = None
        self.method: log.MethodChosen | None = None
        self.tables: dict[str, Valve] = {}
        self.confirmed: dict[str, datetime] = {}
        self.timeline: list[Taken] = []
        self.moves: list[Move] = []
        self.changes: list[Change] = []
        self.revisions: dict[str, list[Revision]] = {}
        self.repairs: dict[str, list[tuple[int, str]]] = {}
        """When each circuit was repaired, and what was done."""
        self.design = DesignSettings()
        self.sections: tuple[PipeSection, ...] = ()
        self.presets: dict[str, log.Preset] = {}
        self.visits = 0
        self._visiting: tuple[str | None, str | None] = (None, None)
        self.skipped: dict[str | None, str] = {}
        self.notes: dict[str, float] = {}
        self.focus: str | None = None
        self.last_task = ""
        self.last_task_valve: str | None = None
        self.last_pump_set: log.PumpSet | None = None
        self.simulated = False
        self.trials = Trials()
        self.left_at: dict[str | None, float | None] = {}
        """Where an undone step left a handwheel or the pump. Undoing turns nothing back."""
        self._circuits: dict[str, Circuit] = {}
        self._table_of: dict[str, str | None] = {}
        self._readings: dict[tuple[str, str | None], list[Taken]] = {}
        self._positions: dict[str, float] = {}
        self._plant: Plant | None = None

        self.withdrawn = {e.supersedes for e in self.entries if isinstance(e.fact, log.Undone)}
        corrections = {
            e.supersedes: e
            for e in self.entries
            if e.supersedes and isinstance(e.fact, Reading) and e.id not in self.withdrawn
        }
        for entry in self.entries:
            self.history.add(entry)
            if entry.supersedes:
                if isinstance(entry.fact, Reading) and entry.id not in self.withdrawn:
                    self.changes.append(Change(entry.fact.valve, entry.id))
            elif entry.id in self.withdrawn:
                self._withdraw(entry.fact)
            else:
                current = entry
                while current.id in corrections:
                    current = corrections[current.id]
                self._apply(entry, current)

    def _withdraw(self, fact: log.Fact) -> None:
        match fact:
            case Reading(second_meter=False) | log.ValveSet() if fact.valve in self._circuits:
                if isinstance(fact, Reading) and fact.turned:
                    self.moves.append(Move(self.time + 1, fact.valve, None, None))
                self.left_at[fact.valve] = fact.position
            case log.PumpSet():
                self.left_at[None] = fact.head_kpa
            case log.Pressures():
                self.trials.attempts[fact.test].withdrawn += 1

    def _apply(self, original: Entry, current: Entry) -> None:
        if isinstance(current.fact, log.TrialFact):
            self.simulated |= getattr(current.fact, "origin", None) is Origin.SIMULATED
            self.trials.apply(current)
            return
        self.time += 1
        self.notes.update(original.notes)
        fact = current.fact
        if original.task and not (isinstance(fact, Reading) and fact.second_meter):
            self.last_task, self.last_task_valve = original.task, getattr(fact, "valve", None)
        self._count_visit(fact)
        match fact:
            case Reading():
                self._apply_reading(fact, original, current)
            case log.ValveSet():
                self._turn(fact.valve, fact.position)
            case log.PumpSet():
                self._set_pump(fact)
            case log.Confirmed():
                self.confirmed[fact.item] = original.at
                if fact.item.startswith(prefix := log.high_loss_item("")):
                    self.changes.append(Change(fact.item.removeprefix(prefix), current.id))
            case log.Skipped() if fact.valve is None or fact.valve in self._circuits:
                self._skip(fact)
            case log.Jumped() if fact.valve in self._circuits:
                self.focus = fact.valve
                if self.skipped.pop(fact.valve, None) is not None:
                    self.changes.append(Change(fact.valve, current.id))
            case log.Repaired() if fact.valve in self._circuits:
                self.repairs.setdefault(fact.valve, []).append((self.time, fact.what))
                self.moves.append(Move(self.time, fact.valve, None, None, repair=True))
                self.changes.append(Change(fact.valve, current.id))
                self.skipped.pop(fact.valve, None)
            case log.MethodChosen():
                self.method = fact
            case log.DetailsSet():
                self._apply_details(fact.details, current.id)
            case log.AtWork():
                self.details = replace(
                    self.details, technician=fact.technician, hand_meter=fact.hand_meter
                )
            case log.Baseline():
                self.baseline, self.visits = fact, 0
            case log.DesignSet():
                self.design = fact.settings
            case log.SectionsSet():
                self.sections = fact.sections
            case log.Preset():
                self.presets[fact.valve] = fact
            case log.LogoSet():
                self.logo_png = fact.png
            case log.TableCopied():
                self.tables[fact.key] = fact.valve
            case log.CircuitSet():
                self._apply_circuit(fact, current.id)
            case log.CircuitRemoved():
                self._remove_circuit(fact.valve, current.id)

    def _count_visit(self, fact: log.Fact) -> None:
        """A walk to a valve or the pump, or a move of the second meter."""
        first, second = before = self._visiting
        if isinstance(fact, Reading) and fact.second_meter:
            self._visiting = first, fact.valve
        elif isinstance(fact, Reading | log.ValveSet | log.PumpSet):
            self._visiting = getattr(fact, "valve", None), second
        self.visits += self._visiting != before or isinstance(fact, log.PumpSet)

    def _apply_reading(self, reading: Reading, original: Entry, current: Entry) -> None:
        taken = Taken(self.time, reading, reading.flow_l_h, current, original.at, original.task)
        self.timeline.append(taken)
        self._readings.setdefault((reading.valve, reading.table), []).append(taken)
        first = original.fact
        self.simulated |= isinstance(first, Reading) and first.origin is Origin.SIMULATED
        if reading.turned and reading.valve in self._circuits:
            self.moves.append(Move(self.time, reading.valve, None, None))
        elif reading.position is not None and reading.table == self._table_of.get(reading.valve):
            self._turn(reading.valve, reading.position)
        if not original.task and original is current:
            self.changes.append(Change(reading.valve, current.id))
        if self.focus == reading.valve:
            self.focus = None

    def _turn(self, id_: str, position: float) -> None:
        if id_ not in self._circuits:
            return
        if position != self.position(id_):
            self.moves.append(Move(self.time, id_, self.position(id_), position))
        self._positions[id_] = position
        self.left_at.pop(id_, None)

    def _set_pump(self, fact: log.PumpSet) -> None:
        self.moves.append(Move(self.time, None, self.pump_head_kpa, fact.head_kpa))
        self.last_pump_set = fact
        self.left_at.pop(None, None)

    def _skip(self, fact: log.Skipped) -> None:
        """What an undone step left there now stays, since nobody will put it back."""
        self.skipped[fact.valve] = fact.reason
        self.focus = None
        if (left := self.left_at.get(fact.valve)) is None:
            return
        if fact.valve is None:
            self._set_pump(log.PumpSet(left))
        else:
            self._turn(fact.valve, left)

    def _apply_details(self, new: Details, entry_id: str) -> None:
        old, self.details = self.details, new
        self.simulated |= new.simulated
        if self.timeline and (old.fluid, old.pump, old.tolerances) != (
            new.fluid,
            new.pump,
            new.tolerances,
        ):
            self.changes.append(Change(None, entry_id))
        if old.pump != new.pump:
            self.skipped.pop(None, None)

    def _apply_circuit(self, fact: log.CircuitSet, entry_id: str) -> None:
        new = replace(fact.circuit, valve=self.tables[fact.table] if fact.table else None)
        old = self._circuits.get(new.id)
        if old and fact.reason and old.design_flow_l_h != new.design_flow_l_h:
            before_l_h = old.design_flow_l_h or self.plant.design_flow_l_h[new.id]
            self.revisions.setdefault(new.id, []).append(Revision(before_l_h, fact.reason))
        if old and old.valve != new.valve:
            self._refit(new)
        if self.timeline and (not old or _hydraulic(old) != _hydraulic(new)):
            self.changes.append(Change(new.id, entry_id))
        self._circuits[new.id], self._table_of[new.id], self._plant = new, fact.table, None

    def _refit(self, new: Circuit) -> None:
        """Another valve type: the old one's positions mean nothing on it."""
        self._positions.pop(new.id, None)
        self.presets.pop(new.id, None)
        self.left_at.pop(new.id, None)
        self.moves = [
            replace(m, before=None, after=None) if m.valve == new.id else m for m in self.moves
        ]
        if self.timeline:
            self.moves.append(Move(self.time, new.id, None, None))

    def _remove_circuit(self, id_: str, entry_id: str) -> None:
        if removed := self._circuits.pop(id_, None):
            self.changes.append(Change(removed.parent, entry_id))
        for by_id in (self._table_of, self._positions, self.skipped, self.left_at, self.presets):
            by_id.pop(id_, None)
        self.moves = [move for move in self.moves if move.valve != id_]
        self.focus = None if self.focus == id_ else self.focus
        self._plant = None

    @property
    def version(self) -> tuple[int, int, int]:
        """Changes with everything that bears on balancing, and not with a running test's log."""
        return self.time, len(self.withdrawn), len(self.changes)

    @property
    def plant(self) -> Plant:
        if self._plant is None:
            self._plant = Plant(self._circuits.values())
        return self._plant

    @property
    def density_kg_m3(self) -> float:
        return self.details.fluid.density_kg_m3

    @property
    def pump_head_kpa(self) -> float | None:
        return self.last_pump_set.head_kpa if self.last_pump_set else self.details.pump.head_kpa

    @property
    def pump_adjustable(self) -> bool:
        return self.details.pump.adjustable and None not in self.skipped

    @property
    def pump_limit_kpa(self) -> float | None:
        if not self.pump_adjustable or (self.last_pump_set and self.last_pump_set.at_limit):
            return self.pump_head_kpa
        return self.details.pump.max_head_kpa or self.details.pump.head_kpa

    def table_of(self, id_: str) -> str:
        return self._table_of[id_] or ""

    def position(self, id_: str) -> float | None:
        """As last recorded; all valves start fully open."""
        valve = self._circuits[id_].valve
        return self._positions.get(id_, valve.open_position if valve else None)

    def recorded_position(self, id_: str) -> float | None:
        """Where the handwheel really is, or None if nobody has been there."""
        return self.left_at.get(id_, self._positions.get(id_))

    def strays(self) -> list[str | None]:
        """What an undone step left elsewhere than the log says; None is the pump."""
        return [
            id_
            for id_, left in self.left_at.items()
            if left != (self.pump_head_kpa if id_ is None else self.position(id_))
        ]

    def readings(self, id_: str) -> list[Taken]:
        """Oldest first, without those taken while another valve type was entered."""
        return self._readings.get((id_, self._table_of[id_]), [])

    def aside_note(self, id_: str) -> str:
        """The note in which a procedure keeps a restricted circuit's loss, until it is repaired."""
        return f"restricted:{id_}:{len(self.repairs.get(id_, ()))}"

    def restriction_kpa(self, id_: str) -> float:
        """0 unless the circuit was set aside as restricted."""
        accepted = log.high_loss_item(id_) in self.confirmed
        return 0.0 if accepted else self.notes.get(self.aside_note(id_), 0.0)

    def latest(self, id_: str) -> Taken | None:
        readings = self.readings(id_)
        return readings[-1] if readings else None

    def ratio(self, id_: str, taken: Taken | None) -> float | None:
        """Measured over design flow."""
        design_l_h = self.plant.design_flow_l_h[id_]
        return (
            taken.flow_l_h / design_l_h
            if taken and taken.flow_l_h is not None and design_l_h
            else None
        )

    def tolerance(self, id_: str) -> Tolerance:
        return self.details.tolerances.at(self.plant.level(id_))

    def last_action(self) -> list[Entry]:
        """The rows that an undo would withdraw: the latest piece of field work that still stands."""
        batch: list[Entry] = []
        for entry in reversed(self.entries):
            if isinstance(entry.fact, log.Baseline) or (batch and entry.batch != batch[0].batch):
                break
            if entry.id not in self.withdrawn and _is_field_work(entry.fact):
                batch.insert(0, entry)
        return batch


def _hydraulic(circuit: Circuit) -> tuple[object, ...]:
    return circuit.parent, circuit.valve, circuit.design_flow_l_h


def _is_field_work(fact: log.Fact) -> bool:
    if isinstance(fact, log.CircuitSet):
        return bool(fact.reason) and fact.undoable
    decisions = log.Confirmed | log.Skipped | log.Jumped | log.Repaired | log.Preset
    return isinstance(fact, Reading | log.ValveSet | log.PumpSet | decisions)
