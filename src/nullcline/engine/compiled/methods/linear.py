"""The linear systems of a Rosenbrock step, solved within the band of the Jacobian."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from nullcline.engine.compiled.space import Space, Vector
from nullcline.engine.compiled.values import Value

# Rows change places only for a pivot that is this much better.
_PIVOT_ADVANTAGE = 8.0


class Matrix:
    """A Jacobian J, then the factors of (shift − J).

    The states are put in an order that keeps the entries near the diagonal. Each lane pivots for
    itself, by exchanging the pivot's row with any lower one that is better.
    """

    def __init__(
        self, space: Space, entries: Mapping[tuple[int, int], int], values: Vector
    ) -> None:
        """`entries` says which of `values` stands in each row and column."""
        self._space, size = space, space.size
        order = narrow_order(size, entries)
        self._order = space.table(order)
        place = {state: index for index, state in enumerate(order)}
        offsets = [0, *(place[row] - place[column] for row, column in entries)]
        # Exchanges widen the upper band by the lower one.
        self._below, self._above = max(offsets), max(offsets) - min(offsets)
        self._stride = max(1, min(size, self._below + self._above))
        length = self._at(size - 1, size - 1) + 1
        self._cells = space.vector(lambda _: 0.0, length)
        self._exchanged = space.empty(length)

        targets = space.table([self._at(place[row], place[column]) for row, column in entries])
        sources = space.table(list(entries.values()))
        for entry in space.range(0, len(entries)):
            self._cells[targets[entry]] = -values[sources[entry]]

    def _at(self, row: Any, column: Any) -> Any:
        return row * self._stride + column

    def _after(self, index: Any, reach: int) -> Iterable[Any]:
        """The next so many indices, as far as there are any."""
        end, size = index + (reach + 1), self._space.size
        return self._space.range(
            index + 1, min(end, size) if isinstance(end, int) else end.at_most(size)
        )

    def diagonal(self) -> Vector:
        """The diagonal of −J, before it is factored."""
        result = self._space.empty(self._space.size)
        for k in self._space.each():
            result[self._order[k]] = self._cells[self._at(k, k)]
        return result

    def squared_speed(self) -> Value:
        """About the square of J's largest eigenvalue in any units, before it is factored."""
        space, cells = self._space, self._cells
        total = space.vector(lambda _: 0.0, 1)
        for k in space.each():
            total[0] += cells[self._at(k, k)] * cells[self._at(k, k)]
            for i in self._after(k, self._below):
                total[0] += 2.0 * abs(cells[self._at(i, k)] * cells[self._at(k, i)])
        return space.code.value(total[0])

    def factor(self, shift: Value, sizes: Vector) -> None:
        """Factor shift − J.

        Rows are compared in units of their states' `sizes`. Otherwise a tiny or absent population
        could be computed as the difference of two large ones, and come to life from rounding.
        """
        space, cells, at = self._space, self._cells, self._at
        scales = space.vector(lambda k: sizes[self._order[k]])
        for k in space.each():
            cells[at(k, k)] += shift
        for k in space.each():
            for i in self._after(k, self._below):
                pivot, entry = cells[at(k, k)], cells[at(i, k)]
                exchange = abs(entry) * scales[k] > _PIVOT_ADVANTAGE * abs(pivot) * scales[i]
                self._exchanged[at(i, k)] = exchange.select(1.0, 0.0)
                with space.unless_idle(entry.compare("!=", 0.0)):
                    scales[k], scales[i] = _exchange(exchange, scales[k], scales[i])
                    pivot, entry = _exchange(exchange, pivot, entry)
                    multiple = entry.compare("==", 0.0).select(0.0, entry / pivot)
                    cells[at(k, k)], cells[at(i, k)] = pivot, multiple
                    for j in self._after(k, self._above):
                        upper, lower = _exchange(exchange, cells[at(k, j)], cells[at(i, j)])
                        cells[at(k, j)], cells[at(i, j)] = upper, lower - multiple * upper
            cells[at(k, k)] = 1 / cells[at(k, k)]
            for j in self._after(k, self._above):
                cells[at(k, j)] = (cells[at(k, j)] * cells[at(k, k)]).rounded()
        if space.unrolled:
            # A product with the inverse has a shorter chain of dependent operations.
            units = [[float(i == j) for i in space.each()] for j in space.each()]
            self._inverse = [self._substitute(unit) for unit in units]

    def solve(self, right: Vector) -> Vector:
        """The x for which (shift − J) x = right."""
        space = self._space
        if space.unrolled:
            return space.vector(lambda i: space.total(lambda j: self._inverse[j][i] * right[j]))
        return self._substitute(right)

    def _substitute(self, right: Vector) -> Vector:
        space, cells, at = self._space, self._cells, self._at
        x = space.vector(lambda k: right[self._order[k]])
        for k in space.each():
            for i in self._after(k, self._below):
                upper, lower = _exchange(self._exchanged[at(i, k)] > 0.0, x[k], x[i])
                x[k], x[i] = upper, lower - cells[at(i, k)] * upper
        result = space.empty(space.size)
        for step in space.each():
            k = space.size - 1 - step
            x[k] = (x[k] * cells[at(k, k)]).rounded()
            for j in self._after(k, self._above):
                x[k] -= cells[at(k, j)] * x[j]
            result[self._order[k]] = x[k]
        return result


def _exchange(condition: Value, first: Value, second: Value) -> tuple[Value, Value]:
    return condition.select(second, first), condition.select(first, second)


def narrow_order(size: int, entries: Collection[tuple[int, int]]) -> list[int]:
    """The states in Cuthill and McKee's order, breadth first, if that narrows the band."""
    neighbors: list[set[int]] = [set() for _ in range(size)]
    for row, column in entries:
        neighbors[row].add(column)
        neighbors[column].add(row)

    def degree(state: int) -> tuple[int, int]:
        return len(neighbors[state]), state

    place: dict[int, int] = {}
    for root in sorted(range(size), key=degree):
        queue = [root]
        for state in queue:
            if state not in place:
                place[state] = len(place)
                queue += sorted(neighbors[state] - place.keys(), key=degree)
    band = max((abs(place[row] - place[column]) for row, column in entries), default=0)
    return list(place if any(abs(row - column) > band for row, column in entries) else range(size))
