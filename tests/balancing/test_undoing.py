"""An undo names what it takes back, be it asked before or after."""

from dataclasses import replace

import pytest

from commissioning.balancing import answers
from commissioning.balancing.undoing import describe_action
from commissioning.hydraulics.units import DisplayUnits
from commissioning.job import log
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement
from commissioning.plant.circuits import Circuit
from commissioning.plant.details import Details
from commissioning.valves.catalogue import Catalogue

SMALL, LARGE = "Herz 4017 M DN15", "Herz 4017 M DN20"


@pytest.fixture
def job():
    valve = Catalogue.load().find(SMALL)
    job = Job.in_memory(Details(), [Circuit(id_, None, valve, 300) for id_ in "AB"])
    job.record([answers.reading(job.state, "A", 2.4, Measurement(7.31))])
    return job


def undone(job):
    beforehand = describe_action(job.state, job.state.last_action(), DisplayUnits())
    entries = job.undo()
    assert describe_action(job.state, entries, DisplayUnits()) == beforehand
    return beforehand


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ([], "the reading of 7.31 kPa at A, setting 2.4"),
        ([log.ValveSet("B", 3)], "setting B to 3.0"),
        ([log.Found("B", 1.4)], "B found at 1.4"),
        ([log.PumpSet(49.0)], "setting the pump to 49.0 kPa (5.0 m)"),
        ([log.PumpSet(None, pump="P2", stage="II")], "setting the pump P2 to stage II"),
        ([log.Skipped("B", "{locked}")], "skipping B ({locked})"),
        ([log.Jumped("B", go_there=False)], "taking up B again"),
        ([log.Repaired("B")], "the repair at B"),
        ([log.Confirmed(log.high_loss_item("B"))], "accepting the high loss of B"),
        ([log.CircuitRemoved("A")], "removing A"),
        ([log.Jumped("B")] * 6, "going to B next; " * 4 + "and 2 more"),
    ],
)
def test_field_work(job, facts, words):
    job.record(facts)
    assert undone(job) == words


def test_edits_are_named_one_after_the_other(job):
    job.correct_type("A", Catalogue.load().find(LARGE))
    job.correct_type("B", Catalogue.load().find(LARGE), replaced=True)
    job.revise_design_flow("B", 250, "planner")
    job.set_details(replace(job.state.details, least_opening_percent=25, site="Site"))
    assert [undone(job) for _ in range(4)] == [
        "changing the least opening to 25 %; changing other details of the job",
        "changing the design flow of B to 250 l/h",
        f"replacing the valve of B, {SMALL}, with {LARGE}",
        f"correcting the type of A from {SMALL} to {LARGE}",
    ]
