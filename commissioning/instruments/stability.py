"""When a live value is steady enough to keep."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, pstdev

WINDOW_S = 2.0
_LEAST_SAMPLES = 4
_LEAST_FLOOR_KPA = 0.2
_MOST_SCATTER = (0.3, 0.02)
_MOST_DRIFT = (0.2, 0.008)
"""Each limit is the larger of a share of the meter's least error and a share of the mean."""


@dataclass(frozen=True)
class Steady:
    mean: float
    spread: float
    """The standard deviation within the window."""


def steady(
    history: Sequence[tuple[float, float]],
    since: float,
    window_s: float = WINDOW_S,
    floor_kpa: float = 0.0,
) -> Steady | None:
    """The latest window's mean, if it lies wholly after `since` and neither scatters nor drifts."""
    fresh = [(at, value) for at, value in history if at >= since]
    if len(fresh) < _LEAST_SAMPLES or fresh[-1][0] - fresh[0][0] < window_s:
        return None
    count = max(_LEAST_SAMPLES, sum(at >= fresh[-1][0] - window_s for at, _value in fresh))
    values = [value for _at, value in fresh[-count:]]
    mean, spread = fmean(values), pstdev(values)
    drift = abs(fmean(values[count // 2 :]) - fmean(values[: count // 2]))
    limits = ((spread, _MOST_SCATTER), (drift, _MOST_DRIFT))
    floor_kpa = max(floor_kpa, _LEAST_FLOOR_KPA)
    if all(found <= max(part * floor_kpa, share * abs(mean)) for found, (part, share) in limits):
        return Steady(mean, spread)
    return None
