"""Costs that are affine in a few named parameters: c = c₀ + H·θ.

The forms of a tree with parameters are in θ: symbol k stands for parameter k.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul

from linquery.algebra.cones import Cone, row_of
from linquery.algebra.definitions import Terms
from linquery.algebra.forms import Form, from_terms
from linquery.algebra.symbols import CONSTANT, ParameterNames
from linquery.program import Vector
from linquery.rationals import Rational, divide, simplify


@dataclass(frozen=True)
class Parameters:
    """c₀ is `base`. Each of the `columns` of H has its non-zero entries, by variable."""

    names: ParameterNames
    base: Vector
    columns: tuple[Mapping[int, Rational], ...]

    def costs(self, values: Sequence[Rational], weight: Rational = 1) -> Vector:
        """weight·c₀ + H·values. With the weight 0 it is how the costs move in a direction."""
        costs = list(self.base) if weight == 1 else [weight * a for a in self.base]
        for value, column in zip(values, self.columns):
            for j, a in column.items() if value else ():
                costs[j] += value * a
        return tuple(costs)

    def value(self, x: Sequence[Rational], constant: Rational = 0) -> Form:
        """c·x + constant as a form in θ."""
        slopes = [sum([a * x[j] for j, a in column.items()]) for column in self.columns]
        terms = [*enumerate(slopes), (CONSTANT, sum(map(mul, self.base, x), constant))]
        return from_terms({k: simplify(a) for k, a in terms if a})

    @cached_property
    def forms(self) -> list[Form]:
        """Each cost as a form in θ."""
        terms: list[Terms] = [{CONSTANT: a} if a else {} for a in self.base]
        for k, column in enumerate(self.columns):
            for j, a in column.items():
                terms[j][k] = a
        return list(map(from_terms, terms))

    def locate(self, costs: Sequence[Rational]) -> Vector | None:
        """Values of the parameters that give these costs, if there are any."""
        symbols = range(len(self.names))
        cone = Cone.of((), symbols)
        for form, cost in zip(self.forms, costs):
            cone = cone.cut(row_of(form - cost, symbols)).cut(row_of(cost - form, symbols))
            if not cone.has_point:
                return None
        *point, weight = next(iter(cone.rays))
        return tuple(divide(a, weight) for a in point)


def cost_form(
    parameters: Parameters | None, vector: Sequence[Rational], constant: Rational = 0
) -> Form:
    """c·vector + constant, as a form in the parameters if there are any, and otherwise in c."""
    if parameters is not None:
        return parameters.value(vector, constant)
    return from_terms({j: a for j, a in [*enumerate(vector), (CONSTANT, constant)] if a})


def costs_at(parameters: Parameters | None, values: Vector) -> Vector:
    """The costs at these values of the parameters. Without parameters, the values are the costs."""
    return values if parameters is None else parameters.costs(values)
