"""The loops around a step: one that records a single run, and one that feeds vector lanes.

Both take (settings, progress, count, output). `settings` holds the fields of `Settings` and then
the parameters. Neither keeps anything between calls, so threads can share them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Generic, NamedTuple, TypeVar

from llvmlite import ir

from nullcline.engine.compiled.dop853 import Field, Step, growth
from nullcline.engine.compiled.values import DOUBLE, INDEX, Code, Value
from nullcline.engine.problem import SHORTEST_STEP, UNDERFLOW, System
from nullcline.engine.progress import STATE, STEP, TIME, WORK

ENTRY = "kernel"

T = TypeVar("T")


class Settings(NamedTuple, Generic[T]):
    """What a kernel is told on each call."""

    until: T
    direction: T
    rtol: T
    atol: T
    longest_step: T
    work_limit: T
    """A run pauses when its work reaches this."""


class _Kernel:
    """What the two kernels share: their arguments, and the advance of a row of progress."""

    def __init__(self, system: System, width: int) -> None:
        pointer = DOUBLE.as_pointer()
        self.module = ir.Module()
        signature = ir.FunctionType(INDEX, [pointer, pointer, INDEX, pointer])
        function = ir.Function(self.module, signature, ENTRY)
        settings, self.progress, self.count, self.output = function.args
        self.code = code = Code(function, width)
        self.builder = code.builder
        self.row_size = STATE + len(system.states)

        fields = len(Settings._fields)
        given = [
            code.broadcast(self.builder.load(self.at(settings, index)))
            for index in range(fields + len(system.parameters))
        ]
        self.settings = Settings(*given[:fields])
        parameters, operations = given[fields:], code.operations()
        self._field = Field(
            lambda time, state: system.program.run([time, *state, *parameters], operations),
            lambda time, state: system.noisy_program.run([time, *state, *parameters], operations),
        )

    def at(self, pointer: Any, offset: Any) -> Any:
        return self.builder.gep(pointer, [INDEX(offset) if isinstance(offset, int) else offset])

    def load(self, pointer: Any) -> list[Value]:
        loaded = (self.builder.load(self.at(pointer, index)) for index in range(self.row_size))
        return [Value(self.code, item) for item in loaded]

    def store(self, pointer: Any, values: Sequence[Value]) -> None:
        for index, value in enumerate(values):
            self.builder.store(value.ir, self.at(pointer, index))

    def variable(self, initial: Any) -> Any:
        slot = self.builder.alloca(initial.type)
        self.builder.store(initial, slot)
        return slot

    def take(self, counter: Any) -> Any:
        """A counter's value, which then goes up by one."""
        current = self.builder.load(counter)
        self.builder.store(self.builder.add(current, INDEX(1)), counter)
        return current

    @contextmanager
    def loop(self) -> Iterator[Any]:
        """Repeat the body. It is given a function that leaves the loop unless a condition holds."""
        builder = self.builder
        top, done = builder.append_basic_block(), builder.append_basic_block()

        def go_on_if(condition: Any) -> None:
            rest = builder.append_basic_block()
            builder.cbranch(condition, rest, done)
            builder.position_at_end(rest)

        builder.branch(top)
        builder.position_at_end(top)
        yield go_on_if
        builder.branch(top)
        builder.position_at_end(done)

    def running(self, row: Sequence[Value]) -> Value:
        """Whether a run has neither arrived, stalled nor used up its work."""
        # Rounded as NumPy rounds it, so that the driver agrees on which runs have stalled.
        multiply = self.code.operations()["mul"]
        shortest: Value = multiply(abs(row[TIME]), self.code.value(SHORTEST_STEP)) + UNDERFLOW
        return (
            row[TIME].compare("!=", self.settings.until)
            & (row[STEP] >= shortest)
            & (row[WORK] < self.settings.work_limit)
        )

    def attempt(self, row: Sequence[Value]) -> tuple[Step, Value, list[Value]]:
        """Try a step: the step, whether it is accepted, and the row of progress after it."""
        settings, time, state = self.settings, row[TIME], row[STATE:]
        last = row[STEP] >= abs(settings.until - time)
        later = last.select(settings.until, time + settings.direction * row[STEP])
        # Taking the length from the rounded times keeps the state and the clock in step.
        step = Step(self._field, time, state, later - time)
        error = step.error(settings.rtol, settings.atol)
        accepted = error <= 1.0
        after = [
            accepted.select(later, time),
            (abs(later - time) * growth(error)).at_most(settings.longest_step),
            row[WORK] + 1.0,
            *(accepted.select(new, old) for new, old in zip(step.after, state, strict=True)),
        ]
        return step, accepted, after


