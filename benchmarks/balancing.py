"""Balance ideal seeded buildings with each method, and judge them by the simulator's true flows.

python benchmarks/balancing.py [--buildings 200] [--first-seed 10000]
"""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from statistics import mean

from seeded import blueprint, options_parser, seeds_of, share_within, slow_step_ms

from commissioning.balancing.steps import Do, Step
from commissioning.simulation.building import Blueprint, Building
from commissioning.simulation.play import Outcome, play
from commissioning.simulation.site import Site

PROCEDURES = (("guided", 1), ("proportional", 1), ("proportional", 2))


@dataclass(frozen=True)
class Checked:
    outcome: Outcome
    missed: int
    """Terminals outside ±10 % that could have been set inside."""
    worst_shift: float
    """The most that a final reading's true flow has moved since it was taken."""


def could_be_set(building: Building, id_: str) -> bool:
    """Whether some position gives ±10 %. A starved terminal always counts: the head is there."""
    design_l_h, found = building.plant.design_flow_l_h[id_], building.positions[id_]
    ratios = []
    for position in building.plant.valve(id_).settings:
        building.turn(id_, position)
        ratios.append(building.flow_l_h(id_) / design_l_h)
    building.turn(id_, found or 0)
    return max(ratios) < 0.9 or any(abs(ratio - 1) <= 0.1 for ratio in ratios)


def run(seed: int, method: str, meters: int) -> Checked:
    return balance(blueprint(seed), seed, method, meters)


def balance(plan: Blueprint, seed: int, method: str, meters: int) -> Checked:
    site = Site(plan, seed=seed)
    true_l_h: dict[str, float] = {}

    def note_truth(step: Step) -> None:
        if step.do is Do.MEASURE:
            true_l_h.update({i: site.flow_l_h(i) for i in (step.valve, step.reference) if i})

    outcome = play(site, method, meters, note_truth)
    final = [valve.circuit.id for valve in outcome.result.valves if valve.final]
    outside = [id_ for id_, error in outcome.errors.items() if abs(error) > 0.1]
    return Checked(
        outcome,
        sum(could_be_set(site.building_of(id_), id_) for id_ in outside),
        max(abs(site.flow_l_h(id_) / true_l_h[id_] - 1) for id_ in final),
    )


def report(title: str, checked: Sequence[Checked]) -> None:
    outcomes = [each.outcome for each in checked]
    errors = [abs(error) for outcome in outcomes for error in outcome.errors.values()]
    visits = [o.visits_per_valve for o in outcomes]
    heads = [o.head_over_least for o in outcomes]
    sizes = [o.valves for o in outcomes]
    missed = {each.outcome.seed: each.missed for each in checked if each.missed}
    alarms = sum(
        f.defect and f.kind not in ("out-of-tolerance", "not-provable")
        for o in outcomes
        for f in o.result.findings
    )
    print(f"{title}: {len(outcomes)} buildings of {min(sizes)} to {max(sizes)} valves")
    print(f"  visits per valve          {mean(visits):.2f} (worst building {max(visits):.2f})")
    print(f"  minutes per valve         {mean(o.minutes_per_valve for o in outcomes):.1f}")
    print(f"  readings per valve        {mean(o.tally.readings / o.valves for o in outcomes):.2f}")
    print(f"  terminals within ±10 %    {sum(e <= 0.1 for e in errors)} of {len(errors)}")
    print(f"  outside, but could be set {sum(missed.values())}", missed or "")
    print(f"  terminals within ±5 %     {share_within(outcomes, 0.05):.1%}")
    print(f"  head over the least       {mean(heads):.3f} (worst {max(heads):.3f})")
    print(f"  ended as balanced         {sum(o.result.balanced for o in outcomes)}")
    print(f"  false alarms              {alarms} on {sum(sizes)} valves")
    print(f"  shift of a final reading  {max(c.worst_shift for c in checked):.1%} at worst")
    print(f"  next step, 95th centile   {slow_step_ms(outcomes):.0f} ms")


def main() -> None:
    seeds = seeds_of(options_parser(__doc__, 200, 10_000).parse_args())
    with ProcessPoolExecutor() as pool:
        for method, meters in PROCEDURES:
            runs = [pool.submit(run, seed, method, meters) for seed in seeds]
            report(f"{method}, {meters} meter(s)", [each.result() for each in runs])


if __name__ == "__main__":
    main()
