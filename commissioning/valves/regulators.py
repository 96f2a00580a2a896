"""Settings for Δp controllers and flow controllers (Herz hydraulics handbook, 8.2.2)."""

from commissioning.hydraulics import kv
from commissioning.valves.valve import Valve


def nearest(valve: Valve, wanted: float) -> float:
    return min(valve.settings, key=lambda position: abs(position - wanted))


def flow_setting(valve: Valve, flow_l_h: float) -> float:
    """In per cent of its full flow, as near as its scale allows."""
    assert valve.full_flow_l_h is not None
    return nearest(valve, 100 * flow_l_h / valve.full_flow_l_h)


def least_dp_kpa(valve: Valve, flow_l_h: float, density_kg_m3: float) -> float:
    """The loss through its kvs: at its flow, or for a flow controller at its full flow.

    The makers give the least Δp in charts that we do not have, so this is our derivation.
    """
    return kv.dp_kpa(valve.kv_m3_h[-1], valve.full_flow_l_h or flow_l_h, density_kg_m3)
