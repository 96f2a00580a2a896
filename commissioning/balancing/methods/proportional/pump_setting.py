"""The proportional method's last adjustment: the pump brings the common ratio to 1."""

import math
from dataclasses import replace
from functools import cached_property
from statistics import median_high

from commissioning.balancing.methods import self_acting
from commissioning.balancing.methods.proportional.equalising import Equalising
from commissioning.balancing.methods.proportional.groups import Group
from commissioning.balancing.methods.proportional.targets import Targets
from commissioning.balancing.methods.worksheet import Steps, Worksheet, carried_flow_l_h, pump_step
from commissioning.balancing.steps import Stage, Why
from commissioning.job import notes
from commissioning.job.notes import Part

MOST_PUMP_TRIPS = 4
HEAD_EXPONENT = 1.93  # a little under 2, because pipe friction rises more slowly than q²
_PUMP_CLOSE_ENOUGH = 0.03
_CHECKED_VALVES = 2


class PumpSetting:
    def __init__(self, work: Worksheet, root: Group) -> None:
        self._work = work
        self._root = root
        self._edition = work.edition(None)

    @cached_property
    def _plan(self) -> Targets:
        return Targets(self._work, self._root)

    def steps(self) -> Steps:
        work, state = self._work, self._work.state
        name = notes.pump_set(self._edition)
        if not work.pending(name):
            return
        if not self._root.members or not self._plan.active:
            yield from self_acting.set_pump(work)
            work.close(notes.LEVEL)
            work.close(name)
            return
        for trip in range(MOST_PUMP_TRIPS + 1) if work.pending(name.part(Part.TRIPS)) else ():
            task = name.round(trip)
            if not work.pending(task):
                continue
            if trip or self._edition:
                yield from work.walk(
                    task.part(Part.CHECK), self._checked(), self._check, self._unread
                )
            ratio = self._plan.common_ratio()
            # A head that is not known counts as the highest, so it can only be lowered.
            settable = trip < MOST_PUMP_TRIPS and (state.pump.nominal_kpa or ratio > 1)
            if settable and abs(ratio - 1) > _PUMP_CLOSE_ENOUGH:
                head_kpa = state.pump.nominal_kpa or self._plan.source_kpa
                head_kpa = max(head_kpa / ratio**HEAD_EXPONENT, self_acting.least_head_kpa(work))
                yield from pump_step(work, head_kpa, task, Why.PUMP)
            break
        work.close(name.part(Part.TRIPS))
        # What the pump cannot be relieved of, the valves nearest to it have to take.
        if work.note(name.part(Part.SURPLUS)) is None:
            if not state.pump.adjustable:
                ratio = max(self._plan.common_ratio(), 1.0)
                work.close(notes.SURPLUS_KPA, self._plan.source_kpa * (1 - ratio**-HEAD_EXPONENT))
            work.close(
                name.part(Part.SURPLUS), float(self._plan.common_ratio() > 1 + _PUMP_CLOSE_ENOUGH)
            )
        if work.note(name.part(Part.SURPLUS)):
            yield from Equalising(work, self._root, use_all_head=True).steps()
        short = self._plan.common_ratio() < 1 - _PUMP_CLOSE_ENOUGH and not work.pump_has_more
        reach = self._plan.common_ratio() if short else 1.0
        work.close(notes.REACH, reach)
        work.close(notes.LEVEL, reach if self._shares_shortfall(reach) else 1.0)
        work.close(name)

    def _shares_shortfall(self, reach: float) -> bool:
        """All share it if that keeps them in tolerance, or if most were short even when open.

        Otherwise a few choked circuits would drag down the many that can have their flow.
        """
        state = self._work.state
        tolerance = state.details.tolerances.terminal
        ends = [c.id for c in state.plant if c.id not in state.plant.measured_modules]
        first = [
            r for i in ends if state.readings(i) and (r := state.ratio(i, state.readings(i)[0]))
        ]
        found_kpa, now_kpa = state.pump.found_nominal_kpa, state.pump.nominal_kpa
        gain = math.sqrt(now_kpa / found_kpa) if now_kpa and found_kpa else 1.0
        return tolerance.admits(reach * tolerance.aim) or not first or median_high(first) * gain < 1

    def _checked(self) -> list[str]:
        """The valves nearest the pump, at which its setting is checked."""
        return self._plan.active[:_CHECKED_VALVES]

    def _unread(self, id_: str) -> bool:
        return id_ not in self._work.final

    def _check(self, id_: str, task: str) -> Steps:
        step = self._work.measure(id_, task, Stage.PUMP, Why.PUMP_CHECK)
        target_l_h = carried_flow_l_h(self._work, id_)
        expected_l_h = self._plan.advice(id_).flow_l_h
        yield from self._work.read(replace(step, target_l_h=target_l_h, expected_l_h=expected_l_h))
