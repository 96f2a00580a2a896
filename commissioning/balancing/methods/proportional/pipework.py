"""The arithmetic of one group's pipework, for many valve settings at once.

Every loss is taken as R · q². Arrays have a row for each piece or member, and a column for each
state of the plant.
"""

import numpy as np

from commissioning.balancing.methods.proportional.groups import Group
from commissioning.hydraulics.pipes import Floats


class Pipework:
    def __init__(self, group: Group) -> None:
        self.upstream = group.upstream
        self.member_piece = np.array(group.member_piece, dtype=int)
        count = len(self.upstream)
        feeds = np.eye(count, dtype=bool)
        for piece in range(1, count):
            feeds[:, piece] |= feeds[:, self.upstream[piece]]
        self.feeds = feeds[:, self.member_piece].astype(float)
        """1 where a piece carries a member's flow."""

    def _reduce(self, piece_r: Floats, member_r: Floats) -> tuple[Floats, Floats]:
        """The conductance q/√Δp beyond each piece, and the share of Δp that passes the piece."""
        beyond = np.zeros((len(self.upstream), member_r.shape[1]))
        beyond[self.member_piece] = member_r**-0.5
        passes = np.empty_like(beyond)
        for k in range(len(self.upstream) - 1, -1, -1):
            passes[k] = 1 / (1 + piece_r[k] * beyond[k] ** 2)
            if k:
                beyond[self.upstream[k]] += beyond[k] * np.sqrt(passes[k])
        return beyond, passes

    def flows(self, source: float, piece_r: Floats, member_r: Floats) -> Floats:
        _beyond, passes = self._reduce(piece_r, member_r)
        return np.asarray(np.sqrt(source * np.exp(self.feeds.T @ np.log(passes)) / member_r))

    def observe(
        self, piece_r: Floats, member_r: Floats, seen: np.ndarray
    ) -> tuple[Floats, Floats, Floats]:
        """ln q of member `seen[state]` at unit source pressure, and its slopes.

        The slopes are by ln R of each piece and of each member, found in one sweep outwards.
        """
        beyond, passes = self._reduce(piece_r, member_r)
        on_path = self.feeds[:, seen]
        states = np.arange(len(seen))
        log_flow = (np.sum(on_path * np.log(passes), axis=0) - np.log(member_r[seen, states])) / 2
        by_beyond = -on_path * piece_r[:, None] * beyond * passes
        root = np.sqrt(passes)
        carried = passes * root
        for k in range(1, len(self.upstream)):
            by_beyond[k] += by_beyond[self.upstream[k]] * carried[k]
        by_through = by_beyond[self.upstream]
        by_through[0] = 0
        by_piece = -(1 - passes) / 2 * (on_path + by_through * beyond * root)
        by_member = -by_beyond[self.member_piece] / np.sqrt(member_r) / 2
        by_member[seen, states] -= 0.5
        return log_flow, by_piece, by_member
