"""Plants with no pipes, whose flows can be worked out on paper."""

import math

from commissioning.plant.circuits import Circuit
from commissioning.simulation.building import Blueprint, Part
from commissioning.valves.catalogue import Catalogue

STAD = Catalogue().find("IMI TA STAD (PN 25) DN20")
DESIGN_L_H, LOAD_KPA, HEAD_KPA = 500, 10, 40


def blueprint(*ids):
    """A.1 is fed through A. Each terminal loses 10 kPa at 500 l/h, and readings have no noise."""
    parts = []
    for n, id_ in enumerate(ids or ["A"]):
        is_terminal = not any(other.startswith(f"{id_}.") for other in ids)
        flow_l_h = DESIGN_L_H if is_terminal else None
        circuit = Circuit(id_, id_.rpartition(".")[0] or None, STAD, flow_l_h, order=n)
        parts.append(Part(circuit, load_kpa=LOAD_KPA * is_terminal))
    return Blueprint(parts, HEAD_KPA, noise_percent=0, noise_kpa=0)


def valve_kpa(flow_l_h, position=4.0):
    return 100 * 0.9982 * (flow_l_h / 1000 / STAD.kv_at(position)) ** 2


def flow_l_h(head_kpa, position=4.0):
    """Through a terminal that has this head to itself."""
    return DESIGN_L_H * math.sqrt(head_kpa / (LOAD_KPA + valve_kpa(DESIGN_L_H, position)))


def risers(count=2, floors=3):
    ends = ["", *(f".{floor + 1}" for floor in range(floors))]
    return blueprint(*(riser + end for riser in "ABCD"[:count] for end in ends))
