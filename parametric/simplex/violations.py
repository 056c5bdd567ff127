"""Which basic variable leaves: the one that seems to be out of its bounds by the steepest edge.

The values of the basic variables depend on A, b and the bounds, and not on c. Following them
exactly would double the time of a pivot, so floats follow them and only propose. Whether a proposal
is out of its bounds, and whether none is, are decided exactly. The floats come from +, −, × and ÷
in a fixed order, so they are the same on any machine.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from linquery.rationals import Rational, divide
from parametric.simplex.basis import Basis
from parametric.simplex.factors import Entries
from parametric.simplex.vectors import HUGE, ScaledVector, combination, rough

_TINY = 1 / HUGE
_NOISE = 1e-9  # relative; a violation that is smaller waits for the next exact solve
_DRIFT = 20  # pivots, after which fresh factors are used to solve for the values again


class Violation(NamedTuple):
    """A basic variable that is out of its bounds."""

    variable: int
    way: int
    """1 if it is above its upper bound, and −1 if it is below its lower one."""
    size: Rational
    multipliers: ScaledVector
    """The combination of the rows in which it has the coefficient `way`, and no other basic one."""


class Violations:
    """Estimates of the basic variables, and of the squared length of each one's row of B⁻¹."""

    def __init__(self, basis: Basis) -> None:
        self._basis = basis
        self._units = [rough(basis.matrix.unit(j)) for j in range(len(basis.matrix.columns))]
        self._lengths = [unit * unit for unit in self._units]
        self._scores: dict[int, float] = {}
        self._heap: list[tuple[float, int]] = []

    def restart(self) -> None:
        """Take note of new bounds."""
        self._low = [-HUGE if bound is None else rough(bound) for bound in self._basis.lower]
        self._high = [HUGE if bound is None else rough(bound) for bound in self._basis.upper]
        self._solve()

    def find(self, least_index: bool) -> Violation | None:
        """The steepest violation or the first. If there is none, the basis has exact values."""
        basis, scores = self._basis, self._scores
        while True:
            if self._age and (not scores or least_index or (self._age > _DRIFT and basis.fresh)):
                self._solve()
            if not scores:
                return None
            variable = min(scores) if least_index else self._steepest()
            entries, denominator = multipliers = basis.multipliers({variable: 1})
            value = divide(
                -sum([a * self._load.get(i, 0) for i, a in entries.items()]), denominator
            )
            self._estimates[variable] = rough(value)
            self._age += 1
            if (excess := self._excess(variable, value)) > 0:
                return Violation(variable, 1, excess, multipliers)
            if excess < 0:
                opposite = ScaledVector({i: -a for i, a in entries.items()}, denominator)
                return Violation(variable, -1, -excess, opposite)
            del scores[variable]

    def pivot(self, violation: Violation, entering: int, flips: Mapping[int, Rational]) -> None:
        """Give some nonbasic variables new values, and exchange the violated one with another."""
        basis, estimates, leaving = self._basis, self._estimates, violation.variable
        changes = {j: rough(value - basis.values[j]) for j, value in flips.items()}
        falls = self._by_variable(
            basis.rough_factors.solve(combination(changes, basis.matrix.rough_columns))
        )
        spike = basis.spike(entering)
        rates = self._by_variable(
            basis.rough_factors.finish({i: rough(a) for i, a in spike.items()})
        )
        for j, fall in falls.items():
            estimates[j] -= fall
        bound = (basis.upper if violation.way > 0 else basis.lower)[leaving]
        assert bound is not None
        rate = rates.pop(leaving, 0.0) or 1.0
        change = (estimates[leaving] - rough(bound)) / rate
        for j, fall in rates.items():
            estimates[j] -= fall * change
        estimates[entering] = rough(basis.values[entering]) + change
        self._update_lengths(violation, entering, rate, rates)
        basis.values[leaving] = 0
        for j, value in {**flips, entering: 0, leaving: bound}.items():
            self._rest(j, value)
        basis.exchange(entering, spike, leaving)
        falls.pop(leaving, None)
        del self._scores[leaving]
        self._review([*(falls | rates), entering])

    def _solve(self) -> None:
        basis, scores = self._basis, self._scores
        self._load, self._age = basis.solve(), 0
        self._estimates = [0.0] * len(basis.values)
        scores.clear()
        for j in basis.heading:
            self._estimates[j] = rough(basis.values[j])
            if excess := self._excess(j, basis.values[j]):
                scores[j] = -rough(excess) * rough(excess) / self._lengths[j]
        self._rebuild()

    def _excess(self, variable: int, value: Rational) -> Rational:
        low, high = self._basis.lower[variable], self._basis.upper[variable]
        if low is not None and value < low:
            return value - low
        return value - high if high is not None and value > high else 0

    def _rest(self, variable: int, value: Rational) -> None:
        basis, load = self._basis, self._load
        if change := value - basis.values[variable]:
            basis.values[variable] = value
            for i, a in basis.matrix.columns[variable].items():
                load[i] = load.get(i, 0) + a * change

    def _by_variable(self, by_place: Entries) -> dict[int, float]:
        heading = self._basis.heading
        return {heading[place]: a for place, a in by_place.items()}

    def _review(self, variables: Iterable[int]) -> None:
        scores, estimates, low, high = self._scores, self._estimates, self._low, self._high
        for j in variables:
            value = estimates[j]
            size = low[j] - value if value < low[j] else value - high[j]
            if _NOISE * (abs(value) + self._units[j]) < size < HUGE:
                scores[j] = score = -size * size / self._lengths[j]
                heappush(self._heap, (score, j))
            elif j in scores:
                del scores[j]
        if len(self._heap) > 4 * len(scores):
            self._rebuild()

    def _rebuild(self) -> None:
        self._heap = [(score, j) for j, score in self._scores.items()]
        heapify(self._heap)

    def _steepest(self) -> int:
        while self._scores.get(self._heap[0][1]) != self._heap[0][0]:
            heappop(self._heap)
        return self._heap[0][1]

    def _update_lengths(
        self, violation: Violation, entering: int, pivot: float, rates: Mapping[int, float]
    ) -> None:
        """Forrest and Goldfarb's update. Cancellation must not make a length tiny or negative."""
        basis, lengths, n = self._basis, self._lengths, self._basis.matrix.n
        length, weighted = _TINY, {}
        for i, multiplier in violation.multipliers.rough().items():
            unit = self._units[n + i]
            entry = multiplier * unit
            length += entry * entry
            weighted[i] = violation.way * entry * unit
        products = basis.rough_factors.solve(weighted)
        for j, rate in rates.items():
            ratio = rate / pivot
            own = ratio * ratio * length
            new = lengths[j] + own - 2 * ratio * products.get(basis.places[j], 0.0)
            lengths[j] = _bounded(max(new, 1e-4 * own, 1e-8 * lengths[j]))
        lengths[entering] = _bounded(length / pivot / pivot)


def _bounded(length: float) -> float:
    """The length within the range of floats. Not a number, which overflow leaves, becomes 1."""
    return length if _TINY < length < HUGE else 1.0
