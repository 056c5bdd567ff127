"""Closing a node by comparing all its points.

Bounds close almost nothing when the costs equal the weights. The larger the tree has grown, the
more values a listing may try before it gives up.
"""

from __future__ import annotations

from dataclasses import dataclass
from operator import ne

from linquery.certificates.steps import Listing
from linquery.running.algorithms import Algorithm
from proximity.branching.protocols import Deduction, Focus, Problem
from proximity.branching.relaxations.pricing import best_listed
from proximity.structure.enumeration import MOST_POINTS, integer_points


@dataclass(frozen=True)
class SmallNodes:
    """A rule that closes a node of a pure integer program."""

    problem: Problem

    def __call__(self, focus: Focus) -> Algorithm[Deduction | None]:
        node, problem, steps = focus.node, self.problem, min(focus.number, MOST_POINTS)
        if not problem.program.is_pure or None in (*node.lower, *node.upper):
            return None
        if len(node.lower) > steps or sum(map(ne, node.lower, node.upper)) > steps.bit_length():
            return None
        problem.monitor.work += steps * len(node.rows)
        points = integer_points(node.rows, node.lower, node.upper, steps, MOST_POINTS)
        if points and (best := (yield from best_listed(points, problem.objective))):
            yield from problem.incumbent.offer_point(best, problem.objective)
        return None if points is None else Deduction(Listing())
