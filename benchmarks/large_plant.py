"""The guided method's time per step on large plants, and our solver beside pandapipes.

python benchmarks/large_plant.py            the method, on ideal plants and then on sites
python benchmarks/large_plant.py --only sites --most-valves 300
python benchmarks/large_plant.py PYTHON     the solver; PYTHON is an interpreter that has pandapipes
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import json
import random
import resource
import subprocess
import time
from pathlib import Path

import numpy as np
from balancing import balance, report
from seeded import STYLES, slow_step_ms
from sites import HEADING, row

from commissioning.hydraulics import kv
from commissioning.hydraulics.fluid import Fluid
from commissioning.hydraulics.network import PUMP, Network, Piece
from commissioning.hydraulics.pipes import Pipe
from commissioning.simulation.generator import generate
from commissioning.simulation.play import play
from commissioning.simulation.site import Site

PEER = Path(__file__).parents[1] / "tests/hydraulics/make_pandapipes_fixtures.py"
PLANTS = (
    [(4, 4), (4, 4), (6, 6)],
    [(18, 18), (10, 10)],
    [(200, 200)],
    [(10, 10), (10, 10), (19, 19)],
)
SITES = (PLANTS[1], PLANTS[3])
SEED = 30_000


def compare_solvers(python: str) -> None:
    """40 risers of 50 terminals, turbulent throughout: pandapipes has no laminar range."""
    draw, head_kpa = random.Random(1), 150
    rows: list[tuple[int, float, float, float, float | None, bool]] = []
    main = PUMP
    for riser in range(40):
        rows.append((main, 10, 120 * (40 - riser) ** 0.38, 1, None, False))
        main = len(rows) - 1
        rows.append((main, 5, 110, 2, 100, False))
        header = len(rows) - 1
        for floor in range(50):
            rows.append((header, 6, 23 * (50 - floor) ** 0.38, 1, None, False))
            header = len(rows) - 1
            rows.append((header, 10, 16, 6, draw.uniform(0.7, 1.2), True))
    given = json.dumps([head_kpa, 20, rows])
    peer = json.loads(subprocess.check_output([python, PEER, "-"], input=given, text=True))
    fluid = Fluid()
    valves = [kv.resistance_kpa_per_l_h2(r[4], fluid.density_kg_m3) if r[4] else 0 for r in rows]
    pieces = [Piece(r[0], Pipe(r[1], r[2], zeta=r[3]), r[5]) for r in rows]
    seconds = []
    for _repeat in range(3):
        started = time.perf_counter()
        flows = Network(pieces, fluid).solve(head_kpa, np.array(valves)).flow_l_h
        seconds.append(time.perf_counter() - started)
    apart = np.abs(flows / np.array([piece["flow_l_h"] for piece in peer["pieces"]]) - 1).max()
    ours_s, theirs_s = min(seconds), peer["seconds"]
    print(f"solver {1000 * ours_s:.0f} ms, pandapipes {1000 * theirs_s:.0f} ms; {apart:.3%} apart")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", nargs="?")
    parser.add_argument("--only", choices=("ideal", "sites"))
    parser.add_argument("--most-valves", type=int, default=10_000)
    options = parser.parse_args()
    if options.python:
        compare_solvers(options.python)
        return
    for kind, shapes in {"ideal": PLANTS, "sites": SITES}.items():
        for shape in shapes if options.only in (None, kind) else ():
            plan = generate(SEED, shape, STYLES[0])
            if len(plan.parts) > options.most_valves:
                continue
            title = " × ".join(str(low) for low, _high in shape)
            if kind == "ideal":
                report(f"guided, {title}", [balance(plan, SEED, "guided", 1)])
            else:
                outcome = play(Site(plan, "new", seed=SEED))
                print(HEADING, row(f"new, {title}", "guided", [outcome]), sep="\n")
                print(f"  next step, 95th centile   {slow_step_ms([outcome]):.0f} ms")
                print(f"  slowest step              {1000 * max(outcome.step_seconds):.0f} ms")
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"  memory so far             {peak_mb:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
