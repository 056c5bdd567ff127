"""A linear or integer program without its costs, and what a solver claims about it.

This is the flat description that a tree file holds and that the checker reads. It says nothing
about blocks. A bound of None is infinite.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from gmpy2 import lcm, mpq

from linquery.algebra.forms import Form
from linquery.certificates.coding import Certificate
from linquery.rationals import Rational
from linquery.support.printing import Displayed, render

Bound: TypeAlias = Rational | None
Vector: TypeAlias = tuple[Rational, ...]
Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "limit"]

_LONG = 300  # bits


class Row(NamedTuple):
    """The constraint lower ≤ Σ terms[j]·x_j ≤ upper. No coefficient is zero."""

    name: str
    terms: Mapping[int, Rational]
    lower: Bound
    upper: Bound

    def activity(self, x: Sequence[Rational]) -> Rational:
        """The row's sum at the point x."""
        return sum([a * x[j] for j, a in self.terms.items()])

    def shifted(self, offset: int) -> Row:
        """The row with `offset` added to the index of each variable."""
        if not offset:
            return self
        return Row(self.name, {offset + j: a for j, a in self.terms.items()}, *self[2:])


class Hull(NamedTuple):
    """The constraint that some variables lie in the convex hull of a list of points.

    `points` is None for a set that is known only through a user's algorithm. The variables of a
    hull have no bounds of their own, and belong to no other hull.
    """

    variables: tuple[int, ...]
    points: tuple[Vector, ...] | None


@dataclass(frozen=True)
class Program(Displayed):
    """Maximise or minimise c·x + offset subject to rows, bounds, hulls and integrality."""

    names: tuple[str, ...]
    lower: tuple[Bound, ...]
    upper: tuple[Bound, ...]
    rows: tuple[Row, ...]
    maximize: bool = True
    offset: Rational = 0
    integer: frozenset[int] = frozenset()
    hulls: tuple[Hull, ...] = ()

    @property
    def is_pure(self) -> bool:
        """Whether all variables are integer."""
        return len(self.integer) == len(self.lower)

    @property
    def unlisted_hulls(self) -> list[Hull]:
        """The hulls that are known only through a user's algorithm."""
        return [hull for hull in self.hulls if hull.points is None]

    def activities(self, x: Sequence[Rational]) -> list[Rational]:
        """The sum of each row at x. Long fractions are added over one denominator."""
        denominators = {a.denominator for a in x}
        longest = max(denominators, default=1).bit_length()
        if longest < _LONG or (unit := lcm(*denominators)).bit_length() > 4 * longest:
            return [row.activity(x) for row in self.rows]
        numerators: list[Any] = [a.numerator * (unit // a.denominator) for a in x]
        return [mpq(row.activity(numerators), unit) for row in self.rows]

    def __repr__(self) -> str:
        return render(self, "summary")


def reduced_costs(
    program: Program, costs: Sequence[Rational], y: Sequence[Rational]
) -> list[Rational]:
    """c − yA, in numbers."""
    reduced = list(costs)
    for row, factor in zip(program.rows, y):
        for j, a in row.terms.items() if factor else ():
            reduced[j] -= factor * a
    return reduced


class RegionCorner(NamedTuple):
    """A vertex θ/t of a region of parameters, or with t = 0 a direction in which it has no end.

    `point` is (θ, t). An LP has `duals` there: numbers, for the costs t·c₀ + H·θ. An integer
    program has a `certificate`, whose forms are constants.
    """

    point: Vector
    duals: Vector | None
    certificate: Certificate | None = None


@dataclass(frozen=True)
class Answer:
    """The result at a leaf. It holds for every c in the leaf's cell.

    optimal
        `x`, and `objective` = c·x + offset. For an LP also `duals`, a form y_i for each row. When
        maximising, y_i may be positive only if row i is at its upper side and negative only if it
        is at its lower side, and the same goes for each reduced cost c_j − y·A_j and the bounds of
        x_j. When minimising the signs are the other way round.
    infeasible
        `farkas`, a number y_i for each row, such that the least value of (yA)·x within the bounds
        and hulls exceeds Σ y_i·(upper_i if y_i > 0 else lower_i). It is all zeros if one row, pair
        of bounds or hull is empty by itself, and None if only integrality is in the way.
    unbounded
        A feasible `x`, and a `ray` of the feasible set along which the objective improves.
    limit
        A feasible `x` and its `objective`, and a `bound` that no point beats. It is never a leaf.
    """

    status: Status
    x: Vector | None = None
    objective: Form | None = None
    duals: tuple[Form, ...] | None = None
    farkas: Vector | None = None
    ray: Vector | None = None
    weights: Mapping[int, Vector] = field(default_factory=dict)
    """By index of hull, convex weights on its points, wherever x is not itself one of them."""
    proof: str | None = None
    """For an integer program, the name of the argument that settled it."""
    corners: tuple[RegionCorner, ...] | None = field(default=None, repr=False)
    """In a tree of regions, in place of `duals`: x is optimal at each, and so between them."""
    certificate: Certificate | None = field(default=None, repr=False, compare=False)
    """For an integer program, in place of `duals` or `farkas`: steps that cover all its points."""
    bound: Form | None = field(default=None, repr=False)

    @property
    def needs_integrality(self) -> bool:
        """Whether the answer lacks an LP's certificate: duals, Farkas multipliers or a ray."""
        if self.corners is not None:
            return any(corner.duals is None for corner in self.corners)
        return self.duals is None and self.farkas is None and self.ray is None

    @property
    def lacks_certificate(self) -> bool:
        """Whether the answer needs integrality, and has no steps that prove it."""
        if not self.needs_integrality:
            return False
        parts = [self] if self.corners is None else [c for c in self.corners if c.duals is None]
        return any(one.certificate is None or one.certificate.is_trusted for one in parts)
