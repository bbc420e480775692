"""Text in the model language to a model."""

from collections.abc import Collection
from dataclasses import replace

import sympy

from nullcline.formats.language.declarations import declare, duplicate
from nullcline.formats.language.statements import Differential, Statements, sort_statements
from nullcline.model.equation import Equation
from nullcline.model.errors import InputError
from nullcline.model.formulas import limits, tree
from nullcline.model.formulas.arithmetic import build, substitute
from nullcline.model.formulas.lowering import Function, Lowering
from nullcline.model.formulas.names import find, plain
from nullcline.model.formulas.parser import parse_tokens
from nullcline.model.formulas.tokens import Source, Token, read_source, tokenize
from nullcline.model.model import Model
from nullcline.model.notation import Notation
from nullcline.model.numbers import Range, rising
from nullcline.model.system import System, dependency_order
from nullcline.model.valuation import check_assumptions, relations


def parse(text: str, source: str = "") -> Model:
    """The model that the text describes. `source` names the text in error messages."""
    whole = read_source(text, source)
    return read_tokens(tokenize(whole), whole, _title(whole))


def read_tokens(tokens: list[Token], source: Source, title: str) -> Model:
    """The model that these tokens of the source describe."""
    statements = sort_statements(tokens)
    if not statements.equations:
        raise InputError(
            f"{source.name or 'The text'} has no differential equation.",
            "Write one for each state, such as x' = r x (1 - x) or dx/dt = -x.",
        )
    try:
        return _Reader(statements).model(title)
    except RecursionError:
        raise limits.too_deep() from None


def solve_for(top: sympy.Symbol, subject: Token, left: sympy.Expr, right: sympy.Expr) -> sympy.Expr:
    """The derivative `top`, from an equation that is linear in it."""
    if left == top and top not in right.free_symbols:
        return right
    coefficient = (left - right).diff(top)
    if coefficient == 0 or coefficient.has(top, sympy.Piecewise, sympy.Derivative):
        raise subject.error(
            f"This equation cannot be solved for {top} by dividing.",
            f"Write it as {top} = …, with no {top} on the right.",
        )
    try:
        rest = substitute(right - left, {top: sympy.S.Zero})
        return build(sympy.Mul, rest, build(sympy.Pow, coefficient, sympy.S.NegativeOne))
    except InputError as error:
        raise error.at(subject.place) from None


def _title(source: Source) -> str:
    first = source.text.lstrip().partition("\n")[0]
    return first.lstrip("#").strip() if first.startswith("#") else ""


