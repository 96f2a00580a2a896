"""Whole jobs under the conditions of a site, judged by the water that flows."""

from dataclasses import replace

import pytest

from commissioning.balancing import answers, wording
from commissioning.balancing.methods.prediction import outlook
from commissioning.balancing.procedure import METHODS, next_step
from commissioning.balancing.steps import Do, Stage, Why
from commissioning.balancing.verdict.result import Status, Verdict, assess
from commissioning.hydraulics.units import DisplayUnits
from commissioning.job import notes
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement
from commissioning.simulation.building import Building
from commissioning.simulation.generator import Style, generate
from commissioning.simulation.play import Ending, new_job, play
from commissioning.simulation.site import Site
from commissioning.simulation.technician import Technician
from commissioning.valves.catalogue import Catalogue
from tests.balancing.helpers import loaded, refitted, two_risers

each_method = pytest.mark.parametrize("method", METHODS)
find = Catalogue().find


def three_risers(seed=5):
    return generate(seed, [(3, 3), (3, 3)], Style(main_valve=0, spare_head=(1.5, 1.6)))


class Day(Technician):
    """Keeps every step that was done."""

    def __init__(self, site, method="guided", **details):
        job = new_job(site, method)
        job.set_details(replace(job.state.details, **details))
        super().__init__(job, site)
        self.steps = []

    def do(self, step):
        assert len(self.steps) < 1000
        self.steps.append(step)
        super().do(step)

    def worst(self):
        design_l_h = self.site.plant.design_flow_l_h
        return max(abs(self.site.flow_l_h(i) / design_l_h[i] - 1) for i in self.site.flats)

    def statuses(self):
        return {row.circuit.id: row.status for row in assess(self.job.state).valves}


@each_method
@pytest.mark.parametrize(
    "conditions",
    ["as-found", "silently-opened", "reported", "stages", "stages-no-heads", "wrong-size"],
)
def test_it_ends_balanced_and_enters_no_flat_often(method, conditions):
    outcome = play(Site(three_risers(), conditions, seed=1), method)
    assert outcome.ending is Ending.BALANCED
    assert outcome.most_entries <= 4
    assert outcome.visits_per_valve < {"guided": 3, "proportional": 4}[method]


@each_method
def test_each_of_two_pumps_gets_its_own_setting(method):
    steps = []
    outcome = play(Site(three_risers(), "two-pumps", seed=1), method, watch=steps.append)
    assert outcome.ending is Ending.BALANCED and outcome.head_over_least < 1.1
    assert {step.pump for step in steps if step.do is Do.PUMP} == {"P1", "P2"}


def test_an_untrue_all_open_is_found_out_and_a_true_one_is_not():
    for conditions, found_out in ((["silently-opened"], True), ([], False)):
        day = Day(Site(three_risers(), *conditions, seed=2))
        day.work()
        assert (notes.NOT_ALL_OPEN in day.job.state.progress.notes) == found_out


@each_method
def test_a_partner_valve_found_throttled_is_opened_and_not_blamed(method):
    site = Site(three_risers(), replace(Site(three_risers()).conditions, found="reports"))
    site.turn("R2", 1.4)
    day = Day(site, method)
    assert day.work().balanced and day.worst() < 0.1
    assert day.job.state.field.found["R2"] == 1.4 and site.position("R2") > 1.4


@each_method
def test_one_reading_of_zero_throttles_nothing_else(method):
    day = Day(Site(three_risers()), method)
    step = day.work(until=lambda step: step.valve == "R3.3")
    answers.measure(day.job, step, Measurement(0.0))
    assert day.work().balanced and not any(each.needed_head_kpa for each in day.steps)
    design_l_h = day.site.plant.design_flow_l_h
    assert all(day.site.flow_l_h(id_) > 0.9 * design_l_h[id_] for id_ in day.site.flats)


@each_method
def test_weak_signals_are_set_but_never_called_balanced(method):
    day = Day(Site(three_risers(), "real", "oversized", seed=1), method)
    assert not day.work().balanced
    assert Status.NOT_PROVABLE in day.statuses().values()
    assert any(step.why is Why.ZERO for step in day.steps)
    assert max(day.tally.entries.values()) <= 4 and day.worst() < 0.25


def test_a_meter_that_is_good_enough_is_zeroed_only_at_the_start():
    day = Day(Site(three_risers()), hand_meter=meter_of(0.01))
    day.work()
    assert sum(step.zero for step in day.steps) == 1


def meter_of(floor_kpa):
    told = Site(three_risers()).details.hand_meter
    return replace(told, accuracy=replace(told.accuracy, floor_kpa=floor_kpa))


