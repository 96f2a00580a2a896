"""Flow, Δp and kv: q [m³/h] = kv · √(Δp [bar] · 1000 / ρ [kg/m³]).

Source: R. Jauschowitz, Herz hydraulics handbook, 3rd edition, 1.2.9 and 8.2.1.
"""

import math


def flow_l_h(kv_m3_h: float, dp_kpa: float, density_kg_m3: float) -> float:
    """The flow through `kv_m3_h` at `dp_kpa`.

    >>> round(flow_l_h(3.95, 5, 998.2))
    884
    """
    return 1000 * kv_m3_h * math.sqrt(dp_kpa * 10 / density_kg_m3)


def resistance_kpa_per_l_h2(kv_m3_h: float, density_kg_m3: float) -> float:
    """R in Δp = R · q². Resistances in series add up; a shut valve's is infinite."""
    return density_kg_m3 / 1e7 / kv_m3_h**2 if kv_m3_h else math.inf


def dp_kpa(kv_m3_h: float, flow_l_h: float, density_kg_m3: float) -> float:
    """The loss of `flow_l_h` through `kv_m3_h`."""
    return resistance_kpa_per_l_h2(kv_m3_h, density_kg_m3) * flow_l_h**2


def kv_m3_h(flow_l_h: float, dp_kpa: float, density_kg_m3: float) -> float:
    """The kv that takes `dp_kpa` at `flow_l_h`."""
    return flow_l_h / 1000 / math.sqrt(dp_kpa * 10 / density_kg_m3)


def zeta_of_kv(kv_m3_h: float, bore_mm: float) -> float:
    """ζ = 1 bar / (1000 kg/m³) · π² · d⁴ / (8 · kv²) (IfHK, losses in thermostatic valves)."""
    from fluids.fittings import Kv_to_K

    return float(Kv_to_K(kv_m3_h, bore_mm / 1000))


def kv_of_zeta(zeta: float, bore_mm: float) -> float:
    """The inverse of `zeta_of_kv`."""
    from fluids.fittings import K_to_Kv

    return float(K_to_Kv(zeta, bore_mm / 1000))
