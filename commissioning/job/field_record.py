"""What was read and turned on site, in the order in which it happened."""

from dataclasses import dataclass, replace
from datetime import datetime

from msgspec.structs import replace as replace_fields

from commissioning.job.log import Entry, Reading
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
    minute: float = 0.0
    """By the working clock of `Progress`."""
    since_zero_min: float = 0.0


@dataclass(frozen=True, slots=True)
class Move:
    """A handwheel turned, or with no valve the pump's head changed, just before `time`."""

    time: int
    valve: str | None
    before: float | None
    after: float | None
    repair: bool = False


class FieldRecord:
    def __init__(self) -> None:
        self.timeline: list[Taken] = []
        self.moves: list[Move] = []
        self.positions: dict[str, float] = {}
        """Where each handwheel was last seen, if that is within its table."""
        self.found: dict[str, float] = {}
        """Where a handwheel was reported to stand before anyone turned it."""
        self.left_at: dict[str | None, float | None] = {}
        """Where an undone step left a handwheel or the pump. Undoing turns nothing back."""
        self.repairs: dict[str, list[tuple[int, str]]] = {}
        """When each circuit was repaired, and what was done."""
        self.by_valve: dict[tuple[str, str | None], list[Taken]] = {}
        """By id, and the key of the table under which they were taken."""

    def add(self, taken: Taken) -> None:
        self.timeline.append(taken)
        self.by_valve.setdefault((taken.reading.valve, taken.reading.table), []).append(taken)

    def turn(self, time: int, id_: str, before: float | None, position: float) -> None:
        if position != before:
            self.moves.append(Move(time, id_, before, position))
        self.positions[id_] = position
        self.left_at.pop(id_, None)

    def find(self, id_: str, valve: Valve, position: float) -> None:
        """It has stood there all along, so this is no move."""
        self.found[id_] = position
        self.left_at.pop(id_, None)
        if valve.in_table(position):
            self.positions[id_] = position

    def retype(self, id_: str, old_table: str | None, table: str, valve: Valve) -> None:
        """The list was wrong: the same Δp and positions, read by another table."""

        def known(position: float | None) -> float | None:
            return position if position is not None and valve.in_table(position) else None

        was = self.by_valve.pop((id_, old_table), [])
        now = {t.time: _read_anew(t, table, valve, known(_position_of(t))) for t in was}
        self.by_valve[id_, table] = list(now.values())
        self.timeline = [now.get(taken.time, taken) for taken in self.timeline]
        self.moves = [
            replace(m, before=known(m.before), after=known(m.after)) if m.valve == id_ else m
            for m in self.moves
        ]
        last = self.positions.pop(id_, _position_of(was[-1]) if was else self.found.get(id_))
        if (position := known(last)) is not None:
            self.positions[id_] = position
        if known(self.left_at.get(id_)) is None:
            self.left_at.pop(id_, None)

    def refit(self, time: int, id_: str) -> None:
        """Another valve was fitted: the old one's positions mean nothing on it."""
        self._forget_handwheel(id_)
        self.moves = [
            replace(m, before=None, after=None) if m.valve == id_ else m for m in self.moves
        ]
        if self.timeline:
            self.moves.append(Move(time, id_, None, None))

    def remove(self, id_: str) -> None:
        self._forget_handwheel(id_)
        self.moves = [move for move in self.moves if move.valve != id_]

    def _forget_handwheel(self, id_: str) -> None:
        for by_id in (self.positions, self.found, self.left_at):
            by_id.pop(id_, None)


def _position_of(taken: Taken) -> float | None:
    """As it was stored, whatever a table made of it since."""
    assert isinstance(taken.entry.fact, Reading)
    return taken.entry.fact.position


def _read_anew(taken: Taken, table: str, valve: Valve, position: float | None) -> Taken:
    """A reading that the right type cannot make sense of is kept, and gives no flow."""
    stored = taken.entry.fact
    assert isinstance(stored, Reading)
    kv_m3_h = None
    if valve.has_test_points and stored.dp_kpa is not None:
        in_doubt = position is None and valve.positions and not valve.orifice_kv_m3_h
        kv_m3_h = None if in_doubt else valve.signal_kv(position)
    reading = replace_fields(
        stored,
        table=table,
        position=position,
        kv_m3_h=kv_m3_h,
        indicated_l_h=None if valve.gives_dp else stored.indicated_l_h,
    )
    return replace(taken, reading=reading, flow_l_h=reading.flow_l_h)
