"""Primal recovery: from maximisers of the Lagrangian to a solution of the program.

The proof of Theorem 1 looks for a convex combination of the visited points that meets the linking
rows. Its weights can be read off the search itself. Suppose that each restricted solve returns a
maximiser whose gradient is orthogonal to its subspace. When a hyperplane holds an optimum, the
solves on its two sides have gradients that lean opposite ways across it, and one mixture of the
two leans neither way. So the supposition carries over to the next larger subspace, and at the top
the gradient is zero: the point is feasible, and therefore optimal.

The result is a vertex because ties are broken as if c were c + (δ, δ², …), which leaves only one
optimal point.
"""

from __future__ import annotations

from dataclasses import replace

from linquery.program import Vector
from linquery.rationals import Rational, divide, simplify
from parametric.paper.lagrangian import Evaluation


def balance(
    middle: Evaluation,
    left: Evaluation,
    left_rise: Rational,
    right: Evaluation,
    right_rise: Rational,
) -> Evaluation:
    """`middle` with a maximiser that is level across the hyperplane.

    The rises are those of L per unit of ε on either side. Neither is negative.
    """
    share = divide(right_rise, left_rise + right_rise) if right_rise else 0

    def mix(a: Vector, b: Vector) -> Vector:
        return tuple([q if p == q else simplify(q + share * (p - q)) for p, q in zip(a, b)])

    return replace(middle, x=mix(left.x, right.x), gradient=mix(left.gradient, right.gradient))
