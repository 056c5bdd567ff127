"""One variable between two bounds: the base case of section 6."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.inputs.arrays import read_bound
from linquery.program import Bound
from linquery.rationals import simplify
from linquery.running.algorithms import Algorithm, Batch, Step
from linquery.support.floats import keeping_precision
from parametric.blocks.base import Block, Context, Infeasible, Optimum, homogeneous_bounds

_STEP = Step("block")
_EXACT = (int, type(None), mpq)


@dataclass(frozen=True, init=False, repr=False)
class Interval(Block):
    """lower ≤ x ≤ upper, where None or ±inf is no bound. Solving it takes one query."""

    lower: tuple[Bound, ...]
    upper: tuple[Bound, ...]

    def __init__(self, lower: Any = 0, upper: Any = None) -> None:
        if type(lower) in _EXACT and type(upper) in _EXACT:  # the solvers make very many
            self._set(lower, upper)
        else:
            self._read(lower, upper)

    @keeping_precision
    def _read(self, lower: Any, upper: Any) -> None:
        self._set(read_bound(lower, -1), read_bound(upper, 1))

    def _set(self, lower: Bound, upper: Bound) -> None:
        object.__setattr__(self, "lower", (simplify(lower) if type(lower) is mpq else lower,))
        object.__setattr__(self, "upper", (simplify(upper) if type(upper) is mpq else upper,))

    def ends(self) -> tuple[Any, Any]:
        """The two bounds of a bounded interval. Raises Infeasible if they cross."""
        (low,), (high,) = self.lower, self.upper
        assert low is not None and high is not None
        if low > high:
            raise Infeasible
        return low, high

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        low, high = self.ends()
        rising = low < high and (yield Batch(objective, _STEP))[0] > 0
        return Optimum((high if rising else low,))

    def with_bounds(self, lower: tuple[Bound, ...], upper: tuple[Bound, ...]) -> Interval:
        return Interval(*lower, *upper)

    def homogeneous(self) -> Interval:
        return Interval(*homogeneous_bounds(self.lower + self.upper))

    def __repr__(self) -> str:
        return f"Interval({self.lower[0]}, {self.upper[0]})"
