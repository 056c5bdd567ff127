"""Which basic variable leaves: the one that is out of its bounds by the steepest edge.

Any variable that is out of its bounds will do, and that is decided exactly. Floats rank them. They
come from A, b and the bounds by +, −, × and ÷ in a fixed order, so they are the same on any machine.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from linquery.rationals import Rational
from parametric.simplex.basis import Basis, Column
from parametric.simplex.vectors import HUGE, Whole, rough

_TINY = 1 / HUGE


class Leaving:
    """The violations of a basis, each with an estimate of the squared length of its row of B⁻¹."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._norms = list(map(rough, basis.matrix.norms))
        self._lengths = [1.0] * basis.matrix.n + [norm * norm for norm in self._norms]
        self._scores: dict[int, float] = {}
        self._heap: list[tuple[float, int]] = []

    def excess(self, variable: int) -> Rational:
        """How far the variable is above its upper bound, or if negative below its lower one."""
        basis = self._basis
        value, low, high = basis.values[variable], basis.lower[variable], basis.upper[variable]
        if low is not None and value < low:
            return value - low
        return value - high if high is not None and value > high else 0

    def review(self, variables: Iterable[int]) -> None:
        """Take note that the values or lengths of these variables have changed."""
        scores, heap, lengths, excess_of = self._scores, self._heap, self._lengths, self.excess
        for j in variables:
            if excess := excess_of(j):
                size = rough(excess)
                scores[j] = score = -size * size / lengths[j]
                heappush(heap, (score, j))
            elif j in scores:
                del scores[j]
        if len(heap) > 4 * len(scores):
            heap[:] = [(score, j) for j, score in scores.items()]
            heapify(heap)

    def steepest(self) -> int | None:
        """The variable that should leave, or None if the basis is feasible."""
        heap = self._heap
        while heap and self._scores.get(heap[0][1]) != heap[0][0]:
            heappop(heap)
        return heap[0][1] if heap else None

    def first(self) -> int | None:
        """The violated variable of least index, as Bland's rule wants it."""
        return min(self._scores, default=None)

    def update(self, multipliers: Whole, way: int, column: Column, leaving: int) -> None:
        """Forrest and Goldfarb's update of the lengths, before the basis changes.

        `multipliers` times `way` is the leaving variable's row of B⁻¹.
        """
        basis, lengths, norms = self._basis, self._lengths, self._norms
        length, weighted = _TINY, {}
        for i, multiplier in multipliers.rough().items():
            entry = multiplier * norms[i]
            length += entry * entry
            weighted[i] = way * entry * norms[i]
        products = basis.rough_factors.solve(weighted)
        rates = column.rates.rough()
        pivot = rates[leaving] or _TINY
        for j, rate in rates.items():
            ratio = rate / pivot
            own = ratio * ratio * length
            new = lengths[j] + own - 2 * ratio * products.get(basis.places[j], 0.0)
            lengths[j] = _bounded(max(new, 1e-4 * own, 1e-8 * lengths[j]))
        lengths[column.variable] = _bounded(length / pivot / pivot)


def _bounded(length: float) -> float:
    """The length within the range of floats. Not a number, which overflow leaves, becomes 1."""
    return length if _TINY < length < HUGE else 1.0
