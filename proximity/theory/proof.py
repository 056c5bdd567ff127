"""The objects in the proof of Theorem 4 (section 4 of the paper), computed on an instance.

    x*  an optimal vertex of the relaxation over the blocks' integer hulls
    y*  a nearest integer point to x* on the blocks' minimal faces; it may break the linking rows
    z*  an optimal integer solution nearest to y*

Distances are in ℓ1. These functions are for checking the proof, and are no part of the solver:
they enumerate the blocks, so all bounds must be finite and small, and they read c as numbers.

The examples share one program: two blocks 2u + 3v = 6 and one with w in 0..2, linked by a row.

>>> from proximity.programs import nfold
>>> problem = nfold(
...     [[[1, 0]], [[1, 0]], [[2]]], [[[2, 3]], [[2, 3]], []], [4], [[6], [6], []],
...     upper=[3, 2, 3, 2, 2],
... )
>>> c = [3, 0, 2, 0, 1]
>>> x = hull_vertex(problem, c)
>>> x, non_vertex_blocks(problem, x), fractional_blocks(problem, x)
((3, 0, 1, mpq(4,3), 0), [1], [1])
>>> y = near_integer_point(problem, x)
>>> z = nearest_optimum(problem, c, y)
>>> y, z
((3, 0, 0, 2, 0), (0, 2, 0, 2, 2))
>>> for step in graver_steps(problem, y, z):
...     print(step)
GraverStep(block=2, element=(-1,), image=(-2,), prefix_sum=(-2,))
GraverStep(block=0, element=(3, -2), image=(3,), prefix_sum=(1,))
GraverStep(block=2, element=(-1,), image=(-2,), prefix_sum=(-1,))
>>> print(proximity_report(problem, c))
r = 1, Δ = 2, G = 5
                                      found  bound
blocks off a vertex (Lemma 5)             1      1
‖x* − y*‖ (Proposition 6)               5/3      5
Graver elements in y* − z* (Lemma 8)      3    231
‖y* − z*‖ (Theorem 10)                    7   1155
x* to a nearest optimum (Theorem 4)    26/3   1160
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from operator import add, mul, sub
from typing import Any, NamedTuple, TypeAlias

from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.program import Vector
from linquery.rationals import Rational, magnitude, simplify
from proximity.inputs.matrices import integers
from proximity.problem import NFold
from proximity.structure.matrices import Point
from proximity.theory.bounds import (
    element_count_bound,
    radius_from_rounded,
    radius_from_vertex,
    rounding_radius,
)
from proximity.theory.faces import block_points, hull_vertex, minimal_face
from proximity.theory.graver import decompose, graver_basis
from proximity.theory.steinitz import steinitz_order

_Candidate: TypeAlias = tuple[Rational, Rational, Point]  # loss, distance, point: least is best


class GraverStep(NamedTuple):
    """A Graver element h of block i, its linking image A_i·h, and the sum of the images so far."""

    block: int
    element: Point
    image: Point
    prefix_sum: Point


class Claim(NamedTuple):
    """A quantity of the proof as found on the instance, and the bound that is proved for it."""

    name: str
    found: Rational
    bound: int


@dataclass(frozen=True)
class ProximityReport:
    """The proof's objects on one instance. Printing it gives the table of `claims`."""

    r: int
    delta: int
    G: int
    x: Vector
    y: Point
    z: Point
    non_vertex_blocks: tuple[int, ...]
    steps: tuple[GraverStep, ...]
    true_distance: Rational
    """From x* to the nearest optimal integer solution, which need not be z*."""

    @property
    def claims(self) -> list[Claim]:
        """Each step of the proof, with what was found beside its bound."""
        r, G, sizes = self.r, self.G, (self.r, self.delta, self.G)
        rows = [
            ("blocks off a vertex (Lemma 5)", len(self.non_vertex_blocks), r),
            ("‖x* − y*‖ (Proposition 6)", _distance(self.x, self.y), rounding_radius(r, G)),
            ("Graver elements in y* − z* (Lemma 8)", len(self.steps), element_count_bound(*sizes)),
            ("‖y* − z*‖ (Theorem 10)", _distance(self.y, self.z), radius_from_rounded(*sizes)),
            ("x* to a nearest optimum (Theorem 4)", self.true_distance, radius_from_vertex(*sizes)),
        ]
        return [Claim(*row) for row in rows]

    def __str__(self) -> str:
        table = [("", "found", "bound"), *(tuple(map(str, claim)) for claim in self.claims)]
        a, b, c = (max(map(len, column)) for column in zip(*table))
        lines = [f"{name:<{a}}  {found:>{b}}  {bound:>{c}}" for name, found, bound in table]
        return "\n".join([f"r = {self.r}, Δ = {self.delta}, G = {self.G}", *lines])


