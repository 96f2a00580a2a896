"""An error that many circuits share is mended in common: at the pump, then at partner valves.

Every change outdates readings, so one is made only if it is likely to save more visits than it costs.
"""

import math
from dataclasses import replace

from commissioning.balancing.methods import placing
from commissioning.balancing.methods.prediction.outlook import Outlook
from commissioning.balancing.methods.worksheet import Steps, Worksheet, pump_step
from commissioning.balancing.steps import Stage, Why
from commissioning.job import notes
from commissioning.job.notes import Part, Task

_MOST_PUMP_TRIPS, _MOST_PARTNER_VISITS = 4, 3
_VISITS_PER_HEAD = 1.5
"""For each terminal, what it is worth to avoid a head that is higher by its whole."""
_FRESH_MINUTES = 30.0


def trims_expected(miss: float) -> float:
    """The visits that a terminal is likely to cost, if it is predicted off by that many tolerances."""
    return min(1.5 * miss**2 + 3 * miss**4, 4.0)


class CommonErrors:
    def __init__(self, work: Worksheet) -> None:
        self._work, self._outlook = work, Outlook.of(work, None)
        self._name = notes.final_readings(work.edition(None)).part(Part.COMMON)
        plant, scope = work.plant, self._outlook.scope
        self._half_width = work.state.details.tolerances.terminal.half_width
        partners = [id_ for id_ in scope.ids if work.is_partner(id_)]
        self._partners = sorted(partners, key=lambda id_: -len(plant.above(id_)))

    def finish_visit(self) -> Steps:
        id_ = self._work.state.progress.last_task_valve
        if (
            id_ in self._partners
            and (task := self._partner_task(id_)) == self._work.state.progress.last_task
        ):
            yield from self._visit(id_, task)

    def steps(self, *, read_all: bool = False) -> Steps:
        """With `read_all`, every partner valve is read too, which tests the model at small cost."""
        yield from self.finish_visit()
        yield from self._pump()
        waiting = [(id_, task) for id_ in self._partners if (task := self._partner_task(id_))]
        for id_, task in waiting:
            if self._is_worth_a_turn(id_):
                yield from self._visit(id_, task)
        for id_, task in waiting if read_all else ():
            is_first = task == self._name.round(0).at(id_) and self._work.pending(task)
            if is_first and id_ not in self._work.final:
                yield from self._visit(id_, task)

    def _partner_task(self, id_: str) -> Task | None:
        tasks = (self._name.round(n).at(id_) for n in range(_MOST_PARTNER_VISITS))
        return next(filter(self._work.pending, tasks), None)

    def _terminals(self, id_: str | None) -> int:
        plant = self._work.plant
        return sum(c.id not in plant.measured_modules for c in plant.below(id_))

    def _pump(self) -> Steps:
        work, outlook, pump = self._work, self._outlook, self._work.state.pump
        tasks = (self._name.part(Part.PUMP).round(n) for n in range(_MOST_PUMP_TRIPS))
        task = next(filter(work.pending, tasks), None)
        if not (task and pump.adjustable and outlook.as_placed.source_kpa):
            return
        factor = min(outlook.as_placed.source_kpa, outlook.most_kpa) / outlook.fit.source_kpa
        now_kpa = pump.nominal_kpa or outlook.fit.source_kpa
        change = math.sqrt(pump.at_least(now_kpa * factor).nominal_kpa / now_kpa) - 1
        mended = min(math.sqrt(factor) - 1, change, key=abs)
        gain = trims_expected(mended / self._half_width) + _VISITS_PER_HEAD * max(-2 * mended, 0)
        lost = work.evidence.outdated_by(None, change)
        if mended * change > 0 and gain * self._terminals(None) > 1 + len(lost):
            if any(id_ not in work.plant.measured_modules for id_ in lost):
                yield from self._has_it_drifted(task.part(Part.DRIFT))
            yield from pump_step(work, now_kpa * factor, task, Why.PUMP)

    def _has_it_drifted(self, task: Task) -> Steps:
        """Before final readings are given up, one basement valve is read again."""
        work, state = self._work, self._work.state
        read = {id_: taken.minute for id_ in self._partners if (taken := state.latest(id_))}
        is_stale = read and state.progress.minute - max(read.values()) > _FRESH_MINUTES
        if is_stale and work.pending(task):
            work.close(task)
            yield work.measure(list(read)[-1], task, Stage.FINAL, Why.DRIFT)

    def _is_worth_a_turn(self, id_: str) -> bool:
        work, forecast = self._work, self._outlook.as_supplied
        if id_ not in forecast.active:
            return False
        advice = forecast.advice(id_)
        was, left = (
            trims_expected(e / self._half_width) for e in (advice.error, advice.final_error)
        )
        gain = (was - left) * self._terminals(id_)
        if gain < 0.3:
            return False
        lost = work.evidence.outdated_by(id_, advice.final_error - advice.error) - {id_}
        return gain > len(lost) + (0.7 if id_ in work.final else 0.3)

    def _visit(self, id_: str, task: Task) -> Steps:
        work, outlook = self._work, self._outlook
        first = work.state.progress.last_task != task and id_ not in work.final
        step = work.measure(id_, task, Stage.MODULES, Why.FIRST if first else Why.DRIFT)
        yield from work.read(step)
        visit = work.this_visit(task)
        if len(visit) > 1 or self._is_worth_a_turn(id_) or id_ not in outlook.as_supplied.active:
            why = Why.COMMON if work.is_placed(id_) else Why.PLACE
            yield from placing.turn(work, outlook, outlook.as_supplied, replace(step, why=why))
        work.close(work.placed_task(id_))
        work.close(task)
