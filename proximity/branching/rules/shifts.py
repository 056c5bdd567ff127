"""What ends a search along an integer variable that has no bound.

If the relaxation has an optimum, no ray of it gains. So a point that can go back by an integer ray
may as well, until some bound is less than a ray away. Each such bound is a case, in which one more
variable or row has two bounds. After finitely many of these all that is left is bounded.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import compress

from linquery.algebra.forms import combine
from linquery.certificates.steps import Shift, Split
from linquery.program import Row, Vector
from linquery.rationals import common_denominator, simplify
from linquery.running.algorithms import Algorithm, Step, is_positive
from parametric.blocks.base import homogeneous_bounds, homogeneous_rows
from proximity.branching.nodes import Node
from proximity.branching.protocols import Child, Deduction, Focus, Problem, sum_at
from proximity.search.incumbent import Incumbent


@dataclass(frozen=True)
class Shifts:
    """A rule that looks for a ray on every `period`-th level, if the last split may go on for ever.

    A ray that costs nothing is first left to the other rules, if no earlier ray changes that sum.
    """

    problem: Problem
    period: int = 12

    def __call__(self, focus: Focus) -> Algorithm[Deduction | None]:
        if focus.depth % self.period or not isinstance(focus.made_by, Split):
            return None
        terms, known = focus.made_by.terms, self.problem.free_rays
        ray, is_free = yield from self._cheapest_ray(focus.node, terms)
        if ray and is_free and not any(sum_at(terms, other) for other in known):
            known.append(ray)
        elif ray and (is_free or self.problem.incumbent.value is None):  # or else its loss ends it
            return _shift(focus.node, ray, self.problem.program.integer)
        return None

    def _cheapest_ray(
        self, node: Node, terms: Mapping[int, int]
    ) -> Algorithm[tuple[Vector | None, bool]]:
        """A ray of the node that loses least for a unit of a sum, and whether that is nothing."""
        lower, upper = (homogeneous_bounds(side) for side in (node.lower, node.upper))
        found = None
        for way in (1, -1):
            if any((upper if way * a > 0 else lower)[j] is None for j, a in terms.items()):
                cone = Node([*homogeneous_rows(node.rows), Row("", terms, way, way)], lower, upper)
                problem = replace(self.problem, incumbent=Incumbent(), blocks=())
                best = yield from problem.plugins.relaxation(problem).solve(cone, None)
                if best.x is not None:
                    loss = -combine(best.x, problem.objective)
                    if not (yield from is_positive(loss, Step("ray"))):
                        return tuple(best.x), True
                    found = found or tuple(best.x)
        return found, False


def integer_ray(ray: Vector, integer: Collection[int]) -> Vector:
    """The least multiple of a ray that is integer in these variables."""
    k = common_denominator([ray[j] for j in integer])
    return tuple(simplify(a * k) for a in ray)


def _shift(node: Node, ray: Vector, integer: frozenset[int]) -> Deduction | None:
    """A case for each bound behind the ray, in which the point is less than one ray from it."""
    ray = integer_ray(ray, integer)
    is_integer = [j in integer for j in range(len(ray))]
    is_integer += [integer.issuperset(row.terms) for row in node.rows]
    cases = []
    for k, change in enumerate([*ray, *(row.activity(ray) for row in node.rows)]):
        low, high = node.range_of(k)
        if change > 0 and low is not None:
            cases.append(Child([(k, None, low + change - is_integer[k])]))
        elif change < 0 and high is not None:
            cases.append(Child([(k, high + change + is_integer[k], None)]))
    step = Shift(dict(compress(enumerate(ray), ray)), [])
    return Deduction(step, cases, len(cases) - 1) if cases else None
