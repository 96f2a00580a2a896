"""Balance seeded buildings with each method, and judge the result by the simulator's true flows.

python benchmarks/balancing.py [--buildings 200] [--first-seed 10000]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import random
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from statistics import mean

from commissioning.balancing import answers
from commissioning.balancing.procedure import next_step
from commissioning.balancing.steps import Do
from commissioning.balancing.verdict.result import assess
from commissioning.job.job import Job
from commissioning.simulation.building import Blueprint, Building
from commissioning.simulation.generator import Style, generate
from commissioning.simulation.technician import Technician

SHAPES = ([(6, 16)], [(2, 6), (3, 8)], [(2, 4), (2, 4), (3, 6)])
LARGE_SHAPES = ([(20, 40)], [(10, 14), (9, 13)], [(4, 5), (4, 5), (6, 7)])
"""One building in twenty."""
STYLES = (
    Style(hidden_seat_error=0.1),
    Style(flow_l_h=(80, 400), load_kpa=(2, 8), header_m=(8, 25), friction_pa_m=(150, 300)),
    Style(flow_l_h=(400, 3000), load_kpa=(8, 35), plant_room_kpa=(10, 30), hidden_seat_error=0.1),
    Style(load_kpa=(1, 25), header_m=(2, 8), open_valve_kpa=(0.7, 2), spare_head=(1.05, 2.3)),
    Style(load_kpa=(3, 20), skewed_loads=True, friction_pa_m=(50, 400), hidden_seat_error=0.07),
)
PROCEDURES = (("guided", 1), ("proportional", 1), ("proportional", 2))


@dataclass(frozen=True)
class Outcome:
    seed: int
    valves: int
    visits: int
    readings: int
    errors: list[float]
    """Each terminal's true flow over its design flow, less 1."""
    missed: int
    """Terminals outside ±10 % that could have been set inside."""
    head_over_least: float
    balanced: bool
    worst_shift: float
    """The most that a final reading's true flow has moved since it was taken."""
    step_seconds: list[float]
    false_alarms: int


def blueprint(seed: int) -> Blueprint:
    draw = random.Random(seed)
    shapes = LARGE_SHAPES if seed % 20 == 19 else SHAPES
    return generate(seed, shapes[seed % len(shapes)], draw.choice(STYLES))


def could_be_set(building: Building, id_: str) -> bool:
    """Whether some position gives ±10 %. A starved terminal always counts: the head is there."""
    design_l_h, found = building.plant.design_flow_l_h[id_], building.positions[id_]
    ratios = []
    for position in building.plant.valve(id_).settings:
        building.turn(id_, position)
        ratios.append(building.flow_l_h(id_) / design_l_h)
    building.turn(id_, found or 0)
    return max(ratios) < 0.9 or any(abs(ratio - 1) <= 0.1 for ratio in ratios)


def run(seed: int, method: str, meters: int) -> Outcome:
    return balance(blueprint(seed), seed, method, meters)


def balance(plan: Blueprint, seed: int, method: str, meters: int) -> Outcome:
    building = Building(plan, seed)
    seconds: list[float] = []
    true_l_h: dict[str, float] = {}
    with Job.in_memory(plan.details, plan.circuits) as job:
        answers.choose_method(job, method, meters)
        technician = Technician(job, building)
        while True:
            started = time.perf_counter()
            step = next_step(job.state)
            seconds.append(time.perf_counter() - started)
            if step.do is Do.DONE:
                break
            technician.do(step)
            if step.do is Do.MEASURE:
                true_l_h |= {i: building.flow_l_h(i) for i in (step.valve, step.reference) if i}
        result = assess(job.state)
        final = [valve.circuit.id for valve in result.valves if valve.final]
    plant = building.plant
    terminals = [circuit.id for circuit in plant if not plant.children(circuit.id)]
    errors = {id_: building.flow_l_h(id_) / plant.design_flow_l_h[id_] - 1 for id_ in terminals}
    return Outcome(
        seed,
        len(plant),
        technician.tally.visits,
        technician.tally.readings,
        list(errors.values()),
        sum(abs(error) > 0.1 and could_be_set(building, id_) for id_, error in errors.items()),
        building.head_kpa / building.least_head_kpa(),
        step.balanced,
        max(abs(building.flow_l_h(id_) / true_l_h[id_] - 1) for id_ in final),
        seconds,
        sum(f.defect and f.kind != "out-of-tolerance" for f in result.findings),
    )


def report(title: str, outcomes: Sequence[Outcome]) -> None:
    errors = [abs(error) for outcome in outcomes for error in outcome.errors]
    seconds = sorted(s for outcome in outcomes for s in outcome.step_seconds)
    visits = [o.visits / o.valves for o in outcomes]
    heads = [o.head_over_least for o in outcomes]
    sizes = [o.valves for o in outcomes]
    print(f"{title}: {len(outcomes)} buildings of {min(sizes)} to {max(sizes)} valves")
    print(f"  visits per valve          {mean(visits):.2f} (worst building {max(visits):.2f})")
    print(f"  readings per valve        {mean(o.readings / o.valves for o in outcomes):.2f}")
    print(f"  terminals within ±10 %    {sum(e <= 0.1 for e in errors)} of {len(errors)}")
    missed = {outcome.seed: outcome.missed for outcome in outcomes if outcome.missed}
    print(f"  outside, but could be set {sum(missed.values())}", missed or "")
    print(f"  terminals within ±5 %     {mean(e <= 0.05 for e in errors):.1%}")
    print(f"  head over the least       {mean(heads):.3f} (worst {max(heads):.3f})")
    print(f"  ended as balanced         {sum(o.balanced for o in outcomes)}")
    print(
        f"  false alarms              {sum(o.false_alarms for o in outcomes)} on {sum(sizes)} valves"
    )
    print(f"  shift of a final reading  {max(o.worst_shift for o in outcomes):.1%} at worst")
    print(f"  next step, 95th centile   {1000 * seconds[int(0.95 * len(seconds))]:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=200)
    parser.add_argument(
        "--first-seed", type=int, default=10_000, help="tuning used seeds under 1000"
    )
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.buildings)
    with ProcessPoolExecutor() as pool:
        for method, meters in PROCEDURES:
            runs = [pool.submit(run, seed, method, meters) for seed in seeds]
            report(f"{method}, {meters} meter(s)", [each.result() for each in runs])


if __name__ == "__main__":
    main()
