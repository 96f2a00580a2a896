"""What the balancing benchmarks share: seeded buildings, options, and figures over several jobs.

Import it before anything that loads numpy, so that each worker keeps to one thread.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import random
from collections.abc import Sequence
from statistics import mean

from commissioning.simulation.building import Blueprint
from commissioning.simulation.generator import Style, generate
from commissioning.simulation.play import Outcome

METHODS = ("guided", "proportional")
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


def blueprint(seed: int) -> Blueprint:
    draw = random.Random(seed)
    shapes = LARGE_SHAPES if seed % 20 == 19 else SHAPES
    return generate(seed, shapes[seed % len(shapes)], draw.choice(STYLES))


def options_parser(text: str | None, buildings: int, first_seed: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=text)
    parser.add_argument("--buildings", type=int, default=buildings)
    parser.add_argument(
        "--first-seed", type=int, default=first_seed, help="tuning used seeds under 1000"
    )
    return parser


def seeds_of(options: argparse.Namespace) -> range:
    return range(options.first_seed, options.first_seed + options.buildings)


def share_within(outcomes: Sequence[Outcome], limit: float) -> float:
    """Of all terminals."""
    return mean(abs(error) <= limit for o in outcomes for error in o.errors.values())


def slow_step_ms(outcomes: Sequence[Outcome]) -> float:
    """The 95th centile."""
    seconds = sorted(s for outcome in outcomes for s in outcome.step_seconds)
    return 1000 * seconds[int(0.95 * len(seconds))]
