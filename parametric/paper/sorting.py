"""Batcher's merge-exchange network: a parallel merge sort whose schedule ignores the data.

It sorts m items in ⌈log m⌉·(⌈log m⌉ + 1)/2 rounds of at most m/2 comparisons, whatever their
order, which is what makes the bounds of multidimensional search hold for every c.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from linquery.algebra.forms import Form
from linquery.running.algorithms import Algorithm, Batch, Step

T = TypeVar("T")


def network_sort(
    items: Sequence[T], difference: Callable[[T, T], Form], step: Step
) -> Algorithm[list[T]]:
    """The items in increasing order, where `difference(a, b)` has the sign of a − b."""
    order = list(items)
    for places, distance in layers(len(order)):
        signs = yield Batch([difference(order[i], order[i + distance]) for i in places], step)
        for i, sign in zip(places, signs):
            if sign > 0:
                order[i], order[i + distance] = order[i + distance], order[i]
    return order


def layers(m: int) -> Iterator[tuple[list[int], int]]:
    """For each round, the places i that are compared with i + distance, and that distance."""
    powers = [1 << k for k in reversed(range(max(m - 1, 0).bit_length()))]
    for bit in powers:
        yield [i for i in range(m - bit) if not i & bit], bit
        for distance in (larger - bit for larger in powers if larger > bit):
            yield [i for i in range(m - distance) if i & bit], distance
