"""Flows in a two-pipe plant: a tree of pieces, each a supply and return pair.

With every resistance fixed, series and parallel reduction is exact and takes one sweep towards the
pump and one away from it. Pipe friction depends on the flow, so the sweeps are repeated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from commissioning.hydraulics import pipes
from commissioning.hydraulics.fluid import Fluid
from commissioning.hydraulics.pipes import Floats, Pipe

PUMP = -1
_MOST_SWEEPS = 200
_SETTLED = 1e-6
_LEAST_FLOW_L_H = 1e-6


@dataclass(frozen=True)
class Piece:
    """Fed by the earlier piece `upstream`, or by the pump. A terminal joins supply and return."""

    upstream: int
    pipe: Pipe | None = None
    terminal: bool = False


@dataclass(frozen=True)
class Solution:
    flow_l_h: Floats
    available_kpa: Floats
    """Between supply and return, where each piece begins."""


class Network:
    def __init__(self, pieces: Sequence[Piece], fluid: Fluid) -> None:
        self._fluid = fluid
        self._upstream = [piece.upstream for piece in pieces]
        self._terminal = [piece.terminal for piece in pieces]
        shapes = [piece.pipe or Pipe(0, 100) for piece in pieces]
        self._pipes = np.array([(p.length_m, p.bore_mm, p.roughness_mm, p.zeta) for p in shapes]).T
        self._last_flow_l_h: Floats = 0.5 / pipes.velocity_m_s(1, self._pipes[1])

    def pipe_loss_kpa(self, flow_l_h: Floats) -> Floats:
        length_m, bore_mm, roughness_mm, zeta = self._pipes
        return pipes.loss_kpa(flow_l_h, length_m, bore_mm, roughness_mm, zeta, self._fluid)

    def solve(self, head_kpa: float, resistance_kpa_per_l_h2: Floats) -> Solution:
        """Solve for a pump head and each piece's resistance beside its pipe (infinite if shut)."""
        flow = self._last_flow_l_h
        for sweep in range(_MOST_SWEEPS):
            guess = np.maximum(flow, _LEAST_FLOW_L_H)
            friction = self.pipe_loss_kpa(guess) / guess**2
            solution = self._sweep(head_kpa, (resistance_kpa_per_l_h2 + friction).tolist())
            if np.all(np.abs(solution.flow_l_h - flow) <= _SETTLED * flow + _LEAST_FLOW_L_H):
                self._last_flow_l_h = solution.flow_l_h
                return solution
            # Near the laminar limit plain repetition can swing, so later sweeps are damped.
            flow = solution.flow_l_h if sweep < 12 else (solution.flow_l_h + flow) / 2
        raise ArithmeticError("the network's flows did not settle")

    def _sweep(self, head_kpa: float, resistance: list[float]) -> Solution:
        count = len(resistance)
        upstream, terminal = self._upstream, self._terminal
        beyond = [0.0] * (count + 1)  # conductance q/√Δp; the last place is the pump's
        through = [0.0] * count
        for k in range(count - 1, -1, -1):
            if terminal[k]:
                through[k] = 1 / math.sqrt(resistance[k])
            elif beyond[k]:
                through[k] = 1 / math.sqrt(resistance[k] + 1 / beyond[k] ** 2)
            beyond[upstream[k]] += through[k]
        root_dp = [0.0] * count + [math.sqrt(head_kpa)]  # √Δp where each piece ends
        for k in range(count):
            if beyond[k]:
                root_dp[k] = root_dp[upstream[k]] * through[k] / beyond[k]
            elif resistance[k] < math.inf:
                root_dp[k] = root_dp[upstream[k]]
        at_start = np.array(root_dp)[upstream]
        return Solution(at_start * np.array(through), at_start**2)
