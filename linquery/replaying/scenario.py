"""New values for a tree's costs or parameters. A few changes never become a whole vector."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from linquery.algebra.valuation import Valuation
from linquery.program import Vector
from linquery.rationals import Rational, homogeneous
from linquery.trees.differences import changed_entries
from linquery.trees.parameters import Parameters, costs_at

_FEW = 16
"""Following changes through an index pays if at most one in so many values has changed."""


class Scenario:
    """A value for each symbol: all of them, or by index those that differ from `own`."""

    def __init__(
        self,
        given: Vector | Mapping[int, Rational],
        own: Scenario | None = None,
        parameters: Parameters | None = None,
    ) -> None:
        self._given, self._own, self.parameters = given, own, parameters

    @cached_property
    def vector(self) -> Vector:
        """The value of each symbol."""
        given = self._given
        if isinstance(given, tuple):
            return given
        assert self._own is not None
        vector = list(self._own.vector)
        for j, value in given.items():
            vector[j] = value
        return tuple(vector)

    @cached_property
    def costs(self) -> Vector:
        """The cost of each variable."""
        return costs_at(self.parameters, self.vector)

    @cached_property
    def changes(self) -> Mapping[int, Rational] | None:
        """By symbol, how far it is from `own`; None unless those are few."""
        if self._own is None or len(own := self._own.vector) < _FEW:
            return None
        given = self._given
        new = changed_entries(given, own) if isinstance(given, tuple) else given
        return None if len(new) * _FEW > len(own) else {j: a - own[j] for j, a in new.items()}

    @cached_property
    def point(self) -> Sequence[int]:
        """A positive multiple of (vector, 1)."""
        if self.changes is None:
            return homogeneous(self.vector)
        assert self._own is not None
        moved: Any = _Moved(self._own.point, self.changes)
        return moved  # type: ignore[no-any-return]

    @cached_property
    def values(self) -> Valuation:
        """Evaluates forms here."""
        return Valuation(self.point)


class _Moved(dict[int, Rational]):
    """A homogeneous point with some entries changed, which copies none of the others."""

    def __init__(self, point: Sequence[int], changes: Mapping[int, Rational]) -> None:
        super().__init__({j: point[j] + a * point[-1] for j, a in changes.items()})
        self._point = point

    def __missing__(self, symbol: int) -> int:
        return self._point[symbol]
