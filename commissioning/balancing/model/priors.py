"""What is believed of each unknown before the readings are weighed."""

from collections.abc import Sequence
from typing import NamedTuple


class Belief(NamedTuple):
    """Of a logarithm, a spread of 0.1 is about ±10 %, and one of 0.7 a factor of two."""

    mean: float
    sd: float


class Priors:
    """Each is on one unknown, or on its difference from a share of an earlier one."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.start: list[float] = []
        self.rows: list[tuple[int, float, float, bool]] = []
        self.shares: list[float] = []

    def add(
        self,
        name: str,
        mean: float,
        sd: float,
        base: int = -1,
        wide_tails: bool = False,
        share: float = 1.0,
    ) -> int:
        """With `wide_tails`, a value far from the mean is unlikely, but readings can prove it."""
        self.names.append(name)
        self.start.append(mean + (share * self.start[base] if base >= 0 else 0))
        self.rows.append((base, mean, sd, wide_tails))
        self.shares.append(share)
        return len(self.start) - 1

    def of_some(self, free: Sequence[int], values: Sequence[float]) -> "Priors":
        """For some of the unknowns, in that order, with all others held at their values."""
        some, place = Priors(), {n: k for k, n in enumerate(free)}
        for n in free:
            (base, mean, sd, wide_tails), share = self.rows[n], self.shares[n]
            if base >= 0 and base not in place:
                mean += share * values[base]
            some.add(self.names[n], mean, sd, place.get(base, -1), wide_tails, share)
        return some
