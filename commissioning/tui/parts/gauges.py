"""Ratios as pictures made of characters, so that nothing depends on colour."""

from textual.content import Content
from textual.widget import Widget

from commissioning.i18n import number
from commissioning.plant.details import Tolerance

_GAUGE_FROM, _GAUGE_TO = 0.5, 1.5


def ratio_bar(ratio: float | None, width: int = 11) -> str:
    """From 0 to 200 % of design, with a mark at 100 %."""
    filled = 0 if ratio is None else min(round(ratio / 2 * width), width)
    cells = ["■"] * filled + ["·"] * (width - filled)
    cells[width // 2] = "┃"
    return "".join(cells)


class Gauge(Widget):
    """A needle over the tolerance band, which is centred on what to aim for now."""

    _shown: tuple[float | None, float, Tolerance] = (None, 1.0, Tolerance())

    def show(self, ratio: float | None, aim: float, tolerance: Tolerance) -> None:
        self._shown = (ratio, aim, tolerance)
        self.refresh()

    def render(self) -> Content:
        ratio, aim, tolerance = self._shown
        width = max(self.size.width, 20)

        def column(share: float) -> int:
            at = round((share - _GAUGE_FROM) / (_GAUGE_TO - _GAUGE_FROM) * (width - 1))
            return min(max(at, 0), width - 1)

        low, middle, high = (column(1 + side * tolerance.half_width) for side in (-1, 0, 1))
        needle = ""
        if ratio is not None:
            share = ratio / aim
            needle = " " * column(share) + (
                "◄" if share < _GAUGE_FROM else "►" if share > _GAUGE_TO else "▼"
            )
        left, right = (f"{number(100 * aim * end, 0)} % " for end in (_GAUGE_FROM, _GAUGE_TO))
        band = "▒" * (middle - low) + "┃" + "▒" * (high - middle)
        return Content.assemble(
            (needle + "\n", "bold"),
            left.ljust(low, "─")[:low],
            (band, "$success"),
            f" {right.strip()}".rjust(width - high - 1, "─")[high + 1 - width or width :],
        )
