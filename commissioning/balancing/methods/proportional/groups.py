"""The sets of circuits that are balanced against each other.

A group is a module behind a partner valve, or the whole plant behind the pump. A module whose
partner valve is missing, fixed or skipped cannot be set as one, so its circuits join the group
above.
"""

from dataclasses import dataclass, field

from commissioning.balancing.methods.worksheet import Worksheet

FEED = 0


@dataclass
class Group:
    """Its pipework is a tree of pieces; piece 0 is the feed, and a member hangs on its own piece."""

    partner: str | None
    members: list[str] = field(default_factory=list)
    member_piece: list[int] = field(default_factory=list)
    upstream: list[int] = field(default_factory=lambda: [-1])
    inner: dict[str, "Group"] = field(default_factory=dict)
    """The members that are groups themselves."""


def plant_groups(work: Worksheet, partner: str | None = None) -> Group:
    group = Group(partner)
    _add_row(work, group, partner, FEED)
    return group


def _add_row(work: Worksheet, group: Group, module: str | None, piece: int) -> None:
    plant = work.plant
    for circuit in plant.children(module):
        if not plant.design_flow_l_h[circuit.id]:
            continue
        group.upstream.append(piece)
        piece = len(group.upstream) - 1
        is_module = circuit.id in plant.measured_modules and not circuit.self_acting
        if is_module and not work.is_partner(circuit.id):
            _add_row(work, group, circuit.id, piece)
            continue
        group.members.append(circuit.id)
        group.member_piece.append(piece)
        if is_module:
            group.inner[circuit.id] = plant_groups(work, circuit.id)
