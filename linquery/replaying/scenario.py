"""New values for a tree's costs or parameters. A few changes never become a whole vector."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from operator import sub
from typing import Any, NamedTuple

from linquery.algebra.valuation import Valuation
from linquery.program import Vector
from linquery.rationals import Rational, homogeneous
from linquery.trees.differences import Overlay, changed_entries
from linquery.trees.parameters import Parameters, costs_at

_FEW = 16
"""Following changes through an index pays if at most one in so many values has changed."""


class Moves(NamedTuple):
    """How far some symbols have moved: each by its entry of `steps`, divided by the last entry."""

    symbols: tuple[int, ...]
    steps: list[int]


class Scenario:
    """A value for each symbol: all of them, or by index those that differ from `own`."""

    def __init__(
        self,
        given: Vector | Mapping[int, Rational],
        own: Scenario | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        self.own, self.parameters = own, parameters
        self._vector = given if isinstance(given, tuple) else None
        self._new: Mapping[int, Rational] = {} if isinstance(given, tuple) else given
        self.changes: Mapping[int, Rational] | None = None
        """By symbol, how far it is from `own`; None unless those are few."""
        self.point: Any
        """A positive multiple of (vector, 1), by symbol."""
        if own is not None and len(old := own.vector) >= _FEW:
            most = len(old) // _FEW + 1
            new = changed_entries(given, old, most) if isinstance(given, tuple) else given
            if len(new) * _FEW <= len(old):
                self.changes = {j: a - old[j] for j, a in new.items()}
                point = own.point
                moved = {j: point[j] + a * point[-1] for j, a in self.changes.items()}
                self.point = Overlay(point, moved)
        if self.changes is None:
            self.point = homogeneous(self.vector)
        self.values = Valuation(self.point)

    @property
    def vector(self) -> Vector:
        """The value of each symbol."""
        if self._vector is None:
            assert self.own is not None
            vector = list(self.own.vector)
            for j, value in self._new.items():
                vector[j] = value
            self._vector = tuple(vector)
        return self._vector

    @cached_property
    def moves(self) -> Moves | None:
        """The `changes`; or if the symbols themselves are few, how far each is from `own`."""
        changes = self.changes
        if changes is None and self.own is not None and len(self.vector) <= _FEW:
            changes = dict(enumerate(map(sub, self.vector, self.own.vector)))
        return None if changes is None else Moves(tuple(changes), homogeneous(changes.values()))

    @property
    def integer_costs(self) -> list[int]:
        """A positive multiple of (costs, 1)."""
        is_point = self.parameters is None and self.changes is None
        return self.point if is_point else homogeneous(self.costs)

    @cached_property
    def costs(self) -> Vector:
        """The cost of each variable."""
        return costs_at(self.parameters, self.vector)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self.vector, None, self.parameters)
