"""Comparisons that do not depend on each other, which "megiddo" locates with few tests.

Within a call on forms, these functions ask in rounds. Anywhere else they are Python's own `map`,
`sorted`, `min` and `max`. Ties fall as they do there, so the result is the same either way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from linquery.algebra.forms import add_multiple
from linquery.running.algorithms import are_positive, side_by_side
from linquery.running.choices import argmax, argmin
from linquery.running.functions import calling, perform
from linquery.running.tracers import Tracer, current_runner
from parametric.paper.sorting import layers

T = TypeVar("T")
U = TypeVar("U")

_LEVELS_A_BIT = 4  # quicksort is expected to take under 3 levels for each bit of the length


def parallel_map(fn: Callable[[T], U], items: Iterable[T]) -> list[U]:
    """`[fn(item) for item in items]`, where no call depends on another.

    Parameters:
        fn: may compare forms, and may itself use these functions. The calls take turns, so none may
            change what another reads.
        items: of any kind.
    Returns: the results, in order.
    Raises: what `fn` raises. Of several calls that would raise, a later one may do so first.
    Cost: as many rounds as the longest call.

    >>> import linquery
    >>> linquery.trace(lambda c: sum(parallel_map(abs, c)), [3, -1, 4]).stats.rounds
    1
    """
    runner = current_runner()
    if runner is None:
        return [fn(item) for item in items]
    calls = [calling(partial(fn, item), runner.step) for item in items]
    try:
        return perform(side_by_side(calls, runner.step), runner)
    finally:
        for call in calls:
            call.close()


def parallel_sorted(
    items: Iterable[T], *, key: Callable[[T], Any] | None = None, reverse: bool = False
) -> list[T]:
    """`sorted`, by a quicksort that splits all its parts in one round.

    If that takes too long it turns to Batcher's network, so the bound holds for every input.

    Parameters:
        items, key, reverse: as for `sorted`. A key may also be a tuple with forms in it.
    Returns: a new list. Items with equal keys stay in their order.
    Raises: what comparing the keys raises.
    Cost: O(log² n) rounds. As a rule they are about 2·log₂ n, with 1.4·n·log₂ n comparisons.

    >>> import linquery
    >>> linquery.trace(parallel_sorted, [5, 3, 9, 1, 7]).symbolic
    [c3, c1, c0, c4, c2]
    """
    if current_runner() is None:
        return sorted(items, key=key, reverse=reverse)  # type: ignore[type-var, arg-type]
    listed = list(items)
    precede = _Order(listed, key, reverse).precede
    parts = [list(range(len(listed)))]
    for _ in range(_LEVELS_A_BIT * len(listed).bit_length()):
        pivots = [part.pop(len(part) // 2) for part in parts]
        earlier = iter(precede([(i, pivot) for part, pivot in zip(parts, pivots) for i in part]))
        split: list[list[int]] = []
        for part, pivot in zip(parts, pivots):
            sides: tuple[list[int], list[int]] = [], []
            for i in part:
                sides[next(earlier)].append(i)
            split += filter(None, (sides[True], [pivot], sides[False]))
        if len(parts := split) == len(listed):
            return [listed[i] for (i,) in parts]
    order = list(chain.from_iterable(parts))
    for places, distance in layers(len(order)):
        for i, swap in zip(places, precede([(order[i + distance], order[i]) for i in places])):
            if swap:
                order[i], order[i + distance] = order[i + distance], order[i]
    return [listed[i] for i in order]


def parallel_min(items: Iterable[T], *, key: Callable[[T], Any] | None = None) -> T:
    """`min`, by a knockout tournament.

    Parameters:
        items, key: as for `min`.
    Returns: the first item with the least key.
    Raises: ValueError if there is none.
    Cost: n − 1 comparisons in ⌈log₂ n⌉ rounds.

    >>> import linquery
    >>> linquery.trace(parallel_min, [5, 3, 9, 1, 7, 2, 8, 4]).stats.rounds
    3
    """
    return _first(list(items), key, False)


def parallel_max(items: Iterable[T], *, key: Callable[[T], Any] | None = None) -> T:
    """`max`, by a knockout tournament.

    Parameters:
        items, key: as for `max`.
    Returns: the first item with the greatest key.
    Raises: ValueError if there is none.
    Cost: n − 1 comparisons in ⌈log₂ n⌉ rounds.

    >>> parallel_max(["tea", "bread", "fruit"], key=len)
    'bread'
    """
    return _first(list(items), key, True)


def _first(items: list[T], key: Callable[[T], Any] | None, reverse: bool) -> T:
    if current_runner() is None or not items:
        return (max if reverse else min)(items, key=key)  # type: ignore[type-var, arg-type]
    order, left = _Order(items, key, reverse), list(range(len(items)))
    if order.are_forms:
        return items[(argmax if reverse else argmin)(order.keys)]
    while len(left) > 1:
        pairs = list(zip(left[::2], left[1::2]))
        winners = [i if wins else j for (i, j), wins in zip(pairs, order.precede(pairs))]
        left = winners + left[2 * len(pairs) :]
    return items[left[0]]


class _Order:
    """The positions of some items by their keys, and by position where those are equal."""

    def __init__(self, items: list[T], key: Callable[[T], Any] | None, reverse: bool) -> None:
        self.keys: list[Any] = items if key is None else parallel_map(key, items)
        self.are_forms, self._reverse = all(type(one) is Tracer for one in self.keys), reverse

    def precede(self, pairs: Sequence[tuple[int, int]]) -> list[bool]:
        """For each (i, j) whether i comes first. One question settles it, even if they are tied."""
        keys = self.keys
        ordered = (sorted(pair, reverse=self._reverse) for pair in pairs)
        overtakes = self._exceed([(keys[i], keys[j]) for i, j in ordered])
        return [(i < j) != overtaken for (i, j), overtaken in zip(pairs, overtakes)]

    def _exceed(self, pairs: Sequence[tuple[Any, Any]]) -> list[bool]:
        runner = current_runner()
        if runner is None or not self.are_forms or not pairs:
            return parallel_map(lambda pair: bool(pair[1] < pair[0]), pairs)
        return perform(
            are_positive([add_multiple(a, -1, b) for a, b in pairs], runner.step), runner
        )
