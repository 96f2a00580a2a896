"""The guided method: one visit to set a valve, and one to prove it.

It fits a model of the pipework to every reading so far, and asks for the position that the model
gives for the finished plant. docs/method.md explains it.
"""

import math
from dataclasses import replace
from functools import cached_property, partial

from commissioning.balancing.methods import adjusting, self_acting
from commissioning.balancing.methods.final_readings import FinalReadings
from commissioning.balancing.methods.prediction.forecast import Advice, Forecast
from commissioning.balancing.methods.prediction.restriction import restricted
from commissioning.balancing.methods.prediction.scope import Scope, scope_of
from commissioning.balancing.methods.worksheet import Steps, Worksheet, carried_flow_l_h, pump_step
from commissioning.balancing.model.fit import Fit
from commissioning.balancing.steps import Stage, Step, Why
from commissioning.balancing.verdict import signals
from commissioning.valves.valve import Kind

_MOST_READINGS_PER_VISIT = 5
_WORTH_A_TURN = 0.015
_WORTH_A_VISIT = 0.45
_PARTNER_WORTH_A_VISIT = 0.28
_PUMP_WORTH_A_TRIP = 0.25
"""These three are shares of the tolerance."""
_ROUNDS = 3
_PROBE_FLOW = 0.6
_ZONE_RESERVE = 1.3
"""How much more pressure a zone may get once the others are throttled."""


def steps(work: Worksheet) -> Steps:
    yield from self_acting.prepare(work, lambda id_: Guided(work, id_).behind_controller())
    yield from Guided(work, None).whole_plant()
    yield from FinalReadings(work).steps()


