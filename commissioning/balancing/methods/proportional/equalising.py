"""Bring the circuits of one group to a common ratio, in rounds from the far end to the pump."""

from dataclasses import replace
from functools import cached_property, partial

from commissioning.balancing.methods import adjusting
from commissioning.balancing.methods.proportional.groups import Group
from commissioning.balancing.methods.proportional.targets import Targets
from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.steps import Stage, Why
from commissioning.balancing.verdict import signals
from commissioning.job import notes
from commissioning.job.notes import Part

MOST_ROUNDS = 3
_MOST_WEAK_READINGS = 3
_OUT_OF_STEP = (0.3, 0.6, 0.8)
"""For each round, the share of the tolerance that is let stand."""


class Equalising:
    def __init__(self, work: Worksheet, group: Group, use_all_head: bool = False) -> None:
        self._work = work
        self._group = group
        self._use_all_head = use_all_head
        self._stage = Stage.MODULES if group.inner else Stage.TERMINALS
        edition = work.edition(group.partner)
        self._name = notes.equalised(group.partner, edition, with_surplus=use_all_head)

    @cached_property
    def _plan(self) -> Targets:
        return Targets(self._work, self._group, self._use_all_head)

    def steps(self) -> Steps:
        """Inner groups first, beginning with the one in which the technician stands."""
        work = self._work
        if not work.pending(self._name) or not self._group.members:
            return
        around = {work.here, *work.plant.above(work.here)} if work.here else set()
        far_first = list(self._group.inner)[::-1]
        for id_ in sorted(far_first, key=lambda id_: id_ not in around):
            yield from Equalising(work, self._group.inner[id_]).steps()
        for round_ in range(1, MOST_ROUNDS + 1):
            yield from work.walk(
                self._name.round(round_),
                self._group.members[::-1],
                self._match,
                partial(self._out_of_step, round_),
            )
        for id_ in self._plan.active:
            work.close(work.placed_task(id_))
        if (partner := self._group.partner) and work.readable(partner):
            yield from self._carry(partner)
        work.close(self._name)

    def _out_of_step(self, round_: int, id_: str) -> bool:
        state = self._work.state
        if not state.readings(id_):
            return True
        if id_ not in self._plan.active:
            return False
        advice = self._plan.advice(id_)
        share = _OUT_OF_STEP[max(round_ - 1, self._work.is_placed(id_))]
        stands = max(
            share * state.tolerance(id_).half_width, signals.noise(state.readings(id_)[-1])
        )
        if round_ == 1 and state.position(id_) not in (None, *self._work.usable_positions(id_)):
            return True
        return abs(advice.flow_l_h / advice.target_l_h - 1) > stands and adjusting.can_improve(
            state, id_, advice.flow_l_h, advice.target_l_h, advice.rest_resistance
        )

    def _match(self, id_: str, task: str) -> Steps:
        work, advice = self._work, self._plan.advice(id_)
        second = self._second_meter(id_)
        step = replace(
            work.measure(id_, task, self._stage, Why.MATCH),
            target_l_h=advice.target_l_h,
            matched_to=self._plan.reference,
            reference=second,
            reference_l_h=advice.others_l_h[second] if second else None,
        )
        arrival = replace(step, why=Why.ARRIVAL, expected_l_h=advice.flow_l_h)
        if not second or not work.state.readings(id_):
            # With one meter, only a reading on arrival shows how far the pressure has drifted.
            yield from work.read(arrival)
        visit = work.this_visit(task)
        if visit and signals.not_provable(work.state, id_, visit[-1]):
            # Its own signal is too weak to go by, so its table and its neighbours have to.
            if len(visit) < _MOST_WEAK_READINGS:
                yield from adjusting.turn_towards(
                    work, step, advice.flow_l_h, advice.rest_resistance, predicted=True
                )
        else:
            yield from adjusting.tune(work, step, advice.flow_l_h, advice.rest_resistance)
        if id_ == work.state.progress.focus:
            yield arrival
        work.close(work.placed_task(id_))

    def _second_meter(self, id_: str) -> str | None:
        """It stays on the circuit that was the reference at first: moving it costs a visit."""
        work = self._work
        if work.meters < 2:
            return None
        able = [i for i in self._plan.active if work.plant.valve(i).has_test_points]
        hung = [i for i in able if any(t.reading.second_meter for t in work.state.readings(i))]
        chosen = next((i for i in (*hung, self._plan.reference, *able[::-1]) if i in able), None)
        return chosen if chosen != id_ else None

    def _carry(self, partner: str) -> Steps:
        """Read the partner valve, to learn what it shows when its circuits are on target."""
        work = self._work
        if not self._plan.active:
            return
        yield from work.read(
            work.measure(partner, self._name.part(Part.CARRY), self._stage, Why.CARRY)
        )
        taken = work.state.latest(partner)
        if taken and taken.flow_l_h and signals.flowing(work.state, partner):
            work.close(notes.carries_l_h(partner), taken.flow_l_h / self._plan.common_ratio())
