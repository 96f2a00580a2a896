"""The part of a plant that is fitted as one network.

That is the whole plant, unless it is large. Then each module at its top is a zone: a scope of its
own, and a single circuit to the scope above. So is whatever lies behind a self-acting valve.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from commissioning.balancing.methods.worksheet import Worksheet
from commissioning.balancing.model.tree import Tree

MOST_CIRCUITS = 90
_tree = lru_cache(maxsize=8)(Tree)


@dataclass
class Scope:
    root: str | None
    """The circuit that feeds it; None for the pump."""
    ids: list[str] = field(default_factory=list)
    """Outwards. Circuit n has the pieces 2n + 1, its stretch of header, and 2n + 2, itself."""
    upstream: list[int] = field(default_factory=lambda: [-1])
    zones: list[str] = field(default_factory=list)
    ends: list[str] = field(default_factory=list)

    @cached_property
    def tree(self) -> Tree:
        return _tree(tuple(self.upstream))

    @cached_property
    def piece(self) -> dict[str, int]:
        return {id_: 2 * n + 2 for n, id_ in enumerate(self.ids)}


def scope_of(work: Worksheet, root: str | None) -> Scope:
    plant, scope = work.plant, Scope(root)
    large = plant.count_below[root] > MOST_CIRCUITS

    def add_row(module: str | None, piece: int) -> None:
        row = [c for c in plant.children(module) if plant.design_flow_l_h[c.id]]
        for circuit in row:
            scope.ids.append(circuit.id)
            scope.upstream += [piece, len(scope.upstream)]
            piece = len(scope.upstream) - 2
            if circuit.self_acting or circuit.id not in plant.measured_modules:
                scope.ends.append(circuit.id)
            elif large and len(row) > 1 and work.is_partner(circuit.id):
                scope.ends.append(circuit.id)
                scope.zones.append(circuit.id)
            elif any(plant.design_flow_l_h[c.id] for c in plant.children(circuit.id)):
                add_row(circuit.id, piece + 1)

    add_row(root, 0)
    return scope
