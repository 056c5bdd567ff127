"""What one search is about, as an onlooker who knows c sees it. No solver uses this.

There is a setting for the Lagrangian of a block LP, for a user's function, and for a ratio.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import ClassVar, NamedTuple

from linquery.algebra.forms import Form, constant_form, terms_of, written_terms
from linquery.algebra.symbols import CONSTANT, epsilon_symbol, unknown_symbol
from linquery.driver import compute
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Bound, Program, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Step
from linquery.support.text import clipped
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.events import Points
from parametric.paper.lagrangian import Evaluation, Lagrangian
from parametric.prepare.layout import block_names
from parametric.problem import BlockLP
from parametric.technique.convex import ConvexFunction
from parametric.technique.ratio import RatioProblem
from parametric.technique.results import SearchResult

_NAME = 24  # characters that fit beside an axis


class Piece(NamedTuple):
    """The linear function value + gradient·(λ − point), which supports L at the point."""

    value: Rational
    gradient: Vector
    finite: bool = True
    """False if only an artificial bound of the solver's keeps L from being +∞ there."""


@dataclass(frozen=True, eq=False)
class Setting(ABC):
    """A piecewise-linear function of λ, at the given costs."""

    costs: Vector
    names: Sequence[str] | None
    """The names of the costs."""
    dimension: int
    """The length r of λ."""

    letter: ClassVar[str] = "L"
    is_convex: ClassVar[bool] = True
    """Otherwise it is concave, and the search looks for its zero."""

    @property
    def size(self) -> int:
        """About the work of one evaluation."""
        return len(self.costs)

    @property
    def askers(self) -> int:
        """The number of parts of the function that ask side by side."""
        return 1

    def block_name(self, block: int) -> str:
        """The name of such a part, or "" if it has none."""
        return ""

    @abstractmethod
    def piece(self, lam: Vector) -> Piece:
        """The function at a point."""

    def without(self, settled: Points) -> Setting:
        """The function in which some parts keep these points."""
        return self

    def variable_name(self, place: int) -> str:
        """The name of an entry of x."""
        return f"x{place}" if self.names is None else self.names[place]

    def axis_name(self, k: int) -> str:
        """The label of the axis of λ₁ or λ₂, with what it stands for."""
        return "λ" + "₁₂"[k]

    @cached_property
    def unknowns(self) -> tuple[int, ...]:
        """The symbols of λ_1, …, λ_r."""
        return tuple(unknown_symbol(k + 1) for k in range(self.dimension))

    def value(self, form: Form) -> Rational:
        """The form at c, with every ε and λ taken to be zero."""
        values = terms_of(form).items()
        return sum([a * (self.costs[j] if j >= 0 else 1) for j, a in values if j >= CONSTANT])

    def point(self, lam: Sequence[Form]) -> Vector:
        """A symbolic point at c."""
        return tuple(map(self.value, lam))

    def affine(self, form: Form) -> Vector:
        """The form's coefficients of λ, and then its `value`."""
        return (*(terms_of(form).get(u, 0) for u in self.unknowns), self.value(form))


@dataclass(frozen=True, eq=False)
class ProgramSetting(Setting):
    """The bounded program `lp` and the `objective` that stand for the user's `program`."""

    lp: BlockLP
    objective: tuple[Form, ...]
    program: Program
    earlier: tuple[Setting, ...]
    """The searches that the run made before this one."""
    settled: Points = ()

    def without(self, settled: Points) -> Setting:
        return replace(self, settled=settled) if settled else self

    @property
    def size(self) -> int:
        return self.lp.size

    @property
    def askers(self) -> int:
        return len(self.lp.blocks) + self.dimension

    def axis_name(self, k: int) -> str:
        scale, row = self.lp.linking.scales[k], clipped(self.lp.links[k].name, _NAME)
        return f"{super().axis_name(k)}, multiplier of {row}" + f" × {scale}" * (scale > 1)

    @cached_property
    def variables(self) -> tuple[int | None, ...]:
        """For each variable of `lp` its index in the program, unless its cost is left out."""
        return tuple(next(iter(form.coefficients), None) for form in self.objective)

    def variable_name(self, place: int) -> str:
        """The name of a variable of `lp`. After the program's come two misses for each row."""
        if (miss := place - len(self.program.names)) >= 0:
            return f"{('shortfall', 'excess')[miss % 2]} in {self.lp.links[miss // 2].name}"
        if (j := self.variables[place]) is not None:
            return self.program.names[j]
        return self.earlier[0].variable_name(place) if self.earlier else f"variable {place}"

    def block_name(self, block: int) -> str:
        return self._block_names[block]

    @cached_property
    def _block_names(self) -> list[str]:
        names = list(map(self.variable_name, range(self.lp.size)))
        return block_names([names[start:end] for _, start, end in self.lp.spans()], self.lp.links)

    def piece(self, lam: Vector) -> Piece:
        tilted = [_tilted(a, row.lower, row.upper, 1) for a, row in zip(lam, self.lp.links)]
        try:
            best = compute(self._lagrangian(tilted, Step()))
        except Infeasible:
            raise InputError("a block is empty, so the Lagrangian has no value") from None
        value = sum(map(mul, self._profits, best.x)) + sum(map(mul, lam, best.gradient))
        return Piece(value, best.gradient, not self._at_artificial_bound(best))

    @cached_property
    def _profits(self) -> Vector:
        return tuple(map(self.value, self.objective))

    @cached_property
    def _lagrangian(self) -> Lagrangian:
        lower, upper = self.program.lower, self.program.upper
        objective = [
            constant_form(a) if j is None else _tilted(a, lower[j], upper[j], 0)
            for a, j in zip(self._profits, self.variables)
        ]
        return Lagrangian(self.lp, objective, Context(auto, Monitor())).without(dict(self.settled))

    def _at_artificial_bound(self, best: Evaluation) -> bool:
        lp, program, linking = self.lp, self.program, self.lp.linking
        slacks = zip(lp.links, linking.image(best.x), best.gradient, linking.low, linking.high)
        sides: list[tuple[Bound, ...]] = [
            (row.lower, row.upper, low, high, a + g) for row, a, g, low, high in slacks
        ]
        if not program.integer:  # an integer program's new bounds follow from its rows
            sides += [
                (program.lower[j], program.upper[j], low, high, x)
                for j, low, high, x in zip(self.variables, lp.lower, lp.upper, best.x)
                if j is not None and low != high
            ]
        return any(
            (lower is None and x == low) or (upper is None and x == high)
            for lower, upper, low, high, x in sides
        )


def _tilted(profit: Rational, lower: Bound, upper: Bound, level: int) -> Form:
    """The profit of a variable, with ties broken away from a side without a bound."""
    return Form.epsilon(level) * ((lower is None) - (upper is None)) + profit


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
