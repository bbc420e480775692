from pathlib import Path

import pytest
import sympy

from nullcline.formats.language import parse, write
from nullcline.library import catalog, load, source
from nullcline.model.errors import InputError


@pytest.mark.parametrize("name", catalog())
def test_every_model_is_ready_to_run(name):
    model = load(name)
    assert model.title
    assert not model.notes
    assert set(model.values) == set(model.parameters)
    assert set(model.start) == set(model.labels) == set(model.states)
    assert model.time in model.views
    assert parse(write(model)) == parse(source(name)) == model


@pytest.mark.parametrize(
    ("name", "equilibrium"),
    [
        ("competition", "1/2, 2/3"),
        ("competition-scaled", "1/3, 1/2"),
        ("rabbits-sheep", "1, 1"),
        ("predator-prey", "25, 10"),
        ("mutualism", "15/8, 7/4"),
        ("lorenz", "sqrt(72), sqrt(72), 27"),
        ("harvesting", "80,"),
        ("rosenzweig-macarthur", "1, 3/2"),
        ("chemostat", "1, 3/2"),
        ("sis", "400, 600"),
        ("may-leonard", "10/31, 10/31, 10/31"),
        ("brusselator", "1, 3"),
    ],
)
def test_equilibria_worked_by_hand(name, equilibrium):
    model = load(name)
    point = dict(zip(model.variables, sympy.sympify(equilibrium), strict=True))
    assert not any(rate.subs(point) for rate in model.valued_rates)


@pytest.mark.parametrize("name", ["si", "sis", "sir", "sirs", "seir"])
def test_epidemics_keep_their_population(name):
    assert sum(load(name).rates) == 0


def test_a_file_comes_before_the_catalog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sir").write_text("z' = 1")
    Path("lorenz").mkdir()
    assert load("sir").states == load(Path("sir")).states == ("z",)
    assert load("lorenz").states == ("x", "y", "z")


@pytest.mark.parametrize(
    "text", ["x' = 1/2", "dx/dt = 2.e0", "ẋ = 1; label x: a.b", "x' = 0" + " + 1" * 300]
)
def test_equations(text):
    assert load(text).states == ("x",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("competiton", "Did you mean competition"),
        ("missing.model", "no file missing.model"),
        ("r=2.model", "no file r=2.model"),
        ("Ann's.model", "no file Ann's.model"),
        ("nowhere/model", "no file nowhere"),
        ("x' = (", "line 1"),
        ("", "no differential equation"),
    ],
)
def test_what_cannot_be_loaded(text, words):
    with pytest.raises(InputError, match=words):
        load(text)


def test_errors_name_the_file(tmp_path):
    (tmp_path / "m.model").write_text("x' = 1\ny' = )")
    with pytest.raises(InputError, match=r"m\.model, line 2, column 6"):
        load(tmp_path / "m.model")