class _Reader:
    def __init__(self, statements: Statements) -> None:
        self.statements = statements
        self.declarations = declare(statements)
        self.scope = self.declarations.scope
        self.functions: dict[str, Function] = {}
        self.lowering = Lowering(self.functions)
        self.origins: dict[str, Token] = {}
        self.appearances: dict[str, int] = {}
        self.written: list[tuple[int, Equation]] = []

    def model(self, title: str) -> Model:
        self._read_functions()
        rates = self._rates()
        values, definitions = self._definitions()
        start = self._start(rates)
        assumptions = [
            (tokens[0], self.lowering.condition(self._tree(tokens)))
            for tokens in self.statements.assumptions
        ]
        for token in self.statements.reals:
            self._appears(token.text, token)
        system = System(
            time=self.scope.time,
            rates=rates,
            definitions=definitions,
            functions=self.functions,
            start=start,
            equations=tuple(equation for _, equation in sorted(self.written, key=lambda e: e[0])),
            order=tuple(sorted(self.appearances, key=self.appearances.__getitem__)),
            sums=self.lowering.sums,
            origins=self.origins,
            decimals=frozenset(self.lowering.numbers),
        )
        model = Model(system, title, values=values)
        views = self._views(system, values)
        return replace(
            self._assuming(model, system, assumptions),
            notes=self._notes(model),
            real_names=frozenset(t.text + "'" * t.order for t in self.statements.reals),
            views=views,
            labels=self._labels([*rates, system.time, *system.order]),
        )

    def _tree(self, tokens: list[Token], arguments: tuple[str, ...] = ()) -> tree.Node:
        node = parse_tokens(tokens, self.scope.inside(arguments))
        for part in tree.walk(node):
            if isinstance(part, tree.Name) and part.token and part.name not in arguments:
                self._appears(part.name, part.token)
        return node

    def _appears(self, name: str, token: Token) -> None:
        self.appearances[name] = min(token.offset, self.appearances.get(name, token.offset))

    def _read_functions(self) -> None:
        given = self.declarations.functions
        bodies = {name: self._tree(f.body, f.arguments) for name, f in given.items()}
        needs = {
            name: {p.function for p in tree.walk(body) if isinstance(p, tree.Call)} & given.keys()
            for name, body in bodies.items()
        }
        for name in dependency_order(needs, {name: f.target for name, f in given.items()}):
            arguments, body = given[name].arguments, bodies[name]
            self.functions[name] = self.lowering.function(name, arguments, body)
            head = tree.Call(name, tuple(map(tree.Name, arguments)))
            self.written.append((given[name].target.offset, Equation(name, "function", head, body)))

    def _rates(self) -> dict[str, sympy.Expr]:
        rates: dict[str, sympy.Expr] = {}
        pairs = zip(self.declarations.subjects, self.statements.equations, strict=True)
        for subject, equation in pairs:
            names = [subject.text + "'" * order for order in range(subject.order + 1)]
            rates |= {state: sympy.Symbol(f"{state}'") for state in names[:-2]}
            rates[names[-2]] = self._solve(subject, equation, sympy.Symbol(names[-1]))
            self.origins[names[-1]] = subject
        return rates

    def _solve(self, subject: Token, equation: Differential, top: sympy.Symbol) -> sympy.Expr:
        sides = self._tree(equation.left), self._tree(equation.right)
        self.written.append((subject.offset, Equation(subject.text, "rate", *sides)))
        return solve_for(top, subject, *map(self.lowering.formula, sides))

    def _definitions(self) -> tuple[dict[str, sympy.Expr], dict[str, sympy.Expr]]:
        values, definitions = {}, {}
        for given in self.declarations.definitions:
            name, body = given.name, self._tree(given.body)
            self._appears(name, given.target)
            self.origins[name] = given.target
            formula = self.lowering.formula(body)
            if formula.is_number:
                values[name] = formula
            else:
                definitions[name] = formula
                equation = Equation(name, "definition", tree.Name(name), body)
                self.written.append((given.target.offset, equation))
        return values, definitions

    def _start(self, states: Collection[str]) -> dict[str, sympy.Expr]:
        start = {}
        for given in self.statements.starts:
            state = _find(given.target, states, "state")
            if state in start:
                raise duplicate(given.target, self.origins[f"{state}(0)"], f"{state}(0)")
            self.origins[f"{state}(0)"] = given.target
            start[state] = self.lowering.formula(self._tree(given.body))
        return start

    def _assuming(
        self, model: Model, system: System, assumptions: list[tuple[Token, sympy.Basic]]
    ) -> Model:
        notation = Notation(system)
        for token, condition in assumptions:
            try:
                check_assumptions(relations([system.expand(condition)]), model.values, notation)
            except InputError as error:
                raise error.at(token.place) from None
        if not assumptions:
            return model
        assumed = relations(condition for _, condition in assumptions)
        return Model(replace(system, assumptions=assumed), model.title, values=model.values)

    def _views(self, system: System, values: dict[str, sympy.Expr]) -> dict[str, Range]:
        numbers = {sympy.Symbol(name): value for name, value in values.items()}
        views: dict[str, Range] = {}
        targets: dict[str, Token] = {}
        axes = dict.fromkeys([*system.rates, system.time])
        for view in self.statements.views:
            name = _find(view.target, axes, "state or time")
            if name in views:
                raise duplicate(view.target, targets[name], f"The view of {name}")
            targets[name] = view.target
            ends = [self.lowering.formula(self._tree(end)) for end in (view.low, view.high)]
            try:
                views[name] = rising(name, *(substitute(system.expand(e), numbers) for e in ends))
            except InputError as error:
                raise error.at(view.low[0].place) from None
        return views

    def _labels(self, names: list[str]) -> dict[str, str]:
        known = dict.fromkeys(names)
        labels: dict[str, Token] = {}
        for token in self.statements.labels:
            name = _find(token, known, "state or parameter")
            if name in labels:
                raise duplicate(token, labels[name], f"The label of {name}")
            if not token.detail:
                raise token.error("This label is empty.", f"Write it as in label {name}: rabbits.")
            labels[name] = token
        return {name: token.detail for name, token in labels.items()}

    def _notes(self, model: Model) -> tuple[str, ...]:
        notes = [f"{word} is read as {reading}" for word, reading in self.scope.notes.items()]
        lookalikes = {
            f"{plain(state)}0": state for state in model.states if state not in model.start
        }
        for name in model.values:
            if (state := lookalikes.get(plain(name))) and name not in model.parameters:
                notes.append(f"{name} is not used; the start of {state} is written {state}(0)")
        return tuple(notes)


def _find(token: Token, names: Collection[str], role: str) -> str:
    try:
        return find(token.text + "'" * token.order, names, role)
    except InputError as error:
        raise error.at(token.place) from None
