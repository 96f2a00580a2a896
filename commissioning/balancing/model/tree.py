"""The arithmetic of a two-pipe network, for many valve settings at once.

Every loss is R · q². Arrays have a row for each piece, and a column for each state of the plant.
"""

from collections.abc import Sequence
from dataclasses import dataclass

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
        self._levels = [np.flatnonzero(np.array(depth) == n) for n in range(max(depth) + 1)]
        self.is_end = self._fed[0] == count

    def reduce(self, resistance: Floats) -> Reduced:
        count, states = resistance.shape
        through, beyond = np.zeros((count + 1, states)), np.empty((count, states))
        short = np.where(self.is_end, np.inf, 0)[:, None]
        for level in reversed(self._levels):
            beyond[level] = fed = (
                through[self._fed[0, level]] + through[self._fed[1, level]] + short[level]
            )
            through[level] = (resistance[level] + fed**-2) ** -0.5
        share = through[:-1] / beyond[self.upstream]
        share[0] = 1
        return Reduced(through[:-1], (through[:-1] / beyond) ** 2, share)

    def flows(self, reduced: Reduced, total: Floats) -> Floats:
        flow = reduced.share.copy()
        flow[0] = total
        for level in self._levels[1:]:
            flow[level] *= flow[self.upstream[level]]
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
        for n, level in enumerate(self._levels):
            if n:
                by_through[level] += by_beyond[self.upstream[level]] * reduced.share[level]
            by_beyond[level] = by_through[level] * reduced.passes[level] - above[level]
        slopes: Floats = by_through * (reduced.passes - 1) / 2
        return slopes
