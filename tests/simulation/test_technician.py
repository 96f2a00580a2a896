"""The steps are written out here, so that nothing hangs on a balancing method."""

from dataclasses import replace
from datetime import timedelta

import pytest
from pytest import approx

from commissioning.balancing.steps import Do, Stage, Step, Why
from commissioning.balancing.verdict.findings import Finding
from commissioning.balancing.verdict.result import Result, Verdict
from commissioning.simulation import play
from commissioning.simulation.conditions import Conditions
from commissioning.simulation.play import Ending
from commissioning.simulation.site import FIRST_MORNING, Site
from commissioning.simulation.technician import Technician
from tests.simulation.plants import HEAD_KPA, STAD, blueprint, flow_l_h, risers, valve_kpa

DONE = Step(Do.DONE, Stage.END, Why.END)
ZERO = Step(Do.CONFIRM, Stage.EXTRA, Why.ZERO, item="meter", zero=True)


def read(id_, position=4.0, **more):
    return Step(Do.MEASURE, Stage.EXTRA, Why.CHOSEN, id_, position, **more)


def pump(**more):
    return Step(Do.PUMP, Stage.PUMP, Why.PUMP, **more)


@pytest.fixture
def at_work():
    jobs = []

    def begin(plan, *conditions):
        site = Site(plan, *conditions)
        jobs.append(play.new_job(site))
        return Technician(jobs[-1], site)

    yield begin
    for job in jobs:
        job.close()


def test_the_work_is_tallied_and_drives_the_jobs_clock(at_work):
    technician = at_work(risers(), "clock")
    for step in (
        read("A.3"),
        read("A.3", 2.5),
        ZERO,
        read("A.1", 3.0),
        read("B.2", reference="B.3"),
        read("A.3", 2.7),
        pump(head_kpa=30),
    ):
        technician.do(step)
    tally = technician.tally
    assert (tally.visits, tally.readings, tally.turns, tally.zeroings) == (6, 5, 4, 1)
    assert (tally.revolutions, tally.floors) == (approx(2.7), 3 + 2 + 3 + 5 + 3)
    assert tally.entries == {"A.3": 2, "A.1": 1, "B.2": 1, "B.3": 1}
    assert tally.minutes == 18 + 5 + 2 + 0.5 + 4
    assert technician.job.state.entries[-1].at == FIRST_MORNING + timedelta(minutes=29.5)


def test_a_zeroing_step_zeroes_the_meter(at_work):
    technician = at_work(blueprint(), Conditions(zero_drift_kpa=(0.2, 0.2)))
    true_kpa = approx(valve_kpa(flow_l_h(HEAD_KPA)), abs=0.001)
    assert technician.site.read_kpa("A") != true_kpa
    technician.do(ZERO)
    assert technician.site.read_kpa("A") == true_kpa


@pytest.mark.parametrize(
    ("name", "step", "stays"),
    [
        ("as-found", read("A", None, as_found=True), True),
        ("as-found", read("A", None), True),
        ("reported", read("A"), True),
        ("reported", read("A", 1.0), False),
        ("silently-opened", read("A"), False),
    ],
)
def test_the_first_reading_at_a_throttled_valve(at_work, name, step, stays):
    technician = at_work(blueprint(), name)
    position = technician.site.position("A") if stays else step.position
    technician.do(step)
    reading = technician.job.state.latest("A").reading
    assert reading.position == position == technician.site.position("A")
    assert reading.flow_l_h == approx(flow_l_h(HEAD_KPA, position), rel=1e-3)
    assert technician.tally.turns == (not stays)
    technician.do(read("A"))
    assert technician.site.position("A") == 4.0


def test_a_wrong_type_is_corrected_only_when_the_step_asks_for_a_look(at_work):
    technician = at_work(blueprint(), "wrong-size")
    job, true_l_h = technician.job, approx(flow_l_h(HEAD_KPA), rel=1e-3)
    technician.do(read("A"))
    assert job.state.latest("A").flow_l_h != true_l_h
    technician.do(read("A", check_type=True))
    assert (job.state.plant.valve("A"), technician.tally.readings) == (STAD, 1)
    technician.do(read("A", check_type=True))
    assert (job.state.latest("A").flow_l_h, technician.tally.visits) == (true_l_h, 1)


