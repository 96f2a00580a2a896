"""No correction, undo or merge loses a reading, and an undo takes back all that it names."""

import random
from dataclasses import replace
from math import sqrt

import pytest

from commissioning.balancing import answers
from commissioning.balancing.steps import Do, Stage, Step, Why
from commissioning.hydraulics.units import DisplayUnits
from commissioning.job import log
from commissioning.job.copies import conflicts
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement
from commissioning.job.state import JobState
from commissioning.plant.circuits import Circuit
from commissioning.plant.details import Details, Tolerance, Tolerances
from commissioning.plant.pumps import Pump
from commissioning.valves.valve import Kind, Valve

# Each has a kv of its size times the position.
SMALL, MIDDLE, LARGE = TYPES = [
    Valve("Own", "Test", str(size), Kind.VARIABLE_ORIFICE, turns, tuple(size * n for n in turns))
    for size, turns in [(1, (1.0, 2.0, 3.0)), (2, (1.0, 2.0, 3.0)), (4, (1.0, 2.0, 3.0, 6.0))]
]
WIDE = Tolerances(Tolerance(20, 20))


@pytest.fixture
def job():
    circuits = [Circuit(id_, None, SMALL, 300) for id_ in "AB"]
    with Job.in_memory(Details(), circuits) as job:
        yield job


@pytest.fixture
def other(job):
    with job.sketch() as copy:
        yield copy


def read(job, dp_kpa, position=2.0):
    job.record([answers.reading(job.state, "A", position, Measurement(dp_kpa))])


def find(job, position):
    step = Step(Do.MEASURE, Stage.SURVEY, Why.FOUND, valve="A", as_found=True)
    answers.measure(job, step, Measurement(9), position)


def correct(job, dp_kpa, position=2.0, n=-1):
    answers.correct(job, job.state.readings("A")[n], Measurement(dp_kpa), position)


def edit(job, id_="A", **changes):
    job.put_circuits([replace(job.state.plant[id_], **changes)])


def set_details(job, **changes):
    job.set_details(replace(job.state.details, **changes))


def merged(job, other):
    job.take_over(other.state.entries)
    return conflicts.open_conflicts(job.state)


def readings(job):
    """Δp and kv, which must be the same once the job is opened anew."""
    live, opened = (
        [(taken.reading.dp_kpa, taken.reading.kv_m3_h) for taken in state.readings("A")]
        for state in (job.state, JobState(job.state.entries))
    )
    assert live == opened
    return live


def test_a_reading_can_be_corrected_after_its_type(job):
    read(job, 9)
    job.correct_type("A", MIDDLE)
    correct(job, 4)
    assert readings(job) == [(4, 4)]
    assert job.state.latest("A").flow_l_h == pytest.approx(4000 * sqrt(0.04), rel=0.002)
    job.undo()
    assert readings(job) == [(9, 4)]
    job.undo()
    assert readings(job) == [(9, 2)]


def test_a_position_that_only_the_right_type_has_outlives_a_wrong_one(job):
    read(job, 9)
    job.correct_type("A", LARGE)
    correct(job, 9, 6.0)
    assert (readings(job), job.state.position("A")) == ([(9, 24)], 6)
    job.correct_type("A", SMALL)
    assert (readings(job), job.state.position_known("A")) == ([(9, None)], False)
    job.correct_type("A", LARGE)
    assert (readings(job), job.state.position("A")) == ([(9, 24)], 6)


def test_a_setting_after_the_last_reading_outlives_a_wrong_type(job):
    job.correct_type("A", LARGE)
    read(job, 9)
    job.record([log.ValveSet("A", 6.0)])
    job.correct_type("A", SMALL)
    job.correct_type("A", LARGE)
    last = job.state.field.moves[-1]
    assert (job.state.position("A"), last.before, last.after) == (6, 2, 6)


def test_a_valve_found_outside_the_listed_table_gets_its_flow_from_the_right_one(job):
    edit(job, valve=replace(SMALL, partial=True))
    find(job, 6.0)
    job.correct_type("A", LARGE)
    assert (readings(job), job.state.position("A")) == ([(9, 24)], 6)


def test_the_readings_of_a_replaced_valve_never_come_back(job):
    read(job, 9)
    job.correct_type("A", MIDDLE, replaced=True)
    read(job, 4)
    job.correct_type("A", SMALL)
    assert readings(job) == [(4, 2)]


@pytest.mark.parametrize("seed", range(60))
def test_no_sequence_of_corrections_and_undos_loses_a_reading(job, seed):
    draw = random.Random(seed)
    read(job, 1)
    stands = [(SMALL, [(1, 2.0)])]
    for dp_kpa in range(2, 25):
        valve, taken = stands[-1]
        position, n = draw.choice(valve.positions), draw.randrange(len(taken))
        match draw.choice(["read", "correct", "retype", "edit", "undo"]):
            case "read":
                read(job, dp_kpa, position)
                stands.append((valve, [*taken, (dp_kpa, position)]))
            case "correct":
                correct(job, dp_kpa, position, n)
                stands.append((valve, [*taken[:n], (dp_kpa, position), *taken[n + 1 :]]))
            case "retype":
                stands.append((draw.choice([each for each in TYPES if each != valve]), taken))
                job.correct_type("A", stands[-1][0])
            case "edit":
                edit(job, location=str(dp_kpa))
            case "undo" if stands[1:]:
                job.undo()
                stands.pop()
        valve, taken = stands[-1]
        assert job.state.plant["A"].valve == valve
        assert readings(job) == [
            (dp, int(valve.dn) * at if at in valve.positions else None) for dp, at in taken
        ]


