"""Solving an integer program for costs that are known, once or again and again."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from linquery.driver import Solver, compute, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Vector
from linquery.rationals import Rational
from linquery.replaying.resolver import PreparedResolver, Resolved, Ties
from linquery.trees.parameters import Parameters
from parametric.guided.method import Advised
from proximity.branching.protocols import Unbounded
from proximity.guided.run import GuidedRun
from proximity.guided.searches import Kept, guided_searches
from proximity.search.pipeline import Setup


class Start(NamedTuple):
    """A feasible point to beat, and what the search that found it has kept."""

    x: Vector | None
    kept: Kept


class IntegerResolver(PreparedResolver):
    """The resolver of an integer program. A solve depends on nothing but its costs and start."""

    def __init__(self, solver: Any) -> None:
        super().__init__(solver)
        self._setup: Setup = solver if not solver.follows_paper else replace(solver, method="auto")

    def start(self, answer: Answer, parameters: Parameters | None = None) -> Start | None:
        return None if answer.x is None else Start(answer.x, Kept())

    def solve(self, costs: Vector, start: Any, monitor: Monitor, ties: Ties = "always") -> Resolved:
        x, kept = (start.x, replace(start.kept)) if start else (None, Kept())
        advised = self.proposing(costs, x, 0, monitor, kept)
        answer = run(advised(monitor, start=x), ExactOracle(costs), monitor)
        return Resolved(
            answer, start is not None, None if answer.x is None else Start(answer.x, kept)
        )

    def for_recording(self, costs: Vector, monitor: Monitor) -> Solver[Any]:
        return self.proposing(costs, None, 0, monitor)

    def by_splits_and_cuts(self, costs: Vector, x: Vector | None, monitor: Monitor) -> Answer:
        setup = replace(self._setup, plugins=replace(self._setup.plugins, lists_tiny=False))
        proposed = _found(setup, costs, partial(guided_searches, Kept(), True), monitor, x, 0)
        return run(Advised(setup, proposed)(monitor), ExactOracle(costs), monitor)

    def proposing(
        self,
        costs: Vector,
        x: Vector | None,
        gap: Rational,
        monitor: Monitor,
        kept: Kept | None = None,
    ) -> Advised:
        """The solver, advised of the answer for these costs. It need not beat x by the `gap`."""
        if (
            self._setup.tiny is not None
        ):  # listing its points is quicker, and holds on a larger cell
            return Advised(self.solver)
        searches = partial(guided_searches, kept or Kept(), False)
        return Advised(self.solver, _found(self._setup, costs, searches, monitor, x, gap))


def _found(*arguments: Any) -> Answer | None:
    """The answer of a `GuidedRun`, unless the program's LP is unbounded."""
    try:
        return compute(GuidedRun(*arguments).solve(), arguments[3])
    except Unbounded:
        return None
