"""Faults, pumps and self-acting valves, with each method."""

import random
from dataclasses import replace

import pytest

from commissioning.balancing import answers
from commissioning.balancing.verdict.result import Status
from commissioning.plant.circuits import Plant
from commissioning.plant.pumps import PumpMode
from commissioning.simulation.building import Building
from commissioning.simulation.faults import FAULTS, plant_fault
from commissioning.simulation.generator import Style, generate
from commissioning.valves import regulators, sizing
from commissioning.valves.catalogue import Catalogue
from tests.balancing.helpers import Site, loaded, refitted, two_risers

pytestmark = pytest.mark.usefixtures("each_method")
find = Catalogue().find


def three_risers():
    return generate(5, [(3, 3), (4, 4)], Style(main_valve=0, spare_head=(1.5, 1.6)))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_at_its_valve_and_spoils_nothing_else(fault):
    planted = plant_fault(three_risers(), fault, random.Random(1))
    site = Site(planted.blueprint)
    assert site.work().balanced == (fault == "large pump")
    results = {"out-of-tolerance", "nearly-shut", "weak-signal"}
    found = {(f.kind, f.valve) for f in site.result.findings if f.kind not in results}
    assert found == {(planted.kind, planted.valve)}
    if fault != "small pump":
        assert all(id_.startswith(planted.valve) for id_ in site.off_design())
        assert site.building.head_kpa < 1.15 * Building(three_risers()).least_head_kpa()


def test_after_a_repair_the_job_goes_on_to_balanced():
    plan = three_risers()
    site = Site(loaded(plan, "R1.2", 3 * plan.head_kpa))
    site.work()
    visits = site.tally.visits
    site.building.set_load("R1.2", 5)
    answers.repaired(site.job, "R1.2", "strainer cleaned")
    assert site.work().balanced and not site.off_design()
    assert site.tally.visits - visits < 0.7 * visits


def test_a_high_loss_that_is_meant_is_served_once_accepted():
    site = Site(replace(loaded(three_risers(), "R1.2", 150), head_kpa=260))
    site.work()
    assert ("restricted", "R1.2") in site.defects()
    answers.accept_high_loss(site.job, "R1.2")
    assert site.work().balanced and not site.off_design()


@pytest.mark.parametrize("mode", [PumpMode.PROPORTIONAL, PumpMode.FIXED_SPEED])
def test_other_pumps(mode):
    plan = generate(2, [(3, 3), (4, 4)], Style(main_valve=1, spare_head=(1.6, 1.7)))
    site = Site(replace(plan, pump_mode=mode))
    assert site.work().balanced and not site.off_design()
    fixed = mode is PumpMode.FIXED_SPEED
    assert any("surplus" in finding.text for finding in site.result.findings) == fixed
    assert (
        site.building.positions["Main"] < site.building.plant.valve("Main").open_position
    ) == fixed


@pytest.mark.parametrize("risers", [["R1"], ["R1", "R2"]])
def test_a_branch_behind_a_dp_controller_gets_a_set_point(risers):
    controller = find("Herz 4002 (25-60 kPa) DN25")
    site = Site(replace(refitted(two_risers(), **dict.fromkeys(risers, controller)), head_kpa=110))
    assert site.work().balanced and not site.off_design()
    assert {site.status(id_) for id_ in risers} == {Status.REGULATING}
    assert 25 <= site.building.positions["R1"] < 60 and site.building.head_kpa < 90


@pytest.mark.parametrize("ids", [["R1.1"], ["R1.1", "R1.2", "R1.3", "R2.1", "R2.2", "R2.3"]])
@pytest.mark.parametrize("head_kpa", [140, 15])
def test_flow_controllers_get_a_setting_and_a_check(ids, head_kpa):
    valves = {id_.replace(".", "_"): find("Herz 4006 DN20") for id_ in ids}
    plan = replace(refitted(two_risers(), **valves), head_kpa=head_kpa)
    site = Site(plan)
    assert site.work().balanced == (head_kpa > 100)
    design_l_h = Plant(plan.circuits).design_flow_l_h["R1.1"]
    assert site.building.positions["R1.1"] == round(100 * design_l_h / 900)
    assert (
        (("not-regulating", "R1.1") in site.defects())
        == (head_kpa < 100)
        == bool(site.off_design())
    )


def test_the_handbooks_flow_controller_and_a_size_that_fits():
    assert regulators.flow_setting(find("Herz 4006 Smart DN15"), 300) == 75
    valve, position = sizing.fitting(find("Herz 4017 M DN25"), 1.2)
    assert (valve.model, valve.kv_at(position)) == ("4017 M", pytest.approx(1.2, rel=0.1))
    assert valve.opening(position) > 0.3
