"""What the statements declare: the states, time, and which names are taken."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from nullcline.formats.draft import duplicate
from nullcline.formats.language.statements import Assignment, Differential, Statements
from nullcline.model.formulas.functions import BUILT_IN
from nullcline.model.formulas.scope import PI, Scope
from nullcline.model.formulas.tokens import Token


@dataclass(frozen=True)
class Declarations:
    scope: Scope
    subjects: list[Token]
    """For each equation, the derivative that it gives."""
    definitions: list[Assignment]
    functions: dict[str, Assignment]


def declare(statements: Statements) -> Declarations:
    subjects = _subjects(statements.equations)
    states = frozenset(subject.text for subject in subjects)
    time = _time(statements, states)
    given: dict[str, Assignment] = {}
    for definition in statements.definitions:
        _check_target(definition, states, time)
        if definition.name in given:
            raise duplicate(definition.target, given[definition.name].target, definition.name)
        given[definition.name] = definition
    varying = states.union(n for n, d in given.items() if any(t.kind == "name" for t in d.body))
    called = _called_at_other_times(statements, time)
    functions = {}
    for name, definition in given.items():
        # N(t) = S + I is a quantity. pulse(t) = exp(-t^2) is a function if pulse(t - 5) is used.
        quantity = name not in called or any(t.text in varying for t in definition.body)
        if definition.arguments and not (definition.arguments == (time,) and quantity):
            functions[name] = definition
    plain = [replace(d, arguments=()) for name, d in given.items() if name not in functions]
    scope = Scope(
        time=time,
        states=states,
        declared=states.union([time], (d.name for d in plain), (t.text for t in statements.reals)),
        defined=frozenset(d.name for d in plain if d.name in varying or given[d.name].arguments),
        functions={name: len(function.arguments) for name, function in functions.items()},
    )
    scope = replace(scope, declared=scope.declared | _assumed(statements, scope))
    return Declarations(scope, subjects, plain, functions)


def _formulas(statements: Statements) -> Iterator[list[Token]]:
    for equation in statements.equations:
        yield equation.left
        yield equation.right
    for assignment in (*statements.definitions, *statements.starts):
        yield assignment.body


def _called_at_other_times(statements: Statements, time: str) -> set[str]:
    return {
        token.text
        for tokens in _formulas(statements)
        for index, token in enumerate(tokens[:-3])
        if tokens[index + 1].text == "("
        and (tokens[index + 2].text, tokens[index + 3].text) != (time, ")")
    }


def _subjects(equations: list[Differential]) -> list[Token]:
    candidates = [_candidates(equation) for equation in equations]
    claimed: dict[str, Token] = {}
    subjects: dict[int, Token] = {}
    # S' + I' + R' = 0 gives whichever state has no equation of its own.
    for index in sorted(range(len(equations)), key=lambda i: len(candidates[i])):
        free = [token for token in candidates[index] if token.text not in claimed]
        if not free:
            token = candidates[index][0]
            raise duplicate(token, claimed[token.text], f"The equation for {token.text}")
        subjects[index] = claimed[free[0].text] = free[0]
        _check_coefficient(free[0], equations[index])
    return [subjects[index] for index in range(len(equations))]


def _candidates(equation: Differential) -> list[Token]:
    """The highest derivative of each name on the left, highest first."""
    everywhere = [t for t in (*equation.left, *equation.right) if t.kind == "derivative"]
    on_the_left = {t.text for t in equation.left if t.kind == "derivative"}
    highest: dict[str, Token] = {}
    for token in sorted(everywhere, key=lambda t: -t.order):
        if token.text in on_the_left or not on_the_left:
            highest.setdefault(token.text, token)
    return list(highest.values())


def _check_coefficient(subject: Token, equation: Differential) -> None:
    """Refuse mx'' = -kx, which would otherwise make mx a state and kx a parameter."""
    word, primes = subject.text, "'" * subject.order
    if (
        subject.whole
        or len(word) != 2
        or not word.isalpha()
        or (subject.order == 1 and len(equation.left) == 1)
    ):
        return
    names = {t.text for t in (*equation.left, *equation.right) if t.kind == "name"}
    if word not in names and any(len(name) <= 2 and name[-1] == word[1] for name in names):
        raise subject.error(
            f"{word}{primes} could be {word[0]}*{word[1]}{primes} or the derivative of {word}.",
            f"For the product, write {word[0]} {word[1]}{primes}. Otherwise rename the state.",
        )


def _time(statements: Statements, states: frozenset[str]) -> str:
    named = [t for e in statements.equations for t in e.left if t.kind == "derivative" and t.detail]
    for token in named:
        if token.detail != named[0].detail:
            raise token.error(
                f"This derivative is by {token.detail}, but the first is by {named[0].detail}.",
                "Use one name for time.",
            )
        if token.detail in states:
            raise token.error(
                f"{token.detail} cannot be both time and a state.", "Rename one of them."
            )
    if named:
        return named[0].detail
    if "t" in states:
        token = next(t for tokens in _formulas(statements) for t in tokens if t.text == "t")
        raise token.error(
            "t is time, so it cannot be a state.",
            "Use t in a rate as it is, or give time another name, as in dt/ds = 1.",
        )
    return "t"


def _check_target(definition: Assignment, states: frozenset[str], time: str) -> None:
    name, target = definition.name, definition.target
    if name in states:
        raise target.error(
            f"{name} is a state, so it cannot also have a value or a definition.",
            f"For its start, write {name}(0) = ….",
        )
    if name == time:
        raise target.error(
            f"{name} is time, so it cannot have a value.",
            f"Choose another name. For the time to show, write view {name} = 0..10.",
        )
    if name in BUILT_IN and (definition.arguments or name == "if"):
        raise target.error(f"{name} is a built-in function.", "Choose another name.")


def _assumed(statements: Statements, scope: Scope) -> set[str]:
    """The names that assumptions declare."""
    assumed = set()
    for tokens in statements.assumptions:
        names = [(i, t.text) for i, t in enumerate(tokens) if t.kind == "name"]
        for index, name in names:
            following = tokens[index + 1].text if index + 1 < len(tokens) else ""
            # "assume x < pi" is about x, and leaves pi the constant.
            constant = (name in PI and index != names[0][0]) or (name, following) == ("e", "^")
            if not (constant or name in scope.functions or (name in BUILT_IN and following == "(")):
                assumed.add(name)
    used = {token.text for tokens in _formulas(statements) for token in tokens}
    # In "assume ab < 1", ab is a product unless it is a name somewhere else.
    letters = {word for word in used if len(word) == 1 and word.isalpha()}
    others = replace(scope, declared=scope.declared | letters | (assumed & used))
    products = {name: splits[0] for name in assumed - used if (splits := others.splits(name))}
    return (assumed - products.keys()).union(*products.values())
