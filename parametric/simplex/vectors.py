"""Sparse vectors, and the floats near them that guide choices among valid pivots.

Most of the time of exact arithmetic on long fractions goes into their common divisors. So the rows
and columns of the tableau are integers over one denominator.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import gcd, lcm

from linquery.rationals import Rational

Sparse: TypeAlias = dict[int, Rational]
"""A vector without its zeros."""

HUGE = 1e100
"""Floats are cut off here, so that their squares stay finite."""

SHORT = 60
"""Up to this many bits Python's ints are the quickest, and fractions are cheap."""

_FLOAT_BITS = 300  # 2**300 is below HUGE


class ScaledVector(NamedTuple):
    """The vector `entries` divided by a positive `denominator`."""

    entries: dict[int, Any]
    denominator: Any

    @staticmethod
    def of(vector: Sparse, denominator: Any = 1) -> ScaledVector:
        """The vector divided by an integer, in lowest terms."""
        if denominator == 1 and set(map(type, vector.values())) <= {int}:
            return ScaledVector(vector, 1)
        factor = lcm(*{a.denominator for a in vector.values()})
        entries = [(a if factor == 1 else a * factor).numerator for a in vector.values()]
        divisor = gcd(denominator * factor, *entries)
        if divisor != 1:
            entries = [a // divisor for a in entries]
        denominator = denominator * factor // divisor
        if denominator.bit_length() <= SHORT:
            return ScaledVector(dict(zip(vector, map(int, entries))), int(denominator))
        return ScaledVector(dict(zip(vector, entries)), denominator)

    def rough(self) -> dict[int, float]:
        """Floats near the entries."""
        entries, denominator = self
        longest = max(
            denominator, max(entries.values(), default=0), -min(entries.values(), default=0)
        )
        if (shift := longest.bit_length() - _FLOAT_BITS) > 0:
            entries, denominator = {i: a >> shift for i, a in entries.items()}, denominator >> shift
        divisor = float(denominator or 1)
        return {i: float(a) / divisor for i, a in entries.items()}


def combination(weights: Mapping[int, Any], vectors: Sequence[Mapping[int, Any]]) -> dict[int, Any]:
    """Σ weights[k]·vectors[k]."""
    total: Sparse = {}
    for k, weight in weights.items():
        for i, a in vectors[k].items():
            if i in total:
                total[i] += weight * a
            else:
                total[i] = weight * a
    return {i: a for i, a in total.items() if a}


def rough(value: Rational) -> float:
    """A float near a number that does not depend on c."""
    try:
        near = float(value)
    except OverflowError:
        return HUGE if value > 0 else -HUGE
    return near if -HUGE < near < HUGE else HUGE if near > 0 else -HUGE
