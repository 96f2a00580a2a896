"""What the model foresees for one scope, given how far the work has come."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from commissioning.balancing.methods import self_acting
from commissioning.balancing.methods.prediction.forecast import Forecast
from commissioning.balancing.methods.prediction.replay import LoggedFit, best_fit
from commissioning.balancing.methods.prediction.restriction import restricted
from commissioning.balancing.methods.prediction.scope import scope_of
from commissioning.balancing.methods.worksheet import Worksheet, carried_flow_l_h
from commissioning.balancing.verdict import signals
from commissioning.hydraulics.pipes import Floats
from commissioning.job import notes
from commissioning.valves.valve import Kind

_ZONE_RESERVE = 1.3
"""How much more pressure a zone may get once the others are throttled."""
_OUT_OF_REACH = 1.12
"""Times the highest head. Up to here a shortfall can be shared within the usual tolerance."""
_SHARED_BY = 0.3
"""If more than this share of the circuits is out of reach, it is the pump that is too small."""
_RECENT_READINGS, _MISSED_SIGMAS, _MISSED_SHARE = 12, 4.0, 0.4


class Outlook:
    def __init__(self, work: Worksheet, root: str | None) -> None:
        self._work, self.root = work, root
        self.scope = scope_of(work, root)

    @classmethod
    def of(cls, work: Worksheet, root: str | None) -> "Outlook":
        """One for each step, since a fit takes time."""
        return work.kept((cls, root), lambda: cls(work, root))

    @classmethod
    def around(cls, work: Worksheet, id_: str) -> "Outlook | None":
        """Of the scope in which a circuit is fitted."""
        outlook = cls.of(work, None)
        for above in reversed(work.plant.above(id_)):
            if above in outlook.scope.ends:
                outlook = cls.of(work, above)
        return outlook if id_ in outlook.scope.piece else None

    @cached_property
    def fit(self) -> LoggedFit:
        return best_fit(self._work, self.scope)

    @cached_property
    def explains_readings(self) -> bool:
        recent = np.abs(self.fit.misfit[-_RECENT_READINGS:])
        return bool(np.sum(recent > _MISSED_SIGMAS) < _MISSED_SHARE * _RECENT_READINGS)

    @cached_property
    def known(self) -> set[str]:
        return {id_ for id_ in self.scope.ids if self._work.since_repair(id_)}

    @cached_property
    def blocked(self) -> set[str]:
        return {id_ for id_ in self.known if not signals.flowing(self._work.state, id_)}

    @cached_property
    def restricted(self) -> dict[str, float]:
        """Of those read twice, or that cannot be throttled for a second reading."""
        work = self._work
        sure = {
            id_
            for id_ in self.known
            if len(work.since_repair(id_)) > 1 or not work.plant.valve(id_).positions
        }
        return restricted(work, self.fit, sure, self.blocked, self.most_kpa)

    @cached_property
    def most_kpa(self) -> float:
        """The source's pressure at its highest setting."""
        state, root, now_kpa = self._work.state, self.root, self.fit.source_kpa
        valve = state.plant[root].valve if root else None
        if root and valve and valve.kind is Kind.DP_CONTROLLER:
            return now_kpa * valve.positions[-1] / (state.position(root) or 1)
        if root:
            return now_kpa * (1 if state.plant[root].self_acting else _ZONE_RESERVE)
        head_kpa, limit_kpa = state.pump.nominal_kpa, state.pump.most_kpa
        return now_kpa * (limit_kpa / head_kpa if head_kpa and limit_kpa else 1)

    @cached_property
    def _placed(self) -> set[str]:
        return {id_ for id_ in self.known if self._work.is_placed(id_)}

    @cached_property
    def _aside(self) -> set[str]:
        """A few circuits that the pump cannot serve stay open, and do not throttle the rest."""
        aside = self.blocked | set(self.restricted)
        if self.root is not None:
            return aside
        everything = Forecast(self._work, self.fit, self.known, set(), aside)
        ends = [id_ for id_ in self.scope.ends if id_ in self.known and id_ in everything.active]
        most_kpa = _OUT_OF_REACH * self.most_kpa
        if everything.need_kpa <= most_kpa:
            return aside
        short = {id_ for id_ in ends if everything.head_for_kpa(id_) > most_kpa}
        return aside | short if len(short) <= max(_SHARED_BY * len(ends), 1) < len(ends) else aside

    def forecast(self, unplaced: str | None = None, *, source_kpa: float | None = None) -> Forecast:
        """With the source at that pressure, or else as it best could be."""
        work, pump, now_kpa = self._work, self._work.state.pump, self.fit.source_kpa
        least_kpa, most_kpa, free_kpa = 0.0, self.most_kpa, 0.0
        if self.root is not None:
            free_kpa = work.note(notes.zone_level_kpa(work.plant[self.root].parent)) or 0.0
        elif source_kpa or not pump.adjustable:
            least_kpa = most_kpa = source_kpa or now_kpa
        elif pump.nominal_kpa:
            floor_kpa = max(self_acting.least_head_kpa(work), pump.at_least(0).nominal_kpa)
            least_kpa = min(now_kpa * floor_kpa / pump.nominal_kpa, most_kpa)
        placed = self._placed - {unplaced}
        bounds = least_kpa, most_kpa, free_kpa
        shared = not source_kpa or self.reach(self.as_placed) < 0.98
        return Forecast(work, self.fit, self.known, placed, self._aside, *bounds, shared)

    @cached_property
    def as_placed(self) -> Forecast:
        """With the source set as well as it can be."""
        return self.forecast()

    @cached_property
    def as_supplied(self) -> Forecast:
        """With the pump at the nearest setting that it has. The valves take what that leaves over."""
        if self.root is not None:
            return self.as_placed
        factor = min(self.as_placed.source_kpa, self.most_kpa) / self.fit.source_kpa
        return self.forecast(source_kpa=self.fit.source_kpa * self.settable(factor or 1))

    def settable(self, factor: float) -> float:
        """By what factor the head really changes, if the pump is set as near to that one as it can be."""
        work, pump = self._work, self._work.state.pump
        # A head that is not known counts as the highest.
        stays_down = factor > 1 and not pump.nominal_kpa
        stays_up = factor < 1 and not work.pending(notes.pump_raised(work.edition(None)))
        if stays_down or stays_up or not pump.adjustable or not work.next_pump_trip():
            return 1.0
        now_kpa = pump.nominal_kpa or self.fit.source_kpa
        return pump.at_least(now_kpa * factor).nominal_kpa / now_kpa

    def misses(self, changes: Sequence[tuple[str, float]] = ()) -> Floats:
        """By how many half-widths of its tolerance each of `terminals` is off.

        The first column is for the plant as it stands, and each further one for one valve turned.
        """
        fit, scope, work = self.fit, self.scope, self._work
        turns = [(scope.piece[id_], fit.unknowns.table_kpa(id_, p)) for id_, p in changes]
        shown = fit.judged_l_h(turns, fit.heeded_drift)[[scope.piece[i] for i in self.terminals]]
        level = work.note(notes.LEVEL) or 1.0
        targets = np.array([[carried_flow_l_h(work, id_) * level] for id_ in self.terminals])
        widths = np.array([[work.state.tolerance(id_).half_width] for id_ in self.terminals])
        return np.asarray((shown / targets - 1) / widths)

    @cached_property
    def terminals(self) -> list[str]:
        """Those that have been read and are to get their flow."""
        plant, aside = self._work.plant, self._aside
        return [
            id_
            for id_ in self.scope.ends
            if id_ in self.known and self._work.readable(id_)
            if aside.isdisjoint((id_, *plant.above(id_)))
        ]

    @cached_property
    def miss(self) -> dict[str, float]:
        return (
            dict(zip(self.terminals, self.misses()[:, 0].tolist(), strict=True))
            if self.terminals
            else {}
        )

    def reach(self, forecast: Forecast) -> float:
        """The share of their design flow that the pump can give all circuits."""
        return math.sqrt(self.most_kpa / max(forecast.source_kpa, self.most_kpa))

    def note_restrictions(self) -> None:
        work = self._work
        for id_ in self.scope.ids:
            loss_kpa = self.restricted.get(id_, 0.0)
            if loss_kpa or work.aside(id_):
                work.close(work.state.aside_note(id_), loss_kpa)
