"""A vector as its difference from another, such as a leaf's point from an earlier leaf's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, count, islice
from operator import ne
from typing import Any, NamedTuple

from linquery.program import Answer, Vector
from linquery.rationals import Rational
from linquery.trees.structure import Closed, Leaf

_SHORT = 32  # entries; so few are easier to read in full


class Difference(NamedTuple):
    """The x of `ends[source]`, with other values for some variables."""

    source: int
    changes: dict[int, Rational]


def changed_entries(
    new: Sequence[Rational], old: Sequence[Rational], most: int | None = None
) -> dict[int, Rational]:
    """The entries of a vector that differ from those of another, or the first `most` of them."""
    return {j: new[j] for j in islice(compress(count(), map(ne, new, old)), most)}


def differences(ends: Sequence[Leaf | Closed]) -> Iterator[Difference | None]:
    """For each end its x as a difference, or None if it has no x or that is no shorter."""
    known: dict[Vector, int] = {}
    last: tuple[int, Vector] | None = None
    for k, end in enumerate(ends):
        x = end.result.x if isinstance(end, Leaf) and isinstance(end.result, Answer) else None
        if x is None or len(x) <= _SHORT or len(ends) == 1:
            yield None
            continue
        if (first := known.setdefault(x := tuple(x), k)) < k:
            yield Difference(first, {})
        elif last is not None and 3 * len(changes := changed_entries(x, last[1])) < len(x):
            yield Difference(last[0], changes)
        else:
            yield None
        last = k, x


class Overlay(dict[int, Any]):
    """A list with some entries changed, which copies none of the others."""

    def __init__(self, original: Sequence[Any], changes: Mapping[int, Any]) -> None:
        super().__init__(changes)
        self._original = original

    def __missing__(self, index: int) -> Any:
        return self._original[index]
