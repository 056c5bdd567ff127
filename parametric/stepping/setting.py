"""What one search is about, as an onlooker who knows c sees it. No solver uses this."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from linquery.algebra.forms import Form, terms_of
from linquery.algebra.symbols import CONSTANT, unknown_symbol
from linquery.program import Vector
from linquery.rationals import Rational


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
