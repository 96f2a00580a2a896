from dataclasses import replace
from itertools import pairwise
from statistics import mean, median, stdev

import pytest
from pytest import approx

from commissioning.simulation.building import Building
from commissioning.simulation.conditions import NAMED, Conditions
from commissioning.simulation.generator import generate
from commissioning.simulation.site import Site
from tests.simulation.plants import HEAD_KPA, STAD, blueprint, flow_l_h, risers, valve_kpa

OPEN_KPA = valve_kpa(flow_l_h(HEAD_KPA))
PLANNED = generate(3, [(3, 3), (5, 5)])


def readings_kpa(site, minutes):
    found = []
    for minute in minutes:
        site.minute = minute
        found.append(site.read_kpa("A"))
    return found


def test_with_nothing_switched_on_a_site_reads_as_its_building():
    site, building = Site(PLANNED, seed=5), Building(PLANNED, 5)
    assert [site.read_kpa(i) for i in site.flats] == [building.read_kpa(i) for i in site.flats]
    assert (site.details, site.circuits) == (PLANNED.details, PLANNED.circuits)


@pytest.mark.parametrize("name", NAMED)
def test_a_seed_gives_the_same_site_again(name):
    def seen(site):
        return site.details, site.circuits, site.locked, [site.read_kpa(i) for i in site.flats]

    assert seen(Site(PLANNED, name, seed=1)) == seen(Site(PLANNED, name, seed=1))


def test_the_meter_scatters_and_shows_tenths():
    shown = readings_kpa(Site(blueprint(), "meter"), [0] * 2000)
    assert all(dp_kpa == round(dp_kpa, 1) for dp_kpa in shown)
    assert mean(shown) == approx(OPEN_KPA, abs=0.2 + 0.01 * OPEN_KPA)
    assert 0.019 < stdev(shown) / OPEN_KPA < 0.033


def test_each_meter_keeps_a_gain_of_its_own():
    sites = [Site(blueprint(), Conditions(gain_percent=1), seed=seed) for seed in range(40)]
    gains = [site.read_kpa("A") / OPEN_KPA - 1 for site in sites]
    assert -0.0103 < min(gains) < -0.007 and 0.007 < max(gains) < 0.0103
    assert len(set(readings_kpa(sites[0], range(0, 600, 60)))) == 1
    assert sites[0].read_kpa("A") != sites[0].read_kpa("A", second_meter=True)


@pytest.mark.parametrize("seed", range(4))
def test_the_zero_drifts_over_hours(seed):
    site = Site(blueprint(), Conditions(zero_drift_kpa=(0.1, 0.2)), seed=seed)
    offsets = [dp_kpa - OPEN_KPA for dp_kpa in readings_kpa(site, range(0, 3000, 5))]
    assert 0.07 < max(map(abs, offsets)) < 0.201
    assert max(abs(a - b) for a, b in pairwise(offsets)) < 0.025


def test_zeroing_removes_what_the_display_shows():
    site = Site(replace(blueprint(), head_kpa=1e-6), "meter", seed=2)
    before, after = set(), set()
    for minute in range(0, 3000, 100):
        before.update(readings_kpa(site, [minute]))
        site.zero_meters()
        after.add(site.read_kpa("A"))
    assert after == {0} and {-0.1, 0.1} <= before


def test_a_setting_depends_on_the_side_it_is_reached_from():
    site = Site(blueprint(), Conditions(backlash_steps=1))
    for path, spindle in (([2.0], 2.05), ([1.0, 2.0], 1.95), ([1.9], 1.95), ([4.0], 4.0)):
        for position in path:
            site.turn("A", position)
        assert site.position("A") == path[-1]
        assert site.flow_l_h("A") == approx(flow_l_h(HEAD_KPA, spindle), rel=1e-4)
    site.turn("A", 0)
    assert site.flow_l_h("A") == 0


def test_a_handwheel_is_set_a_little_off_each_time():
    site, flows = Site(blueprint(), Conditions(setting_error_steps=0.2)), []
    for position in [3.0, 2.0] * 300:
        site.turn("A", position)
        flows.append(site.flow_l_h("A"))
    sigma_l_h = (flow_l_h(HEAD_KPA, 2.02) - flow_l_h(HEAD_KPA, 1.98)) / 2
    assert stdev(flows[1::2]) == approx(sigma_l_h, rel=0.15)
    site.turn("A", 2.0)
    assert site.flow_l_h("A") == flows[-1]


def test_readings_wander_with_the_pressure_but_the_truth_does_not():
    site = Site(blueprint(), "wander")
    shares = [dp_kpa / OPEN_KPA - 1 for dp_kpa in readings_kpa(site, range(0, 20_000, 31))]
    assert -0.0403 < min(shares) < -0.03 and 0.03 < max(shares) < 0.0403
    assert mean(shares) == approx(0, abs=0.002)
    assert site.flow_l_h("A") == approx(flow_l_h(HEAD_KPA), rel=1e-4)


