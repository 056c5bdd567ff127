"""The rows of a node in floats, and the bound that rounded multipliers are sure to give.

Any multipliers give a true bound. Here it is estimated from above, with room for every rounding
error, so that the search need not add up integers. The checker does that once, at the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from math import inf
from typing import Any, NamedTuple

import numpy as np

from linquery.certificates.steps import Combination
from linquery.program import Bound, Row

_BITS = 34  # of a multiplier times its row, beside a typical cost
_EXACT = 2.0**53


class Bounded(NamedTuple):
    """`factors` on the live rows show that `scale` times the objective is at most `most`.

    A step of a variable from its best bound loses at least the size of its entry of `rates`.
    """

    factors: Any
    scale: int
    most: float
    rates: Any


class FloatRows:
    """The `live` rows of a node, which have sides. Each is divided by a power of two, its unit."""

    def __init__(self, rows: Sequence[Row], costs: Any) -> None:
        self.live = np.array(
            [i for i, row in enumerate(rows) if row[2:] != (None, None)], dtype=int
        )
        own, self._costs = [rows[i] for i in self.live], costs
        counts = np.array([len(row.terms) for row in own], dtype=int)
        self._rows = np.repeat(np.arange(len(own)), counts)
        self._columns = np.fromiter(chain.from_iterable(row.terms for row in own), int)
        self._entries = np.fromiter(chain.from_iterable(row.terms.values() for row in own), float)
        self._sides = floats([row.lower for row in own], [row.upper for row in own])
        self.units = np.ones(len(own))
        np.maximum.at(self.units, self._rows, np.abs(self._entries))
        self.units = np.exp2(np.floor(np.log2(self.units)))
        self.sides = self._sides / self.units
        self.matrix = (
            np.cumsum(counts) - counts,
            self._columns,
            self._entries / self.units[self._rows],
        )
        self._error = (len(costs) + len(own) + 4) / _EXACT * 4
        self._fineness = float(self.units.max(initial=1)) * 2**_BITS

    def bounded(self, y: Any, typical: float | None, bounds: Any) -> Bounded:
        """The bound from the guide's multipliers, for costs that it got divided by `typical`.

        Without that they are for no costs, and a bound below zero refutes the node.
        """
        scale = 0 if typical is None else 1 << int(self._fineness / typical).bit_length()
        size = scale * typical if typical else self._fineness / (np.abs(y).max(initial=0) or 1)
        factors = np.rint(y * size / self.units)
        sides = np.where(factors > 0, self._sides[1], self._sides[0])
        factors, sides = np.where(np.isinf(sides), 0, [factors, sides])
        products, n = self._entries * factors[self._rows], len(self._costs)
        rates = float(scale) * self._costs - np.bincount(self._columns, products, n)
        sizes = float(scale) * np.abs(self._costs) + np.bincount(self._columns, np.abs(products), n)
        errors = np.where(sizes < _EXACT, 0, sizes * self._error)
        ends = np.array([rates + errors, rates - errors])
        ends *= np.where(ends > 0, bounds[1], np.where(ends < 0, bounds[0], 0))
        terms = np.concatenate([ends.max(axis=0), factors * sides])
        most = float(terms.sum() + np.abs(terms).sum() * self._error)
        sure = np.copysign(np.maximum(np.abs(rates) - errors, 0), rates)
        return Bounded(factors, scale, most if most < inf else inf, sure)

    def step(self, bounded: Bounded, fixed: Sequence[int] = ()) -> Combination:
        """The step for a bound."""
        used = np.flatnonzero(bounded.factors)
        factors = list(map(int, bounded.factors[used].tolist()))
        return Combination(self.live[used].tolist(), factors, bounded.scale, fixed)


def floats(lower: Sequence[Bound], upper: Sequence[Bound]) -> Any:
    """An array of two rows."""
    both = np.array([lower, upper], dtype=float).reshape(2, -1)
    return np.where(np.isnan(both), [[-inf], [inf]], both)
