"""The rows of a node, and the exact bound that rounded multipliers give.

Any multipliers give a true bound, so floats only choose them. The bound is the sum that
`checker.derived_rows` explains. Its numbers are too long for 64 bits, and Python's ints would slow
each node down. So an array of long integers is kept as *digits*: its row k counts 2^(k·width).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np

from linquery.certificates.steps import Combination
from linquery.program import Bound
from linquery.rationals import Rational
from parametric.guided.arrays import IntegerVector
from proximity.branching.nodes import Node

_BITS = 34  # of a multiplier times its row, beside a typical cost
_ROOM = 55  # bits of a column's sum of products of digits; 128 such sums fit, for any multiplier


class Bounded(NamedTuple):
    """`factors` on the live rows show that `scale` times the objective is at most `most`.

    `digits` has the rates of the variables, and then of the rows. A step of a variable from its
    best bound loses the size of its rate.
    """

    factors: Any
    scale: int
    most: Bound
    digits: Any


class LiveRows:
    """The `live` rows of a node, which have sides. They serve the nodes that narrow its integers.

    The guide gets each divided by a power of two, its unit, and the costs by a `typical` one.
    """

    def __init__(self, node: Node, costs: Sequence[int], typical: float) -> None:
        self.live = np.array(
            [i for i, row in enumerate(node.rows) if row[2:] != (None, None)], dtype=int
        )
        own, n, self._typical = [node.rows[i] for i in self.live], len(costs), typical
        counts = np.array([len(row.terms) for row in own], dtype=int)
        rows = np.repeat(np.arange(len(own)), counts)
        columns = np.fromiter(chain.from_iterable(row.terms for row in own), int)
        entries = _integers(list(map(int, chain.from_iterable(row.terms.values() for row in own))))
        lower, upper = self._ends = [row.lower for row in own], [row.upper for row in own]
        rough, self.units = entries.astype(float), np.ones(len(own))
        np.maximum.at(self.units, rows, np.abs(rough))
        self.units = np.exp2(np.floor(np.log2(self.units)))
        self._sides = floats(lower, upper)
        self.sides = self._sides / self.units
        self.matrix = np.cumsum(counts) - counts, columns, rough / self.units[rows]
        self._fineness = float(self.units.max(initial=1)) * 2**_BITS
        self._scale = 1 << int(self._fineness / typical).bit_length()
        self._width = (_ROOM - int(np.bincount(columns).max(initial=1)).bit_length()) // 2
        self._costs = self._digits(_integers([self._scale * a for a in costs]))
        self._height = len(digits := self._digits(entries))
        levels, used = np.nonzero(digits)
        self._entries = -digits[levels, used], rows[used], levels * (n + len(own)) + columns[used]
        """The digits of −A, their rows, and their places in the flattened digits of the rates."""
        sides = chain(node.lower, lower), chain(node.upper, upper)
        self._is_whole = np.array([[not a or a.denominator == 1 for a in one] for one in sides])

    def bounded(self, y: Any, node: Node, bounds: Any, refutes: bool = False) -> Bounded:
        """The bound from the guide's multipliers. `bounds` are the `floats` of the node's.

        If it `refutes`, they are for no costs, and a bound below zero shows that there is no point.
        """
        size = self._scale * self._typical
        if refutes:
            size = self._fineness / (np.abs(y).max(initial=0) or 1)
        factors = np.rint(y * size / self.units)
        factors[~np.isfinite(factors + np.where(factors > 0, self._sides[1], self._sides[0]))] = 0
        digits = self._rates(self._digits(factors), self._costs[:0] if refutes else self._costs)
        most = self._most(digits, node, np.concatenate([bounds, self._sides], axis=1))
        return Bounded(factors, 0 if refutes else self._scale, most, digits)

    def joined(self, digits: Any) -> Any:
        """The array of Python's ints that has these digits."""
        *lower, numbers = digits.astype(object)
        for digit in reversed(lower):
            numbers = (numbers << self._width) + digit
        return numbers

    def step(self, bounded: Bounded, fixed: Sequence[int] = ()) -> Combination:
        """The step for a bound."""
        used = np.flatnonzero(bounded.factors)
        factors = list(map(int, bounded.factors[used].tolist()))
        return Combination(self.live[used].tolist(), factors, bounded.scale, fixed)

    def _rates(self, factors: Any, costs: Any) -> Any:
        """costs − factors·A, and then the factors, in digits. Only the top ones have a sign."""
        (entries, rows, places), n = self._entries, costs.shape[1]
        shape = max(len(factors) + self._height, len(costs)), n + len(self.live)
        digits = np.zeros(shape, dtype=np.int64)
        digits[: len(costs), :n], digits[: len(factors), n:] = costs, factors
        for k, digit in enumerate(factors):
            np.add.at(digits[k:].ravel(), places, digit[rows] * entries)
        for digit, above in pairwise(digits):
            above += digit >> self._width
        digits[:-1] &= (1 << self._width) - 1
        return digits

    def _most(self, digits: Any, node: Node, sides: Any) -> Bound:
        """The sum of each rate times its best bound, unless one of those is missing.

        A float holds a short integer exactly. The other bounds are read from the node.
        """
        rises, n = digits[-1] >= 0, len(node.lower)
        ends = np.where(rises, sides[1], sides[0])
        largest = max(1 << self._width, int(np.abs(digits[-1]).max()))
        is_short = np.abs(ends) < (1 << 62) // (largest * len(ends))
        is_short &= np.where(rises, self._is_whole[1], self._is_whole[0])
        sums = digits @ np.where(is_short, ends, 0).astype(np.int64)
        most: Rational = sum([a << k * self._width for k, a in enumerate(sums.tolist())])
        if len(rest := np.flatnonzero(digits.any(axis=0) & ~is_short)):
            rates = self.joined(digits[:, rest]).tolist()
            for k, rate in zip(rest.tolist(), rates):
                end = node.range_of(k)[rate > 0] if k < n else self._ends[rate > 0][k - n]
                if end is None:
                    return None
                most += rate * end
        return most

    def _digits(self, numbers: Any) -> Any:
        """The digits of an array of whole numbers, each with the sign of its number."""
        rest, digits, base = np.abs(numbers), [], 1 << self._width
        for _ in range(int(rest.max(initial=0)).bit_length() // self._width):
            digits.append(rest - (rest := rest // base) * base)
        return (np.array([*digits, rest]) * np.sign(numbers)).astype(np.int64)


def floats(lower: Sequence[Bound], upper: Sequence[Bound]) -> Any:
    """An array of two rows."""
    both = np.array([lower, upper], dtype=float).reshape(2, -1)
    return np.where(np.isnan(both), [[-inf], [inf]], both)


def _integers(numbers: Sequence[int]) -> Any:
    return IntegerVector(numbers).entries
