import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from nullcline.analysis.sweep import sweep
from nullcline.analysis.sweep.results import summarize, thinned
from nullcline.engine.outcome import Outcome
from nullcline.formats.language import parse
from nullcline.formats.sweeps.description import OUTCOMES
from nullcline.model.errors import InputError

LOGISTIC = parse("x' = r x (1 - x/K); K = 2; x(0) = 0.1")


def test_a_grid_over_a_parameter_and_a_start_follows_the_closed_form():
    found = sweep(LOGISTIC, {"r": "0.1..1:10", "x": [3, "1/2", 0.01]}, 4, transient=1)
    r, start = np.meshgrid(np.arange(1, 11) / 10, [3, 0.5, 0.01], indexing="ij")
    early, late = (2 / (1 + (2 / start - 1) * np.exp(-r * t)) for t in (1, 4))
    assert_array_equal(found.grid["r"], r[:, 0])
    assert_allclose(found.final["x"], late, rtol=1e-8)
    assert_allclose(found.min["x"], np.minimum(early, late), rtol=1e-8)
    assert_allclose(found.max["x"], np.maximum(early, late), rtol=1e-8)
    assert (found.outcomes == "completed").all() and (found.ends == 4).all()
    assert_array_equal(found.to_frame()["final_x"], found.final["x"].ravel())


def test_extremes_between_steps_are_found():
    model = parse("y'' + w^2 y = 0; y(0) = 1; y'(0) = 0")
    found = sweep(model, {"w": "1..3:3"}, 20, transient=10)
    assert_allclose(found.max["y'"], [1, 2, 3], rtol=1e-7)
    assert_allclose(found.min["y"], -1, rtol=1e-7)


def test_what_is_varied_reaches_every_formula_that_uses_it():
    model = parse("x' = c; y' = x(0); c = 2k; k = 1; x(0) = 1; y(0) = N - x(0); N = 10")
    found = sweep(model, {"x(0)": [1, 4], "c": [5], "N": [10, 20]}, 2)
    assert_allclose(found.final["x"].squeeze(), [[11, 11], [14, 14]])
    assert_allclose(found.final["y"].squeeze(), [[11, 21], [14, 24]])


def test_each_run_has_its_own_ending():
    model = parse("x' = a x^2; x(0) = 1/sqrt(a + 1)")
    found = sweep(model, {"a": [-2, -1, 0, 3]}, 5, transient=2)
    assert found.outcomes.tolist() == ["undefined", "undefined", "completed", "blow-up"]
    assert_allclose(found.ends, [0, 0, 5, 2 / 3], rtol=1e-6)
    assert_allclose(found.max["x"], [np.nan, np.nan, 1, np.nan])
    summary = summarize(found)
    assert summary.counts == {"completed": 1, "blow-up": 1, "undefined": 2}
    assert summary.ranges["final"] == {"x": (1, 1)}
    assert set(OUTCOMES) == set(Outcome)


def test_a_missing_start_is_chosen_and_stated():
    found = sweep(parse("x' = r x (1 - x/K); K = 2"), {"r": [1, 2]}, 40)
    assert "every run uses x(0) =" in found.notes[0]
    assert_allclose(found.final["x"], 2)


def test_thinning_sorts_and_keeps_the_ends():
    found = sweep(LOGISTIC, {"r": "0..1:41", "x": [3, 1, 2, 1]}, 1)
    few = thinned(found, 5)
    assert few.grid["x"].tolist() == [1, 2, 3]
    assert_array_equal(few.final["x"], found.final["x"][::10][:, [1, 2, 0]])


def test_assumptions_are_judged_exactly_on_the_whole_grid():
    model = parse("x' = a + b; x(0) = 0; b = 0.2; assume a + b <= 0.3")
    assert_allclose(sweep(model, {"a": "0..0.1:2"}, 1).final["x"], [0.2, 0.3])
    with pytest.raises(InputError, match=r"fails for .*a = "):
        sweep(model, {"a": "0..0.2:3"}, 1)


@pytest.mark.parametrize(
    ("vary", "options", "cause"),
    [
        ({}, {}, "varies from 1"),
        ({"q": "0..1:3"}, {}, "no parameter or state named q"),
        ({"r": "0..1"}, {}, "number of values"),
        ({"r": []}, {}, "no values"),
        ({"r": [1, np.nan]}, {}, "not a finite"),
        ({"K": "1..2:3"}, {}, "r has no value"),
        ({"r": [1], "x": [1], "x(0)": [2]}, {}, "x is varied twice"),
        ({"r": "0..1:9999999", "K": "1..2:9999999"}, {}, "limit"),
        ({"r": "0..1:9999", "K": "1..2:9999"}, {}, "too large to keep in memory"),
        ({"r": [1]}, {"transient": 5}, "transient"),
        ({"r": [1]}, {"transient": -1}, "transient"),
        ({"r": [1]}, {"rtol": 1}, "rtol"),
        ({"r": [1]}, {"threads": 0}, "threads"),
        ({"r": [1]}, {"output": "runs.xlsx"}, r"\.csv or \.parquet"),
    ],
)
def test_bad_input_names_its_cause(vary, options, cause):
    with pytest.raises(InputError, match=cause):
        sweep(LOGISTIC, vary, 5, **options)


def test_a_name_that_changes_nothing_is_refused():
    with pytest.raises(InputError, match="changes nothing"):
        sweep(parse("x' = -b x; b = 1; R = 2b; x(0) = 1"), {"R": [1, 2]}, 1)