def recorder(system: System) -> Any:
    """A kernel that advances one run, and returns how many steps it accepted.

    For each of them, up to `count`, it appends the time, the state and the interpolant to `output`.
    """
    kernel = _Kernel(system, width=1)
    builder = kernel.builder
    recorded = kernel.variable(INDEX(0))
    with kernel.loop() as go_on_if:
        row = kernel.load(kernel.progress)
        go_on_if(kernel.running(row).ir)
        go_on_if(builder.icmp_signed("<", builder.load(recorded), kernel.count))
        step, accepted, after = kernel.attempt(row)
        kernel.store(kernel.progress, after)
        with builder.if_then(accepted.ir):
            record = [after[TIME], *step.after, *(c for part in step.interpolant() for c in part)]
            offset = builder.mul(kernel.take(recorded), INDEX(len(record)))
            kernel.store(kernel.at(kernel.output, offset), record)
    builder.ret(builder.load(recorded))
    return kernel.module


def lanes(system: System, width: int) -> Any:
    """A kernel that advances `count` runs, `width` at a time, each with its own step size.

    A lane whose run is over takes the next in line. Lanes never mix, so a run's result does not
    depend on its neighbors.
    """
    kernel = _Kernel(system, width)
    builder, code = kernel.builder, kernel.code
    # One vector for each column of the progress. Zeros stand for a run that has stalled.
    table = builder.alloca(code.type, kernel.row_size)
    kernel.store(table, [code.value(0.0)] * kernel.row_size)
    cells = builder.bitcast(table, DOUBLE.as_pointer())
    owners = builder.alloca(INDEX, width)
    for index in range(width):
        builder.store(INDEX(-1), kernel.at(owners, index))
    bits = ir.IntType(width)
    next_run = kernel.variable(INDEX(0))
    occupied, waiting = kernel.variable(bits(-1)), kernel.variable(bits(0))

    def copy(run: Any, lane: Any, *, into_lane: bool) -> None:
        row = kernel.at(kernel.progress, builder.mul(run, INDEX(kernel.row_size)))
        for column in range(kernel.row_size):
            ends = kernel.at(row, column), kernel.at(kernel.at(cells, lane), column * width)
            source, target = ends if into_lane else ends[::-1]
            builder.store(builder.load(source), target)

    def refill(lane: Any, bit: Any) -> None:
        owner = kernel.at(owners, lane)
        with builder.if_then(builder.icmp_signed(">=", builder.load(owner), INDEX(0))):
            copy(builder.load(owner), lane, into_lane=False)
        run = kernel.take(next_run)
        with builder.if_else(builder.icmp_signed("<", run, kernel.count)) as (more, none):
            with more:
                builder.store(run, owner)
                copy(run, lane, into_lane=True)
            with none:
                builder.store(builder.xor(builder.load(occupied), bit), occupied)

    with kernel.loop() as go_on_if:
        go_on_if(builder.icmp_unsigned("!=", builder.load(occupied), bits(0)))
        row = kernel.load(table)
        over = builder.and_(
            builder.bitcast((~kernel.running(row)).ir, bits), builder.load(occupied)
        )
        with builder.if_else(builder.icmp_unsigned("==", over, bits(0))) as (busy, some_over):
            with busy:
                kernel.store(table, kernel.attempt(row)[2])
            with some_over:
                builder.store(over, waiting)
                with kernel.loop() as refill_if:
                    left = builder.load(waiting)
                    refill_if(builder.icmp_unsigned("!=", left, bits(0)))
                    lane = builder.cttz(left, ir.IntType(1)(1))
                    bit = builder.shl(bits(1), lane)
                    builder.store(builder.xor(left, bit), waiting)
                    refill(builder.zext(lane, INDEX), bit)
    builder.ret(kernel.count)
    return kernel.module
