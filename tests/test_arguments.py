"""Mistakes that are easy to make in a script."""

import pickle

import pandas as pd
import pytest
from matplotlib.figure import Figure

import nullcline as nc

MODEL = nc.parse("x' = -x; y' = -y")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: nc.analyze("competition"), "takes a model, and not str"),
        (lambda: nc.find_equilibria(model="x' = x"), "takes a model, and not str"),
        (lambda: nc.portrait(nc.find_equilibria(MODEL)), "and not Equilibria"),
        (lambda: nc.portrait(MODEL, Figure()), "and not Figure"),
        (lambda: nc.find_cycles(MODEL, budget="10"), "seconds, not '10'"),
        (lambda: nc.simulate_many(MODEL, pd.DataFrame({"x": [1], "z": [1]}), 1), "x and z"),
    ],
)
def test_a_wrong_argument_is_named(call, cause):
    with pytest.raises(nc.InputError, match=cause):
        call()


def test_functions_can_go_to_other_processes():
    assert pickle.loads(pickle.dumps(nc.simulate)) is nc.simulate


def test_columns_of_starts_go_by_their_names():
    runs = nc.simulate_many(MODEL, pd.DataFrame({"y": [5], "x": [2]}), 1e-12)
    assert runs.final[0] == pytest.approx([2, 5])


def test_starts_and_views_take_keywords_as_values_do():
    model = MODEL.with_start({"x": 1}, y=2).with_view(x=(0, 3))
    assert (model.start, model.views) == ({"x": 1, "y": 2}, {"x": (0, 3)})


def test_the_suggested_value_meets_the_assumptions():
    assert "--set a=-1" in nc.analyze(nc.parse("x' = a x; assume a < 0")).verdict
