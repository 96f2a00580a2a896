import json
import shutil
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import pytest
from pypdf import PdfReader

from commissioning.balancing import answers
from commissioning.balancing.verdict.result import Status
from commissioning.job import log, measurement
from commissioning.job.copies import conflicts, merge
from commissioning.job.job import Job
from commissioning.plant.circuits import Circuit
from commissioning.plant.details import Details
from tests.balancing.helpers import Site


@pytest.fixture
def site(commission):
    site = Site(path=Path("a.job"), technician="First")
    site.work(until=lambda step: step.valve)
    for name in "bc":
        shutil.copy("a.job", f"{name}.job")
    yield site
    site.job.close()


def read(name, id_, position, dp_kpa):
    with Job.open(Path(f"{name}.job")) as job:
        job.set_details(replace(job.state.details, technician=name))
        job.record([answers.reading(job.state, id_, position, measurement.Measurement(dp_kpa))])


def status(commission, name):
    return json.loads(commission(f"status {name}.job --json")[1])


def test_order_and_repetition_do_not_matter(site, commission):
    for name, id_, dp_kpa in [
        ("a", "R1.1", 5),
        ("b", "R2.1", 6),
        ("c", "R2.2", 7),
        ("a", "R1.2", 8),
    ]:
        read(name, id_, 3, dp_kpa)
    untouched, seen = Path("b.job").read_bytes(), []
    for order in permutations("abc"):
        name, copies = "".join(order), [f"{each}.job" for each in (*order, order[0])]
        assert commission(f"merge -o {name}.job", *copies)[0] == 0
        seen.append(status(commission, name))
    for other in ("c", "cab", "b"):
        assert commission(f"merge a.job {other}.job")[0] == 0
    assert all(each == status(commission, "a") for each in seen)
    assert [v["dp_kpa"] for v in seen[0]["valves"] if v["dp_kpa"]] == [5, 8, 6, 7]
    assert Path("b.job").read_bytes() == untouched
    commission("merge b.job a.job")
    with Job.open(Path("b.job")) as job:
        assert job.state.details.technician == "b"
        assert [taken.entry.technician for taken in job.state.field.timeline] == list("abca")


@pytest.mark.parametrize(("side", "position", "dp_kpa"), [(1, 3, 5), (2, 2, 9)])
def test_a_conflict_is_a_defect_until_it_is_decided(site, commission, side, position, dp_kpa):
    read("a", "R1.1", 3, 5)
    read("b", "R1.1", 2, 9)
    code, out, _ = commission("merge a.job b.job")
    assert code == 1 and "--keep 1=2  b, " in out and "9.00 kPa" in out
    assert commission("merge a.job b.job")[0] == 1
    assert ("conflict", "R1.1") in [
        (f["kind"], f["valve"]) for f in status(commission, "a")["findings"]
    ]
    assert commission("conflicts a.job --keep 1=3")[0] == 2
    assert commission(f"conflicts a.job --keep 1={side}")[0] == 0
    assert commission("merge b.job a.job")[0] == 0
    with Job.open(Path("b.job")) as job:
        reading = job.state.latest("R1.1").reading
        assert (reading.position, reading.dp_kpa) == (position, dp_kpa)
        assert sum(isinstance(entry.fact, log.Reading) for entry in job.state.entries) == 2


def test_a_design_flow_revised_twice_and_a_skip_against_a_reading(site):
    site.job.revise_design_flow("R1.1", 300, "one")
    site.job.record([log.Skipped("R2.1", "the other crew's")])
    read("b", "R2.1", 3, 5)
    with Job.open(Path("b.job")) as other:
        other.revise_design_flow("R1.1", 400, "other")
    merge.merge_into(site.job, [Path("b.job")])
    for conflict in conflicts.open_conflicts(site.job.state):
        conflicts.decide(site.job, conflict, 2 if conflict.valve == "R2.1" else 1)
    state = site.job.state
    assert (state.plant["R1.1"].design_flow_l_h, state.progress.skipped) == (300, {})
    assert conflicts.open_conflicts(state) == []


def test_a_colleagues_later_turns_outdate_a_finished_job(site):
    site.work()
    read("b", "R2", 1.5, 20)
    merge.merge_into(site.job, [Path("b.job")])
    assert site.status("R2.1") is Status.OUTDATED and not site.result.balanced


@pytest.mark.parametrize("method", ["guided", "proportional"])
def test_two_crews_take_a_riser_each_and_one_finishes(site, method):
    answers.choose_method(site.job, method, 1)
    first, second = site.job, Job.open(Path("b.job"))
    answers.choose_method(second, method, 1)
    for site.job, riser in ((first, "R1"), (second, "R2")):
        answers.jump(site.job, None, f"{riser}.3" if method == "guided" else riser)
        site.work(until=lambda step, riser=riser: not step.valve.startswith(riser))
    taken = len(first.state.field.timeline) + len(second.state.field.timeline)
    first.close()
    merge.merge_into(second, [Path("a.job")])
    assert len(second.state.field.timeline) == taken >= 8
    assert site.work().balanced and not site.off_design()


def test_another_job_and_trees_that_do_not_fit_are_refused(site, commission):
    Job.create(Path("other.job"), Details()).close()
    assert "another job" in commission("merge a.job other.job")[2]
    site.job.remove_circuit("R1")
    with Job.open(Path("b.job")) as other:
        other.put_circuits([Circuit("R1.9", "R1", None, 100)])
    before = Path("a.job").read_bytes()
    assert "do not fit together" in commission("merge a.job b.job")[2]
    assert Path("a.job").read_bytes() == before


@pytest.mark.parametrize("method", ["guided", "proportional"])
def test_a_return_visit_records_what_it_finds_and_can_set_it_right(site, commission, method):
    assert "No balancing protocol" in commission("revisit a.job")[2]
    site.work()
    left = site.job.state.position("R1.2")
    commission("report a.job -o a.pdf")
    read("a", "R1.2", 1, 1)  # after the protocol, so not part of what was handed over
    assert commission("revisit a.job -o next.job")[0] == 0
    site.job.close()
    site.job, found = Job.open(Path("next.job")), round(left * 0.6, 1)
    assert site.job.state.baseline.valves["R1.2"].position == left
    site.building.turn("R1.2", found)
    site.work(until=lambda step: step.valve == "R1.2")
    assert not site.turns(site.step)
    site.do(replace(site.step, position=found))
    assert not site.work(until=site.turns).balanced
    commission("report next.job -o next.pdf --kind as-found")
    text = " ".join(PdfReader("next.pdf").pages[0].extract_text().split())
    assert "Found off design" in text and "Turned since: 1. Not measured: 0" in text
    answers.choose_method(site.job, method, 1)
    assert site.work().balanced and not site.off_design()
    commission("report next.job -o again.pdf --kind as-found")
    assert "Turned since: 1" in " ".join(PdfReader("again.pdf").pages[0].extract_text().split())
