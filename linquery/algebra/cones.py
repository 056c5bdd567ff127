"""Polyhedral cones with their generators, by the double description method, in ints.

A polyhedron of points θ is the cone of the multiples of (θ, 1). A generator with a positive last
entry is a vertex of it, and one with 0 there is a direction in which it is unbounded.

Invariant: the cone is every sum of multiples of `lines` and non-negative multiples of `rays`, and
none of them can be spared. The checker relies on the first half of that.

>>> wedge = Cone.whole(2).cut((0, -1)).cut((-2, 1))  # θ ≥ 1/2
>>> wedge.generators
[(1, 2), (1, 0)]
>>> facets(wedge.generators, 2)
([(0, -1), (-2, 1)], [])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import gcd
from operator import mul
from typing import TypeAlias

from linquery.algebra.forms import Form, from_terms, terms_of
from linquery.algebra.symbols import CONSTANT
from linquery.errors import LimitError
from linquery.rationals import Rational, homogeneous

Ints: TypeAlias = tuple[int, ...]

_MOST_PAIRS = 4_000_000  # of rays in one cut; beyond that it would take minutes
_MOST_RAYS = 30_000  # likewise, since each edge that is cut is held against all rays


@dataclass(frozen=True, slots=True)
class Cone:
    """The vectors v with row·v ≤ 0 for each of some rows.

    Cones with the same lines write a ray that they share in the same way, whatever their rows: it
    is in lowest terms, and 0 in the last place that each line uses.
    """

    size: int
    lines: tuple[Ints, ...]
    rays: dict[Ints, int]
    """Each with a bit for every row that is 0 on it."""
    rows: int = 0

    @staticmethod
    def whole(size: int) -> Cone:
        """All vectors with so many entries."""
        return Cone(size, tuple((0,) * k + (1,) + (0,) * (size - 1 - k) for k in range(size)), {})

    @staticmethod
    def of(forms: Iterable[Form], symbols: Sequence[int]) -> Cone:
        """The cone of the values of some symbols at which no form is positive."""
        cone = Cone.whole(len(symbols) + 1).cut((0,) * len(symbols) + (-1,))
        for form in forms:
            cone = cone.cut(row_of(form, symbols))
        return cone

    @property
    def generators(self) -> list[Ints]:
        """The rays, and each line in both directions."""
        return [*self.rays, *self.lines, *map(opposite, self.lines)]

    @property
    def has_point(self) -> bool:
        """Whether the polyhedron of a cone that was made by `of` is not empty."""
        return any(ray[-1] for ray in self.rays)

    def cut(self, row: Ints) -> Cone:
        """The part in which row·v ≤ 0."""
        for k, line in enumerate(self.lines):
            if rate := dot(row, line):
                return self._halved(row, k, line if rate < 0 else opposite(line), abs(rate))
        heights = [(ray, tight, sum(map(mul, row, ray))) for ray, tight in self.rays.items()]
        outside = [entry for entry in heights if entry[2] > 0]
        if not outside:
            return self
        inside = [entry for entry in heights if entry[2] < 0]
        if len(inside) * len(outside) > _MOST_PAIRS or len(heights) > _MOST_RAYS:
            raise LimitError("a region has too many corners: use fewer parameters")
        bit, masks, least = 1 << self.rows, self.rays.values(), self.size - len(self.lines) - 2
        rays = {
            ray: tight if height else tight | bit for ray, tight, height in heights if height <= 0
        }
        for above, its_rows, rise in outside:
            for below, other_rows, fall in inside:
                # Two rays span an edge if no third lies on all the rows that they share.
                shared = its_rows & other_rows
                if shared.bit_count() >= least and [m & shared for m in masks].count(shared) == 2:
                    rays[slide(above, -fall, rise, below)] = shared | bit
        return Cone(self.size, self.lines, rays, self.rows + 1)

    def part(self, row: Ints) -> Cone | None:
        """`cut`, or None if the row is negative nowhere, so that at most a face would be left."""
        return self.cut(row) if any(dot(row, v) < 0 for v in self.generators) else None

    def _halved(self, row: Ints, k: int, down: Ints, speed: int) -> Cone:
        """Half of line k becomes a ray. The other generators move along it until they are level."""
        bit = 1 << self.rows
        lines = (slide(v, speed, dot(row, v), down) for i, v in enumerate(self.lines) if i != k)
        rays = {slide(v, speed, dot(row, v), down): tight | bit for v, tight in self.rays.items()}
        return Cone(self.size, tuple(lines), rays | {down: bit - 1}, self.rows + 1)


def facets(generators: Iterable[Ints], size: int) -> tuple[list[Ints], list[Ints]]:
    """The fewest rows with row·v ≤ 0, and with row·v = 0, that leave the cone of some generators.

    They are the generators of the polar cone. The last entry goes first meanwhile, so that an
    equation is used to take a parameter out of the other rows, and never their constant.
    """
    polar = Cone.whole(size)
    for generator in generators:
        polar = polar.cut(generator[-1:] + generator[:-1])
    return [v[1:] + v[:1] for v in polar.rays], [v[1:] + v[:1] for v in polar.lines]


def determined_by(equation: Ints) -> int:
    """The place of the parameter that an equation from `facets` takes out of all other rows."""
    return max(k for k, a in enumerate(equation[:-1]) if a)


def row_of(form: Form, symbols: Sequence[int]) -> Ints:
    """A positive multiple of a form in these symbols, with the constant last."""
    terms = terms_of(form)
    return lowest_terms([terms.get(j, 0) for j in (*symbols, CONSTANT)])


def form_of(row: Sequence[Rational], symbols: Sequence[int]) -> Form:
    """The form with these coefficients, the last of which is the constant."""
    return from_terms({j: a for j, a in zip((*symbols, CONSTANT), row) if a})


def lowest_terms(vector: Sequence[Rational]) -> Ints:
    """The positive multiple of a vector that is coprime ints."""
    *integers, _ = homogeneous(vector)
    divisor = gcd(*integers) or 1
    return tuple([a // divisor for a in integers])


def dot(row: Ints, vector: Ints) -> int:
    """The scalar product."""
    return sum(map(mul, row, vector))


def opposite(vector: Ints) -> Ints:
    """−vector."""
    return tuple([-a for a in vector])


def slide(vector: Ints, keep: int, move: int, along: Ints) -> Ints:
    """keep·vector + move·along, in lowest terms."""
    result = [keep * a + move * b for a, b in zip(vector, along)]
    divisor = gcd(*result)
    return tuple(result if divisor <= 1 else [a // divisor for a in result])
