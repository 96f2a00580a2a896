from dataclasses import replace

from commissioning.balancing import answers
from commissioning.balancing.steps import Stage
from commissioning.balancing.verdict.result import Status, Verdict, assess
from commissioning.job.job import Job
from commissioning.simulation.building import Building
from commissioning.simulation.generator import generate
from commissioning.simulation.technician import Technician


def test_a_job_that_is_only_surveyed_is_unfinished_rather_than_failed():
    plan = generate(1, [(6, 6)])
    with Job.in_memory(plan.details, plan.circuits) as job:
        answers.choose_method(job, "proportional", 1)
        Technician(job, Building(plan)).work(until=lambda step: step.stage is Stage.TERMINALS)
        result = assess(job.state)
    assert result.count(Status.OFF) and not result.count(Status.UNMEASURED, Status.OUTDATED)
    assert result.verdict is Verdict.UNFINISHED


def test_the_pump_finding_quotes_the_lowest_measured_ratio():
    plan = generate(1, [(2, 2), (4, 4)])
    plan = replace(plan, head_kpa=Building(plan).least_head_kpa() / 2)
    with Job.in_memory(plan.details, plan.circuits) as job:
        answers.choose_method(job, "proportional", 1)
        Technician(job, Building(plan)).work()
        result = assess(job.state)
    (text,) = (finding.text for finding in result.findings if finding.kind == "pump-too-small")
    lowest = min(valve.ratio for valve in result.valves if "." in valve.circuit.id)
    assert f"about {100 * lowest:.0f} %" in text
