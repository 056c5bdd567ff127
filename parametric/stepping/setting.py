"""What one search is about, as an onlooker who knows c sees it. No solver uses this."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import NamedTuple

from linquery.algebra.forms import Form, constant_form, terms_of
from linquery.algebra.symbols import CONSTANT, unknown_symbol
from linquery.driver import compute
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Bound, Program, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Step
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.paper.lagrangian import Evaluation, Lagrangian
from parametric.problem import BlockLP


class Piece(NamedTuple):
    """The linear function value + gradient·(λ − point), which supports L at the point."""

    value: Rational
    gradient: Vector
    finite: bool
    """False if only a bound that the solver put on an open side keeps L from being +∞ there."""


@dataclass(frozen=True, eq=False)
class Setting:
    """The bounded program `lp` and the `objective` that stand for the user's `program`."""

    lp: BlockLP
    objective: tuple[Form, ...]
    program: Program
    costs: Vector
    earlier: int
    """The number of searches that the run made before this one."""

    @cached_property
    def unknowns(self) -> tuple[int, ...]:
        """The symbols of λ_1, …, λ_r."""
        return tuple(unknown_symbol(k + 1) for k in range(len(self.lp.links)))

    @cached_property
    def variables(self) -> tuple[int | None, ...]:
        """For each variable of `lp` its index in the program, unless its cost is left out."""
        return tuple(next(iter(form.coefficients), None) for form in self.objective)

    def variable_name(self, place: int) -> str:
        """The name of a variable of `lp`."""
        j = self.variables[place]
        return f"variable {place}" if j is None else self.program.names[j]

    def block_name(self, block: int) -> str:
        """A block by its variables, or the slack of a linking row."""
        lp = self.lp
        if block >= len(lp.blocks):
            return f"slack of {lp.links[block - len(lp.blocks)].name}"
        start, end = lp.starts[block : block + 2]
        ends = dict.fromkeys(map(self.variable_name, (start, end - 1))) if end > start else ()
        return (", " if end - start == 2 else " … ").join(ends) or f"block {block}"

    def value(self, form: Form) -> Rational:
        """The form at c, with every ε and λ taken to be zero."""
        values = terms_of(form).items()
        return sum([a * (self.costs[j] if j >= 0 else 1) for j, a in values if j >= CONSTANT])

    def affine(self, form: Form, unknowns: Sequence[int]) -> Vector:
        """The form's coefficients of some unknowns, and then its `value`."""
        return (*(terms_of(form).get(u, 0) for u in unknowns), self.value(form))

    def piece(self, lam: Vector) -> Piece:
        """L at a point."""
        tilted = [_tilted(a, row.lower, row.upper, 1) for a, row in zip(lam, self.lp.links)]
        try:
            best = compute(self._lagrangian.evaluate(tilted, Step()))
        except Infeasible:
            raise InputError("a block is empty, so the Lagrangian has no value") from None
        value = sum(map(mul, self._profits, best.x)) + sum(map(mul, lam, best.gradient))
        return Piece(value, best.gradient, not self._at_open_side(best))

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
        return Lagrangian(self.lp, objective, Context(auto, Monitor()))

    def _at_open_side(self, best: Evaluation) -> bool:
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
    """The profit of a variable, with ties broken away from an open side."""
    return Form.epsilon(level) * ((lower is None) - (upper is None)) + profit
