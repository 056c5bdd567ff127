"""Mixed-integer rounding of a combination of rows, with its proof.

Count each variable and activity by its distance t ≥ 0 from one of its bounds. Any factors on the
rows then give an equation Σ a·t = b. Let f be the fraction of b, and write each a as π + ρ, where π
is 0 for a continuous t, and else the integer for which f − 1 < ρ ≤ f. The cut is

    (1 − f)·(Σ π·t − ⌊b⌋) + Σ min(ρ, 0)·t ≤ 0.

Where Σ π·t ≤ ⌊b⌋ that is plain, and where it is more the equation gives it. So its proof is one
split and two combinations. Floats only choose the factors and the bounds. They come from the rows
and the LP's vertex, and are added by `fsum`, so that every machine chooses alike.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from math import fsum, gcd, inf, sqrt
from typing import Any

from linquery.certificates.steps import Combination, Derived, Split
from linquery.program import Row
from linquery.rationals import Rational, ceil, divide, floor
from parametric.simplex.vectors import ScaledVector, combination, rough
from proximity.branching.nodes import Node

TOLERANCE = 1e-6
"""A distance, or a violation for each unit of a row's length, that counts as none."""

_FINEST = 1 << 10  # parts of a unit, in a side and in the coefficient of a continuous variable


