"""SBML's meaning, on small documents whose rates are worked out by hand."""

import math
import sys

import pytest
import sympy

from nullcline.formats.language import write
from nullcline.formats.reading import parse, parse_file
from nullcline.model.errors import InputError

libsbml = pytest.importorskip("libsbml")


def mathml(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def listed(kind, *items):
    return f"<listOf{kind}>{''.join(items)}</listOf{kind}>\n" if items else ""


def parameter(name, value, constant="true"):
    return f'<parameter id="{name}" value="{value}" constant="{constant}"/>'


def rule(kind, target, formula):
    attribute = "symbol" if kind == "initialAssignment" else "variable"
    return f'<{kind} {attribute}="{target}">{mathml(formula)}</{kind}>'


def species(name, start, amounts="false", boundary="false", more=""):
    return (
        f'<species id="{name}" compartment="c" {start} hasOnlySubstanceUnits="{amounts}" '
        f'boundaryCondition="{boundary}" constant="false" {more}/>'
    )


def document(*parts):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">\n'
        f'<model id="m">\n{"".join(parts)}</model></sbml>'
    )


def conversion(law="c*k*A", b=None, more=""):
    """A -> 2 B in a compartment of size 4."""
    reference = '<speciesReference species="{}" stoichiometry="{}" constant="true"/>'
    return document(
        listed("Compartments", '<compartment id="c" size="4" constant="false"/>'),
        listed(
            "Species",
            species("A", 'initialAmount="2" name="Räuber"'),
            b or species("B", 'initialConcentration="3"', amounts="true"),
        ),
        listed("Parameters", parameter("k", 100), parameter("f", 10), parameter("p", 0, "false")),
        '<listOfReactions><reaction id="R" reversible="false">',
        listed("Reactants", reference.format("A", 1)),
        listed("Products", reference.format("B", 2)),
        f"<kineticLaw>{mathml(law)}",
        listed("LocalParameters", '<localParameter id="k" value="0.5"/>'),
        "</kineticLaw></reaction></listOfReactions>\n",
        more,
    )


def growth(formula, *more):
    state = listed("Parameters", parameter("x", 1, "false"))
    return document(*more, state, listed("Rules", rule("rateRule", "x", formula)))


def start(model):
    return [value.subs(model.require_values()) for value in model.start.values()]


def test_amounts_concentrations_and_local_parameters():
    model = parse(conversion())
    a, _ = model.variables
    assert model.valued_rates == (-a / 2, 4 * a)
    assert start(model) == [sympy.Rational(1, 2), 12]
    assert (model.values["k"], model.values["R_k"]) == (100, sympy.Rational(1, 2))
    assert model.formula("R") == model.formula("c*R_k*A")
    assert model.labels == {"A": "Räuber"}
    assert parse(write(model)) == model


def test_conversion_factors_and_boundary_species():
    scaled = parse(conversion(b=species("B", 'initialAmount="0"', more='conversionFactor="f"')))
    assert scaled.valued_rates[1] == 10 * scaled.variables[0]
    assert parse(conversion(b=species("B", 'initialAmount="0"', boundary="true"))).states == ("A",)


def test_a_growing_compartment_dilutes():
    rules = listed("Rules", rule("rateRule", "c", "3"), rule("assignmentRule", "p", "rateOf(A)"))
    model = parse(conversion(more=rules))
    assert model.states == ("A_amount", "B", "c")
    assert start(model) == [2, 12, 4]
    assert model.formula("A") == model.formula("A_amount/c")
    assert model.formula("p + R_k*A + 3*A/c").expand() == 0


def test_an_initial_assignment_takes_everything_at_time_zero():
    more = listed("InitialAssignments", rule("initialAssignment", "f", "p + A"))
    more += listed("Rules", rule("assignmentRule", "p", "B*(1 + time)"))
    model = parse(conversion("f", more=more))
    assert model.valued_rates[1] == 25


def test_function_definitions():
    function = f'<functionDefinition id="f">{mathml("lambda(x, y, x - 2*y)")}</functionDefinition>'
    model = parse(growth("f(3, f(x, 1))", listed("FunctionDefinitions", function)))
    assert model.rates == (7 - 2 * model.variables[0],)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("log(2, 8*x) + log10(100) + ln(exponentiale)", 6),
        ("root(3, 27*x) + sqrt(4)", 5),
        ("piecewise(1, x > 2, 5, x > 0, 9)", 5),
        ("xor(x > 0, x > -1, true) + implies(x > 5, false)", 2),
        ("rem(-7*x, 2) + 10*quotient(-7*x, 2)", -31),
        ("factorial(ceil(9.5*x))", math.factorial(10)),
        ("max(x, 2, 3) - arccos(x)", 3),
    ],
)
def test_mathematics(formula, value):
    assert float(parse(growth(formula)).rates[0].subs("x", 1)) == pytest.approx(value, rel=1e-12)


def test_t_may_be_a_parameter():
    text = growth("t*time").replace(
        "</listOfParameters>", f"{parameter('t', 2)}</listOfParameters>"
    )
    model = parse(text)
    assert model.valued_rates == (2 * sympy.Symbol(model.time),)
    assert parse(write(model)) == model


@pytest.mark.parametrize(("declared", "codec"), [("UTF-16", "utf-16"), ("ISO-8859-1", "latin-1")])
def test_other_encodings(declared, codec):
    data = conversion().replace("UTF-8", declared, 1).encode(codec)
    assert parse_file("m.sbml", data) == parse(conversion())


EVENT = (
    '<event id="dose" useValuesFromTriggerTime="true"><trigger initialValue="true" '
    f'persistent="true">{mathml("time > 1")}</trigger></event>'
)
SUBMODELS = '<c:listOfSubmodels xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1"/>'


@pytest.mark.parametrize(
    ("text", "words", "line"),
    [
        (growth("x", listed("Events", EVENT)), "event dose", "<event"),
        (growth("delay(x, 1)"), "delay", "<rateRule"),
        (document(listed("Rules", "<algebraicRule/>")), "algebraicRule", "<algebraicRule"),
        (growth("x", SUBMODELS), "package comp", "Submodels"),
        (growth("y"), "nothing named y", "<rateRule"),
        (growth("x").replace("<sbml", '<!DOCTYPE s SYSTEM "s.dtd">\n<sbml'), "DOCTYPE", "DOCTYPE"),
        (growth("x").replace("</model>", ""), "well-formed", "</sbml>"),
        ("<?xml version='1.0'?><svg/>", "not SBML", "svg"),
    ],
)
def test_refusals_name_the_cause_and_the_line(text, words, line):
    with pytest.raises(InputError, match=words) as caught:
        parse(text, "m.xml")
    assert line in caught.value.place.text


def test_without_libsbml_the_message_says_what_to_install(monkeypatch):
    text = growth("x")
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(InputError, match=r"pip install \S*\[sbml\]"):
        parse(text)
