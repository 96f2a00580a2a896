"""A widget for curves."""

from collections.abc import Sequence

from textual_plotext import PlotextPlot

from commissioning.calculators.drawing import draw
from commissioning.calculators.frame import Points


class Plot(PlotextPlot):
    def show(
        self, curves: Sequence[Points], guides: Sequence[Points] = (), label: str = ""
    ) -> None:
        draw(self.plt, curves, guides, label)
        self.refresh()
