"""The method, and what the technician may do in between. Judged by the simulator's true flows."""

import ast
from dataclasses import replace
from pathlib import Path

import pytest

from commissioning import balancing
from commissioning.balancing import answers
from commissioning.balancing.steps import Do, Stage, Why
from commissioning.balancing.verdict.result import Status, Verdict
from commissioning.errors import CommissioningError
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement
from commissioning.plant.circuits import Circuit
from commissioning.simulation.building import Blueprint, Part
from commissioning.valves.catalogue import Catalogue
from tests.balancing.helpers import Site


@pytest.mark.parametrize("meters", [1, 2])
def test_handbook_example(meters):
    """Herz hydraulics handbook, 11.2.2. The loads are chosen to give its open flows at 30 kPa."""
    parts = []
    for n, (dn, design, measured) in enumerate(
        [(20, 1165, 1421), (15, 353, 554), (20, 695, 938), (15, 232, 250)], 1
    ):
        valve = Catalogue().find(f"Herz 4017 M DN{dn}")
        valve_kpa = 99.82 * (measured / 1000 / valve.kv_m3_h[-1]) ** 2
        load_kpa = (30 - valve_kpa) * (design / measured) ** 2
        parts.append(Part(Circuit(str(n), None, valve, design, order=n), load_kpa=load_kpa))
    site = Site(Blueprint(parts, 30, noise_percent=0, noise_kpa=0), meters)
    step = site.work(lambda step: step.stage is Stage.TERMINALS)
    assert [round(row.ratio, 2) for row in site.result.valves] == [1.22, 1.57, 1.35, 1.08]
    assert step.matched_to == "4"
    assert site.work().balanced
    assert site.building.positions["4"] == 4.0
    assert all(site.building.positions[id_] < 4.0 for id_ in "123")
    assert site.building.head_kpa == pytest.approx(30 / 1.08**2, rel=0.05)


@pytest.mark.parametrize("meters", [1, 2])
def test_reopening_the_file_gives_the_same_step_at_every_step(meters, tmp_path):
    site = Site(meters=meters, path=tmp_path / "a.job")
    steps = []
    with site.job:
        while (step := site.step).do is not Do.DONE:
            running = site.job
            with Job.open(running.path) as site.job:
                assert site.step == step
            site.job = running
            site.do(step)
            steps.append(step)
    assert step.balanced and not site.off_design()
    assert any(step.reference for step in steps) == (meters == 2)
    stages = ["prepare", "survey", "terminals", "modules", "pump", "final"]
    assert list(dict.fromkeys(step.stage for step in steps)) == stages


@pytest.mark.parametrize("meters", [1, 2])
@pytest.mark.parametrize("id_", ["R1.2", "R1"])
def test_a_skipped_valve_is_left_alone_and_reported(id_, meters):
    site = Site(meters=meters)
    answers.skip(site.job, site.work(lambda step: step.valve == id_), "flat locked")
    end = site.work(lambda step: id_ in (step.valve, step.reference))
    assert end.do is Do.DONE and not end.balanced
    assert ("skipped", id_) in site.defects()
    assert set(site.off_design()) <= {id_}


def test_jumping_to_a_skipped_valve_takes_it_up_again():
    site = Site()
    answers.skip(site.job, site.work(lambda step: step.valve == "R1.2"), "flat locked")
    answers.jump(site.job, site.work(), "R1.2")
    assert site.step.valve == "R1.2"
    assert site.work().balanced and not site.off_design()


def test_a_skip_needs_a_reason():
    site = Site()
    step = site.work(lambda step: step.valve)
    with pytest.raises(CommissioningError, match="reason"):
        answers.skip(site.job, step, " ")
    assert site.step == step


def test_with_the_pump_skipped_the_valves_take_the_surplus():
    site = Site()
    answers.skip(site.job, site.work(lambda step: step.do is Do.PUMP), "cabinet locked")
    assert site.work(lambda step: step.do is Do.PUMP).balanced
    assert not site.off_design()
    assert any("cabinet locked" in finding.text for finding in site.result.findings)


@pytest.mark.parametrize("stage", ["survey", "terminals", "modules", "pump", "final", "end"])
def test_jump(stage):
    site = Site()
    answers.jump(site.job, site.work(lambda step: step.stage == stage), "R2.2")
    assert site.step.valve == "R2.2"
    assert site.work().balanced and not site.off_design()


