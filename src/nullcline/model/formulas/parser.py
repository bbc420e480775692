"""Tokens to a tree, by recursive descent. What can be read in two ways is refused."""

from dataclasses import replace

from nullcline.model.errors import InputError
from nullcline.model.formulas import limits, tree
from nullcline.model.formulas.applications import check_arguments, check_multiplication, moment
from nullcline.model.formulas.cursor import Cursor
from nullcline.model.formulas.derivatives import fuse_leibniz, fuse_primes
from nullcline.model.formulas.functions import BUILT_IN, TRIGONOMETRIC
from nullcline.model.formulas.scope import PI, Scope
from nullcline.model.formulas.text import as_text
from nullcline.model.formulas.tokens import (
    BRACKETS,
    CLOSERS,
    COMPARISONS,
    Token,
    read_source,
    refuse_decimal_comma,
    tokenize,
    unclosed,
)
from nullcline.model.formulas.tree import Node


def parse_text(text: str, scope: Scope) -> Node:
    """The tree of one formula or condition that stands alone."""
    tokens = fuse_primes([t for t in tokenize(read_source(text)) if t.kind != "newline"])
    if not tokens:
        raise InputError("The formula is empty.", "Write a number or a formula, such as 4/3.")
    return parse_tokens(tokens, scope)


def parse_tokens(tokens: list[Token], scope: Scope) -> Node:
    """The tree of one formula or condition, from at least one token."""
    tokens = fuse_leibniz(tokens, lambda name, time: name in scope.states and time == scope.time)
    parser = _Parser(scope.resolve(tokens), scope)
    try:
        node = parser.condition()
    except RecursionError:
        raise limits.too_deep().at(tokens[0].place) from None
    if parser.next.kind != "end":
        raise parser.unexpected()
    return node


