"""The six control circuits and the low-loss header. Source: Herz hydraulics handbook, 7.3.

As there, a litre weighs a kilogram and c is 4.19 kJ/(kg·K).
"""

import math
from dataclasses import dataclass

from commissioning.errors import CommissioningError
from commissioning.hydraulics import heat, kv
from commissioning.i18n import N_, _, number

NAMES = {
    "throttling": N_("throttling"),
    "diverting": N_("diverting"),
    "injection-two-way": N_("injection, two-way valve"),
    "injection-three-way": N_("injection, three-way valve"),
    "mixing": N_("mixing"),
    "double-mixing": N_("mixing with fixed bypass"),
}
KVS_SERIES = (1.0, 1.6, 4.0, 6.3, 10.0, 16.0, 25.0, 40.0)
"""Herz 7760 (the first two) and 4037."""
_DENSITY, _HEAT_CAPACITY = 1000.0, 4190.0
_LEAST_KPA = 3.0
_HEADER_M_S = 0.15


@dataclass(frozen=True)
class Duty:
    load_w: float
    flow_c: float
    return_c: float
    primary_c: float | None = None
    consumer_kpa: float = 0.0
    available_kpa: float = 0.0
    shut_off_kpa: float = 0.7
    strainer_kpa: float = 1.2


@dataclass(frozen=True)
class Sized:
    primary_l_h: float
    secondary_l_h: float
    kvs_m3_h: float
    valve_kpa: float
    authority: float
    balancing_kv: float | None = None
    secondary_kv: float | None = None
    bypass_kv: float | None = None
    least_available_kpa: float | None = None


def _flow_l_h(load_w: float, warm_c: float, cool_c: float) -> float:
    if warm_c == cool_c:
        raise CommissioningError(_("The two temperatures are equal. Correct one of them."))
    return heat.flow_l_h(load_w, abs(warm_c - cool_c), _HEAT_CAPACITY, _DENSITY)


def _kv(flow_l_h: float, dp_kpa: float) -> float:
    if dp_kpa <= 0:
        raise CommissioningError(
            _("The available Δp is {dp} kPa too low. Raise it.", dp=number(_LEAST_KPA - dp_kpa, 1))
        )
    return kv.kv_m3_h(flow_l_h, dp_kpa, _DENSITY)


def choose_kvs(flow_l_h: float, dp_kpa: float, *, at_most: bool = False) -> tuple[float, float]:
    """The kvs that loses at least `dp_kpa`, or at most, and its loss."""
    wanted = _kv(flow_l_h, dp_kpa)
    fitting = [kvs for kvs in KVS_SERIES if (kvs >= wanted if at_most else kvs <= wanted)]
    if not fitting:
        raise CommissioningError(
            _(
                "No valve of the series has a kvs near {kv}. Look at another series.",
                kv=number(wanted, 2),
            )
        )
    kvs = fitting[0 if at_most else -1]
    return kvs, kv.dp_kpa(kvs, flow_l_h, _DENSITY)


def size(kind: str, duty: Duty) -> Sized:
    secondary_l_h = primary_l_h = _flow_l_h(duty.load_w, duty.flow_c, duty.return_c)
    available_kpa, fittings_kpa = duty.available_kpa, 2 * duty.shut_off_kpa + duty.strainer_kpa
    if kind in ("throttling", "diverting"):
        kvs, valve_kpa = choose_kvs(primary_l_h, max(duty.consumer_kpa, _LEAST_KPA))
        least_kpa, used_kpa = (
            2 * duty.consumer_kpa + _LEAST_KPA + fittings_kpa,
            valve_kpa + duty.consumer_kpa,
        )
        flows = (primary_l_h, secondary_l_h, kvs, valve_kpa)
        if kind == "throttling":
            balancing_kv = _kv(primary_l_h, available_kpa - used_kpa)
            return Sized(*flows, valve_kpa / available_kpa, balancing_kv, None, None, least_kpa)
        balancing_kv = _kv(primary_l_h, available_kpa - used_kpa - duty.strainer_kpa)
        bypass_kv = _kv(primary_l_h, duty.consumer_kpa)
        return Sized(*flows, valve_kpa / used_kpa, balancing_kv, None, bypass_kv, least_kpa)
    if kind != "mixing":
        if duty.primary_c is None or abs(duty.primary_c - duty.return_c) <= abs(
            duty.flow_c - duty.return_c
        ):
            raise CommissioningError(_("Give a primary temperature beyond the flow temperature."))
        primary_l_h = _flow_l_h(duty.load_w, duty.primary_c, duty.return_c)
    two_way = kind == "injection-two-way"
    kvs, valve_kpa = choose_kvs(
        primary_l_h, available_kpa if two_way else _LEAST_KPA, at_most=two_way
    )
    flows, secondary_kv = (
        (primary_l_h, secondary_l_h, kvs, valve_kpa),
        _kv(secondary_l_h, _LEAST_KPA),
    )
    if kind.startswith("injection"):
        left_kpa = available_kpa - valve_kpa - duty.shut_off_kpa - duty.strainer_kpa * (not two_way)
        authority = valve_kpa / available_kpa if two_way else 1.0
        return Sized(*flows, authority, _kv(primary_l_h, left_kpa), secondary_kv)
    bypass = None if kind == "mixing" else _kv(secondary_l_h - primary_l_h, valve_kpa)
    return Sized(*flows, valve_kpa / (valve_kpa + fittings_kpa), None, secondary_kv, bypass)


def header_bore_mm(flow_l_h: float) -> float:
    """For at most 0.15 m/s (7.3.7, after ÖNORM H 5142)."""
    return math.sqrt(4 * flow_l_h / (3.6 * math.pi * _HEADER_M_S))


def header_flow_c(
    primary_c: float, return_c: float, primary_l_h: float, secondary_l_h: float
) -> float:
    """A larger secondary flow draws return water into the flow: a heat balance."""
    return return_c + (primary_c - return_c) * min(primary_l_h / secondary_l_h, 1)
