"""Which action knew of which, in a log that was written on several laptops."""

from dataclasses import dataclass

from commissioning.job.log import Entry


@dataclass(frozen=True, slots=True)
class _Place:
    """A vector clock. A line is a run of actions, each made straight after the one before."""

    line: str
    n: int
    seen: dict[str, int]
    """How far it knew the other lines."""


class History:
    def __init__(self) -> None:
        self.heads: set[str] = set()
        """The actions that no other follows."""
        self.forks = 0
        """How many actions were made without knowing of the one before them in the log."""
        self._places: dict[str, _Place] = {}
        self._ends: dict[str, int] = {}
        self._last: tuple[str, ...] = ()

    def add(self, entry: Entry) -> None:
        if entry.batch in self._places:
            return
        after = [batch for batch in entry.after if batch in self._places] or self._last
        self.forks += any(batch not in after for batch in self._last)
        parents = [self._places[batch] for batch in after]
        goes_on = next((p for p in parents if self._ends[p.line] == p.n), None)
        seen = goes_on.seen if goes_on and len(parents) == 1 else {}
        if not goes_on or len(parents) > 1:
            for parent in parents:
                for line, n in (*parent.seen.items(), (parent.line, parent.n)):
                    seen[line] = max(n, seen.get(line, 0))
        line, n = (goes_on.line, goes_on.n + 1) if goes_on else (entry.batch, 0)
        self._places[entry.batch], self._ends[line] = _Place(line, n, seen), n
        self.heads.difference_update(after)
        self.heads.add(entry.batch)
        self._last = (entry.batch,)

    def knows(self, later: Entry, earlier: Entry) -> bool:
        """A row that was not added yet is known to none."""
        if earlier.batch not in self._places:
            return False
        one, other = self._places[later.batch], self._places[earlier.batch]
        return other.n <= (one.n if one.line == other.line else one.seen.get(other.line, -1))
