"""Solving with a basis B = L·R⁻¹·U, and replacing its columns as Forrest and Tomlin do.

Each basic variable has a *place*: the row of its pivot. Vectors on both sides of B are indexed by
rows. A solve visits only the entries that become non-zero, so its time follows the size of its
result and not that of B. R is the row operations that have kept U triangular since the elimination.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.forms import ZERO, Form, combine, defined, written_terms
from linquery.rationals import divide
from parametric.simplex.elimination import Pivot

Entries: TypeAlias = dict[int, Any]
"""A sparse vector of exact numbers, or of floats in a copy of the factors that only guides."""

_FEW_OPERATIONS = 60  # so many are quicker to try than to look up


class Replacement(NamedTuple):
    """What changes in the factors when a place gets a new column."""

    place: int
    spike: Entries
    """The new column of U, without its pivot."""
    multiples: Entries
    """The multiples of other rows that are subtracted from the place's row."""
    reciprocal: Any

    def converted(self, convert: Callable[[Any], Any]) -> Replacement:
        """The same in other numbers."""
        spike, multiples = ({i: convert(a) for i, a in v.items()} for v in self[1:3])
        return Replacement(self.place, spike, multiples, convert(self.reciprocal))


class _Triangle:
    """The entries of a triangular matrix off its diagonal, both ways, and the order of pivots."""

    def __init__(self, order: Sequence[int]) -> None:
        self.order = list(order)
        self.rank = [0] * len(order)
        for k, i in enumerate(order):
            self.rank[i] = k
        self.rows: list[Entries] = [{} for _ in order]
        self.columns: list[Entries] = [{} for _ in order]

    def converted(self, convert: Callable[[Any], Any]) -> _Triangle:
        other = copy(self)
        other.order, other.rank = self.order.copy(), self.rank.copy()
        rows = other.rows = [{k: convert(a) for k, a in row.items()} for row in self.rows]
        other.columns = [{i: rows[i][k] for i in column} for k, column in enumerate(self.columns)]
        return other

    def substitute(
        self, vector: Entries, lines: list[Entries], way: int, reciprocals: list[Any] | None
    ) -> Entries:
        """Solve along rows or columns, forwards (`way` 1) or backwards (−1). Uses up the vector."""
        order, rank, solution = self.order, self.rank, {}
        if 3 * len(vector) > len(rank):  # then a heap costs more than it saves
            for i in sorted(range(len(rank)), key=rank.__getitem__)[::way]:
                if value := vector.get(i):
                    solution[i] = value = value if reciprocals is None else value * reciprocals[i]
                    for k, a in lines[i].items():
                        vector[k] = vector[k] - a * value if k in vector else -a * value
            return solution
        heap = [way * rank[i] for i in vector]
        heapify(heap)
        while heap:
            i = order[way * heappop(heap)]
            if value := vector[i]:
                solution[i] = value = value if reciprocals is None else value * reciprocals[i]
                for k, a in lines[i].items():
                    if k in vector:
                        vector[k] -= a * value
                    else:
                        vector[k] = -a * value
                        heappush(heap, way * rank[k])
        return solution


class _Operations:
    """R: in turn, each subtracts some multiples of other rows from one row."""

    def __init__(self) -> None:
        self.all: list[tuple[int, Entries]] = []
        self._near: dict[int, list[int]] = {}  # by row, the operations that read or change it

    def add(self, row: int, multiples: Entries) -> None:
        for i in (row, *multiples):
            self._near.setdefault(i, []).append(len(self.all))
        self.all.append((row, multiples))

    def reached(self, vector: Entries, way: int) -> Iterator[tuple[int, Entries]]:
        """The operations that can matter to a vector, which the caller changes as they come."""
        if len(self.all) <= _FEW_OPERATIONS + len(vector):
            yield from self.all[::way]
            return
        near, rows = self._near, set(vector)
        queued = {way * k for i in rows for k in near.get(i, ())}
        heap = sorted(queued)
        while heap:
            now = heappop(heap)
            row, multiples = self.all[way * now]
            yield row, multiples
            for i in (row, *multiples):
                if i not in rows and vector.get(i):
                    rows.add(i)
                    for k in near[i]:
                        if way * k > now and way * k not in queued:
                            queued.add(way * k)
                            heappush(heap, way * k)


