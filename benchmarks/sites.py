"""Balance seeded buildings under the conditions of a site, and print a Markdown table.

python benchmarks/sites.py [--scenario new old] [--method guided] [--buildings 24] [--first-seed 40000]
"""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import mean

from seeded import METHODS, SHAPES, STYLES, options_parser, seeds_of, share_within

from commissioning.simulation.generator import generate
from commissioning.simulation.play import Ending, Outcome, play
from commissioning.simulation.site import Site

SCENARIOS = {
    "new": ("new",),
    "old": ("old",),
    "stages": ("real", "stages"),
    "stages-no-heads": ("real", "stages-no-heads"),
    "stages-untold": ("real", "stages-untold"),
    "steps-untold": ("real", "steps", "lowest", "nearest", "pump-untold"),
    "as-found": ("real", "as-found"),
    "silently-opened": ("real", "silently-opened"),
    "reported": ("real", "reported"),
    "locked": ("real", "locked"),
    "wrong-size": ("real", "wrong-size"),
    "oversized": ("real", "oversized"),
    "low-flows": ("real", "low-flows"),
    "two-pumps": ("new", "two-pumps"),
}
"""Each one's conditions, by their names in `commissioning.simulation.conditions`."""
FLAT_SHAPES = ([(3, 6), (4, 8)], SHAPES[1], SHAPES[2])
FLAT_STYLES = (STYLES[0], STYLES[1], STYLES[4])
COLUMNS = (
    "Scenario",
    "Method",
    "Visits per valve",
    "Worst job",
    "Minutes per valve",
    "Within ±10 %",
    "Within ±20 %",
    "Most entries to a flat",
    "Head over the least",
    "Called balanced",
    "Wrongly",
    "Wrongly, as by a perfect meter",
    "False alarms",
    "Not provable",
)
HEADING = f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|"
_AMISS = (Ending.FALSE_BALANCED, Ending.SEAT_ERROR, Ending.FALSE_ALARM)


def site(scenario: str, seed: int) -> Site:
    shape, style = FLAT_SHAPES[seed % 3], FLAT_STYLES[seed // 3 % 3]
    return Site(generate(seed, shape, style), *SCENARIOS[scenario], seed=seed)


def run(scenario: str, method: str, seed: int) -> Outcome:
    return play(site(scenario, seed), method)


def row(scenario: str, method: str, outcomes: Sequence[Outcome]) -> str:
    visits = [o.visits_per_valve for o in outcomes]
    endings = Counter(o.ending for o in outcomes)
    cells = (
        scenario,
        method,
        f"{mean(visits):.2f}",
        f"{max(visits):.2f}",
        f"{mean(o.minutes_per_valve for o in outcomes):.1f}",
        *(f"{100 * share_within(outcomes, limit):.1f} %" for limit in (0.1, 0.2)),
        max(o.most_entries for o in outcomes),
        f"{mean(o.head_over_least for o in outcomes):.2f}",
        f"{sum(o.result.balanced for o in outcomes)} of {len(outcomes)}",
        *(endings[ending] for ending in (*_AMISS, Ending.NOT_PROVABLE)),
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = options_parser(__doc__, 24, 40_000)
    parser.add_argument("--scenario", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--method", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    print(HEADING)
    remarks, broken = [], 0
    with ProcessPoolExecutor(options.workers) as pool:
        for scenario, method in ((s, m) for s in options.scenario for m in options.method):
            runs = {seed: pool.submit(run, scenario, method, seed) for seed in seeds_of(options)}
            outcomes = []
            for seed, each in runs.items():
                job = f"- {scenario}, {method}, seed {seed}:"
                if error := each.exception():
                    remarks.append(f"{job} left out of the table, {error!r}")
                    broken += 1
                    continue
                outcomes.append(outcome := each.result())
                if outcome.ending in _AMISS:
                    remarks.append(f"{job} {outcome.ending}")
            if outcomes:
                print(row(scenario, method, outcomes), flush=True)
    print("", *remarks, sep="\n")
    raise SystemExit(bool(broken))


if __name__ == "__main__":
    main()