class Guided:
    def __init__(self, work: Worksheet, root: str | None) -> None:
        self._work, self._root = work, root
        self._name = f"guided:{root or ''}:{work.edition(root)}"

    @cached_property
    def _scope(self) -> Scope:
        return scope_of(self._work, self._root)

    @cached_property
    def _fit(self) -> Fit:
        return Fit(self._work, self._scope)

    @cached_property
    def _known(self) -> set[str]:
        return {id_ for id_ in self._scope.ids if self._work.since_repair(id_)}

    @cached_property
    def _blocked(self) -> set[str]:
        return {id_ for id_ in self._known if not signals.flowing(self._work.state, id_)}

    @cached_property
    def _restricted(self) -> dict[str, float]:
        known = {
            id_
            for id_ in self._known
            if len(self._work.since_repair(id_)) > 1 or id_ in self._unprobed
        }
        return restricted(self._work, self._fit, known, self._blocked, self._most_kpa)

    @cached_property
    def _unprobed(self) -> set[str]:
        plant = self._work.plant
        return {id_ for id_ in self._known if not plant.valve(id_).positions}

    @cached_property
    def _most_kpa(self) -> float:
        """The source's pressure at its highest setting."""
        state, root = self._work.state, self._root
        valve = state.plant[root].valve if root else None
        if root and valve and valve.kind is Kind.DP_CONTROLLER:
            return self._fit.source_kpa * valve.positions[-1] / (state.position(root) or 1)
        if root:
            return self._fit.source_kpa * (1 if state.plant[root].self_acting else _ZONE_RESERVE)
        head_kpa, limit_kpa = state.pump_head_kpa, state.pump_limit_kpa
        return self._fit.source_kpa * (limit_kpa / head_kpa if head_kpa and limit_kpa else 1)

    def _finish(self, unplaced: str | None = None) -> Forecast:
        work, state = self._work, self._work.state
        placed = {id_ for id_ in self._known if not work.pending(self._placed_note(id_))}
        least_kpa = free_kpa = 0.0
        if self._root is None:
            floor_kpa = self_acting.least_head_kpa(work)
            if not state.pump_adjustable:
                least_kpa = self._fit.source_kpa
            elif floor_kpa and state.pump_head_kpa:
                least_kpa = min(
                    self._fit.source_kpa * floor_kpa / state.pump_head_kpa, self._most_kpa
                )
        else:
            free_kpa = work.note(f"level:{work.plant[self._root].parent or ''}") or 0.0
        aside = self._blocked | set(self._restricted)
        return Forecast(
            work,
            self._fit,
            self._known,
            placed - {unplaced},
            aside,
            least_kpa,
            self._most_kpa,
            free_kpa,
        )

    @cached_property
    def _as_placed(self) -> Forecast:
        return self._finish()

    def _placed_note(self, id_: str) -> str:
        return f"placed:{id_}:{self._work.repairs(id_)}"

    def whole_plant(self) -> Steps:
        work = self._work
        if not work.pending(self._name):
            return
        if any(work.readable(id_) for id_ in self._scope.ids):
            yield from self._place_all()
            yield from self._settle()
            self._conclude()
        else:
            yield from self_acting.set_pump(work)
            work.close("level")
        work.close(self._name)

    def behind_controller(self) -> Steps:
        if self._work.pending(self._name) and self._scope.ids:
            yield from self._place_all()
            yield from self._supply(f"{self._name}:supply", 0.02)
            yield from self._correct(f"{self._name}:correct")
            self._note_restrictions()
        self._work.close(self._name)

    def find_restrictions(self) -> Steps:
        """After a survey. A circuit that looks choked is read throttled too, to be sure."""
        work, name = self._work, f"restrictions:{self._root or ''}"
        if not work.pending(name):
            return
        for zone in self._scope.zones:
            yield from Guided(work, zone).find_restrictions()
        if self._known:
            suspects = restricted(
                work, self._fit, self._known, self._blocked, 0.75 * self._most_kpa
            )
            starved = self._starved()
            here = (
                work.state.last_task_valve if work.state.last_task.startswith(f"{name}/") else None
            )
            yield from work.walk(
                name,
                [i for i in self._scope.ids if i in suspects or i in starved or i == here],
                self._examine,
            )
            for id_, loss_kpa in restricted(
                work, self._fit, self._known, self._blocked, self._most_kpa
            ).items():
                work.close(work.state.aside_note(id_), loss_kpa)
        work.close(name)

    def _starved(self) -> set[str]:
        """Those that got far less than their neighbours when open; of a module, also one circuit."""
        state, found = self._work.state, set()
        ratios = {
            i: r for i in self._known - self._blocked if (r := state.ratio(i, state.readings(i)[0]))
        }
        for id_, ratio in ratios.items():
            row = [ratios.get(c.id, 0) for c in state.plant.children(state.plant[id_].parent)]
            if ratio < min(0.85, 0.6 * max(row)):
                found |= {id_, *[c.id for c in state.plant.children(id_) if c.id in ratios][:1]}
        return found

    def _examine(self, id_: str, task: str) -> Steps:
        step = self._work.measure(id_, task, Stage.SURVEY, Why.SUSPECT)
        yield from self._work.read(step)
        yield from self._probe(replace(step, why=Why.PROBE))
        visit = self._work.this_visit(task)
        if (
            visit[-1].reading.position != visit[0].reading.position
            and len(visit) < _MOST_READINGS_PER_VISIT
        ):
            yield replace(step, position=visit[0].reading.position)

    def _zone(self) -> Steps:
        """Balance it in itself, and learn what its partner valve shows when it is on target."""
        work, root = self._work, self._root
        assert root is not None
        if not work.pending(self._name):
            return
        yield from self._place_all()
        yield from self._correct(f"{self._name}:correct")
        yield from work.read(work.measure(root, f"{self._name}:carry", Stage.MODULES, Why.CARRY))
        taken, finish = work.state.latest(root), self._as_placed
        if taken and taken.flow_l_h and finish.source_kpa and signals.flowing(work.state, root):
            work.close(f"carries:{root}", taken.flow_l_h / self._common_ratio())
            above = f"level:{work.plant[root].parent or ''}"
            work.close(above, max(0.95 * finish.need_kpa, work.note(above) or 0))
        self._note_restrictions()
        work.close(self._name)

    def _common_ratio(self) -> float:
        shown, scope = self._fit.shown_l_h(), self._scope
        ratios = sorted(
            shown[scope.piece[id_]] / carried_flow_l_h(self._work, id_)
            for id_ in scope.ends
            if id_ in self._as_placed.active
        )
        trimmed = ratios[len(ratios) // 5 : len(ratios) - len(ratios) // 5]
        return float(sum(trimmed) / len(trimmed)) if trimmed else 1.0

    def _place_all(self) -> Steps:
        """Terminals from the far end, then the partner valves, the innermost first."""
        work, scope = self._work, self._scope
        around = {work.here, *work.plant.above(work.here)} if work.here else set()
        far_first = scope.zones[::-1]
        for zone in sorted(far_first, key=lambda id_: id_ not in around):
            yield from Guided(work, zone)._zone()
        yield from work.walk(
            f"{self._name}:ends",
            scope.ends[::-1],
            self._place,
            lambda id_: work.pending(self._placed_note(id_)),
        )
        ends = set(scope.ends)
        partners = [id_ for id_ in scope.ids[::-1] if id_ not in ends and work.is_partner(id_)]
        partners.sort(key=lambda id_: -len(work.plant.above(id_)))
        yield from work.walk(f"{self._name}:partners", partners, self._place, self._is_off)

    def _is_off(self, id_: str) -> bool:
        if not self._work.plant.valve(id_).adjustable:
            return False
        advice, tolerance = self._as_placed.advice(id_), self._work.state.tolerance(id_)
        share = (
            _PARTNER_WORTH_A_VISIT if id_ in self._work.plant.measured_modules else _WORTH_A_VISIT
        )
        gain = abs(advice.error) - abs(advice.final_error)
        return abs(advice.error) > share * tolerance.half_width and gain > _WORTH_A_TURN

    def _place(self, id_: str, task: str) -> Steps:
        work = self._work
        stage = Stage.MODULES if id_ in work.plant.measured_modules else Stage.TERMINALS
        first = work.measure(id_, task, stage, Why.FIRST)
        if work.plant.valve(id_).positions or not work.this_visit(task):
            yield from work.read(first)
        if signals.flowing(work.state, id_):
            if id_ in self._scope.ends:
                yield from self._probe(replace(first, why=Why.PROBE))
            yield from self._turn(replace(first, why=Why.PLACE))
        work.close(self._placed_note(id_))

    def _probe(self, step: Step) -> Steps:
        """A second reading, throttled, parts the circuit's resistance from the pressure on it."""
        state, id_ = self._work.state, step.valve
        assert id_ is not None
        valve, visit = state.plant.valve(id_), self._work.this_visit(step.task)
        flow_l_h = visit[-1].flow_l_h
        if not valve.positions or not flow_l_h or len({t.reading.position for t in visit}) > 1:
            return
        if len(visit) > 2:
            return
        if valve.kind is Kind.VARIABLE_ORIFICE:
            yield replace(step, position=0.0)
            return
        rest = adjusting.rest_resistance(state, id_, flow_l_h)
        if better := adjusting.better_position(state, id_, flow_l_h, _PROBE_FLOW * flow_l_h, rest):
            yield replace(step, position=better[0])

    def _turn(self, step: Step) -> Steps:
        """To the position for the finished plant, for as long as a new reading moves that."""
        work, id_ = self._work, step.valve
        assert id_ is not None
        visit, valve = work.this_visit(step.task), work.plant.valve(id_)
        yield from work.repeat_if_swapped(step)
        finish = self._finish(unplaced=id_)
        advice, now = finish.advice(id_), work.state.position(id_)
        is_probing = step.why is Why.PLACE and len(visit) == 2 and now != visit[0].reading.position
        if id_ not in finish.active:
            widest = signals.usable_positions(work.state, id_)[-1:]
            if widest and now != widest[0] and len(visit) <= _MOST_READINGS_PER_VISIT:
                yield replace(step, why=Why.ASIDE, position=widest[0])
            return
        gain = abs(advice.error) - abs(advice.final_error)
        worth = gain > _WORTH_A_TURN * (0.3 if is_probing or len(visit) < 2 else 1)
        if now == 0 or (worth and len(visit) < _MOST_READINGS_PER_VISIT):
            if valve.positions or not any(taken.reading.turned for taken in visit):
                yield self._setting_step(step, advice, finish)
        elif not visit:
            yield step

    def _setting_step(self, step: Step, advice: Advice, finish: Forecast) -> Step:
        work, id_ = self._work, step.valve
        assert id_ is not None
        piece = self._scope.piece[id_]
        now_l_h = float(self._fit.shown_l_h({piece: (advice.own_kpa, advice.valve_kpa)})[piece])
        reach = self._reach(finish) if self._root is None else 1.0
        head_kpa = work.state.pump_head_kpa
        short = head_kpa and reach < 0.93 and len(self._known) > 2
        return replace(
            step,
            position=advice.position,
            adjust=advice.position is None,
            target_l_h=now_l_h,
            expected_l_h=now_l_h,
            final_l_h=carried_flow_l_h(work, id_) * (1 + advice.final_error) * reach,
            needed_head_kpa=head_kpa * finish.need_kpa / self._fit.source_kpa
            if short and head_kpa
            else None,
        )

    def _settle(self) -> Steps:
        """Set the pump, mend what was set too early, and check a terminal of each module."""
        work = self._work
        for round_ in range(_ROUNDS):
            name = f"{self._name}:{round_}"
            share = _PUMP_WORTH_A_TRIP if round_ else 0.1
            yield from self._supply(
                f"{name}:pump", share * work.state.details.tolerances.terminal.half_width
            )
            yield from self._correct(f"{name}:correct")
            if round_ < _ROUNDS - 1:
                yield from work.walk(
                    f"{name}:spot", self._spots, self._spot, partial(self._unchecked, name)
                )

    def _supply(self, task: str, worth: float) -> Steps:
        work, state = self._work, self._work.state
        if not work.pending(task):
            return
        factor = min(self._as_placed.source_kpa, self._most_kpa) / self._fit.source_kpa
        if factor and abs(math.sqrt(factor) - 1) > worth:
            if self._root:
                yield from self_acting.set_point(work, self._root, factor, task)
            else:
                head_kpa = state.pump_head_kpa or self._fit.source_kpa
                yield from pump_step(work, head_kpa * factor, task, Why.PUMP)
        work.close(task)

    def _correct(self, name: str) -> Steps:
        """The largest change first, so that the later ones disturb its reading least."""
        work = self._work
        if not work.pending(name):
            return
        under_way = work.state.last_task.startswith(f"{name}/")
        here = [work.state.last_task_valve] * under_way
        off = [
            id_ for id_ in self._scope.ids if id_ in self._as_placed.active and self._is_off(id_)
        ]
        size = {
            i: abs(self._as_placed.advice(i).error) * work.plant.design_flow_l_h[i] for i in off
        }
        order = [id_ for id_ in here if id_] + sorted(
            set(off) - set(here), key=lambda i: (-size[i], i)
        )

        def correct(id_: str, task: str) -> Steps:
            stage = Stage.FINAL if self._root is None else Stage.TERMINALS
            yield from self._turn(work.measure(id_, task, stage, Why.CORRECT))

        yield from work.walk(name, order, correct)

    @cached_property
    def _spots(self) -> list[str]:
        """One terminal of each module."""
        plant = self._work.plant
        ends = [
            id_ for id_ in self._scope.ends if self._work.readable(id_) and id_ not in self._blocked
        ]
        return list({plant[id_].parent: id_ for id_ in ends}.values())

    def _unchecked(self, _name: str, id_: str) -> bool:
        return id_ not in self._work.final

    def _spot(self, id_: str, task: str) -> Steps:
        step = self._work.measure(id_, task, Stage.FINAL, Why.FINAL)
        target_l_h = carried_flow_l_h(self._work, id_)
        yield from self._work.read(replace(step, target_l_h=target_l_h, expected_l_h=target_l_h))

    def _note_restrictions(self) -> None:
        for id_ in self._scope.ids:
            loss_kpa = self._restricted.get(id_, 0.0)
            if loss_kpa or self._work.aside(id_):
                self._work.close(self._work.state.aside_note(id_), loss_kpa)

    def _conclude(self) -> None:
        """If the pump is too small, all circuits share the shortfall."""
        work, finish = self._work, self._as_placed
        reach = self._reach(finish)
        for name in ("reach", "level"):
            work.close(name, reach if reach < 0.98 else 1.0)
        if not work.state.pump_adjustable:
            work.close("surplus_kpa", max(self._fit.source_kpa - finish.need_kpa, 0.0))
        self._note_restrictions()

    def _reach(self, finish: Forecast) -> float:
        """The share of their design flow that the pump can give all circuits."""
        return math.sqrt(self._most_kpa / max(finish.source_kpa, self._most_kpa))
