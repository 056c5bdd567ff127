"""The setting of a search on a block LP."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from operator import mul

from linquery.algebra.forms import Form, constant_form
from linquery.driver import compute
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Bound, Program, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Step
from linquery.support.text import clipped
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.paper.lagrangian import Evaluation, Lagrangian
from parametric.prepare.layout import block_names
from parametric.problem import BlockLP
from parametric.stepping.setting import Piece, Setting

_NAME = 24  # characters that fit beside an axis


@dataclass(frozen=True, eq=False)
class ProgramSetting(Setting):
    """The bounded program `lp` and the `objective` that stand for the user's `program`."""

    lp: BlockLP
    objective: tuple[Form, ...]
    program: Program
    earlier: tuple[Setting, ...]
    """The searches that the run made before this one."""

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
            best = compute(self._lagrangian.evaluate(tilted, Step()))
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
        return Lagrangian(self.lp, objective, Context(auto, Monitor()))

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
