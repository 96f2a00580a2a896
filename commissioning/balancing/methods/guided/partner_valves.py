"""Look at partner valves that may be throttled, and open them, before their circuits are blamed."""

from dataclasses import replace

from commissioning.balancing.methods.prediction.outlook import Outlook
from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.steps import Stage, Why
from commissioning.job.notes import Task

_SUSPECT_SHARE, _SUSPECT_KPA = 0.15, 8.0
"""A loss at a partner valve beyond both its table's and this much of the head wants a look."""
_SHORT_WHEN_OPEN = 0.85


class Look:
    def __init__(self, work: Worksheet, outlook: Outlook, walk: Task) -> None:
        self._work, self._outlook, self._walk = work, outlook, walk
        self._partners = [id_ for id_ in outlook.scope.ids if work.is_partner(id_)]

    def before_the_terminals(self) -> Steps:
        """All of them, unless there is reason to believe that they are open."""
        work, state = self._work, self._work.state
        for id_ in self._partners:
            if state.progress.last_task == self._walk.at(id_):
                yield from self._open(id_)
        mid_visit = work.here and not work.is_placed(work.here) and work.here not in self._partners
        if work.maybe_throttled and not mid_visit:
            yield from self._open_unseen(self._partners)

    def where_suspect(self) -> Steps:
        work, outlook = self._work, self._outlook
        if not self._partners or not outlook.known:
            return
        # Once the terminals are set, every partner valve is read in any case.
        is_early = any(work.readable(i) and not work.is_placed(i) for i in outlook.scope.ends)
        suspects = [id_ for id_ in self._partners if is_early and self._is_suspect(id_)]
        yield from self._open_unseen(self._partners if work.maybe_throttled else suspects)

    def _is_suspect(self, id_: str) -> bool:
        state, outlook = self._work.state, self._outlook
        if state.visited(id_):
            return False
        fit, piece = outlook.fit, outlook.scope.piece[id_]
        throttled_kpa = fit.unknowns.now.valve_kpa[piece] * (fit.slip[piece] - 1)
        if fit.own_kpa[piece] + throttled_kpa > max(_SUSPECT_SHARE * fit.source_kpa, _SUSPECT_KPA):
            return True
        behind = [c.id for c in state.plant.below(id_) if c.id in outlook.known]
        first = [state.ratio(each, state.readings(each)[0]) or 0 for each in behind]
        return bool(first) and max(first) < _SHORT_WHEN_OPEN

    def _open_unseen(self, partners: list[str]) -> Steps:
        for id_ in partners:
            if not self._work.state.visited(id_):
                yield from self._open(id_)

    def _open(self, id_: str) -> Steps:
        work, task = self._work, self._walk.at(id_)
        if not work.pending(task):
            return
        step = work.measure(id_, task, Stage.SURVEY, Why.LOOK)
        yield from work.read(step)
        widest = work.plant.valve(id_).open_position
        if widest and step.position != widest and len(work.this_visit(task)) < 3:
            yield replace(step, position=widest)
        work.close(task)