class Separation:
    """A vertex x of a node's LP. Lists have an entry for each variable, and then for each row.

    The first `model_rows` rows are no cuts. `bits` is the precision of a cut's coefficients.
    """

    def __init__(
        self,
        node: Node,
        integer: Container[int],
        x: Sequence[Any],
        tableau_row: Callable[[int], Mapping[int, Rational]],
        model_rows: int,
        bits: int,
    ) -> None:
        self.n, self.tableau_row, self._bits = len(x), tableau_row, bits
        self.rows: list[Mapping[int, Any]] = [
            row.terms if row[2:] != (None, None) else {} for row in node.rows
        ]
        self.model_rows = [i for i in range(model_rows) if self.rows[i]]
        self.cuts = [i for i in range(model_rows, len(self.rows)) if self.rows[i]]
        self._longest = max([1, *(max(map(abs, self.rows[i].values())) for i in self.model_rows)])
        self.lower: list[Any] = [*node.lower, *(row.lower for row in node.rows)]
        self.upper: list[Any] = [*node.upper, *(row.upper for row in node.rows)]
        self.is_integer = [j in integer for j in range(self.n)]
        self.is_integer += [all(map(self.is_integer.__getitem__, terms)) for terms in self.rows]
        self.x = list(map(rough, x))
        self.x += [self.value(terms) for terms in self.rows]
        self.lengths = [1.0] * self.n + [length(terms.values()) for terms in self.rows]
        self.ways: list[int] = []
        """1 if x is nearer to the lower bound, −1 if to the upper, and 0 if those are equal."""
        self.distances: list[float] = []
        for a, low, high in zip(self.x, self.lower, self.upper):
            down = inf if low is None else a - rough(low)
            up = inf if high is None else rough(high) - a
            self.ways.append(0 if low is not None and low == high else 1 if down <= up else -1)
            self.distances.append(max(0.0, min(down, up)))

    def value(self, terms: Mapping[int, Any]) -> float:
        """A sum at x."""
        x = self.x
        return fsum([a * x[j] for j, a in terms.items()])

    def depth(self, cut: Row) -> float:
        """The distance from x to a cut that it violates."""
        return (self.value(cut.terms) - rough(cut.upper or 0)) / length(cut.terms.values())

    def rounded(
        self, factors: Mapping[int, Rational], ways: Mapping[int, int] = {}
    ) -> Derived | None:
        """The cut from these factors on the rows. `ways` replace those to the nearer bound."""
        n, (weights, unit) = self.n, ScaledVector.of(dict(factors))
        side: Rational = 0
        entries = []
        equation = combination(weights, self.rows) | {n + i: -a for i, a in weights.items()}
        for k, a in equation.items():
            way = ways.get(k, self.ways[k])
            end = (self.lower if way > 0 else self.upper)[k]
            if end is None and (a % unit or not self.is_integer[k]):
                return None
            entries.append((k, int(a), way, end or 0))
            side -= a * (end or 0)
        unit, parts = int(unit), int(min(side.denominator, _FINEST**2))
        value = floor(divide(side, unit))
        fraction = ceil((side - value * unit) * parts)  # f, in units of 1 / (unit·parts)
        if not 0 < fraction < unit * parts:
            return None
        whole, negative, positive, level = (dict[int, int]() for _ in range(4))  # π, and ρ by kind
        for k, a, way, end in entries:
            if way and self.is_integer[k]:
                nearest, rest = divmod(way * a, unit)
                if nearest := nearest + (rest * parts > fraction):
                    whole[k], a = way * nearest, a - way * nearest * unit
                    value += way * nearest * end
            if a:
                (level if not way else negative if way * a < 0 else positive)[k] = a * parts
        if not (split := self._in_variables(whole)):
            return None
        rise, ends = unit * parts - fraction, {k: end for k, _, _, end in entries}
        terms = combination({0: rise, 1: 1}, [split, self._in_variables(negative)])
        other = combination({0: 1, 1: 1}, [terms, self._in_variables(level)]) if level else terms
        if len(other) < len(terms):  # the equations may serve on either side
            terms, negative = other, negative | level
        else:
            positive |= level
        upper: Rational = rise * value + sum([a * ends[k] for k, a in negative.items()])
        if (short := self._shortened(terms, upper, ways)) is None:
            return None
        terms, upper, scale = short
        uses = [k - n for k in (*negative, *positive) if k >= n]
        first = [a for k, a in negative.items() if k >= n]
        second = [-a for k, a in positive.items() if k >= n]
        new = [len(uses)] * (list(split.values()) != [1])  # the split's row, unless it sets bounds
        below = Combination([*range(len(first)), *new], first + [rise] * len(new), scale)
        above = Combination(
            [*range(len(first), len(uses)), *new], second + [-fraction] * len(new), scale
        )
        return Derived(terms, upper, Split(split, value, below, above), uses=uses)

    def _in_variables(self, terms: Mapping[int, int]) -> dict[int, int]:
        n = self.n
        sums = combination({k - n: a for k, a in terms.items() if k >= n}, self.rows)
        return combination({0: 1, 1: 1}, [{k: a for k, a in terms.items() if k < n}, sums])

    def _shortened(
        self, terms: Mapping[int, int], upper: Rational, ways: Mapping[int, int]
    ) -> tuple[dict[int, int], Rational, int] | None:
        """The row divided by a scale, and that scale. It is weakened within the bounds to fit."""
        lows, highs = self.lower, self.upper
        upper -= sum([a * lows[j] for j, a in terms.items() if not self.ways[j]])
        if not (terms := {j: a for j, a in terms.items() if self.ways[j]}):
            return None
        widths = {
            j: inf if None in (lows[j], highs[j]) else rough(highs[j] - lows[j]) for j in terms
        }
        widest = max([1, *(widths[j] for j in terms if not self.is_integer[j])])
        longest, scale = max(map(abs, terms.values())), gcd(*terms.values())
        if longest > scale * self._longest:  # or else it is no longer than the model's rows are
            scale = max(scale, longest // (int(min(widest, _FINEST)) << self._bits))
        short = {}
        for j, a in terms.items():
            near = (2 * a + scale) // (2 * scale)
            error, way = near * scale - a, ways.get(j, self.ways[j])
            if error * way > 0 and (near or abs(error) / scale * widths[j] * _FINEST > 1):
                near, error = near - way, error - way * scale  # so the cut loses nothing at x
            if error:
                if (end := (highs if error > 0 else lows)[j]) is None:
                    return None
                upper += error * end
            if near:
                short[j] = near
        upper = divide(upper, scale)
        if upper.denominator > _FINEST:
            upper = divide(ceil(upper * _FINEST), _FINEST)
        return (short, upper, scale) if short else None


def length(entries: Iterable[Any]) -> float:
    """The Euclidean length of a row, or 1 if it is empty."""
    return sqrt(fsum([a * a for a in map(float, entries)])) or 1.0