@pytest.mark.parametrize("meters", [1, 2])
def test_undo_gives_the_same_step_again_at_every_step(meters):
    site = Site(meters=meters)
    while (step := site.step).do is not Do.DONE:
        site.do(step)
        site.job.undo()
        assert site.step == step
        site.do(step)
    assert step.balanced and not site.off_design()


def test_everything_can_be_undone_and_the_plant_is_put_back():
    site = Site()
    found = dict(site.building.positions), site.building.head_kpa
    site.work()
    while site.job.state.last_action():
        site.job.undo()
    with pytest.raises(CommissioningError, match="nothing to undo"):
        site.job.undo()
    site.work(lambda step: step.stage is Stage.SURVEY)
    assert (site.building.positions, site.building.head_kpa) == found
    assert site.work().balanced and not site.off_design()


@pytest.mark.parametrize("what", ["valve", "pump"])
def test_undo_and_then_skip_keeps_the_real_setting_and_lets_the_rest_finish(what):
    site = Site()
    site.do(step := site.work(site.turns if what == "valve" else lambda s: s.do is Do.PUMP))
    site.job.undo()
    answers.skip(site.job, site.step, "locked now")
    site.work()
    assert site.result.count(Status.OUTDATED) == 0
    if what == "valve":
        assert site.job.state.position(step.valve) == step.position
    else:
        assert site.job.state.pump.head_kpa == step.head_kpa


def test_a_correction_supersedes_and_can_be_undone():
    site = Site()
    step = site.work(lambda step: step.valve == "R1.1")
    answers.measure(site.job, step, Measurement(73.1))
    answers.correct(site.job, site.job.state.latest("R1.1"), Measurement(7.31), step.position)
    assert [t.reading.dp_kpa for t in site.job.state.readings("R1.1")] == [7.31]
    site.job.undo()
    assert [t.reading.dp_kpa for t in site.job.state.readings("R1.1")] == [73.1]
    true = Measurement(site.building.read_kpa("R1.1"))
    answers.correct(site.job, site.job.state.latest("R1.1"), true, step.position)
    assert site.work().balanced and not site.off_design()


@pytest.mark.parametrize("factor", [0.75, 1.2])
@pytest.mark.parametrize("stage", ["terminals", "final", "end"])
def test_a_revised_design_flow_is_reached(stage, factor):
    site = Site()
    site.work(lambda step: step.stage == stage)
    flows = site.job.state.plant.design_flow_l_h
    site.job.revise_design_flow("R2.1", flows["R2.1"] * factor, "other radiator")
    site.job.revise_design_flow("R2", flows["R2"] + flows["R2.1"] * (factor - 1), "follows")
    assert site.work().balanced and not site.off_design()


def test_turning_a_partner_valve_outdates_the_readings_behind_it():
    site = Site()
    answers.jump(site.job, site.work(), "R1")
    site.do(replace(site.step, position=round(site.building.positions["R1"] / 2, 1)))
    assert {site.status(f"R1.{n}") for n in (1, 2, 3)} == {Status.OUTDATED}
    assert site.result.verdict is Verdict.UNFINISHED
    assert site.work().balanced and not site.off_design()


@pytest.mark.parametrize(("factor", "outdated"), [(0.99, 0), (0.9, 8)])
def test_the_pump_outdates_readings_if_it_shifts_them_over_two_per_cent(factor, outdated):
    """Flow follows the root of the head: 0.5 % and 5 %."""
    site = Site()
    end = site.work()
    site.do(replace(end, do=Do.PUMP, head_kpa=site.building.head_kpa * factor))
    assert site.result.count(Status.OUTDATED) == outdated


def test_no_reading_counts_as_final_once_its_true_flow_has_moved():
    site, when_read = Site(), {}
    while (step := site.step).do is not Do.DONE:
        site.do(step)
        if step.valve:
            when_read[step.valve] = site.building.flow_l_h(step.valve)
        for id_ in (row.circuit.id for row in site.result.valves if row.final):
            assert site.building.flow_l_h(id_) == pytest.approx(when_read[id_], rel=0.025)


def test_swapped_hoses_are_asked_about_at_once():
    site = Site()
    answers.measure(site.job, site.work(lambda step: step.valve == "R1.1"), Measurement(-5))
    assert (site.step.valve, site.step.why) == ("R1.1", Why.SWAPPED)
    assert site.work().balanced


def test_the_procedure_cannot_see_the_simulator():
    sources = list(Path(balancing.__file__).parent.rglob("*.py"))
    imports = [
        ast.unparse(node)
        for path in sources
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert imports and not [line for line in imports if "simulation" in line]