def test_a_stage_with_no_head_is_set_by_its_name(at_work):
    technician = at_work(blueprint(), "stages-no-heads")
    before_l_h = technician.site.flow_l_h("A")
    technician.do(pump(setting="II"))
    record = technician.job.state.pump
    assert (record.stage, record.head_kpa) == ("II", None)
    assert technician.site.flow_l_h("A") < 0.96 * before_l_h


@pytest.mark.parametrize(("name", "got_kpa"), [("stages-untold", 40), ("steps", 39.227)])
def test_the_head_really_set_is_reported(at_work, name, got_kpa):
    technician = at_work(blueprint(), name)
    technician.do(pump(head_kpa=35))
    assert technician.job.state.pump.head_kpa == got_kpa


def test_a_pump_step_goes_to_the_pump_that_it_names(at_work):
    technician = at_work(blueprint("A", "B"), "two-pumps")
    technician.do(pump(head_kpa=20, pump="P2"))
    flows = [technician.site.flow_l_h(id_) for id_ in "AB"]
    assert flows == approx([flow_l_h(HEAD_KPA), flow_l_h(20)], rel=1e-4)


def test_no_second_meter_hangs_in_a_locked_flat(at_work):
    technician = at_work(blueprint("A", "B"), "locked")
    (locked,) = technician.site.locked
    (other,) = {"A", "B"} - {locked}
    technician.do(read(other, reference=locked))
    assert (technician.job.state.readings(locked), technician.tally.entries) == ([], {other: 1})


def test_a_whole_job_takes_up_locked_flats_on_the_next_morning(monkeypatch):
    def each_once(state):
        waiting = (i for i in "ABC" if not state.readings(i) and i not in state.progress.skipped)
        return next((read(id_, 2.0) for id_ in waiting), DONE)

    monkeypatch.setattr(play, "next_step", each_once)
    site = Site(blueprint(*"ABC"), "locked")
    outcome = play.play(site)
    assert (outcome.tally.visits, outcome.most_entries, outcome.tally.minutes) == (4, 1, 16.5)
    assert site.now() == FIRST_MORNING + timedelta(days=1, minutes=4.5)
    assert outcome.errors == approx(dict.fromkeys("ABC", flow_l_h(40, 2.0) / 500 - 1), rel=1e-3)
    assert outcome.head_over_least == approx(40 / (10 + valve_kpa(500)), rel=1e-4)
    assert outcome.ending is Ending.NOT_BALANCED


def test_a_job_that_never_ends_is_stopped(monkeypatch):
    monkeypatch.setattr(play, "next_step", lambda _state: read("A"))
    with pytest.raises(RuntimeError, match="does not end"):
        play.play(Site(blueprint()))


@pytest.mark.parametrize(
    ("ratio", "seat", "defects", "expected"),
    [
        (1.10, 1.0, [], Ending.BALANCED),
        (1.11, 1.0, [], Ending.FALSE_BALANCED),
        (1.12, 1.04, [], Ending.SEAT_ERROR),
        (1.20, 1.04, [], Ending.FALSE_BALANCED),
        (0.89, 1.0, ["out-of-tolerance"], Ending.NOT_BALANCED),
        (0.95, 1.0, ["out-of-tolerance", "not-provable"], Ending.FALSE_ALARM),
        (0.95, 1.0, ["not-provable"], Ending.NOT_PROVABLE),
    ],
)
def test_a_verdict_is_held_against_the_water(ratio, seat, defects, expected):
    plan = blueprint()
    head_kpa = ratio**2 * (10 + valve_kpa(500) / seat**2)
    site = Site(replace(plan, head_kpa=head_kpa, parts=[replace(plan.parts[0], seat=seat)]))
    verdict = Verdict.NOT_BALANCED if defects else Verdict.BALANCED
    result = Result([], [Finding(kind, "A", "") for kind in defects], verdict)
    assert play.ending(site, result) is expected
