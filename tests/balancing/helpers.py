"""Small simulated plants, and a technician who fails the test instead of looping."""

from dataclasses import replace

from commissioning.balancing import answers
from commissioning.balancing.procedure import next_step
from commissioning.balancing.steps import Do
from commissioning.balancing.verdict.result import assess
from commissioning.job.job import Job
from commissioning.simulation.building import Building
from commissioning.simulation.generator import Style, generate
from commissioning.simulation.technician import Technician


def two_risers(seed=1):
    """R1 and R2, each with three terminals such as R1.1."""
    plan = generate(seed, [(2, 2), (3, 3)], Style(main_valve=0, spare_head=(2.0, 2.3)))
    return loaded(plan, "R2", 8)


def loaded(plan, id_, load_kpa):
    parts = [replace(p, load_kpa=load_kpa) if p.circuit.id == id_ else p for p in plan.parts]
    return replace(plan, parts=parts)


def refitted(plan, **valves):
    """With other valves on the named circuits; R1_2 stands for R1.2."""
    parts = [
        replace(p, circuit=replace(p.circuit, valve=valves[key])) if key in valves else p
        for p in plan.parts
        for key in [p.circuit.id.replace(".", "_")]
    ]
    return replace(plan, parts=parts)


class Site(Technician):
    method = "proportional"

    def __init__(self, plan=None, meters=1, path=None, **details):
        plan = plan or two_risers()
        given = replace(plan.details, **details), plan.circuits
        job = Job.create(path, *given) if path else Job.in_memory(*given)
        answers.choose_method(job, self.method, meters)
        super().__init__(job, Building(plan))

    @property
    def step(self):
        return next_step(self.job.state)

    @property
    def result(self):
        return assess(self.job.state)

    def work(self, until=lambda step: False):
        for _ in range(60 * len(self.building.plant)):
            step = self.step
            if step.do is Do.DONE or until(step):
                return step
            self.do(step)
        raise AssertionError(f"The procedure does not end: {step}")

    def turns(self, step):
        return step.valve is not None and step.position != self.job.state.position(step.valve)

    def true_ratios(self):
        plant = self.job.state.plant
        return {
            c.id: self.building.flow_l_h(c.id) / c.design_flow_l_h
            for c in plant
            if not plant.children(c.id)
        }

    def off_design(self):
        return {i: ratio for i, ratio in self.true_ratios().items() if abs(ratio - 1) > 0.1}

    def defects(self):
        return {(f.kind, f.valve) for f in self.result.findings if f.defect}

    def status(self, id_):
        return next(row.status for row in self.result.valves if row.circuit.id == id_)