def non_vertex_blocks(problem: NFold, x: Vector) -> list[int]:
    """The blocks in which x is not a vertex of the hull. Lemma 5: at most r, if x is a vertex."""
    return [i for i, face in enumerate(_minimal_faces(problem, x)) if len(face) > 1]


def fractional_blocks(problem: NFold, x: Any) -> list[int]:
    """The blocks in which x is not integral. They are among the `non_vertex_blocks`.

    Parameters:
        problem: an n-fold program.
        x: a number for each variable.
    Returns: their indices, in order.
    Raises: InputError if x has another length.
    Cost: linear in x.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> fractional_blocks(problem, [3, 0, 1, "4/3"])
    [1]
    """
    x = _vector(problem, x, "x")
    return [i for i, part in enumerate(problem.split(x)) if any(a.denominator > 1 for a in part)]


def near_integer_point(problem: NFold, x: Any) -> Point:
    """y*: in each block, a nearest integer point to x on the minimal face that holds x.

    Proposition 6: if x is a vertex of the relaxation, no block moves by more than r²G.

    Parameters:
        problem: an n-fold program with small finite bounds.
        x: a point that lies in each block's integer hull.
    Returns: the point, which may break the linking rows.
    Raises: InputError for a vector that does not fit or a missing bound, and LimitError for a block
        that is too large to list.
    Cost: a small LP for each point of each block.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> near_integer_point(problem, [2, "2/3", 1, "4/3"])
    (3, 0, 0, 2)
    """
    x = _vector(problem, x, "x")
    faces = zip(_minimal_faces(problem, x), problem.split(x))
    return tuple(a for face, part in faces for a in min(face, key=partial(_distance, part)))


def nearest_optimum(
    problem: NFold, c: Any, target: Any, monitor: Monitor | None = None
) -> Point | None:
    """An optimal integer solution that is nearest to `target`, or None if there is no solution.

    Objective and distance are both sums over the blocks, so it is enough to keep the best start of
    a solution for each linking sum. No radius is assumed: the table holds every reachable sum.

    Parameters:
        problem: an n-fold program with small finite bounds.
        c: a cost for each variable.
        target: any point. Distance is in ℓ1.
        monitor: counts the work, and may limit it.
    Returns: the solution, or None.
    Raises: InputError for a vector that does not fit or a missing bound, and LimitError for a block
        that is too large to list.
    Cost: a step for each point of each block and each reachable sum.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> nearest_optimum(problem, [0, 0, 0, 0], [0, 2, 2, 0])
    (0, 2, 3, 0)
    """
    c, target = _vector(problem, c, "c"), _vector(problem, target, "the target")
    monitor, sense = monitor or Monitor(), -1 if problem.program.maximize else 1
    table: dict[Point, _Candidate] = {(0,) * len(problem.b0): (0, 0, ())}
    parts = zip(problem.blocks, problem.split(c), problem.split(target))
    for block, cost, aim in parts:
        longer: dict[Point, _Candidate] = {}
        for p in block_points(block):
            monitor.check()
            image, loss, away = block.A.times(p), sense * sum(map(mul, cost, p)), _distance(aim, p)
            for reached, (lost, distance, start) in table.items():
                total, candidate = _plus(reached, image), (lost + loss, distance + away, start + p)
                longer[total] = min(candidate, longer.get(total, candidate))
        table = longer
    return table[problem.b0][2] if problem.b0 in table else None


