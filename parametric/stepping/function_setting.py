"""The settings of `minimize` and `min_ratio`."""

from __future__ import annotations

from dataclasses import dataclass
from operator import mul

from linquery.algebra.forms import Form, constant_form, written_terms
from linquery.algebra.symbols import epsilon_symbol
from linquery.driver import compute
from linquery.errors import InputError
from linquery.program import Vector
from linquery.running.algorithms import Step
from parametric.stepping.setting import Piece, Setting
from parametric.technique.convex import ConvexFunction
from parametric.technique.ratio import RatioProblem
from parametric.technique.results import SearchResult


def setting_of(result: SearchResult) -> Setting:
    """The setting of the search that found a minimum or a ratio."""
    problem, costs, names = result.solver.problem, result.costs, result.names
    if isinstance(problem, ConvexFunction):
        return FunctionSetting(costs, names, problem.dimension, problem)
    return RatioSetting(costs, names, 1, problem, set(filter(None, [result.symbolic["x"]])))


@dataclass(frozen=True, eq=False)
class FunctionSetting(Setting):
    """A user's convex function."""

    function: ConvexFunction
    letter = "f"

    def piece(self, lam: Vector) -> Piece:
        moved = [Form.epsilon(k) + a for k, a in enumerate(lam, 1)]
        value = compute(self.function.value(moved, list(map(constant_form, self.costs)), Step()))
        slopes = (written_terms(value).get(epsilon_symbol(k + 1), 0) for k in range(len(lam)))
        return Piece(value.constant, tuple(slopes))


@dataclass(frozen=True, eq=False)
class RatioSetting(Setting):
    """The least weight h. A solver need not return a lightest point, so all its points count."""

    problem: RatioProblem
    points: set[Vector]
    letter = "h"
    is_convex = False

    def axis_name(self, k: int) -> str:
        return "λ₁, the ratio"

    def piece(self, lam: Vector) -> Piece:
        ratio, *costs = map(constant_form, (*lam, *self.costs))
        x = compute(self.problem.point(ratio, costs, Step()))
        self.points.update(filter(None, [x]))
        if not self.points:
            raise InputError("the solver has no point, so the least weight has no value")
        lines = ((sum(map(mul, self.costs, y)), self.problem.size(y)) for y in self.points)
        return min(Piece(total - lam[0] * size, (-size,)) for total, size in lines)
