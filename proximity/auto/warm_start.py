"""Solving an integer program again for other costs: an earlier solution is the first to beat."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from linquery.driver import run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Vector
from linquery.replaying.resolver import PreparedResolver, Resolved, Ties
from linquery.running.algorithms import Algorithm
from linquery.trees.parameters import Parameters


class IntegerResolver(PreparedResolver):
    """The resolver of a solver that takes a feasible point after its monitor."""

    def __init__(self, solver: Callable[..., Algorithm[Answer]]) -> None:
        super().__init__(solver)
        self._from_point = solver

    def start(self, answer: Answer, parameters: Parameters | None = None) -> Vector | None:
        return answer.x

    def solve(self, costs: Vector, start: Any, monitor: Monitor, ties: Ties = "always") -> Resolved:
        answer = run(self._from_point(monitor, start), ExactOracle(costs), monitor)
        return Resolved(answer, warm=start is not None)
