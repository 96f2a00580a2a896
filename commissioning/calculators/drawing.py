"""Curves in characters. This is all that is asked of plotext."""

import math
from collections.abc import Sequence
from typing import Any

from commissioning.calculators.calculator import Points
from commissioning.i18n import number


def draw(figure: Any, curves: Sequence[Points], guides: Sequence[Points], label: str) -> None:
    """`guides` are drawn in dashes, so that they differ without colour."""
    figure.clear_data()
    for xs, ys in guides:
        figure.plot(list(xs), list(ys), marker="-", color="red")
    for xs, ys in curves:
        figure.plot(list(xs), list(ys), marker="braille" if len(xs) > 1 else "●", color="default")
    figure.xlabel(label)
    for axis, set_ticks in enumerate((figure.xticks, figure.yticks)):
        # plotext's own labels have a point, and 6.100 bar reads as thousands in German.
        if (values := [v for line in (*guides, *curves) for v in line[axis]]) and (
            low := min(values)
        ) < (high := max(values)):
            decimals = max(1 - math.floor(math.log10((high - low) / 4)), 0)
            ticks = [round(low + (high - low) * n / 4, decimals) for n in range(5)]
            set_ticks(ticks, list(map(number, ticks)))
