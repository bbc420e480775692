"""Elementary functions for all lanes at once, within a few units in the last place.

Each reduces its argument to a short range and sums a Taylor series there. Rare arguments, such as
a huge angle or a negative base, go to the C library lane by lane.
"""

import math
import sys
from collections.abc import Callable, Mapping, Sequence

from nullcline.engine.compiled.memory import Memory
from nullcline.engine.compiled.values import Value

# Constants as sums of floats. The first part of log 2 is short, so its multiples are exact.
_LOG_2 = 0.6931471803691238, 1.9082149292705877e-10
_PI = 3.141592653589793, 1.2246467991473532e-16, -2.9947698097183397e-33
_TWO_THIRDS = 0.6666666666666666, 3.700743415417188e-17

# Adding this to a float leaves the nearest whole number in its lowest bits.
_SHIFT = 1.5 * 2.0**52
_BITS_OF_2_TO_52 = 0x433 << 52
_LARGEST_ANGLE = 1e9


def library(name: str, *operands: Value) -> Value:
    """A function of the C library, applied lane by lane."""
    code = operands[0].code
    if code.width == 1:
        return Value(code, code.external("double", name, [("double", o.name) for o in operands]))

    def lane_by_lane(*vectors: Value) -> Value:
        code = vectors[0].code
        arrays = [Memory.on_stack(code, 1) for _ in vectors]
        for array, vector in zip(arrays, vectors, strict=True):
            array[0] = vector
        for lane in code.range(0, code.width):
            places = [code.at(array.pointer, lane) for array in arrays]
            scalars = [("double", code.emit(f"load double, ptr {place}")) for place in places]
            code.do(f"store double {code.external('double', name, scalars)}, ptr {places[0]}")
        return arrays[0][0]

    return code.call(f"lanes.{name}", lane_by_lane, *operands)


def rough_log2(x: Value) -> Value:
    """log₂|x| within 0.09, read off the bits; about 1024 for infinity and NaN."""
    return abs(x).bits("lshr", 11).bits("or", _BITS_OF_2_TO_52) * 2.0**-41 - (2.0**11 + 1023)


def rough_exp2(x: Value) -> Value:
    """2ˣ within 6%, for |x| < 1000."""
    return abs((x * 2.0**41 + (2.0**52 + 1023 * 2.0**41)).bits("shl", 11))


def _fused(a: Value, b: Value | float, c: Value) -> Value:
    """a b + c with one rounding, on any processor."""
    return a.code.intrinsic("fma", a, b, c)


def _series(x: Value, coefficients: Sequence[float]) -> Value:
    """A polynomial from its constant term up, in two chains that the processor can overlap."""
    square, halves = (x * x).rounded(), []
    for half in coefficients[::2], coefficients[1::2]:
        total = x.code.value(half[-1])
        for coefficient in reversed(half[:-1]):
            total = total * square + coefficient
        halves.append(total)
    return halves[0] + x * halves[1]


def _nearest(x: Value) -> Value:
    return (x + _SHIFT) - _SHIFT


def _power_of_two(whole: Value) -> Value:
    return (whole + (2.0**52 + 1023)).bits("shl", 52)


def _or_library(usual: Value, result: Value, name: str, *operands: Value) -> Value:
    """`result` in the lanes where the operands are usual, and the library's in the others."""
    chosen = Memory.on_stack(result.code, 1)
    chosen[0] = result
    with result.code.when((~usual).any()):
        chosen[0] = usual.select(result, library(name, *operands))
    return chosen[0]


def _reduced_exp(x: Value, tail: Value | None = None) -> tuple[Value, Value]:
    """k and q such that exp(x + tail) = 2ᵏ (1 + q)."""
    whole = _nearest(x * (1 / math.log(2)))
    rest = x - whole * _LOG_2[0] - whole * _LOG_2[1]
    if tail is not None:
        rest = rest + tail
    return whole, rest + rest * rest * _series(rest, [1 / math.factorial(n) for n in range(2, 14)])


def _exp(x: Value, tail: Value | None = None) -> Value:
    whole, excess = _reduced_exp((x > 710.0).select(710.0, (x < -746.0).select(-746.0, x)), tail)
    # Neither half of the scale overflows, so the result can do so, or underflow gradually.
    half = _nearest(whole * 0.5)
    return (excess + 1.0) * _power_of_two(half) * _power_of_two(whole - half)


