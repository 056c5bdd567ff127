"""A model: a program, its cost vector and, if they are known, its blocks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import ParamSpec

from linquery.program import Program, Vector
from linquery.support.floats import Precision, chosen_precision, noting_precision
from linquery.support.printing import Displayed, render

P = ParamSpec("P")


@dataclass(frozen=True)
class Model(Displayed):
    """What a model file holds. Solvers are given `program` alone; `costs` go to the oracle."""

    program: Program
    costs: Vector
    blocks: tuple[tuple[int, ...], ...] | None = None
    """The row indices of each block, or None to have them detected. Other rows are linking."""
    name: str = ""
    precision: Precision | None = field(default=None, compare=False)
    """Which of its numbers may have been rounded, if any."""

    def __repr__(self) -> str:
        return render(self, "summary")


def with_precision(make: Callable[P, Model]) -> Callable[P, Model]:
    """Let a function that reads or builds a model also give it its `precision`."""

    @wraps(make)
    def noted(*args: P.args, **kwargs: P.kwargs) -> Model:
        with noting_precision() as precision:
            model = make(*args, **kwargs)
        return replace(model, precision=precision) if precision.digits else model

    return noted


def with_numbers(model: Model, numbers: str | None) -> Model:
    """The model with the numbers that may have been rounded taken as "exact" or as "float"."""
    precision = chosen_precision(model.precision, numbers)
    if precision is None or numbers != "float":
        return replace(model, precision=precision)
    from linquery.rounded.widening import as_float, read_as_floats

    program = read_as_floats(model.program, precision)
    costs = tuple(as_float(cost, precision) for cost in model.costs)
    return replace(model, program=program, costs=costs, precision=precision)
