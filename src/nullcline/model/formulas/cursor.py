"""A place in a list of tokens, on which each parser builds its grammar."""

from collections.abc import Callable

from nullcline.model.formulas import limits
from nullcline.model.formulas.tokens import Token
from nullcline.model.formulas.tree import Node


class Cursor:
    """Reads tokens in order. The last one must mark the end."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.index = self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def nested(self, rule: Callable[[], Node]) -> Node:
        """Apply a rule one level down, within the limit on nesting."""
        self.depth += 1
        if self.depth > limits.NESTING:
            raise limits.too_deep().at(self.next.place)
        node = rule()
        self.depth -= 1
        return node
