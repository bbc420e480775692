"""XPPAUT's files. The values of formulas are those that XPPAUT 6.11 prints."""

import pytest
import sympy

from nullcline.formats.reading import parse, parse_file
from nullcline.library import load
from nullcline.model.errors import InputError

CELL = """\
# A cell
% an old comment
dV/dt = (I_app - leak(v) - iK)/Cm
w' = (Winf - W)\\
     /tau
leak(u)=gl*(u-EL)
ik=gk*w*(V+90)
winf=heav(v)
!tau=2*cm
params cm=2 gl=.5, gk=4
p I_app=1e1
number el=-60
aux ik=ik
aux P.E.=v^2
i v=-70
set strong {i_app=30, v=-50, total=7}
@ total=100, xp=v, yp=w, xlo=-80, xhi=40, ylo=0, yhi=1
done
anything at all
"""


def ode(text):
    return parse(text, "m.ode")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_whole_file(ending):
    model = parse_file("CELL.ODE", CELL.replace("\n", ending).encode())
    v, w = model.variables
    assert (model.title, model.states) == ("A cell", ("V", "w"))
    assert sympy.expand(model.valued_rates[0] - (10 - (v + 60) / 2 - 4 * w * (v + 90)) / 2) == 0
    assert model.valued_rates[1].subs({v: 0, w: 0}) == sympy.Rational(1, 4)
    assert model.start == {"V": -70, "w": 0}
    assert model.views == {"t": (0, 100), "V": (-80, 40), "w": (0, 1)}
    assert model.formula("P_E_") == v**2


def test_a_set_is_chosen_after_the_name_of_the_file(tmp_path):
    (tmp_path / "cell.ode").write_text(CELL, "utf-8")
    assert "cell.ode#strong" in load(tmp_path / "cell.ode").notes[0]
    model = load(f"{tmp_path}/cell.ode#Strong")
    assert (model.values["I_app"], model.start["V"], model.views["t"]) == (30, -50, (0, 7))
    with pytest.raises(InputError, match="no set named weak"):
        load(f"{tmp_path}/cell.ode#weak")


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64),
        ("-2**2", -4),
        ("1+2<4", 2),
        ("3>2*2", 2),
        ("2^3<4", 0),
        ("3>2>1", 0),
        ("-1<0", 0),
        ("1|0&0", 1),
        ("1&1*2", 2),
        ("0|1+1", 2),
        ("not(0)+1", 2),
        ("2*if(0)then(2)else(3)^2", 18),
        ("heav(0)+sign(0)", 1),
        ("mod(-1,3)+flr(-1.5)", 0),
        ("log(exp(2))+.25e2", 27),
        ("sum(0,3)of(i')", 6),
        ("8/2/2", 2),
    ],
)
def test_precedence(formula, value):
    assert ode(f"x'={formula}").rates == (value,)


def test_arrays():
    model = ode(
        "u[1..2]'=u[j+1]-[j]*u[j]\nu3'=sum(0,2)of(shift(u1,i'))\n"
        "%[1..2]\nv[j]'=u[j*1]\n%\ninit u[1..2]=5\nv[1..2](0)=[j]/4"
    )
    u1, u2, u3, _, _ = model.variables
    assert model.rates == (u2 - u1, u3 - 2 * u2, u1 + u2 + u3, u1, u2)
    assert list(model.start.values()) == [5, 5, 0, sympy.Rational(1, 4), sympy.Rational(1, 2)]


def test_a_value_is_read_as_xppaut_reads_it_with_a_note():
    model = ode("x'=a\npar a=1/2")
    assert model.values["a"] == 1
    assert "a=1/2 on line 2 is read as 1" in model.notes[0]


def test_time_is_counted_from_t0():
    assert ode("x'=f(t)\nf(t)=2*t\n@ t0=3").rates[0].subs("t", 1) == 8


def test_pasted_text_is_recognized():
    assert parse("x'=-A*x\npar a=2").valued_rates == parse("x' = -2x").rates


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("y'=delay(y,1)", "delay"),
        ("wiener w", "wiener"),
        ("y'=ran(1)", "noise"),
        ("global 1 x-1 {x=0}", "global"),
        ("0=x-1", "algebraic"),
        ("table w w.tab", "table"),
        ("y(t+1)=y", "maps"),
        ("@ meth=discrete", "maps"),
        ("y(t)=int{exp(-t)#y}", "integrals"),
        ("#include more.ode", "#include"),
        ("markov z 2", "markov"),
        ("y'=erf(y)", "erf"),
        ("y'=k", "k is not declared"),
        ("X'=1", "twice"),
        ("y[1..99999]'=1", "at most"),
        ("y'=(1", "missing"),
    ],
)
def test_refusals_name_the_cause_and_the_line(line, words):
    with pytest.raises(InputError, match=words) as caught:
        ode(f"x'=-x\n{line}\ndone")
    assert caught.value.place.line == 2
