"""The settings of `minimize` and `min_ratio`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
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
    """The one for the kind of result."""
    problem, costs = result.solver.problem, result.costs
    if isinstance(problem, ConvexFunction):
        return FunctionSetting(costs, result.names, problem)
    return RatioSetting(costs, result.names, problem, set(filter(None, [result.symbolic["x"]])))


@dataclass(frozen=True, eq=False)
class _UsersSetting(Setting):
    labels: Sequence[str] | None

    @property
    def names(self) -> Sequence[str] | None:
        return self.labels

    def block_name(self, block: int) -> str:
        return ""

    def _numbers(self) -> list[Form]:
        return list(map(constant_form, self.costs))


@dataclass(frozen=True, eq=False)
class FunctionSetting(_UsersSetting):
    """A user's convex function."""

    function: ConvexFunction
    letter = "f"

    @property
    def dimension(self) -> int:
        return self.function.dimension

    def piece(self, lam: Vector) -> Piece:
        moved = [Form.epsilon(k) + a for k, a in enumerate(lam, 1)]
        value = compute(self.function.value(moved, self._numbers(), Step()))
        slopes = (written_terms(value).get(epsilon_symbol(k + 1), 0) for k in range(len(lam)))
        return Piece(value.constant, tuple(slopes))


@dataclass(frozen=True, eq=False)
class RatioSetting(_UsersSetting):
    """The least weight h. A solver need not return a lightest point, so all its points count."""

    problem: RatioProblem
    points: set[Vector] = field(default_factory=set)
    letter = "h"
    is_convex = False

    @property
    def dimension(self) -> int:
        return 1

    def meaning(self, k: int) -> str:
        return "the ratio"

    def piece(self, lam: Vector) -> Piece:
        x = compute(self.problem.point(constant_form(lam[0]), self._numbers(), Step()))
        self.points.update(filter(None, [x]))
        if not self.points:
            raise InputError("the solver has no point, so the least weight has no value")
        lines = ((sum(map(mul, self.costs, y)), self.problem.size(y)) for y in self.points)
        return min(Piece(total - lam[0] * size, (-size,)) for total, size in lines)
