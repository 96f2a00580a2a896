"""Which readings still stand.

A reading is final if its own valve has not moved since, and later changes elsewhere cannot have
shifted its flow by more than 2 %. How far a change reaches depends on pipes that we do not know, so
it is judged for a plant that passes changes on strongly: most of the pressure lost in each module's
feed, and half of the rest along its header. Where that leaves doubt, the partner valve or a neighbour
can be a witness: read again, it shows how far the flows have really shifted.
"""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from commissioning.balancing.verdict import additions, signals
from commissioning.hydraulics.pipes import Floats
from commissioning.job.field_record import Move, Taken
from commissioning.job.log import Reading
from commissioning.job.state import JobState
from commissioning.valves import signal

MOST_SHIFT = 0.02
_BEYOND_WITNESS = 0.2
"""No reading counts that may have shifted by this much, nor one from before such a change of pump."""
_LIKELY_CLEARED = 0.07
_MOST_REPEATS, _MOST_MOVES_WITNESSED = 4, 60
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
    return {id_ for share in state.by_pump().values() for id_ in Evidence(share).final}


class Evidence:
    """For the circuits of one pump."""

    def __init__(self, state: JobState) -> None:
        self._state, self._reach = state, _Reach(state)
        new = [Move(time, id_, None, None) for id_, time in additions.maybe_new(state).items()]
        self._moves = sorted([*state.field.moves, *new], key=lambda move: move.time)
        for id_ in state.strays():
            logged = state.pump.nominal_kpa if id_ is None else state.position(id_)
            self._moves.append(Move(state.time + 1, id_, logged, state.field.left_at[id_]))
        self._times = [move.time for move in self._moves]
        self._shifts: dict[str, tuple[float, float]] = {}
        """How far each valve's flow may have risen and fallen since it was last read."""
        self._judge()
        self.final = {id_ for id_, shift in self._shifts.items() if max(shift) <= MOST_SHIFT}
        self._hear_witnesses()

    def outdated_by(self, id_: str | None, share: float) -> set[str]:
        """The final readings that would be lost if a valve's flow, or the pump's, changed by that."""
        reach = self._reach
        by = (
            reach.of(id_) * reach.flow_l_h[id_] * share if id_ else np.full(len(reach.place), share)
        )
        return {
            each
            for each in self.final
            for (up, down), shift in [(self._shifts[each], by[reach.place[each]])]
            if each == id_ or max(up + shift, down - shift) > MOST_SHIFT
        }

    def awaiting_witness(self) -> set[str]:
        """Those in doubt only through changes beyond their own row, so that a witness may clear them."""
        plant = self._state.plant
        turned: dict[str, int] = {}
        for move in self._moves:
            if move.valve is not None and move.valve in plant:
                turned |= dict.fromkeys((move.valve, *plant.above(move.valve)), move.time)
        return {
            id_
            for id_, shift in self._shifts.items()
            if MOST_SHIFT < max(shift) <= _LIKELY_CLEARED and (row := plant[id_].parent)
            if turned.get(row, 0) < self._state.readings(id_)[-1].time
        }

    def _change_l_h(self, move: Move) -> float:
        assert move.valve is not None
        flow_l_h = self._reach.flow_l_h[move.valve]
        change_l_h = _change_l_h(self._state, move, flow_l_h)
        return 2 * flow_l_h if math.isinf(change_l_h) else change_l_h

    def _judge(self) -> None:
        state, reach, moves = self._state, self._reach, list(self._moves)
        latest = [taken for circuit in state.plant if (taken := state.latest(circuit.id))]
        head_now_kpa = state.field.left_at.get(None, state.pump.nominal_kpa)
        up, down = np.zeros(len(reach.place)), np.zeros(len(reach.place))
        net_l_h: dict[str, float] = {}
        pumped, forgotten = 0.0, False
        latest.sort(key=lambda taken: -taken.time)
        places = np.array([reach.place[taken.reading.valve] for taken in latest], int)
        for count, taken in enumerate(latest):
            changed: dict[str, float] = {}
            while moves and moves[-1].time > taken.time:
                move = moves.pop()
                if move.valve is None:
                    pumped = _pumped(move.before, head_now_kpa)
                else:
                    changed[move.valve] = changed.get(move.valve, 0) + self._change_l_h(move)
            if forgotten := forgotten or abs(pumped) > _BEYOND_WITNESS:
                break
            for moved, change_l_h in changed.items():
                # In a large plant, stop once all older readings are well outdated, and too far
                # back for any witness.
                is_far_back = len(net_l_h) > _MOST_MOVES_WITNESSED and len(net_l_h) % 16 == 0
                if is_far_back and np.maximum(up, down)[places[count:]].min() > 2 * MOST_SHIFT:
                    return
                # A valve's turns add up, but different valves are not trusted to cancel each other.
                vector, old_l_h = reach.of(moved), net_l_h.get(moved, 0.0)
                net_l_h[moved] = old_l_h + change_l_h
                for sign, flow_l_h in ((-1, old_l_h), (1, net_l_h[moved]))[not old_l_h :]:
                    up += sign * np.maximum(vector * flow_l_h, 0)
                    down += sign * np.maximum(-vector * flow_l_h, 0)
            reading = taken.reading
            same_fluid = (
                abs(reading.density_kg_m3 / state.density_kg_m3 - 1) <= _MOST_DENSITY_CHANGE
            )
            if reading.valve not in net_l_h and same_fluid and not too_uncertain(state, reading):
                n = reach.place[reading.valve]
                self._shifts[reading.valve] = up[n] + max(pumped, 0), down[n] + max(-pumped, 0)

    def _hear_witnesses(self) -> None:
        """A valve that reads as it did before shows that its neighbours have not shifted either."""
        plant = self._state.plant
        doubted: dict[str | None, list[str]] = {}
        for id_, shift in self._shifts.items():
            if MOST_SHIFT < max(shift) <= _BEYOND_WITNESS and plant[id_].measurable:
                for module in (*plant.above(id_), *[None] * (plant[id_].parent is None)):
                    doubted.setdefault(module, []).append(id_)
        for witness in sorted(self.final):
            row = doubted.get(plant[witness].parent, [])
            others = [*doubted.get(witness, ()), *(i for i in row if witness not in plant.above(i))]
            for before, shift in self._repeats(witness) if others else ():
                for id_ in (id_ for id_ in others if id_ not in self.final):
                    apart = self._apart(id_, witness, before, shift)
                    if max(apart) <= MOST_SHIFT:
                        self._shifts[id_] = apart
                        self.final.add(id_)

    def _repeats(self, witness: str) -> list[tuple[Taken, tuple[float, float]]]:
        """Its earlier readings that agree with the latest, with how far it may have shifted since."""
        *earlier, now = self._state.readings(witness)
        error, (up, down) = signals.meter_error(now.reading), self._shifts[witness]
        if not now.flow_l_h or now.reading.dp_kpa is None:
            return []
        found = []
        for taken in earlier[-_MOST_REPEATS:]:
            same_gauge = taken.reading.kv_m3_h == now.reading.kv_m3_h
            if taken.flow_l_h and same_gauge and taken.reading.instrument == now.reading.instrument:
                change = now.flow_l_h / taken.flow_l_h - 1
                if abs(change) + error <= MOST_SHIFT and taken.task != now.task:
                    found.append((taken, (up + error + change, down + error - change)))
        return found

    def _apart(
        self, id_: str, witness: str, before: Taken, shift: tuple[float, float]
    ) -> tuple[float, float]:
        """The witness's shift, and what the changes may have done to `id_` beyond that."""
        state, reach, taken = self._state, self._reach, self._state.readings(id_)[-1]
        is_behind, (up, down) = witness in state.plant.above(id_), shift
        own, seen = reach.place[id_], reach.place[witness]
        first = bisect_right(self._times, min(taken.time, before.time))
        if len(self._moves) - first > _MOST_MOVES_WITNESSED:
            return math.inf, math.inf
        weights: dict[tuple[str, bool, bool], float] = {}
        for move in self._moves[first:]:
            # A change between the two earlier readings is felt by only one of them.
            felt, witnessed = move.time > taken.time, move.time > before.time
            if move.valve is None:
                by = _pumped(move.before, move.after) * (felt - witnessed)
                up, down = up + max(by, 0), down + max(-by, 0)
                continue
            inside = witness in state.plant.above(move.valve)
            if witnessed and (inside or (move.valve == witness and not is_behind)):
                return math.inf, math.inf
            key = move.valve, felt, witnessed
            weights[key] = weights.get(key, 0) + self._change_l_h(move)
        for (moved, felt, witnessed), change_l_h in weights.items():
            vector = reach.of(moved)
            by = float(vector[own] * felt - vector[seen] * witnessed) * change_l_h
            up, down = up + max(by, 0), down + max(-by, 0)
        return up, down


def _pumped(before_kpa: float | None, after_kpa: float | None) -> float:
    """By what share all flows follow a change of head."""
    return math.sqrt(after_kpa / before_kpa) - 1 if before_kpa and after_kpa else 1.0