@each_method
def test_a_common_surplus_is_taken_at_the_partner_valves(method):
    plan = three_risers()
    pump = replace(plan.details.pump, adjustable=False)
    day = Day(Site(plan), method, pump=pump)
    assert day.work().balanced and day.worst() < 0.1
    risers = [day.site.plant[id_] for id_ in ("R1", "R2", "R3")]
    assert all(day.site.position(c.id) < c.valve.open_position for c in risers)
    assert sum(step.why is Why.TRIM for step in day.steps) <= 3


def test_a_stage_that_the_technician_would_not_set_is_not_asked_for_again():
    day = Day(Site(replace(three_risers(), head_kpa=150), "stages", seed=1))
    step = day.work(until=lambda step: step.do is Do.PUMP)
    assert step.setting == "I"
    day.site.pumps[""].set(None, "II")
    answers.confirm(day.job, step, setting="II")
    assert day.work().balanced
    assert "I" not in {each.setting for each in day.steps}


def test_the_pump_stays_as_it_is_while_no_terminal_has_been_read():
    site = Site(two_risers())
    site.locked = set(site.flats)
    day = Day(site)
    day.work()
    assert Do.PUMP not in {step.do for step in day.steps}


def test_the_only_circuit_is_never_shut_nor_one_that_is_marked_so():
    stad = find("IMI TA STAD (PN 25) DN20")
    alone = generate(1, [(1, 1)], Style(main_valve=0))
    usual = refitted(two_risers(), R1_3=stad)
    parts = [replace(p, circuit=replace(p.circuit, never_shut=True)) for p in usual.parts]
    for plan, is_shut in (
        (usual, True),
        (replace(usual, parts=parts), False),
        (refitted(alone, **{alone.circuits[0].id: stad}), False),
    ):
        day = Day(Site(plan))
        day.work()
        assert (0 in {step.position for step in day.steps}) == is_shut


@each_method
def test_no_valve_is_set_under_the_least_opening(method):
    plan = loaded(three_risers(), "R3.3", 25)
    openings = {}
    for percent in (0, 45):
        day = Day(Site(plan), method, least_opening_percent=percent)
        day.work()
        steps = [step for step in day.steps if step.valve]
        openings[percent] = min(day.site.plant.valve(s.valve).opening(s.position) for s in steps)
    assert openings[0] < 0.45 <= openings[45] + 1e-9


@each_method
def test_a_valve_is_not_turned_once_it_is_locked(method):
    day = Day(Site(three_risers(), "real", seed=1), method)
    last = day.work()
    locked = {}
    for n, step in enumerate([*day.steps, last]):
        if step.lock:
            locked.setdefault(step.lock, day.steps[n - 1].position)
    assert len(locked) >= 7
    assert locked == {id_: day.site.position(id_) for id_ in locked}


@each_method
def test_a_second_day_enters_only_the_riser_that_has_moved(method, tmp_path):
    site = Site(generate(5, [(6, 6), (3, 3)], Style(main_valve=0, spare_head=(1.5, 1.6))))
    site.locked = {"R5.2"}
    day = Day(site, method)
    day.work()
    assert set(day.statuses().values()) <= {Status.OK, Status.SKIPPED, Status.OFF}
    assert not any(step.lock in ("R5.1", "R5.3") for step in day.steps)
    first_day = day.tally.entries.copy()
    day.come_back()
    assert day.work().balanced and day.worst() < 0.1
    day.job.move_to(tmp_path / "a.job")
    day.job.close()
    with Job.open(tmp_path / "a.job") as again:
        assert assess(again.state).balanced
    entered = set(day.tally.entries - first_day)
    assert "R5.2" in entered and len(entered) <= 6


@each_method
@pytest.mark.parametrize("conditions", [["as-found"], []])
def test_the_final_readings_can_wait_for_a_locked_flat(method, conditions):
    site = Site(three_risers(), *conditions, seed=1)
    site.locked = {"R2.2"}
    day = Day(site, method)
    if not conditions:
        answers.wait_for_skipped(day.job, True)
    assert day.work().why is Why.WAITING
    assert assess(day.job.state).verdict is Verdict.UNFINISHED
    assert Stage.FINAL not in {step.stage for step in day.steps}
    answers.wait_for_skipped(day.job, False)
    assert day.work().why is Why.END
    assert assess(day.job.state).verdict is Verdict.NOT_BALANCED
    day.come_back()
    assert day.work().balanced


