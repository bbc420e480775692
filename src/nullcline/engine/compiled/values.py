"""Numbers whose arithmetic writes LLVM code, for one lane or for a vector of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from llvmlite import ir

from nullcline.engine.program import LIBRARY_FUNCTIONS, Operations

DOUBLE = ir.DoubleType()
INDEX = ir.IntType(64)


@dataclass(frozen=True, eq=False)
class Value:
    """A float or a truth value in each lane. Every comparison with NaN is false."""

    code: Code
    ir: Any

    def _apply(self, instruction: str, other: Value | float, swap: bool = False) -> Value:
        operands = self.ir, self.code.value(other).ir
        write = getattr(self.code.builder, instruction)
        return Value(self.code, write(*(operands[::-1] if swap else operands), flags=["contract"]))

    def __add__(self, other: Value | float) -> Value:
        return self._apply("fadd", other)

    def __sub__(self, other: Value | float) -> Value:
        return self._apply("fsub", other)

    def __mul__(self, other: Value | float) -> Value:
        return self._apply("fmul", other)

    def __truediv__(self, other: Value | float) -> Value:
        return self._apply("fdiv", other)

    def __rtruediv__(self, other: float) -> Value:
        return self._apply("fdiv", other, swap=True)

    __radd__ = __add__
    __rmul__ = __mul__

    def compare(self, relation: str, other: Value | float) -> Value:
        """The truth of `self relation other`."""
        truth = self.code.builder.fcmp_ordered(relation, self.ir, self.code.value(other).ir)
        return Value(self.code, truth)

    def __lt__(self, other: Value | float) -> Value:
        return self.compare("<", other)

    def __le__(self, other: Value | float) -> Value:
        return self.compare("<=", other)

    def __gt__(self, other: Value | float) -> Value:
        return self.compare(">", other)

    def __ge__(self, other: Value | float) -> Value:
        return self.compare(">=", other)

    def __and__(self, other: Value) -> Value:
        return Value(self.code, self.code.builder.and_(self.ir, other.ir))

    def __or__(self, other: Value) -> Value:
        return Value(self.code, self.code.builder.or_(self.ir, other.ir))

    def __invert__(self) -> Value:
        return Value(self.code, self.code.builder.not_(self.ir))

    def __abs__(self) -> Value:
        return self.code.intrinsic("fabs", self)

    def __bool__(self) -> bool:
        raise TypeError("This is known only when the code runs; use `select`.")

    def select(self, if_true: Value | float, if_false: Value | float) -> Value:
        """One of two values in each lane, by this truth value."""
        sides = self.code.value(if_true).ir, self.code.value(if_false).ir
        return Value(self.code, self.code.builder.select(self.ir, *sides))

    def sqrt(self) -> Value:
        """The square root."""
        return self.code.intrinsic("sqrt", self)

    def at_least(self, bound: Value | float) -> Value:
        """The greater of the two, and `bound` in place of NaN."""
        return (self > bound).select(self, bound)

    def at_most(self, bound: Value | float) -> Value:
        """The lesser of the two, and `bound` in place of NaN."""
        return (self < bound).select(self, bound)


class _Splat:
    """A vector constant in LLVM's short form. llvmlite would spell out every lane, slowly."""

    def __init__(self, kind: Any, scalar: Any) -> None:
        self.type = kind
        self._text = f"splat ({scalar})"

    def get_reference(self) -> str:
        return self._text


class Code:
    """The body of a function that works on `width` lanes at once."""

    def __init__(self, function: Any, width: int) -> None:
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.width = width
        self.type = DOUBLE if width == 1 else ir.VectorType(DOUBLE, width)

    def value(self, number: Value | float) -> Value:
        """A constant in every lane; a value passes through."""
        if isinstance(number, Value):
            return number
        scalar = ir.Constant(DOUBLE, float(number))
        return Value(self, scalar if self.width == 1 else _Splat(self.type, scalar))

    def broadcast(self, scalar: Any) -> Value:
        """One double in every lane."""
        if self.width == 1:
            return Value(self, scalar)
        empty = ir.Constant(self.type, ir.Undefined)
        first = self.builder.insert_element(empty, scalar, INDEX(0))
        zeros = ir.Constant(ir.VectorType(ir.IntType(32), self.width), [0] * self.width)
        return Value(self, self.builder.shuffle_vector(first, empty, zeros))

    def intrinsic(self, name: str, operand: Value) -> Value:
        """A function that processors have an instruction for."""
        suffix = "f64" if self.width == 1 else f"v{self.width}f64"
        function = self._declare(f"llvm.{name}.{suffix}", self.type, 1)
        return Value(self, self.builder.call(function, [operand.ir]))

    def library(self, name: str, *operands: Value) -> Value:
        """A function of the C library, applied lane by lane."""
        function = self._declare(name, DOUBLE, len(operands))
        if self.width > 1:
            function = self._lane_by_lane(function)
        return Value(self, self.builder.call(function, [operand.ir for operand in operands]))

    def _declare(self, name: str, kind: Any, arity: int) -> Any:
        module = self.builder.module
        if name not in module.globals:
            ir.Function(module, ir.FunctionType(kind, [kind] * arity), name)
        return module.globals[name]

    def _lane_by_lane(self, scalar: Any) -> Any:
        function = self._declare(f"lanes.{scalar.name}", self.type, len(scalar.args))
        if function.is_declaration:
            function.linkage = "internal"
            builder = ir.IRBuilder(function.append_basic_block())
            result = ir.Constant(self.type, ir.Undefined)
            for lane in map(INDEX, range(self.width)):
                operands = [builder.extract_element(vector, lane) for vector in function.args]
                result = builder.insert_element(result, builder.call(scalar, operands), lane)
            builder.ret(result)
        return function

    def operations(self) -> Operations:
        """The operations of a program.

        Their products are never fused with sums, so that terms which cancel on paper, and in
        NumPy, cancel here too.
        """

        def unfused(write: Callable[[Any, Any], Any]) -> Callable[[Value, Value], Value]:
            return lambda left, right: Value(self, write(left.ir, right.ir))

        return {
            "constant": self.value,
            "add": unfused(self.builder.fadd),
            "sub": unfused(self.builder.fsub),
            "mul": unfused(self.builder.fmul),
            "div": unfused(self.builder.fdiv),
            "less": Value.__lt__,
            "at_most": Value.__le__,
            "equal": lambda left, right: left.compare("==", right),
            "and": Value.__and__,
            "or": Value.__or__,
            "not": Value.__invert__,
            "select": Value.select,
            "abs": abs,
            "sqrt": Value.sqrt,
            "floor": partial(self.intrinsic, "floor"),
            **{name: partial(self.library, name) for name in LIBRARY_FUNCTIONS},
        }
