"""Plant one fault in each seeded building, and see whether the findings name it.

python benchmarks/faults.py [--buildings 160] [--first-seed 20000]
"""

import random
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

from seeded import METHODS, blueprint, options_parser, seeds_of

from commissioning.simulation.faults import FAULTS, plant_fault
from commissioning.simulation.play import play
from commissioning.simulation.site import Site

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
    site = Site(planted.blueprint, seed=seed)
    played = play(site, method)
    found = {(finding.kind, finding.valve) for finding in played.result.findings}
    wanted, plant = (planted.kind, planted.valve), site.plant
    others = [id_ for id_ in site.flats if planted.valve not in (id_, *plant.above(id_))]
    off = sum(abs(played.errors[id_]) > 0.1 for id_ in others)
    false_alarms = sum(kind in DIAGNOSES for kind, _valve in found - {wanted})
    off *= fault != "small pump"
    return Outcome(seed, fault, wanted in found, false_alarms, len(plant) - 1, off)


def main() -> None:
    seeds = seeds_of(options_parser(__doc__, 160, 20_000).parse_args())
    with ProcessPoolExecutor() as pool:
        for method in METHODS:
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