def test_an_undone_find_leaves_the_position_unknown():
    day = Day(Site(three_risers(), "as-found", seed=1))
    step = day.work(until=lambda step: step.as_found)
    answers.measure(day.job, step, Measurement(5.0), position=1.4)
    day.job.undo()
    answers.skip(day.job, next_step(day.job.state), "locked")
    assert day.job.state.recorded_position(step.valve) is None


@each_method
def test_adding_a_valve_has_no_finished_flat_set_again(method):
    plan = generate(5, [(6, 6), (3, 3)], Style(main_valve=0, spare_head=(1.5, 1.6)))
    day = Day(Site(plan), method)
    day.work()
    before = {id_: day.site.position(id_) for id_ in day.site.flats if id_ != "R1.3"}
    added, entries = day.job.state.plant["R1.3"], day.tally.entries.copy()
    day.job.remove_circuit("R1.3")
    day.job.put_circuits([added])
    assert day.work().balanced
    assert before == {id_: day.site.position(id_) for id_ in before}
    assert set(day.tally.entries - entries) <= {"R1.3"}


@each_method
@pytest.mark.parametrize("shape", [[(4, 4)], [(2, 2), (3, 3)]])
def test_a_circuit_that_is_built_on_has_the_others_read_again(method, shape):
    plan = generate(5, shape, Style(main_valve=0, spare_head=(1.8, 1.9)))
    new = next(c for c in plan.circuits if c.id == Site(plan).flats[0])
    site = Site(plan)
    site.building_of(new.id).set_load(new.id, 1e7)
    day = Day(site, method)
    day.job.remove_circuit(new.id)
    day.work()
    site.building_of(new.id).set_load(new.id, 5)
    day.job.put_circuits([new])
    beside = {c.id for c in site.plant.children(new.parent)} - {new.id}
    assert {day.statuses()[id_] for id_ in beside} == {Status.OUTDATED}
    assert day.work().balanced and day.worst() < 0.105


def test_any_note_can_be_read_back(tmp_path):
    job = new_job(Site(two_risers()))
    job.record([job.state.progress.method], notes={"a": True, "b": float("inf"), "c": 2})
    job.move_to(tmp_path / "a.job")
    job.close()
    with Job.open(tmp_path / "a.job") as again:
        assert again.state.progress.notes == {"a": 1.0, "c": 2.0}


def test_with_a_flat_locked_nobody_says_what_the_plant_needs():
    site = Site(replace(three_risers(), head_kpa=150))
    site.locked = {"R2.2"}
    day = Day(site)
    step = day.work(until=lambda step: step.do is Do.PUMP)
    assert "may get too little" in wording.describe(day.job.state, step, DisplayUnits())
    day.work()
    found = {f.kind: f.text for f in assess(day.job.state).findings}
    assert "pump-oversized" not in found and "may be lower than before" in found["skipped"]
    day.come_back()
    day.work()
    assert "pump-oversized" in {f.kind for f in assess(day.job.state).findings}


@each_method
def test_a_technician_who_keeps_a_low_head_is_asked_twice_and_no_higher(method):
    day, asked = Day(Site(replace(three_risers(), head_kpa=150)), method), []
    while (step := day.work(until=lambda step: step.do is Do.PUMP)).do is Do.PUMP:
        asked.append(step.head_kpa)
        day.building.set_pump(25)
        answers.confirm(day.job, step, 25)
    assert len(asked) == 2 and max(asked) < 1.15 * Building(three_risers()).least_head_kpa()
    assert {f.kind for f in assess(day.job.state).findings if f.valve is None} == set()


@each_method
def test_a_partner_valve_too_wide_to_read_is_closed_until_it_can_be(method):
    day = Day(Site(refitted(two_risers(), R2=find("IMI TA STAD (PN 25) DN50"))), method)
    assert day.work().balanced and day.site.position("R2") < 4


def test_a_circuit_that_chokes_midway_is_named_and_spoils_no_other():
    day = Day(Site(three_risers()))
    day.work(until=lambda step: step.stage is Stage.FINAL)
    day.building.set_load("R2.2", 400)
    day.work()
    statuses = day.statuses()
    assert {id_ for id_ in day.site.flats if statuses[id_] is not Status.OK} == {"R2.2"}


def test_when_the_model_keeps_missing_it_goes_on_by_ratios(monkeypatch):
    monkeypatch.setattr(outlook, "_MISSED_SIGMAS", 0.01)
    day = Day(Site(three_risers()))
    assert day.work().balanced and day.worst() < 0.1
    assert Why.MATCH in {step.why for step in day.steps}
