"""Whatever the plant or the replies, the procedure ends and says why."""

import contextlib
import json
import random
from dataclasses import replace

import pytest

from commissioning.balancing import answers, dialogue
from commissioning.balancing.steps import Do
from commissioning.balancing.verdict.result import Status
from commissioning.errors import CommissioningError
from commissioning.job.measurement import Measurement
from commissioning.plant.details import Tolerance, Tolerances
from commissioning.plant.pumps import Pump
from commissioning.reports import protocols
from commissioning.simulation.building import Building
from commissioning.valves.catalogue import Catalogue
from commissioning.valves.valve import FLOW_INDICATOR, valve_with_kvs, valve_with_orifice
from tests.balancing.helpers import Site, loaded, refitted, two_risers

pytestmark = pytest.mark.usefixtures("each_method")


def with_half_the_head():
    plan = two_risers()
    return replace(plan, head_kpa=round(Building(plan).least_head_kpa() / 2, 1))


def test_a_small_pump_is_named_and_the_shortfall_shared():
    site = Site(with_half_the_head())
    assert not site.work().balanced
    assert ("pump-too-small", None) in site.defects()
    assert list(site.true_ratios().values()) == pytest.approx([0.5**0.5] * 6, rel=0.1)


def test_a_pump_with_more_to_give_is_turned_up():
    plan = with_half_the_head()
    site = Site(plan, pump=Pump(head_kpa=plan.head_kpa, max_head_kpa=4 * plan.head_kpa))
    assert site.work().balanced and not site.off_design()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pump_head_unknown(seed):
    site = Site(two_risers(seed), pump=Pump())
    assert site.work().balanced and not site.off_design()


def test_pump_head_unknown_and_too_low():
    site = Site(with_half_the_head(), pump=Pump())
    assert not site.work().balanced
    assert ("pump-too-small", None) in site.defects()


@pytest.mark.parametrize("meters", [1, 2])
def test_pump_not_adjustable(meters):
    site = Site(meters=meters, pump=Pump(head_kpa=two_risers().head_kpa, adjustable=False))
    assert site.work(lambda step: step.do is Do.PUMP).balanced and not site.off_design()


@pytest.mark.parametrize("meters", [1, 2])
def test_a_blocked_circuit_does_not_spoil_the_others(meters):
    site = Site(loaded(two_risers(), "R1.2", 1e6), meters)
    assert not site.work().balanced
    assert ("no-flow", "R1.2") in site.defects()
    assert set(site.off_design()) == {"R1.2"}


@pytest.mark.parametrize(("dp_kpa", "kind"), [(0, "no-flow"), (-5, "hoses-swapped")])
def test_the_same_useless_reading_everywhere(dp_kpa, kind):
    site = Site()
    site._meter = lambda id_: Measurement(dp_kpa)
    assert not site.work().balanced
    assert (kind, "R1") in site.defects()


@pytest.mark.parametrize("meters", [1, 2])
@pytest.mark.parametrize(
    "valves",
    [
        dict.fromkeys(["R1_1", "R1_2", "R1_3"], FLOW_INDICATOR),
        {"R1": None},
        {"R1": None, "R2": None},
        {"R2": valve_with_kvs(8)},
        {"R2_1": valve_with_orifice(2), "R2": valve_with_orifice(6)},
    ],
    ids=["indicators", "one-partner", "no-partners", "kvs-partner", "no-scale"],
)
def test_other_fittings(valves, meters):
    site = Site(refitted(two_risers(), **valves), meters)
    assert site.work().balanced and not site.off_design()


def test_a_valve_known_only_by_its_kvs_is_never_turned():
    site = Site(loaded(refitted(two_risers(), R1_1=valve_with_kvs(2.5)), "R1.1", 0))
    end = site.work(lambda step: step.valve == "R1.1" and (step.adjust or step.position))
    assert end.do is Do.DONE and not end.balanced
    assert set(site.off_design()) == {"R1.1"}
    assert any(f.valve == "R1.1" and "kv table" in f.text for f in site.result.findings)


def test_a_partial_table_is_never_left():
    partial = [v for v in Catalogue().valves if v.partial and v.has_test_points and v.positions]
    valve = min(partial, key=lambda valve: valve.kv_m3_h[-1])
    site = Site(refitted(two_risers(), R1=valve))
    site.work()
    positions = [taken.reading.position for taken in site.job.state.readings("R1")]
    assert valve.positions[0] <= min(positions) <= max(positions) <= valve.positions[-1]
    assert not [id_ for id_ in site.off_design() if id_.startswith("R2")]


@pytest.mark.parametrize("meters", [1, 2])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_choked_circuit_does_not_drag_the_others_down(seed, meters):
    plan = two_risers(seed)
    site = Site(loaded(plan, "R1.2", 3 * plan.head_kpa), meters)
    assert not site.work().balanced
    assert ("restricted", "R1.2") in site.defects()
    assert set(site.off_design()) == {"R1.2"}


def test_a_one_sided_tolerance_is_met_on_that_side():
    band = Tolerance(0, 20)
    site = Site(tolerances=Tolerances(band, band, band))
    assert site.work().balanced
    assert all(1 <= ratio <= 1.2 for ratio in site.true_ratios().values())


@pytest.mark.parametrize("factor", [0.1, 10])
@pytest.mark.parametrize("stage", ["survey", "terminals", "modules", "pump", "final"])
def test_one_slipped_decimal_point_does_no_lasting_harm(stage, factor):
    site = Site()
    step = site.work(lambda step: step.valve and step.stage in (stage, "final"))
    site.building.turn(step.valve, step.position)
    answers.measure(site.job, step, Measurement(factor * site.building.read_kpa(step.valve)))
    end = site.work()
    assert not site.off_design()
    assert end.balanced


@pytest.mark.parametrize("seed", range(8))
def test_nonsense_replies(seed, tmp_path):
    draw = random.Random(seed)
    plan = refitted(two_risers(), R1_1=FLOW_INDICATOR, R2_1=valve_with_orifice(2))
    site = Site(plan, 1 + seed % 2, **({"pump": Pump()} if seed % 3 == 0 else {}))
    for count in range(1500):
        step = site.step
        shown = json.dumps(dialogue.step_json(site.job.state, step), allow_nan=False)
        if step.do is Do.DONE:
            break
        numbers = [0, -3, 1e-9, 0.05, 900, *(draw.uniform(0.5, 40) for _ in range(8))]
        reply = {key: draw.choice(numbers) for key in ("dp_kpa", "reference_dp_kpa", "flow_l_h")}
        extras = [
            {"undo": True},
            {"jump": draw.choice(plan.circuits).id},
            {"position": draw.choice([0, 1, 2.5, 99])},
            {"head_kpa": draw.choice(numbers)},
        ]
        if count < 80 and draw.random() < 0.3:
            reply |= draw.choice(extras) if draw.random() < 0.92 else {"skip": "no key"}
        with contextlib.suppress(CommissioningError):
            dialogue.answer(site.job, step, json.dumps({"ok": True, **reply}).encode())
    assert step.do is Do.DONE, shown
    assert not step.balanced and (site.defects() or site.result.count(Status.OUTDATED))
    protocols.issue(site.job.state, protocols.Request("balancing"), tmp_path / "a.pdf")
