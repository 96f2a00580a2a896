import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from commissioning.hydraulics import kv
from commissioning.hydraulics.fluid import Fluid
from commissioning.hydraulics.network import PUMP, Network, Piece
from commissioning.hydraulics.pipes import Pipe

PLANTS = json.loads(Path(__file__).with_name("pandapipes.json").read_bytes())["plants"]


def solve(plant):
    fluid, rows = Fluid(temperature_c=plant["temperature_c"]), plant["pieces"]
    pieces = [
        Piece(r["upstream"], Pipe(r["length_m"], r["bore_mm"], 0.045, r["zeta"]), r["terminal"])
        for r in rows
    ]
    valves = [
        kv.resistance_kpa_per_l_h2(r["kv_m3_h"] or math.inf, fluid.density_kg_m3) for r in rows
    ]
    return Network(pieces, fluid).solve(plant["head_kpa"], np.array(valves))


@pytest.mark.parametrize("name", PLANTS)
def test_agrees_with_pandapipes(name):
    solution, rows = solve(PLANTS[name]), PLANTS[name]["pieces"]
    assert solution.flow_l_h == approx([r["flow_l_h"] for r in rows], rel=0.001)
    assert solution.available_kpa == approx([r["available_kpa"] for r in rows], rel=0.001)


def test_shutting_one_circuit_gives_its_neighbour_more():
    pieces = [Piece(PUMP), Piece(0, terminal=True), Piece(0, terminal=True)]
    network = Network(pieces, Fluid())
    # Δp = R · q²: 50 = (1e-4 + 4e-4 / 4) · 500², and with one shut 50 = 5e-4 · 316.23².
    assert network.solve(50, np.array([1e-4, 4e-4, 4e-4])).flow_l_h == approx([500, 250, 250])
    shut = network.solve(50, np.array([1e-4, 4e-4, math.inf]))
    assert shut.flow_l_h == approx([316.228, 316.228, 0], rel=1e-5)
    assert shut.available_kpa == approx([50, 40, 40])


def test_laminar_flow_follows_hagen_and_poiseuille():
    network = Network([Piece(PUMP, Pipe(100, 10), terminal=True)], Fluid())
    m3_s = math.pi * 0.005**4 * 2000 / (8 * 1.0016e-3 * 100)
    assert network.solve(2, np.zeros(1)).flow_l_h[0] == approx(m3_s * 3.6e6, rel=0.005)
