"""Solving an integer program for costs that are known, once or again and again."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from linquery.driver import Solver, compute, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Vector
from linquery.rationals import Rational
from linquery.replaying.resolver import PreparedResolver, Resolved, Ties
from linquery.trees.parameters import Parameters
from parametric.guided.method import Advised
from proximity.branching.protocols import Unbounded
from proximity.guided.kept import Kept, root_steps
from proximity.guided.run import GuidedRun
from proximity.guided.searches import guided_searches
from proximity.search.pipeline import Setup

_WORK_A_NUMBER = 50  # of a search, for each number that it leaves in its proof


class IntegerResolver(PreparedResolver):
    """The resolver of an integer program. A solve depends on nothing but its costs and start."""

    def __init__(self, solver: Any) -> None:
        super().__init__(solver)
        self._setup: Setup = solver if not solver.follows_paper else replace(solver, method="auto")

    def start(self, answer: Answer, parameters: Parameters | None = None) -> Kept | None:
        proofs = (one.certificate for one in answer.corners or [answer])
        return None if answer.x is None else Kept.of(len(answer.x), answer.x, next(proofs))

    def solve(self, costs: Vector, start: Any, monitor: Monitor, ties: Ties = "always") -> Resolved:
        kept = replace(start, drops=start.drops.copy()) if start else Kept.of(len(costs))
        advised = self._advised(costs, kept, 0, monitor)
        answer = run(advised(monitor, start=kept.x), ExactOracle(costs), monitor)
        kept = replace(kept, x=answer.x, steps=kept.steps or root_steps(answer.certificate))
        found = None if answer.x is None else kept
        size = monitor.work // _WORK_A_NUMBER
        needed = advised.needed if answer is advised.proposed else None
        return Resolved(answer, start is not None, found, size=size, needed=needed)

    def for_recording(self, costs: Vector, monitor: Monitor) -> Solver[Any]:
        return self.proposing(costs, None, 0, monitor)

    def by_splits_and_cuts(self, costs: Vector, x: Vector | None, monitor: Monitor) -> Answer:
        setup = replace(self._setup, plugins=replace(self._setup.plugins, lists_tiny=False))
        searches = partial(guided_searches, Kept.of(len(costs)), True)
        proposed = _found(GuidedRun(setup, costs, searches, monitor, x, 0), monitor)
        return run(Advised(setup, proposed)(monitor), ExactOracle(costs), monitor)

    def proposing(
        self, costs: Vector, x: Vector | None, gap: Rational, monitor: Monitor
    ) -> Advised:
        """The solver, advised of the answer for these costs. x is a feasible point to beat."""
        return self._advised(costs, Kept.of(len(costs), x), gap, monitor)

    def _advised(self, costs: Vector, kept: Kept, gap: Rational, monitor: Monitor) -> Advised:
        if self._setup.tiny is not None:  # listing its points is quicker, and has a larger cell
            return Advised(self.solver)
        searches = partial(guided_searches, kept, False)
        return Advised(
            self.solver,
            _found(GuidedRun(self._setup, costs, searches, monitor, kept.x, gap), monitor),
        )


def _found(guided: GuidedRun, monitor: Monitor) -> Answer | None:
    """The answer of a run, unless the program's LP is unbounded."""
    try:
        return compute(guided.solve(), monitor)
    except Unbounded:
        return None
