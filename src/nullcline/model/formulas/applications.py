"""What a bracket after a name means: a moment in time, a call, or a product."""

from typing import Literal

from nullcline.model.errors import suggestion
from nullcline.model.formulas.functions import BUILT_IN, argument_counts
from nullcline.model.formulas.names import LETTER
from nullcline.model.formulas.scope import PI, Scope
from nullcline.model.formulas.tokens import Token, closing, is_zero, parted


def moment(
    name: Token, tokens: list[Token], bracket: int, scope: Scope
) -> Literal["now", "start"] | None:
    """Whether the three tokens from `bracket` on say when a quantity is taken: x(t) or x(0)."""
    inside = tokens[bracket : bracket + 3]
    if len(inside) < 3 or inside[0].text + inside[2].text not in ("()", "[]"):
        return None
    timed = inside[1].text == scope.time or (inside[1].text == "t" and "t" not in scope.declared)
    if timed and (name.text in scope.states or name.text in scope.defined):
        return "now"
    return "start" if name.text in scope.states and is_zero(inside[1]) else None


def check_multiplication(token: Token, tokens: list[Token], bracket: int, scope: Scope) -> None:
    """Refuse a name before a bracket where it looks like something other than a product."""
    name, time = token.text, scope.time
    inside = tokens[bracket + 1 : closing(tokens, bracket)]
    words = [part.text for part in inside]
    shown = words[0] if len(words) == 1 else "…"
    multiply = f"To multiply, write {name}*({shown})."
    known = name in scope.declared or name in PI
    if not known and name.lower() in BUILT_IN:
        raise token.error(
            f"There is no function {name}: case matters.", f"Write {name.lower()}({shown})."
        )
    if not known and scope.closed:
        hint = suggestion(name, [*scope.declared, *scope.functions, *BUILT_IN])
        raise token.error(f"The model has nothing named {name}.", hint.strip())
    if tokens[bracket].spaced or not inside:
        return
    if name in scope.states or name in scope.defined:
        if words[:2] in ([time, "-"], [time, "+"]):
            raise token.error(
                f"{name}({time} {words[1]} …) looks like a delay, and delays are not supported.",
                f"Model a delay by a chain of extra states. {multiply}",
            )
        if len(inside) == 1 and inside[0].kind == "number":
            raise token.error(
                f"{name}({shown}) looks like a value at one time.",
                f"Only the start of a state, such as x(0), can be used. {multiply}",
            )
    elif known:
        if words == [time]:
            raise token.error(
                f"{name} is a constant, but {name}({time}) looks like a function of time.",
                f"Write {name} for the constant, or {name}*{time} for the product.",
            )
    elif (
        len(inside) == 1 or parted(inside, ",")[1:] or not LETTER.fullmatch(name.partition("_")[0])
    ):
        near = suggestion(name, [*BUILT_IN, *scope.functions]) if len(name) > 2 else ""
        raise token.error(
            f"There is no function {name}.", f"{near}Define it as in {name}(u) = u^2. {multiply}"
        )


def check_arguments(function: Token, given: int, scope: Scope) -> None:
    name = function.text
    own = scope.functions.get(name)
    counts = range(own, own + 1) if own else argument_counts(name)
    if given not in counts:
        wanted = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])
        hint = "Write if(condition, a, b)." if name == "if" else ""
        raise function.error(
            f"{name} takes {wanted} argument{'s' * (wanted != '1')}, not {given}.",
            hint or "Commas part the arguments, and a decimal has a point.",
        )