def test_undone_details_do_not_live_on_in_later_ones(job):
    read(job, 9)
    set_details(job, tolerances=WIDE, order="17", customer="Owner")
    set_details(job, site="Site", order="18")
    set_details(job, pump=Pump(head_kpa=40))
    job.undo()
    set_details(job, remarks="Cold")
    job.undo()
    assert job.state.details == Details(site="Site", order="18", remarks="Cold")
    set_details(job, tolerances=WIDE)
    assert job.state.details.tolerances == JobState(job.state.entries).details.tolerances == WIDE


def test_an_undone_design_flow_or_circuit_does_not_live_on_in_a_later_edit(job):
    read(job, 9)
    job.revise_design_flow("A", 400, "larger radiator")
    edit(job, location="Cellar")
    job.put_circuits([Circuit("C", None, SMALL, 100)])
    edit(job, "C", location="Attic")
    job.undo()
    job.undo()
    assert [(c.id, c.design_flow_l_h, c.location) for c in job.state.plant] == [
        ("A", 300, "Cellar"),
        ("B", 300, ""),
    ]


def test_another_copys_readings_are_read_by_the_corrected_type(job, other):
    read(other, 1)
    job.correct_type("A", MIDDLE)
    read(other, 4, 3.0)
    assert merged(job, other) == []
    assert (readings(job), job.state.position("A")) == ([(1, 4), (4, 6)], 3)
    correct(job, 5, 3.0)
    assert readings(job) == [(1, 4), (5, 6)]


@pytest.mark.parametrize("side", [1, 2])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("rival", [LARGE, SMALL], ids=["corrected", "edited"])
def test_readings_outlive_a_conflict_over_the_type(job, other, rival, first, side):
    def rival_edit():
        other.correct_type("A", rival)
        edit(other, location="Cellar")

    edits = [(lambda: job.correct_type("A", MIDDLE), MIDDLE), (rival_edit, rival)]
    in_order = edits[first], edits[1 - first]
    read(job, 1)
    for dp_kpa, (make, _valve) in zip((2, 4), in_order, strict=True):
        make()
        read(job, dp_kpa)
        read(other, dp_kpa + 1)
    conflict, _of_the_readings = merged(job, other)
    assert [dp_kpa for dp_kpa, _kv in readings(job)] == [1, 2, 3, 4, 5]
    conflicts.decide(job, conflict, side)
    kv_m3_h = 2 * int(in_order[side - 1][1].dn)
    assert readings(job) == [(dp_kpa, kv_m3_h) for dp_kpa in range(1, 6)]
    assert [each.subject for each in conflicts.open_conflicts(job.state)] == [("valve", "A")]


@pytest.mark.parametrize(("side", "expected"), [(1, [(4, 4)]), (2, [(1, 4), (4, 4)])])
def test_replaced_against_corrected_is_a_conflict(job, other, side, expected):
    read(job, 1)
    job.correct_type("A", MIDDLE, replaced=True)
    read(job, 4)
    other.correct_type("A", MIDDLE)
    (conflict,) = merged(job, other)
    assert "replaced" in conflicts.describe(job.state, conflict, DisplayUnits())[0]
    conflicts.decide(job, conflict, side)
    assert readings(job) == expected


@pytest.mark.parametrize(("side", "position"), [(1, None), (2, 2)])
def test_whoever_was_first_at_a_valve_found_it(job, other, side, position):
    find(job, 0.5)
    find(other, 2.0)
    (conflict,) = merged(job, other)
    conflicts.decide(job, conflict, side)
    assert (job.state.field.found, job.state.field.positions.get("A")) == ({"A": 0.5}, position)


def test_pumps_conflict_one_by_one_under_whatever_name(job, other):
    job.set_details(job.state.details.with_pump(Pump(id="P2", circuits=("B",))))
    job.record([log.PumpSet(30, pump="P1"), log.PumpSet(20, pump="P2")])
    other.record([log.PumpSet(35)])
    (first,) = merged(job, other)
    conflicts.decide(job, first, 1)
    merged(other, job)
    job.record([log.PumpSet(21, pump="P2")])
    other.record([log.PumpSet(22, pump="P2")])
    (second,) = merged(job, other)
    conflicts.decide(job, second, 1)
    assert (first.name, second.name) == ("Pump", "Pump P2")
    assert [share.pump.head_kpa for share in job.state.by_pump().values()] == [30, 21]


def test_deciding_for_a_colleagues_details_does_not_take_over_their_name(job, other):
    set_details(other, technician="Second", least_opening_percent=25)
    set_details(job, technician="First", site="Site")
    (conflict,) = merged(job, other)
    assert "25 %" in conflicts.describe(job.state, conflict, DisplayUnits())[0]
    conflicts.decide(job, conflict, 1)
    assert job.state.details == Details(technician="First", least_opening_percent=25)
