"""Plant one fault in each seeded building, and see whether the findings name it.

python benchmarks/faults.py [--buildings 160] [--first-seed 20000]
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from balancing import blueprint

from commissioning.balancing import answers
from commissioning.balancing.verdict.result import assess
from commissioning.job.job import Job
from commissioning.simulation.building import Building
from commissioning.simulation.faults import FAULTS, plant_fault
from commissioning.simulation.technician import Technician

DIAGNOSES = {"no-flow", "restricted", "hoses-swapped", "sum-mismatch", "pump-too-small"}


@dataclass(frozen=True)
class Outcome:
    seed: int
    fault: str
    named: bool
    false_alarms: int
    healthy: int
    others_off: int
    """Terminals outside ±10 % that are not behind the fault."""


def run(seed: int, method: str) -> Outcome:
    draw, plan = random.Random(seed), blueprint(seed)
    faults = [FAULTS[seed // 3 % len(FAULTS)], "choked circuit"]
    fault, planted = next((f, p) for f in faults if (p := plant_fault(plan, f, draw)))
    building = Building(planted.blueprint, seed)
    with Job.in_memory(planted.blueprint.details, plan.circuits) as job:
        answers.choose_method(job, method, 1)
        Technician(job, building).work()
        found = {(finding.kind, finding.valve) for finding in assess(job.state).findings}
    wanted, plant = (planted.kind, planted.valve), building.plant
    others = [
        c.id
        for c in plant
        if not plant.children(c.id) and planted.valve not in (c.id, *plant.above(c.id))
    ]
    off = sum(abs(building.flow_l_h(i) / plant.design_flow_l_h[i] - 1) > 0.1 for i in others)
    false_alarms = sum(kind in DIAGNOSES for kind, _valve in found - {wanted})
    off *= fault != "small pump"
    return Outcome(seed, fault, wanted in found, false_alarms, len(plant) - 1, off)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=160)
    parser.add_argument(
        "--first-seed", type=int, default=20_000, help="tuning used seeds under 1000"
    )
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.buildings)
    with ProcessPoolExecutor() as pool:
        for method in ("guided", "proportional"):
            outcomes = list(pool.map(run, seeds, [method] * len(seeds)))
            planted = Counter(o.fault for o in outcomes)
            named = Counter(o.fault for o in outcomes if o.named)
            alarms, healthy = (
                sum(getattr(o, n) for o in outcomes) for n in ("false_alarms", "healthy")
            )
            print(f"{method}: {named.total()} of {planted.total()} named at the right valve")
            print("  " + "; ".join(f"{f} {named[f]}/{count}" for f, count in planted.items()))
            print(f"  false alarms {alarms} on {healthy} healthy valves")
            print(f"  other terminals outside ±10 %: {sum(o.others_off for o in outcomes)}")
            amiss = [o for o in outcomes if not o.named or o.false_alarms or o.others_off]
            print(
                "  amiss:",
                [(o.seed, o.fault, o.named, o.false_alarms, o.others_off) for o in amiss],
            )


if __name__ == "__main__":
    main()
