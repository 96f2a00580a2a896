"""A widget for curves."""

from collections.abc import Sequence

from textual_plotext import PlotextPlot

from commissioning.calculators.calculator import Points
from commissioning.calculators.drawing import draw


class Plot(PlotextPlot):
    def show(
        self, curves: Sequence[Points], guides: Sequence[Points] = (), label: str = ""
    ) -> None:
        draw(self.plt, curves, guides, label)
        self.refresh()
