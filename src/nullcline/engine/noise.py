"""How much rounding noise a program's outputs carry.

A purely relative tolerance cannot be met by a state whose rate is the small difference of large
terms, such as the speed of a pendulum at rest at 2π. The error control therefore forgives what
rounding alone explains. That allowance shrinks with the terms, so it hides no small population.
"""

from functools import reduce

from nullcline.engine.program import STEPWISE, Program, Writer


def with_noise(program: Program, varying: int) -> Program:
    """The program's outputs, followed by their noise in units of the machine epsilon.

    This is a running error bound, to first order. Only the first `varying` inputs are noisy:
    the rounding of a parameter is the same at every step, so it is a bias and not noise.
    """
    write = Writer(program.inputs)
    for name, operands in program.instructions:
        write(name, *operands)
    zero = write("constant", 0.0)
    noise = {slot: write("abs", slot) for slot in range(varying)}

    for slot, (name, operands) in program.numbered():
        if name in STEPWISE or not any(operand in noise for operand in operands):
            continue
        if name == "select":
            noise[slot] = write(
                name, operands[0], *(noise.get(side, zero) for side in operands[1:])
            )
            continue
        terms = [write("abs", slot)]
        for position, operand in enumerate(operands):
            if operand in noise:
                slope = _slope(write, name, slot, operands, position)
                inherited = noise[operand]
                terms.append(
                    inherited if slope is None else write("mul", inherited, write("abs", slope))
                )
        noise[slot] = reduce(lambda left, right: write("add", left, right), terms)

    return write.program([*program.outputs, *(noise.get(slot, zero) for slot in program.outputs)])


def _slope(
    write: Writer, name: str, result: int, operands: tuple[int, ...], position: int
) -> int | None:
    """About how fast `result` changes with one operand, up to sign. None stands for 1."""
    match name, position:
        case "mul", _:
            return operands[1 - position]
        case "div", 0:
            return write("div", write("constant", 1.0), operands[1])
        case "div", 1:
            return write("div", result, operands[1])
        case "pow", 0:
            return write("mul", operands[1], write("div", result, operands[0]))
        case (("pow" | "exp" | "cosh"), _):
            return result
        case "log", _:
            return write("div", write("constant", 1.0), operands[0])
        case "sqrt", _:
            return write("div", write("constant", 0.5), result)
        case "tan", _:
            return write("add", write("constant", 1.0), write("mul", result, result))
        case (("tanh" | "atan" | "asinh" | "acosh"), _):
            # These flatten out, so that a huge operand passes on little of its noise.
            square = write("mul", operands[0], operands[0])
            one = write("constant", 1.0)
            return write("div", one, write("add", one, square))
    return None
