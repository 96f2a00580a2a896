"""Solve a few small plants with pandapipes, and keep the results for test_network.py.

    pip install pandapipes
    python tests/hydraulics/make_pandapipes_fixtures.py

Supply and return are separate pipes here, each with half the length and half the ζ. A valve adds the
ζ of its kv to the return pipe. Nothing is imported from the product.
"""

import json
import math
import sys
import time
from pathlib import Path

RESULTS = Path(__file__).with_name("pandapipes.json")
SECONDS = []
PUMP = -1
STATIC_BAR = 3.0
ROUGHNESS_MM = 0.045
FIELDS = ("upstream", "length_m", "bore_mm", "zeta", "kv_m3_h", "terminal")

# A plant is its head in kPa, its temperature in °C, and its pieces as FIELDS.
ROW = [
    (PUMP, 20, 35.9, 4, None, False),
    (0, 10, 21.6, 6, 2.5, True),
    (0, 16, 27.2, 1, None, False),
    (2, 12, 16.0, 6, 1.2, True),
    (2, 40, 21.6, 8, 3.6, True),
]
RISERS = [
    (PUMP, 30, 41.8, 5, None, False),
    (0, 8, 27.2, 2, 6.0, False),
    (1, 10, 16.0, 6, 1.0, True),
    (1, 24, 16.0, 6, 2.0, True),
    (0, 50, 27.2, 3, 8.7, False),
    (4, 10, 16.0, 6, 1.4, True),
    (4, 30, 21.6, 6, 2.5, True),
]
FLOORS = [
    (PUMP, 40, 53.0, 6, 33.0, False),
    (0, 12, 35.9, 2, 9.5, False),
    (1, 6, 21.6, 2, 4.0, False),
    (2, 14, 16.0, 8, 1.1, True),
    (2, 28, 16.0, 8, 1.9, True),
    (1, 18, 21.6, 2, 5.7, False),
    (5, 14, 16.0, 8, 0.9, True),
    (5, 20, 16.0, 8, 2.5, True),
    (0, 60, 35.9, 4, 14.2, False),
    (8, 10, 27.2, 2, 7.0, False),
    (9, 12, 21.6, 8, 3.0, True),
    (9, 36, 21.6, 8, 3.9, True),
]
PLANTS = {
    "one level": (30, 20, ROW),
    "two levels": (45, 20, RISERS),
    "three levels": (70, 20, FLOORS),
    "three levels, hot": (25, 70, FLOORS),
}


def zeta_of_kv(kv_m3_h, bore_mm):
    """kv is the flow at 1 bar and 1000 kg/m³, and Δp = ζ · ρ / 2 · w²."""
    speed_m_s = kv_m3_h / 3600 / (math.pi / 4 * (bore_mm / 1000) ** 2)
    return 2 * 1e5 / 1000 / speed_m_s**2


def solve(pp, head_kpa, temperature_c, pieces):
    net = pp.create_empty_network(fluid="water")
    kelvin = temperature_c + 273.15

    def junction():
        return pp.create_junction(net, STATIC_BAR, kelvin)

    def pipe(start, end, length_m, bore_mm, zeta):
        return pp.create_pipe_from_parameters(
            net, start, end, length_m / 1000, bore_mm, k_mm=ROUGHNESS_MM, loss_coefficient=zeta
        )

    ends = {PUMP: (junction(), junction())}
    pp.create_ext_grid(net, ends[PUMP][0], STATIC_BAR + head_kpa / 100, kelvin)
    pp.create_ext_grid(net, ends[PUMP][1], STATIC_BAR, kelvin)
    supplies = []
    for index, (upstream, length_m, bore_mm, zeta, kv_m3_h, terminal) in enumerate(pieces):
        supply = junction()
        back = supply if terminal else junction()
        valve = zeta_of_kv(kv_m3_h, bore_mm) if kv_m3_h else 0
        supplies.append(pipe(ends[upstream][0], supply, length_m / 2, bore_mm, zeta / 2))
        pipe(back, ends[upstream][1], length_m / 2, bore_mm, zeta / 2 + valve)
        ends[index] = supply, back
    for _repeat in range(2):  # the second is timed, after any compiling
        started = time.perf_counter()
        pp.pipeflow(
            net, friction_model="colebrook", max_iter_hyd=200, max_iter_colebrook=100, tol_m=1e-8
        )
    SECONDS.append(time.perf_counter() - started)
    density = float(net.fluid.get_density(kelvin))
    bar = net.res_junction.p_bar
    return [
        dict(zip(FIELDS, piece, strict=True))
        | {
            "flow_l_h": round(net.res_pipe.mdot_from_kg_per_s[k] / density * 3.6e6, 3),
            "available_kpa": round(100 * (bar[ends[piece[0]][0]] - bar[ends[piece[0]][1]]), 4),
            "reynolds": round(net.res_pipe.reynolds[k]),
        }
        for piece, k in zip(pieces, supplies, strict=True)
    ]


def main():
    import pandapipes

    if sys.argv[1:] == ["-"]:  # one plant from standard input, for the benchmark
        pieces = solve(pandapipes, *json.load(sys.stdin))
        print(json.dumps({"pieces": pieces, "seconds": SECONDS[0]}))
        return
    plants = {
        name: {"head_kpa": plant[0], "temperature_c": plant[1], "pieces": solve(pandapipes, *plant)}
        for name, plant in PLANTS.items()
    }
    results = {"pandapipes": pandapipes.__version__, "plants": plants}
    RESULTS.write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
