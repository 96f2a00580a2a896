"""A scope's unknowns with their priors, and its readings with the state that held for each.

Unknowns are logarithms. A resistance is given as its loss in kPa at design flow.
"""

import math
from dataclasses import dataclass
from datetime import timedelta
from itertools import chain

import numpy as np

from commissioning.balancing.methods.prediction.scope import Scope
from commissioning.balancing.methods.worksheet import Worksheet
from commissioning.balancing.verdict import signals
from commissioning.hydraulics import kv
from commissioning.hydraulics.pipes import Floats
from commissioning.job.field_record import Move, Taken
from commissioning.plant.pumps import PumpMode
from commissioning.valves.valve import Kind

_USUAL_HEAD_KPA = 50.0
_SHUT_KPA = 1e7
"""A shut valve's loss at design flow."""
_BREAK = timedelta(hours=2)
_PUMP_RISE = {
    PumpMode.CONSTANT: (0.0, 0.02),
    PumpMode.PROPORTIONAL: (0.35, 0.2),
    PumpMode.FIXED_SPEED: (-0.2, 0.3),
}
"""Head goes with flow to this power: its likely value, and its spread."""
_MODEL_ERROR = 0.004


class Priors:
    """Each is on one unknown, or on its difference from an earlier one."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.start: list[float] = []
        self.rows: list[tuple[int, float, float, bool]] = []

    def add(
        self, name: str, mean: float, sd: float, base: int = -1, wide_tails: bool = False
    ) -> int:
        self.names.append(name)
        self.start.append(mean + (self.start[base] if base >= 0 else 0))
        self.rows.append((base, mean, sd, wide_tails))
        return len(self.start) - 1


@dataclass(frozen=True)
class Setting:
    """The plant at one moment."""

    source: int
    own: np.ndarray
    """For each piece, the unknown that is its loss."""
    valve_kpa: Floats
    """For each piece, its valve's loss at design flow by the table."""


@dataclass(frozen=True)
class Seen:
    setting: Setting
    piece: int
    log_ratio: float
    sigma: float


