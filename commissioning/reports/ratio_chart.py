"""Before and after: each end circuit's flow as a share of its design flow."""

import math
from collections.abc import Sequence

from reportlab.lib.colors import white
from reportlab.lib.units import mm
from reportlab.platypus import Flowable

from commissioning.balancing.verdict.result import Status, ValveResult
from commissioning.i18n import _
from commissioning.plant.details import Tolerance
from commissioning.typesetting import text
from commissioning.typesetting.page import PORTRAIT_WIDTH

_LEFT, _FOOT, _LEGEND = 12 * mm, 12 * mm, 7 * mm
_HIGHEST_RATIO = 6
_MOST_LABELS = 60


class RatioChart(Flowable):
    def __init__(self, valves: Sequence[ValveResult], tolerance: Tolerance) -> None:
        super().__init__()
        self.width, self.height = PORTRAIT_WIDTH, 72 * mm
        self._valves = valves
        self._tolerance = tolerance
        ratios = [ratio for v in valves for ratio in (v.first_ratio, v.ratio) if ratio]
        self._top = min(math.ceil(max([1.3, *ratios]) * 2.04) / 2, _HIGHEST_RATIO)

    def _y(self, ratio: float) -> float:
        return _FOOT + min(ratio, self._top) / self._top * (self.height - _FOOT - _LEGEND)

    def draw(self) -> None:
        self._axes()
        canvas, pitch = self.canv, (self.width - _LEFT) / len(self._valves)
        radius = min(max(pitch * 0.3, 0.5), 2.8)
        every = math.ceil(len(self._valves) / _MOST_LABELS)
        for n, valve in enumerate(self._valves):
            x, final = _LEFT + (n + 0.5) * pitch, valve.ratio if valve.final else None
            if valve.first_ratio is not None and final is not None and every == 1:
                canvas.setStrokeColor(text.RULE)
                canvas.line(x, self._y(valve.first_ratio), x, self._y(final))
            if valve.first_ratio is not None:
                self._mark(x, self._y(valve.first_ratio), radius, None)
            if final is not None:
                self._mark(x, self._y(final), radius, valve.status)
            if n % every == 0:
                canvas.saveState()
                canvas.setFillColor(text.GREY)
                canvas.setFont(text.REGULAR, 6.5)
                canvas.translate(x + 2, _FOOT - 4)
                canvas.rotate(60)
                canvas.drawRightString(0, 0, text.shorten(valve.circuit.id, 14 * mm, 6.5))
                canvas.restoreState()
        self._legend()

    def _axes(self) -> None:
        canvas, tolerance = self.canv, self._tolerance
        low, high = (
            self._y(1 - tolerance.under_percent / 100),
            self._y(1 + tolerance.over_percent / 100),
        )
        canvas.setFillColor(text.GREEN_TINT)
        canvas.rect(_LEFT, low, self.width - _LEFT, high - low, stroke=0, fill=1)
        canvas.setFont(text.REGULAR, 7.5)
        canvas.setFillColor(text.GREY)
        canvas.setLineWidth(0.5)
        for percent in range(0, int(self._top * 100) + 1, 50 if self._top <= 4 else 100):
            y = self._y(percent / 100)
            canvas.setStrokeColor(text.GREEN if percent == 100 else text.PAPER)
            canvas.line(_LEFT, y, self.width, y)
            canvas.drawRightString(
                _LEFT - 3, y - 2.5, "≥" * (percent == 100 * _HIGHEST_RATIO) + f"{percent} %"
            )

    def _mark(self, x: float, y: float, radius: float, status: Status | None) -> None:
        """Shapes differ as well as colours, for a black-and-white copy."""
        canvas = self.canv
        canvas.setStrokeColor(text.GREY)
        if status is Status.OFF:
            canvas.setFillColor(text.RED)
            canvas.rect(x - radius, y - radius, 2 * radius, 2 * radius, stroke=0, fill=1)
        else:
            canvas.setFillColor(text.BLUE if status else white)
            canvas.circle(x, y, radius, stroke=int(status is None), fill=1)

    def _legend(self) -> None:
        canvas, x, y = self.canv, _LEFT, self.height - 3 * mm
        entries = {
            None: _("first reading"),
            Status.OK: _("final reading"),
            Status.OFF: _("final, outside tolerance"),
        }
        for status, label in entries.items():
            self._mark(x + 3, y + 2.6, 2.8, status)
            canvas.setFillColor(text.INK)
            canvas.drawString(x + 9, y, label)
            x += text.width(label, 7.5) + 24
        canvas.setFillColor(text.GREEN_TINT)
        canvas.rect(x, y - 1, 14, 7, stroke=0, fill=1)
        canvas.setFillColor(text.INK)
        canvas.drawString(x + 18, y, _("tolerance {band}", band=self._tolerance.describe()))