def graver_steps(
    problem: NFold, y: Any, z: Any, monitor: Monitor | None = None
) -> list[GraverStep]:
    """y − z as sign-compatible Graver elements of the blocks, their images in Steinitz order.

    For y* and z*, Lemma 8 says that no non-empty choice of the images sums to zero, so no two
    prefix sums are equal.

    Parameters:
        problem: an n-fold program.
        y, z: integer points that meet each block's own rows.
        monitor: counts the work, and may limit it.
    Returns: a `GraverStep` for each element, repeats included.
    Raises: InputError if a block's part of y − z is not in its kernel.
    Cost: the Graver basis of each block that differs, and `steinitz_order`.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> graver_steps(problem, [3, 0, 3, 0], [0, 2, 3, 0])
    [GraverStep(block=0, element=(3, -2), image=(3,), prefix_sum=(3,))]
    """
    y, z = integers(_vector(problem, y, "y"), "y"), integers(_vector(problem, z, "z"), "z")
    difference = tuple(map(sub, y, z))
    elements = [
        (i, element)
        for i, block in enumerate(problem.blocks)
        if any(part := difference[block.columns])
        for element, times in decompose(part, graver_basis(block.B, monitor=monitor))
        for _ in range(times)
    ]
    images = [problem.blocks[i].A.times(element) for i, element in elements]
    order = steinitz_order(images, monitor)
    sums = accumulate((images[k] for k in order), _plus)
    return [GraverStep(*elements[k], images[k], prefix_sum) for k, prefix_sum in zip(order, sums)]


def proximity_report(
    problem: NFold, c: Any, x: Any = None, monitor: Monitor | None = None
) -> ProximityReport:
    """Follow the whole proof from x*, with the exact G, on a program that has an integer solution.

    Parameters:
        problem: an n-fold program with small finite bounds.
        c: a cost for each variable.
        x: a feasible point of the relaxation over the hulls; by default an optimal vertex. For any
            other point the claims can fail.
        monitor: counts the work, and may limit it.
    Returns: a `ProximityReport`. Printing it gives each quantity beside its bound.
    Raises: InputError if there is no integer solution or x is not feasible, and LimitError for a
        block that is too large to list.
    Cost: that of all the steps above.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> report = proximity_report(problem, [2, 0, 1, 0])
    >>> report.G, report.z, all(claim.found <= claim.bound for claim in report.claims)
    (5, (3, 0, 0, 2), True)
    """
    c = _vector(problem, c, "c")
    x = hull_vertex(problem, c) if x is None else _vector(problem, x, "x")
    nearest = None if x is None else nearest_optimum(problem, c, x, monitor)
    if x is None or nearest is None:
        raise InputError("the program has no integer solution, so there is no distance to bound")
    problem.check_feasible(x)
    y = near_integer_point(problem, x)
    z = nearest_optimum(problem, c, y, monitor)
    assert z is not None
    bases = (graver_basis(B, monitor=monitor) for B in {block.B for block in problem.blocks})
    return ProximityReport(
        r=len(problem.b0),
        delta=max((block.A.delta for block in problem.blocks), default=0),
        G=max((sum(map(abs, g)) for basis in bases for g in basis), default=0),
        x=x,
        y=y,
        z=z,
        non_vertex_blocks=tuple(non_vertex_blocks(problem, x)),
        steps=tuple(graver_steps(problem, y, z, monitor)),
        true_distance=_distance(x, nearest),
    )


def _vector(problem: NFold, value: Any, what: str) -> Vector:
    return Axis("variable", problem.program.names).vector(value, what)


def _minimal_faces(problem: NFold, x: Vector) -> list[list[Point]]:
    parts = zip(problem.blocks, problem.split(x))
    return [minimal_face(block_points(block), part) for block, part in parts]


def _distance(u: Iterable[Rational], v: Iterable[Rational]) -> Rational:
    return simplify(sum(magnitude(a - b) for a, b in zip(u, v)))


def _plus(u: Point, v: Point) -> Point:
    return tuple(map(add, u, v))
