"""The working behind each equilibrium's type: Jacobian, eigenvalues and eigenvectors."""

from collections.abc import Sequence

import numpy as np
import sympy

from nullcline.analysis.conservation import Level
from nullcline.analysis.equilibria import Equilibria, Equilibrium, Stability
from nullcline.analysis.linearization import symbolic_jacobian
from nullcline.model.model import Model
from nullcline.report.document import (
    Block,
    Document,
    Formulas,
    Math,
    Paragraph,
    Section,
    Strong,
    Text,
)
from nullcline.report.pictures import figures, picture
from nullcline.report.presentation import titled, to_document
from nullcline.report.sections.equilibria import (
    character,
    equilibria_section,
    name_of,
    place,
    shown,
)
from nullcline.report.sections.model import model_section
from nullcline.report.typeset import (
    ABOUT,
    EQUALS,
    chain,
    complex_number,
    formula,
    is_short,
    matrix,
    number,
    numbered,
    row,
    series,
    value,
)

_MOST_WORKED = 8
_GAP = Math(r",\quad ", ",  ")


def jacobian_blocks(model: Model, level: Level | None = None) -> list[Block]:
    """The Jacobian as a formula, within the level set if there is one."""
    entries = symbolic_jacobian(model, level)
    if entries is None:
        return []
    text: list[Text] = ["The Jacobian"]
    if level:
        free = series(formula(model, name) for name in level.free)
        text += [" in ", free, ", within the conserved set,"]
    shown_as = formula(model, entries if len(entries) > 1 else entries[0])
    return [Paragraph([*text, " is"]), Formulas([chain("J = ", shown_as)])]


def stability_section(equilibria: Equilibria) -> Section | None:
    worked = [e for e in shown(equilibria) if e.feasible and len(e.eigenvalues)][:_MOST_WORKED]
    blocks = jacobian_blocks(equilibria.model, equilibria.level)
    if not worked or not blocks:
        return None
    for equilibrium in worked:
        blocks += _working(equilibria, equilibrium)
    if len(worked[0].jacobian) == 2:
        caption = "Where each equilibrium lies in the plane of trace and determinant."
        blocks.append(
            picture(
                "trace-determinant", caption, lambda: figures.trace_determinant_figure(equilibria)
            )
        )
    return Section("Stability", blocks)


def _working(equilibria: Equilibria, equilibrium: Equilibrium) -> list[Block]:
    model, name = equilibria.model, name_of(equilibria, equilibrium)
    exact = equilibrium.exact_jacobian
    exact = exact if exact is not None and is_short(model, exact) else None
    title = chain(name, EQUALS, place(model, equilibrium))
    if equilibrium.stability is Stability.UNDECIDED:
        verdict = " is not decided"
    else:
        kind = character(equilibrium)
        article = "" if kind == equilibrium.stability else "an " if kind[0] == "u" else "a "
        verdict = f" is {article}{kind}"
    sentence = Paragraph([title, Strong(verdict), f": {equilibrium.reason}."])
    if len(equilibrium.jacobian) == 1:
        slope = value(model, None if exact is None else exact[0], equilibrium.trace)
        return [sentence, Formulas([chain("J", slope)])]
    if exact is None:
        entries = chain(ABOUT, matrix([[number(x) for x in line] for line in equilibrium.jacobian]))
    else:
        entries = chain(EQUALS, formula(model, exact))
    trace = None if exact is None else sympy.expand(exact.trace())
    determinant = None if exact is None else sympy.expand(exact.det(method="berkowitz"))
    first = chain("J", entries, _GAP, Math(r"\operatorname{tr} J", "tr J"))
    first = chain(first, value(model, trace, equilibrium.trace), _GAP, Math(r"\det J", "det J"))
    first = chain(first, value(model, determinant, equilibrium.determinant))
    return [sentence, Formulas([first, *_modes(model, equilibrium)])]


def _modes(model: Model, equilibrium: Equilibrium) -> list[Math]:
    """A line for each eigenvalue, or conjugate pair, with its eigenvector."""
    lines: list[Math] = []
    seen: list[np.ndarray] = []
    exact = equilibrium.exact_eigenvalues or [None] * len(equilibrium.eigenvalues)
    for index, (eigenvalue, closed) in enumerate(zip(equilibrium.eigenvalues, exact, strict=True)):
        if eigenvalue.imag < 0:
            continue
        name, vector = numbered(r"\lambda", index + 1, "λ"), equilibrium.eigenvectors[:, index]
        if eigenvalue.imag:
            line = chain(name, _pair(model, closed, complex(eigenvalue)))
        else:
            line = chain(name, value(model, closed, eigenvalue.real))
        if any(abs(np.vdot(vector, other)) > 1 - 1e-10 for other in seen):
            lines.append(
                chain(line, _GAP, Math(r"\text{no further eigenvector}", "no further eigenvector"))
            )
            continue
        seen.append(vector)
        direction = _direction(model, vector, equilibrium.exact_eigenvector(index))
        lines.append(chain(line, _GAP, numbered("v", index + 1), direction))
    return lines


def _direction(model: Model, vector: np.ndarray, exact: Sequence[sympy.Expr] | None) -> Math:
    if exact is not None and max(map(abs, exact)) < 1000:
        return chain(EQUALS, row(formula(model, entry) for entry in exact))
    vector = vector / vector[np.flatnonzero(abs(vector) > 1e-6)[0]]
    parts = [complex(*(x * (abs(x) > 1e-12) for x in (z.real, z.imag))) for z in vector]
    return chain(ABOUT, row(map(complex_number, parts)))


def _pair(model: Model, exact: sympy.Expr | None, rounded: complex) -> Math:
    """A complex eigenvalue, which comes with its conjugate."""
    decimal = chain(ABOUT, complex_number(rounded, paired=True))
    if exact is None or not is_short(model, parts := exact.as_real_imag()):
        return decimal
    real, imaginary = (formula(model, part) for part in parts)
    size = chain(imaginary, Math(r"\,i", " i")) if parts[1] != 1 else Math("i", "i")
    shown_as = chain(EQUALS, real if parts[0] else "", Math(r" \pm ", " ± "), size)
    return shown_as if parts[1].is_Rational else chain(shown_as, decimal)


@to_document.register
def _equilibria(result: Equilibria, brief: bool = False) -> Document:
    sections = [model_section(result.model, result.domain), equilibria_section(result)]
    return titled(result.model, [*sections, None if brief else stability_section(result)])
