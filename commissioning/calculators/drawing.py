"""Curves in characters. This is all that is asked of plotext."""

from collections.abc import Sequence
from typing import Any

from commissioning.calculators.frame import Points


def draw(figure: Any, curves: Sequence[Points], guides: Sequence[Points], label: str) -> None:
    """`guides` are drawn in dashes, so that they differ without colour."""
    figure.clear_data()
    for xs, ys in guides:
        figure.plot(list(xs), list(ys), marker="-", color="red")
    for xs, ys in curves:
        figure.plot(list(xs), list(ys), marker="braille" if len(xs) > 1 else "●", color="default")
    figure.xlabel(label)
