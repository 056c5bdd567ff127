"""The family of Proposition 3 (appendix of the paper): why the relaxation needs integer hulls.

Each of the first n − 1 blocks holds one integer point, but the naive relaxation prefers another
point of the block. The last block has to make up for all of those differences at once.
"""

from __future__ import annotations

from dataclasses import dataclass

from linquery.errors import InputError
from linquery.inputs.arrays import read_integer
from linquery.program import Vector
from linquery.rationals import divide
from proximity.problem import NFold
from proximity.programs import nfold
from proximity.structure.matrices import Point

_EPSILON = divide(1, 10)  # any positive number gives the same two optima


@dataclass(frozen=True)
class NaiveGap:
    """A program, its costs, and its only optimum without and with integrality."""

    problem: NFold
    cost: Vector
    naive_optimum: Vector
    integer_optimum: Point


def naive_gap_family(n: int) -> NaiveGap:
    """The member with n blocks, n odd. Its two optima differ by n − 1 in the last variable.

    The ℓ∞ distance is 3(n − 1)/2, in the last variable but one. Over the blocks' integer hulls
    the relaxation has the integer optimum as its only point. The upper bound of 3n on every
    variable follows from the rows; it is there so that the blocks can be enumerated.

    Parameters:
        n: the number of blocks.
    Returns: a `NaiveGap` with the `problem`, its `cost` and both optima.
    Raises: InputError unless n is odd and positive.
    Cost: linear in n.

    >>> family = naive_gap_family(5)
    >>> family.naive_optimum[-2:], family.integer_optimum[-2:]
    ((15, 0), (9, 4))
    """
    n = read_integer(n, "n", 1)
    if n % 2 == 0:
        raise InputError(
            f"n is {n}, but must be odd for the linking row to have an integer right side"
        )
    last = 3 * n - 3 * (n - 1) // 2
    linking = [[[1, 1]]] * (n - 1) + [[[-1, -1]]]
    return NaiveGap(
        nfold(linking, [[2, 3]], [-last], [[3]] * (n - 1) + [[6 * n]], upper=3 * n),
        cost=(2 + _EPSILON, 3 - _EPSILON) * n,
        naive_optimum=(divide(3, 2), 0) * (n - 1) + (3 * n, 0),
        integer_optimum=(0, 1) * (n - 1) + (last, n - 1),
    )
