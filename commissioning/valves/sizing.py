"""Find a valve that gives a kv well within its range."""

import math
from functools import lru_cache

from commissioning.valves.catalogue import Catalogue
from commissioning.valves.valve import Valve

_OPENINGS = (0.3, 0.95)


@lru_cache(maxsize=1024)
def fitting(like: Valve, kv_m3_h: float) -> tuple[Valve, float] | None:
    """Another valve for the same duty, and its position: of the same model if one fits, else maker."""
    found = []
    for valve in Catalogue().valves:
        same_duty = valve.kind is like.kind or (valve.has_test_points and like.has_test_points)
        if not (same_duty and valve.positions) or valve.name == like.name:
            continue
        position = min(valve.settings, key=lambda p: abs(valve.settings[p] - kv_m3_h))
        opening = valve.opening(position)
        near = abs(math.log(valve.settings[position] / kv_m3_h)) < 0.2
        if near and _OPENINGS[0] <= opening <= _OPENINGS[1]:
            rank = (valve.model != like.model, valve.maker != like.maker, abs(opening - 0.65))
            found.append((rank, valve, position))
    return min(found, key=lambda each: each[0])[1:] if found else None
