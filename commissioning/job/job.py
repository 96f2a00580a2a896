"""An open job: its state, and every way of adding to its log."""

import math
import time
import uuid
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Literal, Self

from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job import log
from commissioning.job.log import Entry, Fact
from commissioning.job.state import JobState
from commissioning.job.storage.store import Store
from commissioning.plant.circuits import Circuit, Plant
from commissioning.plant.details import Details
from commissioning.valves.valve import Valve


def local_time() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


def check_is_copy(path: Path, entries: Sequence[Entry], known_ids: Container[str]) -> None:
    if not any(entry.id in known_ids for entry in entries):
        raise CommissioningError(
            _("{path} is another job. Only copies of one job file merge.", path=path)
        )


def _storable(notes: Mapping[str, float]) -> dict[str, float]:
    """JSON would hold a truth value or an infinity as something that cannot be read as a number."""
    return {name: float(value) for name, value in notes.items() if math.isfinite(value)}


def _check_served(details: Details, plant: Plant) -> None:
    for id_ in (id_ for pump in details.more_pumps for id_ in pump.circuits):
        if plant.named(id_).parent is not None:
            raise CommissioningError(
                _("{id} is fed through another circuit. Name only those at the pump.", id=id_)
            )


class Job:
    """Every change is on disk before `state` shows it."""

    def __init__(self, store: Store, entries: Sequence[Entry] = ()) -> None:
        self._store = store
        self.state = JobState(entries)
        self.now: Callable[[], datetime] = local_time

    @classmethod
    def in_memory(cls, details: Details, circuits: Sequence[Circuit] = ()) -> Self:
        job = cls(Store.in_memory())
        job.set_details(details)
        job.put_circuits(circuits)
        if circuits:
            _check_served(details, job.state.plant)
        return job

    def sketch(self) -> Self:
        """A copy in memory, on which a change can be tried."""
        copy = type(self)(Store.in_memory(), self.state.entries)
        copy.now = self.now
        return copy

    @classmethod
    def create(cls, path: Path, details: Details, circuits: Sequence[Circuit] = ()) -> Self:
        with cls.in_memory(details, circuits) as draft:
            Store.create(path, draft.state.entries)
        return cls.open(path)

    @classmethod
    def open(cls, path: Path) -> Self:
        store = Store.open(path)
        try:
            return cls(store, store.load())
        except BaseException:
            store.close()
            raise

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self._store.path

    def record(
        self,
        facts: Sequence[Fact],
        *,
        task: str = "",
        notes: Mapping[str, float] | None = None,
        supersedes: Sequence[str | None] = (),
    ) -> None:
        """Store the facts as one action. `supersedes` names an earlier row for each of them."""
        self._catch_up()
        clock = max(
            self.state.entries[-1].clock if self.state.entries else 0, time.time_ns() // 1000
        )
        batch, at, technician = uuid.uuid4().hex, self.now(), self.state.details.technician
        entries = [
            Entry(
                uuid.uuid4().hex if n else batch,
                clock + n + 1,
                batch,
                at,
                technician,
                fact,
                supersedes[n] if supersedes else None,
                task,
                {} if n else _storable(notes or {}),
                () if n else tuple(sorted(self.state.history.heads)),
            )
            for n, fact in enumerate(facts)
        ]
        self._store.append(entries)
        self.state.extend(entries)

    def _catch_up(self) -> None:
        """If an older copy has taken the file's place, what it lacks is written again."""
        if not self._store.changed_elsewhere():
            return
        known, stored = self.state.entries, self._store.load()
        check_is_copy(self.path, stored, {entry.id for entry in known})
        self._join(stored, known)

    def _join(self, stored: Sequence[Entry], others: Sequence[Entry]) -> int:
        ids = {entry.id for entry in stored}
        self._store.append(new := [entry for entry in others if entry.id not in ids])
        self.state = JobState(sorted((*stored, *new), key=lambda entry: (entry.clock, entry.id)))
        return len(new)

    def take_over(self, entries: Sequence[Entry]) -> int:
        """Add another copy's rows, and return how many were new."""
        self._catch_up()
        return self._join(self.state.entries, entries)

    def move_to(self, path: Path) -> None:
        """Go on in a new file. This works even if the old one is gone."""
        Store.create(path, self.state.entries)
        store = Store.open(path)
        store.load()
        self._store.close()
        self._store = store

    def set_details(self, details: Details) -> None:
        old = self.state.details
        if details.more_pumps != old.more_pumps and len(self.state.plant):
            _check_served(details, self.state.plant)
        same_job = details == replace(
            old, technician=details.technician, hand_meter=details.hand_meter
        )
        if not (same_job and self.state.entries):
            self.record([log.DetailsSet(details)])
        elif details != old:
            self.record([log.AtWork(details.technician, details.hand_meter)])

    def set_logo(self, png: bytes | None) -> None:
        if png != self.state.logo_png:
            self.record([log.LogoSet(png)])

    def put_circuits(
        self,
        circuits: Sequence[Circuit],
        reason: str = "",
        removed: Sequence[str] = (),
        *,
        undoable: bool = True,
        retyped: Literal["", "corrected", "replaced"] = "",
    ) -> None:
        """Add circuits, or change those whose id exists. A tree that is unsound changes nothing.

        `retyped` says what a change of valve type means; see `log.CircuitSet`.
        """
        gone = set(removed)
        Plant(c for c in (*self.state.plant, *circuits) if c.id not in gone).check()
        facts: list[Fact] = []
        copied = set(self.state.built.tables)
        for circuit in circuits:
            key = log.table_key(circuit.valve) if circuit.valve else None
            if circuit.valve and key and key not in copied:
                copied.add(key)
                facts.append(log.TableCopied(key, circuit.valve))
            bare = replace(circuit, valve=None)
            facts.append(log.CircuitSet(bare, key, reason, undoable, retyped))
        self.record([*facts, *map(log.CircuitRemoved, removed)])

    def correct_type(self, id_: str, valve: Valve, *, replaced: bool = False) -> None:
        """The list was wrong: the valve's flows are worked out again, and no other is touched.

        With `replaced`, another valve was fitted, so the circuit has to be read again.
        """
        circuit = self.state.plant.named(id_)
        if replaced or not circuit.valve or valve.name != circuit.valve.name:
            how: Literal["corrected", "replaced"] = "replaced" if replaced else "corrected"
            self.put_circuits([replace(circuit, valve=valve)], retyped=how)

    def remove_circuit(self, id_: str) -> None:
        """With all that it feeds. Their readings stay in the log."""
        gone = [*(circuit.id for circuit in reversed(self.state.plant.below(id_))), id_]
        self.record([log.CircuitRemoved(each) for each in gone])

    def revise_design_flow(self, id_: str, flow_l_h: float, reason: str) -> None:
        """A module above it follows, if its design flow was the sum of its circuits."""
        if not reason.strip():
            raise CommissioningError(_("Give a reason. It is printed on the protocol."))
        plant = self.state.plant
        design_l_h = plant.design_flow_l_h
        revised = [replace(plant[id_], design_flow_l_h=flow_l_h)]
        for module in plant.above(id_):
            if (own_l_h := plant[module].design_flow_l_h) is None:
                continue
            if abs(sum(design_l_h[c.id] for c in plant.children(module)) / own_l_h - 1) > 0.01:
                break
            own_l_h += flow_l_h - design_l_h[id_]
            revised.append(replace(plant[module], design_flow_l_h=own_l_h))
        self.put_circuits(revised, reason.strip())

    def undo(self) -> list[Entry]:
        """Withdraw the latest piece of field work or edit of the plant, and return its rows."""
        action = self.state.last_action()
        if not action:
            raise CommissioningError(_("There is nothing to undo."))
        self.record([log.Undone() for _entry in action], supersedes=[entry.id for entry in action])
        return action
