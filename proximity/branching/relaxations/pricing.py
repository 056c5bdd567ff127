"""The best integer point of a block within a node's bounds, with a proof that it is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from linquery.algebra.forms import Form, combine, defined
from linquery.certificates.steps import Listing, ProofStep
from linquery.program import Program, Vector
from linquery.running.algorithms import Algorithm, Step
from parametric.prepare.ranges import fits
from proximity.branching.protocols import Problem, Unbounded
from proximity.branching.relaxations.knapsack import best_packing
from proximity.branching.tree import Tree
from proximity.search.incumbent import Incumbent
from proximity.structure.enumeration import few_points
from proximity.structure.strength import knapsack_side
from proximity.tables.entries import cheapest


class Priced(NamedTuple):
    """No `point` means that there is none, or else that the objective grows along `ray`."""

    point: Vector | None
    proof: Callable[[], ProofStep | None]
    ray: Vector | None = None


class Pricer:
    """Prices one block, in its own numbering: by a list, as a knapsack, or else by branching."""

    def __init__(self, block: Program, problem: Problem) -> None:
        self._block, self._plugins, self._monitor = block, problem.plugins, problem.monitor
        self.side = knapsack_side(block)
        worth_listing = block.is_pure and not self.side
        self._points = few_points(block.rows, block.lower, block.upper) if worth_listing else None

    def best(
        self, objective: Sequence[Form], lower: Any, upper: Any, known: Vector | None = None
    ) -> Algorithm[Priced]:
        """Maximise within narrower bounds. `known` is a point within them."""
        if self._points is not None:
            inside = [p for p in self._points if fits(p, lower, upper)]
            self._monitor.work += len(self._points)
            return Priced((yield from best_listed(inside, objective)), Listing)
        if self.side:
            row, side = self._block.rows[0], self.side
            lightest = sum(
                [a * (lower if side * a > 0 else upper)[j] for j, a in row.terms.items()]
            )
            if side * lightest <= side * row[3 if side > 0 else 2]:  # type: ignore[operator]
                packing = best_packing(row, side, objective, lower, upper, self._monitor)
                return Priced(*(yield from packing))
        block, costs = replace(self._block, lower=lower, upper=upper), list(map(defined, objective))
        incumbent = Incumbent()
        if known is not None:
            yield from incumbent.offer_point(known, costs)
        try:
            yield from Tree(Problem(block, costs, incumbent, self._monitor, self._plugins)).run()
        except Unbounded as unbounded:
            return Priced(None, lambda: None, unbounded.args[0])
        step = yield from incumbent.steps()
        return Priced(incumbent.point(), lambda: step)


def best_listed(points: Sequence[Vector], objective: Sequence[Form]) -> Algorithm[Vector | None]:
    """The first of the points that maximise the objective, if there are any."""
    costs = list(map(defined, objective))
    entries = [(combine([-a for a in point], costs), point) for point in points]
    winners = yield from cheapest({0: entries} if entries else {}, Step("pricing"))
    return winners[0][1] if entries else None
