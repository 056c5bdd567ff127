"""What ends a search along an integer variable that has no bound.

If the relaxation has an optimum, no ray of it gains. So a point that can go back by a whole ray may
as well, until some bound is less than a ray away. Each such bound is a case, in which one more
variable or row has two bounds. After finitely many of these all that is left is bounded.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from linquery.algebra.forms import Form, combine
from linquery.monitor import Monitor
from linquery.program import Row, Vector
from linquery.rationals import common_denominator, simplify
from linquery.running.algorithms import Algorithm, Step, is_positive
from parametric.blocks.base import homogeneous_bounds, homogeneous_rows
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.solves import Solves
from proximity.branching.dense_nodes import small_relaxation, suits_tableau
from proximity.branching.nodes import Change, Node


def cheapest_ray(
    node: Node, terms: Mapping[int, int], objective: Sequence[Form], monitor: Monitor
) -> Algorithm[tuple[Vector | None, bool]]:
    """A ray of the node that loses least for a unit of a sum, and whether that is nothing."""
    lower, upper = (homogeneous_bounds(side) for side in (node.lower, node.upper))
    found = None
    for way in (1, -1):
        if any((upper if way * a > 0 else lower)[j] is None for j, a in terms.items()):
            cone = Node([*homogeneous_rows(node.rows), Row("", terms, way, way)], lower, upper)
            if (ray := (yield from _best(cone, objective, monitor))) is not None:
                if not (yield from is_positive(-combine(ray, objective), Step("ray"))):
                    return ray, True
                found = found or ray
    return found, False


def _best(node: Node, objective: Sequence[Form], monitor: Monitor) -> Algorithm[Vector | None]:
    if suits_tableau(node):
        return (yield from small_relaxation(node, objective))[0].x
    matrix = ConstraintMatrix(node.rows, len(objective))
    return (yield from Solves(monitor).optimize(matrix, objective, node.lower, node.upper)).answer.x


def whole_ray(ray: Vector, integer: Collection[int]) -> Vector:
    """Its least multiple that is whole where it must be."""
    k = common_denominator([ray[j] for j in integer])
    return tuple(simplify(a * k) for a in ray)


def cases(node: Node, ray: Vector, integer: frozenset[int]) -> list[Change]:
    """For each bound behind the ray, that the point is less than one ray from it."""
    changes = [*ray, *(row.activity(ray) for row in node.rows)]
    ranges = [*zip(node.lower, node.upper), *(row[2:] for row in node.rows)]
    whole = [j in integer for j in range(len(ray))]
    whole += [integer.issuperset(row.terms) for row in node.rows]
    found: list[Change] = []
    for k, (change, (low, high)) in enumerate(zip(changes, ranges)):
        if change > 0 and low is not None:
            found.append((k, None, low + change - whole[k]))
        elif change < 0 and high is not None:
            found.append((k, high + change + whole[k], None))
    return found
