"""Control valves: authority and characteristics.

Source: D. Wolff, K. Jagnow, Durchgangsventile als Stell- und Regelventile, 2000.
"""

import math

from commissioning.hydraulics import kv

RANGEABILITY = 25.0


def authority(valve_kpa: float, total_kpa: float) -> float:
    """a = Δp_V100 / Δp_total."""
    return valve_kpa / total_kpa


def effective_authority(
    flow_l_h: float, cone_kv_m3_h: float, total_kpa: float, density_kg_m3: float
) -> float:
    """Only the cone controls; body and presetting count as pipework: a = Δp_cone / Δp_total."""
    return authority(kv.dp_kpa(cone_kv_m3_h, flow_l_h, density_kg_m3), total_kpa)


def valve_dp_kpa(wanted_authority: float, rest_kpa: float) -> float:
    """Δp_V = a / (1 − a) · Δp_rest."""
    return wanted_authority / (1 - wanted_authority) * rest_kpa


def kv_share(lift: float, equal_percentage: bool, rangeability: float = RANGEABILITY) -> float:
    """Linear: kv / kv100 = H / H100. Equal-percentage: kv / kv100 = e^(n · (H / H100 − 1)), n = ln S."""
    return float(rangeability ** (lift - 1)) if equal_percentage else lift


def lift(share_of_kv: float, equal_percentage: bool, rangeability: float = RANGEABILITY) -> float:
    """The inverse of `kv_share`."""
    return 1 + math.log(share_of_kv, rangeability) if equal_percentage else share_of_kv


def installed_flow_share(share_of_kv: float, valve_authority: float) -> float:
    """q / q100 = 1 / √(1 − a + a / (kv / kv100)²), at a constant total Δp."""
    return share_of_kv / math.sqrt((1 - valve_authority) * share_of_kv**2 + valve_authority)


def kv_share_for_flow(flow_share: float, valve_authority: float) -> float:
    """The inverse of `installed_flow_share`."""
    return math.sqrt(valve_authority / (flow_share**-2 - 1 + valve_authority))