class _Parser(Cursor):
    def __init__(self, tokens: list[Token], scope: Scope) -> None:
        last = tokens[-1]
        end = min(last.offset + len(last.primed), len(last.source.text))
        super().__init__([*tokens, Token("end", "", last.source, end)])
        self.scope = scope
        self.in_bars = False

    def condition(self) -> Node:
        alternatives = [[self.comparison()]]
        while self.next.text in ("and", "or"):
            if self.take().text == "or":
                alternatives.append([])
            alternatives[-1].append(self.comparison())
        return _joined("or", [_joined("and", parts) for parts in alternatives])

    def comparison(self) -> Node:
        first = self.next
        if first.text == "not":
            self.take()
            return tree.Logic("not", (self.nested(self.comparison),), token=first)
        operands, operators = [self.sum()], []
        while self.next.text in COMPARISONS:
            operators.append(self.take().text)
            operands.append(self.sum())
        if not operators:
            return operands[0]
        return tree.Comparison(tuple(operands), tuple(operators), token=first)

    def sum(self) -> Node:
        first = self.next
        terms = [(self.take().text if first.text in ("+", "-") else "+", self.product())]
        while self.next.text in ("+", "-"):
            terms.append((self.take().text, self.product()))
        if len(terms) == 1 and first.text != "-":
            return terms[0][1]
        return tree.Sum(tuple(terms), token=first)

    def product(self) -> Node:
        factors = [("*", self.signed())]
        while True:
            if self.next.text in ("*", "/"):
                factors.append((self.take().text, self.signed()))
            elif not self.starts_factor():
                return tree.product(factors)
            elif factors[-1][0] == "/":
                raise self.ambiguous_divisor(factors)
            elif self.next.kind == "number":
                raise self.next.error(
                    f"An operator is missing before {self.next.text}.",
                    "Write * to multiply or ^ for a power. Names and numbers hold no spaces.",
                )
            else:
                factors.append(("*", self.power()))

    def starts_factor(self) -> bool:
        if self.next.text == "|":
            return not self.in_bars
        return self.next.kind in ("number", "name", "derivative") or self.next.text in (
            *BRACKETS,
            "√",
        )

    def signed(self) -> Node:
        if self.next.text not in ("+", "-"):
            return self.power()
        sign = self.take()
        operand = self.nested(self.signed)
        return tree.Sum((("-", operand),), token=sign) if sign.text == "-" else operand

    def power(self) -> Node:
        first = self.next
        base = self.atom()
        if self.next.text != "^":
            return base
        self.take()
        exponent = self.nested(self.signed)
        natural = base == tree.Name("e") and "e" not in self.scope.declared
        # Everyone reads x^2y as x^2*y, but e^2x and x^ab are meant both ways.
        open_ended = self.tokens[self.index - 1].text not in CLOSERS and not self.next.spaced
        exponential = natural or isinstance(base, tree.Number)
        if open_ended and self.starts_factor() and (exponential or self.next.joined):
            token, factor = self.next, self.nested(self.power)
            raise _two_readings(
                token,
                tree.Power(base, _times(exponent, factor)),
                _times(tree.Power(base, exponent), factor),
            )
        if natural:
            return tree.Call("exp", (exponent,), token=first)
        return tree.Power(base, exponent, token=first)

    def atom(self) -> Node:
        token = self.next
        if token.kind == "number":
            return tree.Number(self.take().text, token=token)
        if token.text in BRACKETS or token.text == "|":
            (inner,) = self.bracketed(several=False)
            return tree.Call("abs", (inner,), token=token) if token.text == "|" else inner
        if token.text == "√":
            self.take()
            return tree.Call("sqrt", (self.nested(self.atom),), token=token)
        if token.kind not in ("name", "derivative"):
            raise self.unexpected()
        self.take()
        return self.call(token) if self.is_function(token, self.next) else self.quantity(token)

    def is_function(self, token: Token, following: Token) -> bool:
        name = token.text
        if token.kind != "name" or (name in self.scope.declared and following.text != "("):
            return False
        return name in self.scope.functions or (name in BUILT_IN and name not in self.scope.states)

    def quantity(self, token: Token) -> Node:
        name, scope = token.text, self.scope
        when = moment(token, self.tokens, self.index, scope)
        if when:
            self.index += 3
        elif self.next.text == "(":
            check_multiplication(token, self.tokens, self.index, scope)
        if when == "start":
            return tree.Start(token.primed, token=token)
        if token.kind == "derivative":
            time = token.detail or tree.by(scope.time)
            return tree.Derivative(name, token.order, time, token=token)
        if name not in scope.declared and name in (*PI, "true", "false"):
            return tree.Constant("pi" if name in PI else name, token=token)
        return tree.Name(name, token=token)

    def call(self, function: Token) -> Node:
        exponent = None
        if self.next.text == "^" and function.text in (*TRIGONOMETRIC, "log", "ln"):
            self.take()
            exponent = None if self.next.text == "-" else self.nested(self.atom)
            if not isinstance(exponent, tree.Number):
                inverse = f"a{function.text}" if function.text in TRIGONOMETRIC else "exp"
                raise function.error(
                    f"This power of {function.text} could be an inverse or a plain power.",
                    f"Write {inverse}(x) for the inverse, or {function.text}(x)^n for a power.",
                )
        if self.next.text in BRACKETS:
            arguments = self.bracketed(several=True)
        else:
            arguments = (self.bare_argument(function),)
        check_arguments(function, len(arguments), self.scope)
        call = tree.Call(function.text, arguments, token=function)
        return tree.Power(call, exponent, token=function) if exponent else call

    def bare_argument(self, function: Token) -> Node:
        """The argument in sin x or sin 2x, which ends at the first space."""
        name = function.text
        if name not in BUILT_IN or not self.starts_factor():
            raise function.error(
                f"{name} is a function, and its argument is missing.", f"Write {name}(…)."
            )
        factors = [("*", self.nested(self.power))]
        while self.next.kind == "name" and not self.next.spaced:
            factors.append(("*", self.nested(self.power)))
        argument, token = tree.product(factors), self.next
        if token.text == "/" or (self.starts_factor() and token.text not in BUILT_IN):
            operator = self.take().text if token.text == "/" else "*"
            factor = (operator, self.nested(self.signed))
            raise _two_readings(
                token,
                tree.Call(name, (tree.product([*factors, factor]),)),
                tree.product([("*", tree.Call(name, (argument,))), factor]),
            )
        return argument

    def bracketed(self, several: bool) -> tuple[Node, ...]:
        opening = self.take()
        outside, self.in_bars = self.in_bars, opening.text == "|"
        inner = [self.nested(self.condition)]
        while several and self.next.text == ",":
            self.take()
            inner.append(self.nested(self.condition))
        self.in_bars = outside
        closer = BRACKETS.get(opening.text, "|")
        if self.next.kind == "end":
            raise unclosed(opening)
        if self.next.text in CLOSERS - {closer}:
            problem = f"This {self.next.text} does not match the {opening.text} before it."
            raise self.next.error(problem, f"Write {closer}.")
        if self.next.text != closer:
            raise self.unexpected()
        self.take()
        return tuple(inner)

    def ambiguous_divisor(self, factors: list[tuple[str, Node]]) -> InputError:
        token, factor = self.next, self.nested(self.power)
        below = ("/", _times(factors[-1][1], factor))
        above = tree.Product((("*", tree.product(factors)), ("*", factor)))
        return _two_readings(token, above, tree.product([*factors[:-1], below]))

    def unexpected(self) -> InputError:
        token = self.next
        if token.kind == "end":
            return token.error("The formula ends too soon.", "Add the number or name that follows.")
        if token.text == ",":
            refuse_decimal_comma(self.tokens, self.index)
            hint = "Commas part the arguments of a function; define one as in f(u, v) = u + v."
            return token.error("This comma is out of place.", hint)
        if token.text in CLOSERS and self.depth == 0:
            return token.error(f"This {token.text} closes nothing.", "Remove it, or open it.")
        return token.error(
            f"{token.text} is out of place here.",
            "Check for a missing number or name before it, or a doubled operator.",
        )


def _joined(word: str, operands: list[Node]) -> Node:
    first = operands[0]
    return tree.Logic(word, tuple(operands), token=first.token) if operands[1:] else first


def _times(left: Node, right: Node) -> Node:
    if isinstance(left, tree.Sum) and len(left.terms) == 1:
        return replace(left, terms=(("-", _times(left.terms[0][1], right)),))
    return tree.Product((("*", left), ("*", right)))


def _two_readings(token: Token, one: Node, other: Node) -> InputError:
    return token.error(
        "This can be read in two ways.", f"Write {as_text(one)} or {as_text(other)}."
    )
