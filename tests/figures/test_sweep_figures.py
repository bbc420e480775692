import numpy as np
import pytest
from numpy.testing import assert_allclose

from nullcline.analysis.sweep import sweep
from nullcline.figures import plot, render, style
from nullcline.figures.sweep import sweep_figure
from nullcline.formats.language import parse
from nullcline.model.errors import InputError

MODEL = parse("x' = a x^2; x(0) = 1; label x: $hares_")


def test_a_curve_leaves_out_the_runs_that_end_early():
    (ax,) = sweep_figure(sweep(MODEL, {"a": [1, -1, 0]}, 3)).axes
    assert_allclose(ax.lines[0].get_xydata(), [[-1, 0.25], [0, 1], [1, np.nan]])
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["blow-up"]


def test_after_a_transient_the_curves_are_the_extremes():
    ax = plot(sweep(MODEL, {"a": [-2, -1]}, 3, transient=1), style.single_axes(4, 3))
    assert_allclose([line.get_ydata() for line in ax.lines], [[1 / 7, 1 / 4], [1 / 3, 1 / 2]])


def test_a_map_has_the_first_name_across():
    figure = sweep_figure(sweep(MODEL, {"a": "-2..0:3", "x": [0.01, 0.1, 1, 10]}, 3))
    a, start = np.meshgrid([-2, -1, 0], [0.01, 0.1, 1, 10])
    (ax,) = figure.axes
    assert_allclose(ax.collections[0].get_array(), start / (1 - 3 * a * start), rtol=1e-8)
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    assert render(figure, "png")


def test_a_single_point_cannot_be_drawn():
    with pytest.raises(InputError, match="one or two"):
        sweep_figure(sweep(MODEL, {"a": [0]}, 1))
