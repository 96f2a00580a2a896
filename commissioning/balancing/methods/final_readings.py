"""The end of every method: prove each valve by route, and trim where needed."""

import math
from dataclasses import replace
from functools import cached_property

from commissioning.balancing.methods import adjusting, self_acting
from commissioning.balancing.methods.common_errors import CommonErrors
from commissioning.balancing.methods.misses import Misses
from commissioning.balancing.methods.prediction.outlook import Outlook
from commissioning.balancing.methods.starved import Starved
from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.steps import Stage, Step, Why
from commissioning.balancing.verdict import signals
from commissioning.job import notes
from commissioning.job.notes import Part

_SAME_RATIO = 0.1
_TRIM_BEYOND = (0.72, 0.8, 0.85, 0.9, math.inf)
"""For each pass, the share of the tolerance that is let stand. The last only reads."""
_PASSES_BY_MODEL, _PASSES_WITH_MORE_SUPPLY = 3, 2
_TRIMMED_ENOUGH = 0.5
_LEFT_OVER = 0.15
"""A trim stops this share of the tolerance short, so as to shift the neighbours less."""
_LOCKED_STANDS = 0.95


class FinalReadings:
    def __init__(self, work: Worksheet) -> None:
        self._work = work
        self._edition = work.edition(None)

    def steps(self) -> Steps:
        work, regulate = self._work, notes.controllers_regulate(self._edition)
        yield from self_acting.check(work, regulate)
        valves = [circuit.id for circuit in work.plant.outward]
        for n, share in enumerate(_TRIM_BEYOND):
            name = notes.final_readings(self._edition).round(n)
            misses = Misses(work, by_model=n < _PASSES_BY_MODEL)
            if work.pending(name):
                visits = _Pass(work, misses, share, mends_in_common=n < _PASSES_WITH_MORE_SUPPLY)
                yield from visits.finish_in_the_basement()
                yield from work.walk(name, valves, visits.prove, visits.is_unproven)
            # More supply upsets other circuits, so two trimming passes have to be left after it.
            if n < _PASSES_WITH_MORE_SUPPLY and work.pending(supply := name.part(Part.SUPPLY)):
                yield from Starved(work, misses).steps(supply, max(share, _LOCKED_STANDS))
                work.close(supply)
        yield from self_acting.check(work, regulate.part(Part.AGAIN), may_raise=False)


class _Pass:
    def __init__(
        self, work: Worksheet, misses: Misses, share: float, mends_in_common: bool
    ) -> None:
        self._work, self._misses, self._share = work, misses, share
        self._mends_in_common = mends_in_common and work.pending(notes.BY_RATIOS)

    @cached_property
    def _common(self) -> CommonErrors:
        return CommonErrors(self._work)

    def finish_in_the_basement(self) -> Steps:
        if self._mends_in_common:
            yield from self._common.finish_visit()

    def _mend_in_common(self, id_: str) -> Steps:
        """A plant in zones has no one model that could tell."""
        work, outlook = self._work, Outlook.of(self._work, None)
        whole = id_ in outlook.scope.piece and not outlook.scope.zones
        if (
            self._mends_in_common
            and whole
            and work.state.progress.focus is None
            and outlook.explains_readings
        ):
            yield from self._common.steps()

    def _locked_note(self, id_: str) -> str:
        return notes.locked(id_, self._work.repairs(id_))

    def _limit(self, id_: str) -> float:
        is_locked = not self._work.pending(self._locked_note(id_))
        return max(self._share, _LOCKED_STANDS * is_locked)

    def is_unproven(self, id_: str) -> bool:
        return id_ not in self._work.final or self._is_trimmable(id_) or self._is_doubtful(id_)

    def _is_trimmable(self, id_: str) -> bool:
        """A valve that has its final reading is visited again only if that is off."""
        misses, state, limit = self._misses, self._work.state, self._limit(id_)
        if abs(misses.as_read(id_)) <= limit or abs(misses.of(id_)) <= max(limit, _LOCKED_STANDS):
            return False
        if not (flow_l_h := misses.read_l_h(id_)):
            return True
        rest = adjusting.rest_resistance(state, id_, flow_l_h)
        return adjusting.can_improve(state, id_, flow_l_h, misses.target_l_h(id_), rest)

    def _is_doubtful(self, id_: str) -> bool:
        """One reading may be a slip of the finger, so a valve fails only on two that agree."""
        state = self._work.state
        readings = state.readings(id_)[-2:]
        *earlier, ratio = (state.ratio(id_, taken) for taken in readings)
        if ratio is None or state.tolerance(id_).admits(ratio):
            return False
        if signals.not_provable(state, id_, readings[-1]):
            return False
        return not any(r is not None and abs(r - ratio) <= _SAME_RATIO for r in earlier)

    def prove(self, id_: str, task: str) -> Steps:
        work, misses, state = self._work, self._misses, self._work.state
        target_l_h, visit = misses.target_l_h(id_), work.this_visit(task)
        step = work.measure(id_, task, Stage.FINAL, Why.FINAL)
        step = replace(step, target_l_h=target_l_h, expected_l_h=target_l_h)
        if not visit:
            yield from self._mend_in_common(id_)
        yield from work.read(step)
        turned = any(t.reading.turned or t.reading.position != step.position for t in visit)
        limit = self._limit(id_)
        read_once = (
            len(misses.standing(id_)) == 1 and len(visit) <= adjusting.MOST_READINGS_PER_VISIT
        )
        if read_once and (abs(misses.as_read(id_)) > min(limit, 1) or self._is_doubtful(id_)):
            yield replace(step, why=Why.AGAIN)
        if abs(misses.of(id_)) > (_TRIMMED_ENOUGH if turned else limit):
            if not turned:
                yield from self._mend_in_common(id_)
            yield from self._trim(replace(step, why=Why.TRIM), id_)
        ratio = state.ratio(id_, visit[-1])
        is_good = ratio and state.tolerance(id_).admits(ratio) and abs(misses.of(id_)) <= limit
        if is_good and id_ not in work.plant.measured_modules and work.plant.valve(id_).adjustable:
            if work.pending(self._locked_note(id_)) or turned:
                work.to_lock = id_
            work.close(self._locked_note(id_))

    def _trim(self, step: Step, id_: str) -> Steps:
        work, misses = self._work, self._misses
        visit, estimate = work.this_visit(step.task), misses.estimate(id_)
        if len(visit) > adjusting.MOST_READINGS_PER_VISIT or not work.plant.valve(id_).adjustable:
            return
        left_over = math.copysign(_LEFT_OVER * work.state.tolerance(id_).half_width, misses.of(id_))
        target_l_h = misses.target_l_h(id_) * (1 + left_over) * estimate.drift
        flow_l_h = estimate.flow_l_h * estimate.drift
        if abs(misses.of(id_)) == 1:
            flow_l_h = misses.read_l_h(id_)
        step = replace(step, target_l_h=target_l_h)
        yield from adjusting.turn_towards(work, step, flow_l_h, estimate.rest)
