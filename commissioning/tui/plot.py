"""Curves in characters. plotext stays behind this one widget."""

from collections.abc import Sequence

from textual_plotext import PlotextPlot

Points = tuple[Sequence[float], Sequence[float]]


class Plot(PlotextPlot):
    def show(
        self, curves: Sequence[Points], guides: Sequence[Points] = (), label: str = ""
    ) -> None:
        """`guides` are drawn in dashes, so that they differ without colour."""
        plt = self.plt
        plt.clear_data()
        for xs, ys in guides:
            plt.plot(list(xs), list(ys), marker="-", color="red")
        for xs, ys in curves:
            plt.plot(list(xs), list(ys), marker="braille" if len(xs) > 1 else "●", color="default")
        plt.xlabel(label)
        self.refresh()
