"""A general polyhedron, solved by the simplex method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from linquery.inputs.axis import Axis
from linquery.inputs.labels import across
from linquery.inputs.rows import read_rows
from linquery.program import Bound, Row
from linquery.support.floats import keeping_precision
from parametric.blocks.base import Context, homogeneous_bounds, homogeneous_rows
from parametric.blocks.primal_simplex import Polytope
from parametric.blocks.walk import Corner, WalkedBlock


class Polyhedron(WalkedBlock):
    """{x : A·x senses b, lower ≤ x ≤ upper}.

    `senses` is "<=", ">=" or "=", once or for each row; an entry of `b` that is a pair makes a
    ranged row. A bound is one number or one for each variable, and None or ±inf is no bound.

    >>> Polyhedron([[1, 1, 1]], [1], "=")
    Polyhedron(1 rows, 3 variables)
    """

    @keeping_precision
    def __init__(self, A: Any, b: Any, senses: Any = "<=", lower: Any = 0, upper: Any = None):
        variables = Axis.of("variable", None, *across(A), lower, upper)
        self.labels = variables.names
        self._set(read_rows(variables, A, b, senses), *variables.bounds(lower, upper))

    @classmethod
    def from_rows(
        cls, rows: Sequence[Row], lower: tuple[Bound, ...], upper: tuple[Bound, ...]
    ) -> Polyhedron:
        """The polyhedron of sparse rows and bounds that are already exact."""
        block = cls.__new__(cls)
        block._set(rows, lower, upper)
        return block

    def _set(self, rows: Sequence[Row], lower: tuple[Bound, ...], upper: tuple[Bound, ...]) -> None:
        self._rows, self.lower, self.upper = tuple(rows), lower, upper
        self._start: Corner | None = None

    @property
    def rows(self) -> Sequence[Row]:
        return self._rows

    def start(self, context: Context) -> Corner:
        if self._start is None:
            polytope = Polytope(self._rows, self.lower, self.upper)
            self._start = polytope.feasible_basis(context.monitor)
        return self._start

    def with_bounds(self, lower: tuple[Bound, ...], upper: tuple[Bound, ...]) -> Polyhedron:
        return Polyhedron.from_rows(self._rows, lower, upper)

    def homogeneous(self) -> Polyhedron:
        bounds = homogeneous_bounds(self.lower), homogeneous_bounds(self.upper)
        return Polyhedron.from_rows(homogeneous_rows(self._rows), *bounds)

    def __reduce__(self) -> tuple[Any, ...]:
        return Polyhedron.from_rows, (self._rows, self.lower, self.upper)

    def __repr__(self) -> str:
        return f"Polyhedron({len(self._rows)} rows, {self.size} variables)"