def _tanh(x: Value) -> Value:
    whole, excess = _reduced_exp((abs(x) > 20.0).select(40.0, 2 * abs(x)))
    scale = _power_of_two(whole)
    grown = scale * excess + (scale - 1.0)
    return x.code.intrinsic("copysign", grown / (grown + 2.0), x)


def _split(x: Value) -> tuple[Value, Value]:
    """k and m such that x = 2ᵏ m, with m between √½ and √2."""
    whole = (x * math.sqrt(2)).bits("lshr", 52)
    mantissa = x.bits("sub", whole.bits("shl", 52)).bits("add", 1023 << 52)
    return whole.bits("or", _BITS_OF_2_TO_52) - (2.0**52 + 1023), mantissa


def _ordinary(x: Value) -> Value:
    return (x >= sys.float_info.min) & (x < 1e308)


def _log(x: Value) -> Value:
    # log(1 + f) = 2 artanh s for s = f/(2 + f), and 2s = f − s f, which keeps f exact.
    whole, mantissa = _split(x)
    excess = mantissa - 1.0
    s = excess / (mantissa + 1.0)
    square = (s * s).rounded()
    rest = excess - square * _series(square, [2 / n for n in range(3, 23, 2)])
    result = whole * _LOG_2[0] + (excess + (whole * _LOG_2[1] - s * rest))
    return _or_library(_ordinary(x), result, "log", x)


def _product(a: Value, b: Value | float) -> tuple[Value, Value]:
    """A product, and what its rounding lost."""
    high = (a * b).rounded()
    return high, _fused(a, b, -high)


def _sum(larger: Value, smaller: Value) -> tuple[Value, Value]:
    """A sum, and what its rounding lost."""
    high = larger.rounded() + smaller.rounded()
    return high, smaller.rounded() - (high - larger.rounded())


def _pow(x: Value, y: Value) -> Value:
    # exp multiplies the error of y log x by up to 700, so the logarithm is a sum of two floats.
    whole, mantissa = _split(x)
    above, below = mantissa - 1.0, mantissa + 1.0
    inverse = 1 / below
    s = (above * inverse).rounded()
    s_low = (_fused(-s, below, above) - s * (mantissa - (below - 1.0))) * inverse
    square, square_low = _product(s, s)
    cube, cube_low = _product(square, s)
    third, third_low = _product(cube, _TWO_THIRDS[0])
    low = third_low + cube * _TWO_THIRDS[1] + (cube_low + square_low * s) * _TWO_THIRDS[0]
    low = low + 2 * s_low * (1.0 + square * (1.0 + square)) + whole * _LOG_2[1]
    rest = cube * square * _series(square, [2 / n for n in range(5, 27, 2)])
    high = whole * _LOG_2[0]
    for term in 2 * s, third, rest:
        high, lost = _sum(high, term)
        low = low + lost
    high, low = _sum(high, low)
    exponent, exponent_low = _product(high, y)
    result = _exp(exponent, (abs(exponent) < 800.0).select(exponent_low + low * y, 0.0))
    return _or_library(_ordinary(x) & (abs(y) < math.inf), result, "pow", x, y)


def _wave(name: str, x: Value, offset: float) -> Value:
    """sin(x + offset π)."""
    shifted = (x * (1 / math.pi) + offset if offset else x * (1 / math.pi)) + _SHIFT
    turns = shifted - _SHIFT - offset if offset else shifted - _SHIFT
    rest = x
    for part in _PI:
        rest = _fused(turns, -part, rest)
    rest = rest.bits("xor", shifted.bits("shl", 63))
    square = (rest * rest).rounded()
    coefficients = [(-1) ** n / math.factorial(2 * n + 1) for n in range(1, 11)]
    result = rest + rest * square * _series(square, coefficients)
    return _or_library(~(abs(x) > _LARGEST_ANGLE), result.rounded(), name, x)


FUNCTIONS: Mapping[str, Callable[..., Value]] = {
    "exp": _exp,
    "log": _log,
    "pow": _pow,
    "sin": lambda x: _wave("sin", x, 0.0),
    "cos": lambda x: _wave("cos", x, 0.5),
    "tanh": _tanh,
}
