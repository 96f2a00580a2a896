"""A pressure curve: its gaps, its top-ups, and what was really lost along it."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from commissioning.hydraulics.pipes import Floats

ATMOSPHERE_BAR = 1.01325
_KELVIN = 273.15
_DENSE = 60
_ABRUPT_S = 1800
"""A rise is a top-up if half of it comes this quickly, or between two readings. Warming is slower."""
_MOST_DIPS, _DIP_SHARE = 2, 0.02
_LEAST_GAP_S = 10


@dataclass(frozen=True)
class Curve:
    elapsed_s: Floats
    bar: Floats
    celsius: Floats
    """NaN where there is none."""

    def __len__(self) -> int:
        return len(self.elapsed_s)

    def part(self, first: int, last: int) -> "Curve":
        span = slice(first, last + 1)
        return Curve(self.elapsed_s[span], self.bar[span], self.celsius[span])

    def gaps(self) -> list[int]:
        """The readings after which the log breaks off for far longer than its usual interval."""
        steps_s = np.diff(self.elapsed_s)
        if not len(steps_s):
            return []
        usual_s = float(np.sort(steps_s)[(len(steps_s) - 1) // 2])
        return np.flatnonzero(steps_s > max(4 * usual_s, _LEAST_GAP_S)).tolist()

    def at_first_temperature(self) -> Floats | None:
        """For a gas: p₂ = p₁ · T₂ / T₁, in absolute bar and kelvin. None without temperatures."""
        known = ~np.isnan(self.celsius)
        if len(self) < 2 or not (known[0] and known[-1]):
            return None
        kelvin = _KELVIN + np.interp(self.elapsed_s, self.elapsed_s[known], self.celsius[known])
        corrected: Floats = (self.bar + ATMOSPHERE_BAR) * kelvin[0] / kelvin - ATMOSPHERE_BAR
        return corrected

    def outline(self, columns: int, breaks: list[int]) -> list[tuple[Floats, Floats]]:
        """Times and pressures between the breaks, thinned to each column's highest and lowest."""
        width_s = max(self.elapsed_s[-1] - self.elapsed_s[0], 1) / columns if len(self) else 1
        pieces = []
        for first, end in pairwise([0, *(n + 1 for n in breaks), len(self)]):
            times, values = self.elapsed_s[first:end], self.bar[first:end]
            edges = np.flatnonzero(np.diff(times // width_s, prepend=-np.inf)).tolist()
            kept = {0, len(times) - 1} if len(times) else set()
            for low, high in pairwise([*edges, len(times)]):
                kept |= {low + int(values[low:high].argmin()), low + int(values[low:high].argmax())}
            if kept:
                pieces.append((times[sorted(kept)], values[sorted(kept)]))
        return pieces

    def temperatures(self, breaks: list[int], columns: int) -> list[tuple[Floats, Floats]]:
        """Like `outline`, and also broken wherever there is no temperature."""
        known = np.flatnonzero(~np.isnan(self.celsius))
        ends = np.flatnonzero((np.diff(known) > 1) | np.isin(known[:-1], breaks)).tolist()
        warmth = Curve(self.elapsed_s[known], self.celsius[known], self.celsius[known])
        return warmth.outline(columns, ends)


@dataclass(frozen=True)
class TopUp:
    first: int
    last: int
    bar: float
    ends_dip: bool = False
    """It only undoes a sudden fall just before it, which is no sign of a leak."""


def top_ups(elapsed_s: Floats, bar: Floats, limit_bar: float) -> list[TopUp]:
    """The abrupt rises that stand out from the curve's noise."""
    found = []
    for low, high in _rises(bar.tolist(), _noise_band_bar(bar, limit_bar)):
        times, values = elapsed_s[low : high + 1], bar[low : high + 1]
        later = np.searchsorted(times, times[:-1] + _ABRUPT_S, side="right") - 1
        gains = values[np.maximum(later, np.arange(1, len(times)))] - values[:-1]
        if gains.max() >= 0.499 * (values[-1] - values[0]):
            found.append(TopUp(low, high, float(values[-1] - values[0])))
    dips = [top_up for top_up in found if _ends_dip(elapsed_s, bar, top_up)]
    # More often than that, it is a fast leak that is being pumped against.
    return [replace(t, ends_dip=t in dips) for t in found] if len(dips) <= _MOST_DIPS else found


def _ends_dip(elapsed_s: Floats, bar: Floats, rise: TopUp) -> bool:
    brief_s = _DIP_SHARE * (elapsed_s[-1] - elapsed_s[0])
    before = bar[np.searchsorted(elapsed_s, elapsed_s[rise.first] - brief_s) : rise.first + 1]
    return bool(before.max() - before[-1] >= 0.8 * rise.bar)


def loss_bar(bar: Floats, added: list[TopUp]) -> Floats:
    """At each reading, what has been lost since the first, with all that was topped up."""
    loss: Floats = bar[0] - bar
    for top_up in (each for each in added if not each.ends_dip):
        loss[top_up.first : top_up.last] = loss[top_up.first]
        loss[top_up.last :] += top_up.bar
    return loss


def _noise_band_bar(bar: Floats, limit_bar: float) -> float:
    limit_bar = max(limit_bar, 1e-4)
    if len(bar) < _DENSE:
        return 0.2 * limit_bar
    # The second differences of white noise have a median size of 1.65 σ.
    sigma_bar = float(np.median(np.abs(np.diff(bar, 2)))) / 1.65
    steps = np.abs(np.diff(bar))
    last_digit_bar = float(steps[steps > 0].min(initial=limit_bar))
    band_bar = max(10 * sigma_bar, min(2.5 * last_digit_bar, 0.25 * limit_bar))
    return min(max(band_bar, 0.1 * limit_bar), 0.6 * limit_bar)


def _rises(values: list[float], band: float) -> list[tuple[int, int]]:
    """Each climb of more than `band`, from its trough to its peak."""
    found, low, high = [], 0, None
    for n, value in enumerate(values):
        if high is None:
            if value <= values[low]:
                low = n
            elif value - values[low] > band:
                high = n
        elif value > values[high]:
            high = n
        elif values[high] - value > band:
            found.append((low, high))
            low, high = n, None
    return found if high is None else [*found, (low, high)]