@pytest.mark.parametrize(
    ("conditions", "asked_kpa", "got_kpa"),
    [
        ([], 55.5, 55.5),
        (["steps"], 20.0, 24.517),
        (["steps"], 19.6, 19.613),
        (["steps"], 90.0, 44.13),
        (["steps", "nearest"], 21.0, 19.613),
        (["lowest"], 10.0, 24.0),
        (["lowest"], 31.3, 31.3),
        (["steps", "lowest"], 10.0, 29.42),
    ],
)
def test_the_pump_gives_the_settings_that_it_has(conditions, asked_kpa, got_kpa):
    site = Site(blueprint(), *conditions)
    site.pumps[""].set(asked_kpa)
    assert site.pumps[""].head_kpa == got_kpa
    assert site.flow_l_h("A") == approx(flow_l_h(got_kpa), rel=1e-4)


def test_a_controlled_pump_runs_onto_its_curve_while_valves_are_open():
    site = Site(blueprint(), "curve")
    open_l_h = site.flow_l_h("A")
    assert open_l_h < 0.9 * flow_l_h(HEAD_KPA)
    assert open_l_h == approx(flow_l_h(44 * (1.25 - 0.25 * (open_l_h / 500) ** 2)), rel=1e-3)
    site.turn("A", 1.0)
    assert site.flow_l_h("A") == approx(flow_l_h(HEAD_KPA, 1.0), rel=1e-4)


def test_each_stage_is_a_curve_through_its_head_at_design_flow():
    site = Site(blueprint(), "stages")
    stages = site.details.pump.stages
    assert all(0.59 < a.head_kpa / b.head_kpa < 0.81 for a, b in pairwise(stages))
    for stage in stages:
        site.pumps[""].set(None, stage.name)
        got_l_h = site.flow_l_h("A")
        head_kpa = stage.head_kpa * (1.25 - 0.25 * (got_l_h / 500) ** 2)
        assert got_l_h == approx(flow_l_h(head_kpa), rel=1e-3)


def test_the_job_is_told_no_more_of_the_pump_than_the_conditions_say():
    named = Site(blueprint(), "stages-no-heads").details.pump
    assert ([s.name for s in named.stages], named.stage) == (["I", "II", "III"], "III")
    assert named.found_kpa is None
    assert Site(blueprint(), "stages-untold").details.pump == blueprint().details.pump
    told = Site(blueprint(), "steps", "lowest").details.pump
    assert (told.step_kpa, told.min_head_kpa, told.head_kpa) == (4.903325, 29.42, 44.13)
    untold = Site(blueprint(), "steps", "lowest", "pump-untold").details.pump
    assert (untold.step_kpa, untold.min_head_kpa, untold.head_kpa) == (None, None, 44.13)


def test_two_pumps_serve_their_own_circuits_and_need_no_main_valve():
    site = Site(blueprint("M", "M.1", "M.2", "M.3", "M.4"), "two-pumps")
    assert [(p.id, p.circuits) for p in site.details.pumps] == [("P1", ()), ("P2", ("M.3", "M.4"))]
    site.pumps["P1"].set(30)
    site.pumps["P2"].set(20)
    expected = [flow_l_h(head_kpa) for head_kpa in (30, 30, 20, 20)]
    assert [site.flow_l_h(c.id) for c in site.plant] == approx(expected, rel=1e-4)
    with pytest.raises(ValueError, match="too few"):
        Site(blueprint(), "two-pumps")


@pytest.mark.parametrize(("name", "told"), [("as-found", True), ("silently-opened", False)])
def test_valves_are_found_throttled(name, told):
    site = Site(blueprint(*"ABCDEFGHIJ"), name)
    positions = [site.position(id_) for id_ in site.flats]
    assert sum(1.2 <= position <= 3.6 for position in positions) == 6 == 10 - positions.count(4)
    expected = [flow_l_h(HEAD_KPA, position) for position in positions]
    assert [site.flow_l_h(id_) for id_ in site.flats] == approx(expected, rel=1e-4)
    assert site.details.as_found is told


def test_the_list_names_a_neighbouring_size_but_the_water_meets_the_fitted_one():
    site = Site(blueprint(*"ABC"), "wrong-size")
    (wrong,) = (c for c in site.circuits if c.valve != STAD)
    assert (wrong.valve.model, wrong.valve.dn in ("15", "25")) == (STAD.model, True)
    assert site.flow_l_h(wrong.id) == approx(flow_l_h(HEAD_KPA), rel=1e-4)


def test_only_the_terminals_valves_are_oversized():
    sizes = [c.valve.dn for c in Site(risers(1, 2), "oversized").circuits]
    assert sizes == ["20", "32", "32"]


def test_low_flows_leave_the_pump_as_much_to_spare():
    site = Site(PLANNED, "low-flows")
    assert median(site.plant.design_flow_l_h[id_] for id_ in site.flats) == approx(40)
    small, planned = site.buildings[""], Building(PLANNED)
    spare = planned.head_kpa / planned.least_head_kpa()
    assert small.head_kpa / small.least_head_kpa() == approx(spare, rel=0.01)