class Unknowns:
    def __init__(self, work: Worksheet, scope: Scope) -> None:
        self._work, self._scope, self.priors = work, scope, Priors()
        plant, add = work.plant, self.priors.add
        self.design_l_h = self._design_flows()
        count = len(scope.upstream)
        self._head_kpa, self._source, feed = self._supply()
        head = math.log(self._head_kpa or _USUAL_HEAD_KPA)
        self.friction = add("friction", 0.12, 0.06)
        self.usual_load = add("load", head + math.log(0.15), 0.9)
        usual_header = add("header", math.log(1.2), 0.8)
        self._own, self._valve_kpa = np.full(count, feed), np.zeros(count)
        nothing = add("nothing", 0, 1e-4)
        self.seat, self.gauge = np.full(count, nothing), np.full(count, nothing)
        self.across_seat, self.is_held = np.zeros(count), np.zeros(count, bool)
        ends, headers = set(scope.ends), {}
        for id_, piece in scope.piece.items():
            circuit, valve = plant[id_], plant[id_].valve
            if circuit.parent not in headers:
                headers[circuit.parent] = add(f"row:{circuit.parent}", 0, 0.25, usual_header)
            self._own[piece - 1] = self._loss(
                f"header:{id_}", circuit.known_losses_kpa[0], headers[circuit.parent], 0.55
            )
            known_kpa = None if id_ in scope.zones else circuit.known_losses_kpa[1]
            usual = self.usual_load if id_ in ends else usual_header
            self._own[piece] = self._loss(
                f"own:{id_}", known_kpa, usual, 0.6 if id_ in ends else 0.8
            )
            self.is_held[piece] = circuit.self_acting
            if valve and not circuit.self_acting:
                variable = valve.kind is Kind.VARIABLE_ORIFICE
                self.across_seat[piece] = variable
                self._valve_kpa[piece] = self.table_kpa(id_, valve.open_position)
                if self._valve_kpa[piece]:
                    self.seat[piece] = add(f"seat:{id_}", 0, 0.06 if variable else 0.12)
                if id_ not in ends and valve.measurable:
                    self.gauge[piece] = add(f"gauge:{id_}", 0, 0.01, wide_tails=True)
        self.open_own = self._own.copy()
        """As before a valve with no scale was first turned."""
        self.seen: list[Seen] = []
        self._stale: dict[int, bool] = {}
        self._source_shift: tuple[float, float, bool] | None = None
        self._replay()
        self.now = self._setting()

    def _loss(self, name: str, known_kpa: float | None, usual: int, sd: float) -> int:
        if known_kpa is None:
            return self.priors.add(name, 0, sd, usual, wide_tails=True)
        return self.priors.add(name, math.log(max(known_kpa, 0.02)), 0.25, wide_tails=True)

    def _design_flows(self) -> Floats:
        scope = self._scope
        flows = np.zeros(len(scope.upstream))
        flows[[scope.piece[id_] for id_ in scope.ends]] = [
            self._work.plant.design_flow_l_h[id_] for id_ in scope.ends
        ]
        summed: Floats = scope.tree.on_path @ flows
        return summed

    def _supply(self) -> tuple[float | None, int, int]:
        """The head first set, and the unknowns for the source's pressure and the feed's loss."""
        state, root, add = self._work.state, self._scope.root, self.priors.add
        pump, valve = state.details.pump, self._work.plant[root].valve if root else None
        head_kpa, rise, feed_share = pump.head_kpa, _PUMP_RISE[pump.mode], 0.08
        sd = 0.04 if head_kpa and pump.mode is PumpMode.CONSTANT else 0.5
        if root is None and head_kpa is None:
            rise = (rise[0], max(rise[1], 0.2))
        elif valve and valve.kind is Kind.DP_CONTROLLER:
            head_kpa, sd, rise, feed_share = valve.open_position, 0.15, (0, 0.1), 0.02
        elif valve and valve.kind is Kind.FLOW_CONTROLLER:
            sd, rise = 0.8, (-6.0, 0.5)
        elif root:
            sd, rise, feed_share = 0.6, (0, 0.1), 0.15
        head = math.log(head_kpa or _USUAL_HEAD_KPA)
        self.rise = add("rise", *rise)
        return head_kpa, add("source", head, sd), add("feed", head + math.log(feed_share), 0.9)

    def table_kpa(self, id_: str, position: float | None) -> float:
        """A valve's loss at its piece's design flow, by its table; 0 if it has none."""
        state, valve = self._work.state, self._work.plant.valve(id_)
        kv_m3_h = valve.kvs_m3_h if position is None else valve.kv_at(position)
        if kv_m3_h is None:
            return 0.0
        flow_l_h = float(self.design_l_h[self._scope.piece[id_]])
        return kv.dp_kpa(kv_m3_h, flow_l_h, state.density_kg_m3) if kv_m3_h else _SHUT_KPA

    def _replay(self) -> None:
        state, scope = self._work.state, self._scope
        zone_of = {c.id: zone for zone in scope.zones for c in state.plant.below(zone)}
        readings = chain.from_iterable(state.readings(id_) for id_ in scope.ids)
        events: list[Move | Taken] = sorted([*state.moves, *readings], key=lambda event: event.time)
        last = None
        for event in events:
            if isinstance(event, Move):
                self._follow(event, zone_of)
                continue
            if last and abs(event.at - last) > _BREAK and not self._source_shift:
                self._source_shift = (0.0, 0.08, True)
            last = event.at
            self._see(event)

    def _follow(self, move: Move, zone_of: dict[str, str]) -> None:
        scope = self._scope
        if move.valve in scope.piece:
            piece = scope.piece[move.valve]
            if move.after is None:
                self._stale[piece] = (
                    self._stale.get(piece, False) or move.repair or not self._scaleless(move.valve)
                )
                if not move.repair and not self._scaleless(move.valve):  # another valve was fitted
                    self._valve_kpa[piece] = self.table_kpa(
                        move.valve, self._work.plant.valve(move.valve).open_position
                    )
            elif not self.is_held[piece]:
                self._valve_kpa[piece] = self.table_kpa(move.valve, move.after)
        elif move.valve in zone_of:
            self._stale[scope.piece[zone_of[move.valve]]] = True
        else:
            self._follow_supply(move)

    def _scaleless(self, id_: str) -> bool:
        valve = self._work.plant[id_].valve
        return valve is None or not valve.positions

    def _follow_supply(self, move: Move) -> None:
        root, (shift, sd, relative) = self._scope.root, self._source_shift or (0.0, 0.0, True)
        valve = self._work.plant[root].valve if root else None
        is_regulated = valve is not None and valve.kind is Kind.DP_CONTROLLER
        if move.valve == root and move.after and (root is None or is_regulated):
            if move.before:
                self._source_shift = (
                    shift + math.log(move.after / move.before),
                    max(sd, 0.02),
                    relative,
                )
            else:
                self._source_shift = (math.log(move.after), 0.06, False)
        elif root and not is_regulated:
            self._source_shift = (shift, 0.7, relative)

    def _setting(self) -> Setting:
        add = self.priors.add
        for piece, anew in self._stale.items():
            before = int(self._own[piece])
            self._own[piece] = add(f"own:{piece}:{len(self.seen)}", 0 if anew else 0.3, 1.5, before)
            if anew:
                self.open_own[piece] = self._own[piece]
        if self._source_shift:
            shift, sd, relative = self._source_shift
            name = f"source:{len(self.seen)}"
            self._source = add(name, shift, sd, self._source if relative else -1)
        self._stale, self._source_shift = {}, None
        return Setting(self._source, self._own.copy(), self._valve_kpa.copy())

    def _see(self, taken: Taken) -> None:
        reading = taken.reading
        piece = self._scope.piece[reading.valve]
        if taken.flow_l_h is None or self.is_held[piece]:
            return
        sigma = math.hypot(signals.noise(taken) * 0.6, _MODEL_ERROR)
        if reading.position == 0 and self._valve_kpa[piece] == _SHUT_KPA:
            if not (self.across_seat[piece] and reading.dp_kpa and reading.dp_kpa > 0):
                return
            log_ratio = math.log(reading.dp_kpa / _SHUT_KPA) / 2
        else:
            log_ratio = math.log(max(taken.flow_l_h / self.design_l_h[piece], 0.02))
        self.seen.append(Seen(self._setting(), piece, log_ratio, sigma))
