"""What the names in a formula mean, and how a word such as xy comes apart."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from nullcline.model.errors import listing, suggestion
from nullcline.model.formulas.functions import BUILT_IN
from nullcline.model.formulas.names import GREEK, LETTER, plain
from nullcline.model.formulas.tokens import Token

PI = ("pi", "π")


@dataclass(frozen=True)
class Scope:
    time: str = "t"
    states: frozenset[str] = frozenset()
    declared: frozenset[str] = frozenset()
    """States, time, and every name with a value, a definition or an assumption."""
    defined: frozenset[str] = frozenset()
    """Definitions without arguments. Like states, they may be followed by (t)."""
    functions: Mapping[str, int] = field(default_factory=dict)
    """The user's functions, and how many arguments each takes."""
    closed: bool = False
    """Whether an undeclared name is an error, and not a new parameter."""
    outer: "Scope | None" = None
    """In the body of a function, the scope of the whole model."""
    notes: dict[str, str] = field(default_factory=dict)
    """How each word that needed interpreting was read."""

    def inside(self, arguments: Iterable[str]) -> "Scope":
        """The scope in the body of a function, where its arguments hide other names."""
        local = frozenset(arguments)
        if not local:
            return self
        hidden = local - {self.time}
        return replace(
            self,
            states=self.states - hidden,
            declared=self.declared | local,
            defined=self.defined - hidden,
            outer=self,
        )

    def resolve(self, tokens: list[Token]) -> list[Token]:
        """The tokens, with each undeclared word that means declared names replaced by them."""
        resolved: list[Token] = []
        for index, token in enumerate(tokens):
            following = tokens[index + 1].text if index + 1 < len(tokens) else ""
            if token.kind == "derivative":
                resolved += self._derivative(token)
            elif token.kind == "name" and not self._is_known(token.text, following):
                resolved += self._word(token, following)
            else:
                resolved.append(token)
        return resolved

    def is_plain_parameter(self, name: str) -> bool:
        """Whether this name, left undeclared, is read as a parameter."""
        if self._is_known(name, "") or plain(name) in self._spellings:
            return False
        return not (self.splits(name) or self._after_letter(name) or self._after_function(name))

    def splits(self, word: str) -> list[tuple[str, ...]]:
        """Up to two ways to write the word as a row of declared names."""
        return [] if word.rstrip("0123456789") in GREEK else _splits(word, self.declared)

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        if self.outer:
            return self.outer._spellings
        spellings: dict[str, list[str]] = {}
        for name in sorted(self.declared):
            spellings.setdefault(plain(name), []).append(name)
        return spellings

    def _is_known(self, name: str, following: str) -> bool:
        if name in self.declared or name in self.functions or name in BUILT_IN:
            return True
        if name in PI:
            return "pi" not in self._spellings
        return name in ("true", "false") or (name == "e" and following == "^")

    def _derivative(self, token: Token) -> list[Token]:
        if token.text in self.states:
            return [token]
        splits = [] if token.detail else self.splits(token.text)
        if len(splits) == 1 and splits[0][-1] in self.states:
            *coefficients, state = self._apart(token, splits[0])
            return [*(replace(c, kind="name", order=0) for c in coefficients), state]
        hint = f"{suggestion(token.text, self.states)}Give it an equation, {token.text}' = …."
        if reading := self._after_letter(token.text):
            hint = f"For the product, write {reading}{chr(39) * token.order}."
        raise token.error(f"{token.text} is not a state, so it has no derivative.", hint)

    def _word(self, token: Token, following: str) -> list[Token]:
        word = token.text
        if len(same := self._spellings.get(plain(word), [])) == 1:
            return self._apart(token, (same[0],))
        if token.whole:
            return [token]
        splits = self.splits(word)
        if not splits and word.rstrip("0123456789") not in GREEK:
            # In 2πx and xe^t the constants are spelled inside the word.
            if "π" in word:
                splits = _splits(word, self.declared | {"π"})
            elif word.endswith("e") and following == "^":
                splits = [(*split, "e") for split in self.splits(word[:-1]) if split]
        if len(splits) == 1:
            return self._apart(token, splits[0])
        declare = f"If {word} is one parameter, give it a value or write assume {word} > 0."
        if splits:
            readings = listing(("*".join(split) for split in splits), "or")
            raise token.error(f"{word} could be {readings}.", f"Write the one you mean. {declare}")
        if call := self._after_function(word):
            raise token.error(f"{word} could be {call} or one name.", f"Write {call}. {declare}")
        if self.closed:
            if following == "(":
                return [token]
            hint = suggestion(word, self.declared) or "Use its states, parameters and definitions."
            raise token.error(f"The model has nothing named {word}.", hint.strip())
        if reading := self._after_letter(word):
            raise token.error(
                f"{word} could be the product {reading} or one name.",
                f"For the product, write {reading}. {declare}",
            )
        return [token]

    def _after_letter(self, word: str) -> str:
        """The word as one coefficient times states or time, if it can be that."""
        coefficient = word.removesuffix(self.time)
        # kt is a rate times time far more often than a name; Et and Rt are names.
        if coefficient != word and coefficient.islower() and LETTER.fullmatch(coefficient):
            return f"{coefficient}*{self.time}"
        if word.rstrip("0123456789") not in GREEK:
            for cut in range(len(word) - 1, 0, -1):
                if LETTER.fullmatch(word[:cut]) and (rest := _splits(word[cut:], self.states)):
                    return "*".join([word[:cut], *rest[0]])
        return ""

    def _after_function(self, word: str) -> str:
        """The word as a function of a state or of time, if it can be one."""
        for cut in range(2, min(len(word), 8)):
            function, argument = word[:cut], word[cut:]
            if function in BUILT_IN and (argument in self.states or argument == self.time):
                return f"{function}({argument})"
        return ""

    def _apart(self, token: Token, names: tuple[str, ...]) -> list[Token]:
        primes = "'" * token.order
        self.notes[token.text + primes] = "*".join(names) + primes
        parts = [replace(token, text=names[0])]
        for name in names[1:]:
            offset = parts[-1].offset + len(parts[-1].text)
            parts.append(replace(token, text=name, offset=offset, spaced=False, joined=True))
        return parts


def _splits(word: str, names: frozenset[str]) -> list[tuple[str, ...]]:
    ways: dict[int, list[tuple[str, ...]]] = {0: [()]}
    for first in range(len(word)):
        for end in range(first + 1, len(word) + 1) if first in ways else ():
            if (name := word[first:end]) in names:
                ways[end] = [*ways.get(end, []), *((*way, name) for way in ways[first])][:2]
    return ways.get(len(word), [])
