"""Decides whether linear inequalities, some of them strict, have a common solution.

The answer is a point or multipliers that add up to a contradiction. Write c = z/t with t > 0. Then
each inequality is homogeneous in (z, t), so "< 0" may be replaced by "≤ −1" and an ordinary system
is left. It is solved by the dual simplex method with no objective, in ints.

A basis is a point with one direction for each variable. Moving along a direction loosens the one
tight constraint that owns it and keeps the others tight; a direction with no owner is free both
ways. A set keeps its basis, so one more inequality costs only a few pivots.

>>> c = Form.costs(2)
>>> region = FeasibleSet.whole([0, 1]).meet({0: Inequality(c[0] - c[1], strict=True)})
>>> region.witness()
{0: -1, 1: 0}
>>> region.meet({1: Inequality(2 * c[1] - 2 * c[0])})
((0, 2), (1, 1))
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import gcd
from operator import mul
from typing import NamedTuple, TypeAlias

from linquery.algebra.cones import Ints, dot, opposite, slide
from linquery.algebra.forms import Form, coprime, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT
from linquery.errors import LimitError
from linquery.rationals import Rational, divide

MAX_VARIABLES = 1000  # a basis is a dense square of this side, and each pivot rewrites it

Refutation: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs of an inequality's label and a positive multiplier, by increasing label."""

Meter: TypeAlias = Callable[[int], None]
"""Is told the size of each pivot, and may raise to stop the search."""

_FREE = -1
_GREEDY_PIVOTS = 10  # for each variable, before the least-index rule, which cannot cycle
_SCALES = (1, 2, 3, 4, 6, 10, 20, 50, 100, 1000, 10**4, 10**6)
"""The denominators to which a witness is rounded, the most readable first."""


class _Origin(NamedTuple):
    """A row is `scale` times the inequality with this label."""

    label: int
    scale: Rational


@dataclass(frozen=True, slots=True)
class FeasibleSet:
    """A polyhedron that is not empty. Vectors have the entries (z, t, 1), up to a factor."""

    slots: Mapping[int, int]
    """The position in a vector of each variable, and of CONSTANT."""
    rows: tuple[Ints, ...]
    """The constraints row·vector ≤ 0. The first is t ≥ 1."""
    sources: tuple[_Origin, ...]
    owners: Ints
    directions: tuple[Ints, ...]
    point: Ints

    @staticmethod
    def whole(variables: Sequence[int]) -> FeasibleSet:
        """All values of the costs with these indices."""
        d = len(variables)
        if d > MAX_VARIABLES:
            raise LimitError(
                f"{d:,} costs are free, and the limit is {MAX_VARIABLES:,}: vary fewer"
            )
        return FeasibleSet(
            slots={j: k for k, j in enumerate([*variables, CONSTANT])},
            rows=((0,) * d + (-1, 1),),
            sources=(_Origin(0, 0),),
            owners=(_FREE,) * d + (0,),
            directions=tuple((0,) * k + (1,) + (0,) * (d + 1 - k) for k in range(d + 1)),
            point=(0,) * d + (1, 1),
        )

    def meet(
        self, inequalities: Mapping[int, Inequality], meter: Meter | None = None
    ) -> FeasibleSet | Refutation:
        """The part that satisfies these labelled inequalities too, or a proof that it is empty."""
        rows, sources = list(self.rows), list(self.sources)
        for label, inequality in inequalities.items():
            row, scale = self._row(inequality.form)
            rows.append((*row, int(inequality.strict)))
            sources.append(_Origin(label, scale))
        return self._solve(tuple(rows), tuple(sources), len(self.rows), meter)

    def witness(self, meter: Meter | None = None, nearby: bool = False) -> dict[int, Rational]:
        """A point with small numbers, off every boundary if there is such a point.

        One that is `nearby` keeps the basis, and so takes far fewer pivots.
        """
        strict = tuple([row if row[-1] or not any(row) else (*row[:-1], 1) for row in self.rows])
        point = self.point
        for owner, direction in zip(self.owners, self.directions) if nearby else ():
            if owner != _FREE and not self.rows[owner][-1]:
                point = slide(point, -dot(strict[owner], direction), point[-1], direction)
        owners = self.owners if nearby else (_FREE,) * len(self.owners)
        inside = replace(self, owners=owners, point=point)._solve(strict, self.sources, 0, meter)
        region = inside if isinstance(inside, FeasibleSet) else self
        *z, t = region._rounded()
        return {j: divide(value, t) for j, value in zip(self.slots, z)}

    def _row(self, form: Form) -> tuple[list[int], Rational]:
        """The form as coprime ints, and the factor by which that scales it."""
        slots, terms = self.slots, terms_of(form)
        row = [0] * len(slots)
        for j, a in coprime(terms).items():
            row[slots[j]] = int(a)
        return row, divide(row[slots[j]], terms[j]) if terms else 1

    def _solve(
        self,
        rows: tuple[Ints, ...],
        sources: tuple[_Origin, ...],
        satisfied: int,
        meter: Meter | None,
    ) -> FeasibleSet | Refutation:
        """Pivot until the point satisfies all the rows; it satisfies the first few already."""
        owners, directions, point = list(self.owners), list(self.directions), self.point
        for pivots in count():
            excesses = [sum(map(mul, row, point)) for row in rows[satisfied:]]
            excess = max(excesses, default=0)
            if excess <= 0:
                break
            if pivots >= _GREEDY_PIVOTS * len(owners):
                excess = next(value for value in excesses if value > 0)
            entering = satisfied + excesses.index(excess)
            rates = [sum(map(mul, rows[entering], direction)) for direction in directions]
            useful = [
                (owner, k)
                for k, (owner, rate) in enumerate(zip(owners, rates))
                if rate < 0 or (rate and owner == _FREE)
            ]
            if not useful:
                weights: dict[int, Rational] = {entering: 1}
                for owner, direction, rate in zip(owners, directions, rates):
                    if rate:
                        weights[owner] = divide(rate, -sum(map(mul, rows[owner], direction)))
                return _refutation(weights, sources)
            if meter is not None:
                meter((len(rows) + 2 * len(owners)) * len(point))
            k = min(useful)[1]
            speed = abs(rates[k])
            along = directions[k] if rates[k] < 0 else opposite(directions[k])
            point = slide(point, speed, excess, along)
            for i, rate in enumerate(rates):
                if rate and i != k:
                    directions[i] = slide(directions[i], speed, rate, along)
            owners[k], directions[k], satisfied = entering, along, 0
        return FeasibleSet(self.slots, rows, sources, tuple(owners), tuple(directions), point)

    def _rounded(self) -> Sequence[int]:
        """(z, t) for the first of some ever finer roundings of the point that is in the region."""
        *z, t, _ = self.point
        cone = not any(row[-2] for row in self.rows[1:])
        unit = max(map(abs, z), default=0) or 1 if cone else t
        for scale in _SCALES:
            near = [(2 * scale * a + unit) // (2 * unit) for a in z] + [1 if cone else scale]
            if all(sum(map(mul, row, near)) + row[-1] <= 0 for row in self.rows):
                return near
        return [*z, gcd(*z) or 1 if cone else t]


def _refutation(weights: Mapping[int, Rational], sources: Sequence[_Origin]) -> Refutation:
    """Weights on rows as coprime multipliers of the inequalities that they came from."""
    scaled = {sources[i].label: weight * sources[i].scale for i, weight in weights.items() if i}
    return tuple((label, int(times)) for label, times in sorted(coprime(scaled).items()))
