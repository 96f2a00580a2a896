"""The end of every method: prove each valve and trim where needed."""

import math
from dataclasses import replace
from functools import partial

from commissioning.balancing.methods import adjusting, self_acting
from commissioning.balancing.methods.worksheet import Steps, Worksheet, pump_step
from commissioning.balancing.steps import Stage, Why
from commissioning.balancing.verdict import signals
from commissioning.job.field_record import Taken
from commissioning.valves.signal import GOOD_SIGNAL_KPA
from commissioning.valves.valve import Kind

_SAME_RATIO = 0.1
_MOST_MORE = 1.12
"""Of flow, from one raise of the pump. A far circuit gains much more once the near ones are trimmed."""
_TRIM_BEYOND = (0.55, 0.6, 0.7, 0.8)
"""For each trimming pass, the share of the tolerance that is let stand. A last pass only reads."""


class FinalReadings:
    def __init__(self, work: Worksheet) -> None:
        self._work = work
        self._edition = work.edition(None)

    def steps(self) -> Steps:
        work = self._work
        yield from self_acting.check(work, f"regulates:{self._edition}")
        valves = [circuit.id for circuit in work.plant.outward]
        for n, share in enumerate((*_TRIM_BEYOND, math.inf)):
            name = f"final:{self._edition}:{n}"
            yield from work.walk(
                name, valves, partial(self._prove, share), partial(self._unproven, share)
            )
            # More supply upsets other circuits, so two trimming passes have to be left after it.
            if n < len(_TRIM_BEYOND) - 2 and work.pending(f"{name}:supply"):
                yield from self._supply_starved(f"{name}:supply", share)
                work.close(f"{name}:supply")
        yield from self_acting.check(work, f"regulates:{self._edition}:again", may_raise=False)

    def _target_l_h(self, id_: str) -> float:
        """If the pump is too small, all circuits share the shortfall."""
        return self._work.aim_l_h(id_) * (self._work.note("level") or 1.0)

    def _miss(self, id_: str) -> float:
        """By how many half-widths of its tolerance an end circuit is off; 0 if it cannot be told."""
        work, state = self._work, self._work.state
        taken = state.latest(id_)
        if id_ in work.plant.measured_modules or not taken or not signals.flowing(state, id_):
            return 0.0
        flow_l_h, tolerance = taken.flow_l_h or 0.0, state.tolerance(id_)
        miss = (flow_l_h / self._target_l_h(id_) - 1) / tolerance.half_width
        design_l_h = work.plant.design_flow_l_h[id_]
        if tolerance.admits(self._target_l_h(id_) / design_l_h) and not tolerance.admits(
            flow_l_h / design_l_h
        ):
            return math.copysign(max(abs(miss), 1.0), miss)
        return miss

    def _trimmable(self, share: float, id_: str) -> bool:
        state = self._work.state
        taken = state.latest(id_)
        if not taken or abs(self._miss(id_)) <= share:
            return False
        if not taken.flow_l_h:
            return True
        rest = adjusting.rest_resistance(state, id_, taken.flow_l_h)
        return adjusting.can_improve(state, id_, taken.flow_l_h, self._target_l_h(id_), rest)

    def _unproven(self, share: float, id_: str) -> bool:
        return id_ not in self._work.final or self._trimmable(share, id_) or self._doubtful(id_)

    def _doubtful(self, id_: str) -> bool:
        """One reading may be a slip of the finger, so a valve fails only on two that agree."""
        state = self._work.state
        *earlier, ratio = (state.ratio(id_, taken) for taken in state.readings(id_)[-2:])
        if ratio is None or state.tolerance(id_).admits(ratio):
            return False
        return not any(r is not None and abs(r - ratio) <= _SAME_RATIO for r in earlier)

    def _prove(self, share: float, id_: str, task: str) -> Steps:
        work, target_l_h = self._work, self._target_l_h(id_)
        step = replace(
            work.measure(id_, task, Stage.FINAL, Why.FINAL),
            target_l_h=target_l_h,
            expected_l_h=target_l_h,
        )
        yield from work.read(step)
        visit = work.this_visit(task)
        if (
            len(visit) == 1
            and abs(self._miss(id_)) > share
            and self._worth_repeating(id_, visit[0])
        ):
            yield replace(step, why=Why.AGAIN)
        begun = len({taken.reading.position for taken in visit}) > 1
        if abs(self._miss(id_)) > share or (begun and self._miss(id_) and share < math.inf):
            yield from adjusting.tune(work, replace(step, why=Why.TRIM))

    def _worth_repeating(self, id_: str, taken: Taken) -> bool:
        """Noise or a slip must not be what sets off a trim, or more pump."""
        weak = taken.reading.dp_kpa is not None and taken.reading.dp_kpa < GOOD_SIGNAL_KPA
        return weak or (self._miss(id_) < 0 and self._fully_open(id_))

    def _shortfalls(self, share: float) -> dict[str, float]:
        """By what factor each partner valve, or "" the pump, has to give more."""
        work, state = self._work, self._work.state
        factors: dict[str, float] = {}
        for id_ in (circuit.id for circuit in work.plant if work.readable(circuit.id)):
            taken = state.latest(id_)
            if (
                taken
                and taken.flow_l_h
                and self._miss(id_) < -max(share, 0.7)
                and self._fully_open(id_)
                and not any(map(work.aside, (id_, *work.plant.above(id_))))
            ):
                enough_l_h = self._target_l_h(id_) * (1 - 0.3 * state.tolerance(id_).half_width)
                giver = next((a for a in work.plant.above(id_) if not self._fully_open(a)), "")
                factors[giver] = max(factors.get(giver, 1), enough_l_h / taken.flow_l_h)
        return factors

    def _supply_starved(self, name: str, share: float) -> Steps:
        """A circuit that is open and still short needs its partner valve opened, or more pump."""
        work, state = self._work, self._work.state
        if work.pending(f"{name}:chosen"):
            for giver, factor in self._shortfalls(share).items():
                work.close(f"{name}:more:{giver}", factor)
            work.close(f"{name}:chosen")
        if (
            (factor := work.note(f"{name}:more:") or 0)
            and work.pump_has_more
            and state.pump_head_kpa
        ):
            yield from pump_step(
                work,
                state.pump_head_kpa * min(factor, _MOST_MORE) ** 2,
                f"{name}:pump",
                Why.MORE_PUMP,
            )
        givers = [c.id for c in work.plant.outward if work.note(f"{name}:more:{c.id}")]
        for id_ in (giver for giver in givers if work.plant[giver].self_acting):
            factor = work.note(f"{name}:more:{id_}") or 1.0
            yield from self_acting.set_point(work, id_, factor**2, f"{name}:set-point:{id_}")
        yield from work.walk(f"{name}:open", givers, partial(self._open_partner, name))

    def _fully_open(self, id_: str) -> bool:
        """Whether this valve has no more to give."""
        work, state = self._work, self._work.state
        if work.plant[id_].self_acting:
            valve = work.plant.valve(id_)
            return (
                valve.kind is not Kind.DP_CONTROLLER or state.position(id_) == valve.open_position
            )
        if not work.readable(id_) or not work.plant.valve(id_).adjustable:
            return True
        if positions := signals.usable_positions(state, id_):
            valve = work.plant.valve(id_)
            return valve.kv_at(state.position(id_) or 0) >= 0.97 * valve.kv_at(positions[-1])
        return id_ not in work.plant.measured_modules or not any(
            t.reading.turned for t in state.readings(id_)
        )

    def _open_partner(self, name: str, id_: str, task: str) -> Steps:
        work = self._work
        step = work.measure(id_, task, Stage.FINAL, Why.SUPPLY)
        yield from work.read(step)
        first_l_h = next((t.flow_l_h for t in work.this_visit(task) if t.flow_l_h), None)
        if first_l_h:
            factor = work.note(f"{name}:more:{id_}") or 1.0
            yield from adjusting.tune(work, replace(step, target_l_h=first_l_h * factor))
