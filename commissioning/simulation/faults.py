"""Faults to plant in a simulated building, each with the finding that should name it."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from commissioning.plant.circuits import Plant
from commissioning.simulation.building import Blueprint, Building, Part


@dataclass(frozen=True)
class Planted:
    blueprint: Blueprint
    kind: str
    valve: str | None


def _changed(plan: Blueprint, id_: str, change: Callable[[Part], Part]) -> Blueprint:
    return replace(plan, parts=[change(p) if p.circuit.id == id_ else p for p in plan.parts])


def plant_fault(plan: Blueprint, fault: str, draw: random.Random) -> Planted | None:
    """None if the building has no place for it."""
    plant, least_kpa = Plant(plan.circuits), Building(plan).least_head_kpa()
    terminal = draw.choice([c.id for c in plant if not plant.children(c.id)])
    modules = [c.id for c in plant if plant.children(c.id) and len(plant.children(c.parent)) > 1]
    if fault in ("small pump", "large pump"):
        small = fault == "small pump"
        head_kpa = round(least_kpa * (draw.uniform(0.4, 0.7) if small else draw.uniform(3, 5)), 1)
        kind = "pump-too-small" if small else "pump-oversized"
        return Planted(replace(plan, head_kpa=head_kpa), kind, None)
    if fault in _AT_PARTNERS and not modules:
        return None
    id_ = draw.choice(modules) if fault in _AT_PARTNERS else terminal
    # Even with all of the pump's head on it, a choked circuit gets 45 to 80 % of its flow at most.
    choke_kpa = plan.head_kpa * draw.uniform(1.5, 5)
    size = draw.choice((0.62, 1.6))  # the kv of the next size down or up
    changes: dict[str, tuple[str, Callable[[Part], Part]]] = {
        "shut circuit": ("no-flow", lambda p: replace(p, load_kpa=1e7)),
        "choked circuit": ("restricted", lambda p: replace(p, load_kpa=choke_kpa)),
        "choked riser": ("restricted", lambda p: replace(p, load_kpa=choke_kpa)),
        "swapped test points": ("hoses-swapped", lambda p: replace(p, swapped=True)),
        "wrong valve size": (
            "sum-mismatch",
            lambda p: replace(p, seat=p.seat * size, orifice=size),
        ),
        "open bypass": ("sum-mismatch", lambda p: replace(p, bypass=draw.uniform(0.15, 0.35))),
    }
    kind, change = changes[fault]
    return Planted(_changed(plan, id_, change), kind, id_)


_AT_PARTNERS = ("choked riser", "wrong valve size", "open bypass")
FAULTS = (
    "shut circuit",
    "choked circuit",
    "swapped test points",
    "small pump",
    "large pump",
    *_AT_PARTNERS,
)
