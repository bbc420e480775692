"""A model to SBML level 3 version 2, with each state a parameter under a rate rule.

The XML is made here, because libSBML would round every number to 15 digits.
"""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import sympy

from nullcline.formats.building import filled, negated
from nullcline.formats.outline import as_double, is_double, legal_names, outline, unvalued
from nullcline.formats.sbml.mathematics import RELATIONS
from nullcline.model.formulas import tree
from nullcline.model.formulas.functions import ALIASES, TRIGONOMETRIC
from nullcline.model.formulas.parser import parse_text
from nullcline.model.formulas.scope import Scope
from nullcline.model.formulas.tree import Node
from nullcline.model.model import Model

_TIME = {"encoding": "text", "definitionURL": "http://www.sbml.org/sbml/symbols/time"}
_TAGS = {
    **{sign: tag for tag, sign in RELATIONS.items()},
    **{f"a{name}": f"arc{name}" for name in TRIGONOMETRIC},
    "+": "plus",
    "-": "minus",
    "*": "times",
    "/": "divide",
    "log": "ln",
    "log10": "log",
    "sqrt": "root",
    "ceil": "ceiling",
}
# The half-angle form of atan(a/|b|), which divides by zero only at the origin.
_ANGLE = "2*atan(a/(sqrt(a^2 + b^2) + abs(b)))"
_LACKING = {
    "heaviside": "if(a >= 0, 1, 0)",
    "sign": "if(a > 0, 1, if(a < 0, -1, 0))",
    "log2": "log(a)/log(2)",
    "log,": "log(a)/log(b)",
    "mod,": "a - b*floor(a/b)",
    "atan2,": f"if(b >= 0, {_ANGLE}, if(a < 0, -pi, pi) - {_ANGLE})",
}


def write_sbml(model: Model) -> tuple[str, dict[str, str]]:
    """The text of the document, and the identifier that it uses for each of the model's names."""
    parts = outline(model, keep_functions=False)
    own = [*model.states, *model.values, *unvalued(model), *parts.definitions]
    names = legal_names(own)
    namespace = "http://www.sbml.org/sbml/level3/version2/core"
    root = Element("sbml", xmlns=namespace, level="3", version="2")
    body = SubElement(root, "model", {"name": _printable(model.title)} if model.title else {})
    lists = [Element(f"listOf{kind}") for kind in ("Parameters", "InitialAssignments", "Rules")]
    parameters, assignments, rules = lists

    def add(parent: Element, tag: str, target: dict[str, str], node: Node) -> None:
        math = SubElement(SubElement(parent, tag, target), "math")
        math.set("xmlns", "http://www.w3.org/1998/Math/MathML")
        math.append(_mathml(node, names))

    given: dict[str, sympy.Expr] = {**model.values, **model.start}
    for name in own:
        parameter = SubElement(parameters, "parameter", id=names[name])
        if name in model.labels:
            parameter.set("name", _printable(model.labels[name]))
        if name in given and given[name].is_number:
            parameter.set("value", as_double(given[name]))
        if name in given and not is_double(given[name]):
            formula = parts.arrange(given[name])
            add(assignments, "initialAssignment", {"symbol": names[name]}, formula)
        ruled = name in parts.rates or name in parts.definitions
        parameter.set("constant", "false" if ruled else "true")
    for tag, formulas in (("assignmentRule", parts.definitions), ("rateRule", parts.rates)):
        for name, formula in formulas.items():
            add(rules, tag, {"variable": names[name]}, formula)
    body.extend(element for element in lists if len(element))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n', names


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _element(tag: str, *children: Element, text: str | None = None, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    element.text = text
    return element


def _mathml(node: Node, names: Mapping[str, str]) -> Element:
    def apply(operator: str, *operands: Node) -> Element:
        inner = (_mathml(operand, names) for operand in operands)
        return _element("apply", Element(_TAGS.get(operator, operator)), *inner)

    match node:
        case tree.Number(digits):
            return _element("cn", text=repr(float(digits)).removesuffix(".0"))
        case tree.Name(name) if name in names:
            return _element("ci", text=names[name])
        case tree.Name():
            return _element("csymbol", text="time", **_TIME)
        case tree.Constant(name):
            return Element(name)
        case tree.Sum((("-", only),)):
            return apply("-", only)
        case tree.Sum(terms):
            if len(terms) == 2 and terms[0][0] == "+":
                return apply(terms[1][0], terms[0][1], terms[1][1])
            return apply("+", *(negated(term) if sign == "-" else term for sign, term in terms))
        case tree.Product(factors):
            above, below = ([("*", f) for sign, f in factors if sign == side] for side in "*/")
            if below:
                return apply("/", tree.product(above), tree.product(below))
            return apply("*", *(factor for _, factor in above))
        case tree.Power(base, exponent):
            return apply("power", base, exponent)
        case tree.Comparison(operands, (sign,)):
            return apply(sign, *operands)
        case tree.Comparison(operands, signs):
            links = (tree.Comparison(operands[i : i + 2], (s,)) for i, s in enumerate(signs))
            return apply("and", *links)
        case tree.Logic(word, operands):
            return apply(word, *operands)
        case tree.Call("if", (test, one, other)):
            piece = _element("piece", _mathml(one, names), _mathml(test, names))
            return _element("piecewise", piece, _element("otherwise", _mathml(other, names)))
        case tree.Call(function, arguments):
            function = ALIASES.get(function, function)
            if template := _LACKING.get(function + "," * (len(arguments) - 1)):
                return _mathml(filled(parse_text(template, Scope()), arguments), names)
            return apply(function, *arguments)
    raise TypeError(f"not a formula: {node!r}")
