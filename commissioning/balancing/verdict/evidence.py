"""Which readings still stand.

A reading is final if its own valve has not moved since, and later changes elsewhere cannot have
shifted its flow by more than 2 %. How far a change reaches depends on pipes that we do not know, so
it is judged for a plant that passes changes on strongly: most of the pressure lost in each module's
feed, and half of the rest along its header.
"""

import math
from bisect import bisect_left

import numpy as np

from commissioning.hydraulics.pipes import Floats
from commissioning.job.field_record import Move, Taken
from commissioning.job.log import Reading
from commissioning.job.state import JobState
from commissioning.valves import signal

MOST_SHIFT = 0.02
_BEYOND_RECALL = 0.05
"""No reading from before the pump was changed by this much counts, even if it was changed back."""
_FEED_SHARE = 0.8
_HEADER_SHARE = 0.5
_MOST_DENSITY_CHANGE = 0.01


class _Reach:
    """By what share each circuit's flow shifts when one circuit's flow changes by 1 l/h."""

    def __init__(self, state: JobState) -> None:
        self._plant = plant = state.plant
        self.place = {circuit.id: n for n, circuit in enumerate(plant.outward)}
        self.flow_l_h: dict[str, float] = {}
        self._span: dict[str, int] = {}
        for circuit in reversed(plant.outward):
            children, taken = plant.children(circuit.id), state.latest(circuit.id)
            design_l_h = plant.design_flow_l_h[circuit.id]
            own_l_h = taken.flow_l_h if taken and taken.flow_l_h is not None else design_l_h
            is_module = circuit.id in plant.measured_modules
            flow_l_h = sum(self.flow_l_h[c.id] for c in children) if is_module else own_l_h
            self.flow_l_h[circuit.id] = max(flow_l_h, 0.1 * design_l_h, 0.1)
            self._span[circuit.id] = 1 + sum(self._span[child.id] for child in children)
        self._rows: dict[str | None, tuple[dict[str, int], Floats, Floats, list[int]]] = {}

    def _row(self, module: str | None) -> tuple[dict[str, int], Floats, Floats, list[int]]:
        if module not in self._rows:
            ids = [child.id for child in self._plant.children(module)]
            flows = np.array([self.flow_l_h[id_] for id_ in ids])
            along = np.cumsum(_HEADER_SHARE / len(ids) / np.cumsum(flows[::-1])[::-1])
            self._rows[module] = (
                {i: n for n, i in enumerate(ids)},
                flows,
                along,
                [self._span[i] for i in ids],
            )
        return self._rows[module]

    def of(self, id_: str) -> Floats:
        reach = np.zeros(len(self.place))
        for at in reversed((id_, *self._plant.above(id_))):
            module = self._plant[at].parent
            places, flows, along, spans = self._row(module)
            n = places[at]
            feed = _FEED_SHARE / (flows.sum() - _FEED_SHARE * flows[n])
            beside = -(feed + np.minimum(along, along[n]))
            beside[n] = 1 / flows[n]
            start = self.place[module] + 1 if module else 0
            reach[start : start + sum(spans)] = np.repeat(beside, spans)
        return reach


def _change_l_h(state: JobState, move: Move, flow_l_h: float) -> float:
    """Measured, if the valve was read just before and after; else as if its kv alone set the flow."""
    assert move.valve is not None
    readings = state.readings(move.valve)
    n = bisect_left(readings, move.time, key=lambda taken: taken.time)
    if 0 < n < len(readings) and (
        move.repair or (readings[n].time == move.time and move.time - readings[n - 1].time <= 2)
    ):
        before, after = readings[n - 1].flow_l_h, readings[n].flow_l_h
        if before is not None and after is not None:
            return after - before
    valve = state.plant[move.valve].valve
    if valve is None or valve.self_acting or move.before is None or move.after is None:
        return math.inf
    before, after = valve.kv_at(move.before), valve.kv_at(move.after)
    return flow_l_h * (after - before) / min(before, after) if before and after else math.inf


def too_uncertain(state: JobState, reading: Reading) -> float | None:
    """The uncertainty of a flow from two gauge sensors, if it exceeds the tolerance."""
    meter, dp_kpa = reading.instrument, reading.dp_kpa
    if not (meter and meter.paired) or dp_kpa is None:
        return None
    valve = state.plant.valve(reading.valve)
    error = signal.uncertainty(valve, reading.position, max(abs(dp_kpa), 0.01), meter.accuracy)
    return error if error > state.tolerance(reading.valve).half_width else None


def final_readings(state: JobState) -> set[str]:
    """The valves whose latest reading is final."""
    latest: list[tuple[str, Taken]] = [(c.id, t) for c in state.plant if (t := state.latest(c.id))]
    latest.sort(key=lambda pair: -pair[1].time)
    reach = _Reach(state)
    moves = list(state.moves)
    for id_ in state.strays():
        logged = state.pump_head_kpa if id_ is None else state.position(id_)
        moves.append(Move(state.time + 1, id_, logged, state.left_at[id_]))
    head_now_kpa = state.left_at.get(None, state.pump_head_kpa)
    up, down = np.zeros(len(reach.place)), np.zeros(len(reach.place))
    net_l_h: dict[str, float] = {}
    pumped = 0.0
    final = set()
    for id_, taken in latest:
        changed: dict[str, float] = {}
        while moves and moves[-1].time > taken.time:
            move = moves.pop()
            if move.valve is None:
                known = head_now_kpa and move.before
                pumped = math.sqrt(head_now_kpa / move.before) - 1 if known else 1.0  # type: ignore[operator]
            else:
                change_l_h = _change_l_h(state, move, reach.flow_l_h[move.valve])
                if math.isinf(change_l_h):
                    change_l_h = 2 * reach.flow_l_h[move.valve]
                changed[move.valve] = changed.get(move.valve, 0) + change_l_h
        for moved, change_l_h in changed.items():
            # A valve's turns add up, but different valves are not trusted to cancel each other.
            vector, old_l_h = reach.of(moved), net_l_h.get(moved, 0.0)
            net_l_h[moved] = old_l_h + change_l_h
            for sign, flow_l_h in ((-1, old_l_h), (1, net_l_h[moved])):
                up += sign * np.maximum(vector * flow_l_h, 0)
                down += sign * np.maximum(-vector * flow_l_h, 0)
        if abs(pumped) > _BEYOND_RECALL:
            break
        n = reach.place[id_]
        shift = max(up[n] + max(pumped, 0), down[n] + max(-pumped, 0))
        same_fluid = (
            abs(taken.reading.density_kg_m3 / state.density_kg_m3 - 1) <= _MOST_DENSITY_CHANGE
        )
        if (
            id_ not in net_l_h
            and shift <= MOST_SHIFT
            and same_fluid
            and not too_uncertain(state, taken.reading)
        ):
            final.add(id_)
    return final
