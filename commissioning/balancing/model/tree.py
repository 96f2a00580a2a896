"""The arithmetic of a two-pipe network, for many valve settings at once.

Every loss is R · q². Arrays have a row for each piece, and a column for each state of the plant.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from commissioning.hydraulics.pipes import Floats


@dataclass(frozen=True)
class Reduced:
    through: Floats
    """The conductance q/√Δp of each piece with all beyond it."""
    passes: Floats
    """The share of the Δp at its start that is left at its end."""
    share: Floats
    """Of the flow in the piece upstream."""


class Tree:
    """Piece 0 is the feed. Every other hangs on an earlier one, which feeds at most two."""

    def __init__(self, upstream: Sequence[int]) -> None:
        count = len(upstream)
        self.upstream = np.array(upstream)
        self._fed = np.full((2, count), count)  # `count` stands for nothing
        depth = [0] * count
        self.on_path = np.eye(count, dtype=bool)
        """[a, b]: piece a carries piece b's flow."""
        for piece, above in enumerate(upstream[1:], 1):
            self._fed[int(self._fed[0, above] < count), above] = piece
            depth[piece] = depth[above] + 1
            self.on_path[:, piece] |= self.on_path[:, above]
        self.is_end = self._fed[0] == count
        self._ends = np.flatnonzero(self.is_end)
        inner = [np.flatnonzero((np.array(depth) == n) & ~self.is_end) for n in range(max(depth))]
        # A single index gives a view, and a long row has hundreds of levels with one piece each.
        self._levels: list[tuple[Any, Any, Any, Any]] = [
            tuple(int(i[0]) if len(level) == 1 else i for i in indices)  # type: ignore[misc]
            for level in inner
            for indices in [(level, self.upstream[level], *self._fed[:, level])]
        ]
        """The pieces that feed others, outwards: each, its upstream piece, and the two it feeds."""

    def reduce(self, resistance: Floats) -> Reduced:
        count, states = resistance.shape
        through, beyond = np.zeros((count + 1, states)), np.full((count, states), np.inf)
        through[self._ends] = 1 / np.sqrt(resistance[self._ends])
        for level, _above, first, second in reversed(self._levels):
            beyond[level] = fed = through[first] + through[second]
            through[level] = fed / np.sqrt(resistance[level] * fed * fed + 1)
        share = through[:-1] / beyond[self.upstream]
        share[0] = 1
        return Reduced(through[:-1], (through[:-1] / beyond) ** 2, share)

    def flows(self, reduced: Reduced, total: Floats) -> Floats:
        flow = reduced.share.copy()
        flow[0] = total
        for level, above, _first, _second in self._levels[1:]:
            flow[level] *= flow[above]
        if self._levels:
            flow[self._ends] *= flow[self.upstream[self._ends]]
        return flow

    def slopes(
        self, reduced: Reduced, seen: np.ndarray, more_by_total: Floats | float = 0.0
    ) -> Floats:
        """∂ ln q / ∂ ln R of every piece, for the flow in piece `seen[state]`.

        `more_by_total` is for a source whose pressure follows its flow.
        """
        on_path = self.on_path[:, seen].astype(float)
        above = on_path.copy()
        above[seen, np.arange(len(seen))] = 0
        by_through, by_beyond = on_path, np.empty_like(on_path)
        by_through[0] += more_by_total
        for n, (level, up, _first, _second) in enumerate(self._levels):
            if n:
                by_through[level] += by_beyond[up] * reduced.share[level]
            by_beyond[level] = by_through[level] * reduced.passes[level] - above[level]
        if self._levels:
            ends = self._ends
            by_through[ends] += by_beyond[self.upstream[ends]] * reduced.share[ends]
        slopes: Floats = by_through * (reduced.passes - 1) / 2
        return slopes
