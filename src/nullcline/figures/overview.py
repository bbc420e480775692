"""What `plot` draws for results whose figure is the portrait of a model."""

from matplotlib.axes import Axes

from nullcline.analysis.global_stability import GlobalStability
from nullcline.analysis.overview import Overview
from nullcline.analysis.scaling import Scaling
from nullcline.figures.plotting import plot


@plot.register
def _plot_overview(result: Overview, ax: Axes | None = None) -> Axes:
    return plot(result.working.portrait or result.model, ax)


@plot.register
def _plot_global_stability(result: GlobalStability, ax: Axes | None = None) -> Axes:
    return plot(result.working.equilibria or result.model, ax)


@plot.register
def _plot_scaling(result: Scaling, ax: Axes | None = None) -> Axes:
    return plot(result.scaled, ax)