class Factors:
    """The factors of a basis, from the pivots of all its rows."""

    def __init__(self, pivots: Sequence[Pivot]) -> None:
        order, place = [p.row for p in pivots], {p.variable: p.row for p in pivots}
        lower, upper = self._lower, self._upper = _Triangle(order), _Triangle(order)
        self.reciprocals: list[Any] = [0] * len(order)
        self._operations = _Operations()
        self.size = len(order)
        """The number of entries, updates included."""
        for i, _, reciprocal, rest, multiples in pivots:
            self.reciprocals[i] = reciprocal
            for j, a in rest.items():
                upper.rows[i][place[j]] = upper.columns[place[j]][i] = a
            for k, a in multiples.items():
                lower.columns[i][k] = lower.rows[k][i] = a
            self.size += len(rest) + len(multiples)

    def converted(self, convert: Callable[[Any], Any]) -> Factors:
        """A copy in other numbers."""
        other = copy(self)
        other._lower, other._upper = self._lower.converted(convert), self._upper.converted(convert)
        other.reciprocals, other._operations = list(map(convert, self.reciprocals)), _Operations()
        for row, multiples in self._operations.all:
            other._operations.add(row, {i: convert(a) for i, a in multiples.items()})
        return other

    def spike(self, column: Mapping[int, Any]) -> Entries:
        """R·L⁻¹·column: the first half of `solve`, and the column of U if it enters the basis."""
        vector = self._lower.substitute(dict(column), self._lower.columns, 1, None)
        for i, multiples in self._operations.reached(vector, 1):
            total = vector.get(i, 0)
            for k, a in multiples.items():
                if k in vector:
                    total -= a * vector[k]
            vector[i] = total
        return {i: a for i, a in vector.items() if a}

    def finish(self, spike: Entries, factor: Any = 1) -> Entries:
        """factor·U⁻¹·spike: the second half of `solve`."""
        vector = spike.copy() if factor == 1 else {i: a * factor for i, a in spike.items()}
        return self._upper.substitute(vector, self._upper.columns, -1, self.reciprocals)

    def solve(self, column: Mapping[int, Any]) -> Entries:
        """B⁻¹·column."""
        return self.finish(self.spike(column))

    def solve_transposed(self, row: Mapping[int, Any]) -> Entries:
        """row·B⁻¹."""
        vector = self._upper.substitute(dict(row), self._upper.rows, 1, self.reciprocals)
        for i, multiples in self._operations.reached(vector, -1):
            if value := vector.get(i):
                for k, a in multiples.items():
                    vector[k] = vector[k] - a * value if k in vector else -a * value
        return self._lower.substitute(vector, self._lower.rows, -1, None)

    def solve_for_forms(self, row: Sequence[Form]) -> list[Form]:
        """row·B⁻¹ for a row of forms. Each entry is a definition, or shorter."""
        lower, upper, y = self._lower, self._upper, list(row)
        for i in sorted(lower.order, key=upper.rank.__getitem__):
            y[i] = _reduced(y[i], upper.columns[i], y, self.reciprocals[i])
        for i, multiples in reversed(self._operations.all):
            for k, a in multiples.items() if written_terms(y[i]) else ():
                y[k] = _reduced(y[k], {i: a}, y, 1)
        for i in reversed(lower.order):
            y[i] = _reduced(y[i], lower.columns[i], y, 1)
        return y

    def replacement(self, place: int, spike: Entries) -> Replacement:
        """How the factors change if the column with this spike takes the place."""
        upper = self._upper
        multiples = upper.substitute(upper.rows[place].copy(), upper.rows, 1, self.reciprocals)
        pivot = spike.get(place, 0) - sum(
            [a * spike[k] for k, a in multiples.items() if k in spike]
        )
        rest = {i: a for i, a in spike.items() if i != place}
        return Replacement(place, rest, multiples, divide(1, pivot))

    def replace(self, replacement: Replacement) -> None:
        """Make the change. The place's pivot becomes the last."""
        place, spike, multiples, self.reciprocals[replacement.place] = replacement
        upper = self._upper
        for k in upper.rows[place]:
            del upper.columns[k][place]
        for k in upper.columns[place]:
            del upper.rows[k][place]
        self.size += len(spike) - len(upper.rows[place]) - len(upper.columns[place])
        upper.rows[place], upper.columns[place] = {}, spike
        for k, a in spike.items():
            upper.rows[k][place] = a
        upper.rank[place] = len(upper.order)
        upper.order.append(place)
        if multiples:
            self._operations.add(place, multiples)
            self.size += len(multiples) + 1


def _reduced(form: Form, line: Entries, known: Sequence[Form], factor: Any) -> Form:
    """factor·(form − Σ line[k]·known[k]), as a definition."""
    used = [k for k in line if written_terms(known[k])]
    if not used and not written_terms(form):
        return ZERO
    factors = [factor, *[-factor * line[k] for k in used]]
    return defined(combine(factors, [form, *[known[k] for k in used]]))
