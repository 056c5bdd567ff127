"""Rounding of aggregated rows, after Marchand and Wolsey. It finds flow covers and lot sizing cuts.

From each row that is nearly tight, further rows cancel the continuous variables that are far from
their bounds. A *variable bound* is a row such as x ≤ M·y. Where that is the nearest bound of x, it
may be added too, and brings in the integer variable y. That is done for all such x of one sign, as
for the flows into a set of nodes. Each such sum is tried over several divisors.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import fsum, inf, sqrt
from typing import Any, NamedTuple

from gmpy2 import mpq

from linquery.algebra.definitions import add_terms
from linquery.certificates.steps import Derived
from proximity.cuts.separation import TOLERANCE, Separation

_SHORT = 30  # terms of a cut that is rounded again
_ROWS = 6  # in one sum, besides variable bounds
_DIVISORS = 8  # that are tried
_AWAY = 0.005  # the least distance of the side from a multiple of the divisor
_MOST = 150  # cuts in one round


class _Found(NamedTuple):
    depth: float
    factors: dict[int, Any]
    ways: dict[int, int]


def aggregations(point: Separation) -> Iterator[Derived | None]:
    """A separator. Only the most promising sums are rounded exactly."""
    sums = _Sums(point)
    found = {frozenset(one.factors): one for one in map(sums.deepest, sums.starts()) if one}
    for _, factors, ways in sorted(found.values(), key=lambda one: -one.depth)[:_MOST]:
        yield point.rounded(factors, ways)


class _Sums:
    """A sum has terms in the variables and the activities, and is zero at every point."""

    def __init__(self, point: Separation) -> None:
        self._point, n = point, point.n
        self._far = {j: point.distances[j] for j in range(n) if not point.is_integer[j]}
        """For each continuous variable, the distance to its nearest bound of either kind."""
        self._bound_rows: dict[int, int] = {}
        self._rows_of: dict[int, list[int]] = {j: [] for j in self._far}
        self._others = []
        for i in sorted(point.model_rows, key=lambda i: (self._slack(i), len(point.rows[i]))):
            real = [j for j in point.rows[i] if j in self._far]
            if len(point.rows[i]) == 2 and len(real) == 1:
                distance = point.distances[n + i] / abs(point.rows[i][j := real[0]])
                if distance <= self._far[j] + TOLERANCE and point.ways[j]:
                    self._far[j], self._bound_rows[j] = distance, i
            else:
                self._others.append(i)
                for j in real:
                    self._rows_of[j].append(i)

    def starts(self) -> list[int]:
        """The rows and cuts that x nearly meets, and in which a variable is off its own bounds."""
        point = self._point
        cuts = [i for i in point.cuts if len(point.rows[i]) <= _SHORT]
        tight = (i for i in (*self._others, *cuts) if self._slack(i) < 0.1)
        return [
            i for i in tight if max(map(point.distances.__getitem__, point.rows[i])) > TOLERANCE
        ]

    def deepest(self, first: int) -> _Found | None:
        """The cut of the first sum, on the way from this row, that has one."""
        total: dict[int, Any] = {}
        self._add(total, first, mpq(1))
        for _ in range(_ROWS):
            bound = sorted(total.keys() & self._bound_rows.keys())
            choices = (
                [j for j in bound if total[j] * side > 0] for side in (1, -1)[: 1 + bool(bound)]
            )
            found = [one for some in choices if (one := self._with_bounds(total, some))]
            if found:
                return max(found, key=lambda one: one.depth)
            loose = [j for j in total if self._far.get(j, 0) > TOLERANCE]
            loose.sort(key=lambda j: -self._far[j])
            ways = (
                (j, i) for j in loose for i in self._rows_of[j] if self._point.n + i not in total
            )
            if (way := next(ways, None)) is None:
                break
            self._cancel(total, *way)
        return None

    def _with_bounds(self, total: dict[int, Any], variables: Sequence[int]) -> _Found | None:
        total = total.copy()
        for j in variables:
            self._cancel(total, j, self._bound_rows[j])
        return self._rounding(total)

    def _slack(self, i: int) -> float:
        k = self._point.n + i
        return round(self._point.distances[k] / self._point.lengths[k], 6)

    def _add(self, total: dict[int, Any], i: int, factor: Any) -> None:
        add_terms(total, factor, self._point.rows[i])
        total[self._point.n + i] = -factor

    def _cancel(self, total: dict[int, Any], j: int, i: int) -> None:
        self._add(total, i, -total[j] / self._point.rows[i][j])

    def _rounding(self, total: Mapping[int, Any]) -> _Found | None:
        point = self._point
        inner = [k for k in total if point.distances[k] > TOLERANCE]
        counts = [j for j in inner if j < point.n and point.is_integer[j]]
        if not counts or any(point.distances[k] == inf for k in inner):
            return None
        sizes = {k: float(a) for k, a in total.items() if point.ways[k]}
        ways: dict[int, int] = {}

        def depth(divisor: Any) -> float:
            return _depth(point, sizes, inner, ways, float(divisor))

        divisors = list(dict.fromkeys([abs(total[j]) for j in counts]))[:_DIVISORS]
        best, divisor = max([(depth(a), a) for a in divisors])
        if not best:
            return None
        best, divisor = max(
            [(best, divisor), *((depth(divisor / a), divisor / a) for a in (2, 4, 8))]
        )
        for j in counts[:_DIVISORS]:
            if point.lower[j] is not None and point.upper[j] is not None:
                ways[j] = -point.ways[j]
                if (turned := depth(divisor)) > best:
                    best = turned
                else:
                    del ways[j]
        return _Found(
            best, {k - point.n: -a / divisor for k, a in total.items() if k >= point.n}, ways
        )


def _depth(
    point: Separation,
    sizes: dict[int, float],
    inner: list[int],
    ways: dict[int, int],
    divisor: float,
) -> float:
    """Roughly how far the cut of a sum over a divisor is from x, or 0 if it does not cut x off.

    Only the `inner` terms, which are off their bounds, count for whether it does.
    """
    distances = {k: point.distances[k] for k in inner}
    for j in ways:
        distances[j] = point.upper[j] - point.lower[j] - distances[j]
    slopes = {k: ways.get(k, point.ways[k]) * sizes[k] / divisor for k in inner if k in sizes}
    fraction = fsum([a * distances[k] for k, a in slopes.items()]) % 1
    if not _AWAY < fraction < 1 - _AWAY:
        return 0

    def rate(k: int, a: float) -> float:
        if point.is_integer[k]:
            a = a % 1 - (a % 1 > fraction)
        return a * (1 - fraction) if a > 0 else -a * fraction

    excess = fraction * (1 - fraction) - fsum(
        [rate(k, a) * distances[k] for k, a in slopes.items()]
    )
    if excess < TOLERANCE:
        return 0
    rates = [
        rate(k, ways.get(k, point.ways[k]) * a / divisor) * point.lengths[k]
        for k, a in sizes.items()
    ]
    return excess / sqrt(fsum([a * a for a in rates]) or 1)
