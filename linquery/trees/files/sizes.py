"""Limits on what a short tree file may stand for. docs/tree-format.md lists them."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from sys import getsizeof
from typing import Any

from linquery.algebra.definitions import Definition, arbitrary_cost
from linquery.algebra.valuation import Valuation
from linquery.errors import InputError
from linquery.rationals import common_denominator
from linquery.trees.structure import Structure

FREE_DIMENSION = 100_000
FREE_ENTRIES = 30_000_000
FREE_BYTES = 1 << 26


def check_counts(text: bytes, dimension: int, ends: list[Any]) -> None:
    """Refuse more costs than fit the text, or more entries of points given as differences.

    The ends are as JSON has them, so no such point is written out yet.
    """
    _check(dimension, max(FREE_DIMENSION, len(text)), "costs")
    results = (end.get("result") for end in ends if isinstance(end, dict))
    points = [result.get("x") for result in results if isinstance(result, dict)]
    longest = max((len(x) for x in points if isinstance(x, list)), default=0)
    entries = longest * sum(1 for x in points if isinstance(x, dict) and x.get("but"))
    if entries > FREE_ENTRIES:  # an honest leaf has something of its own, which does not compress
        _check(entries, FREE_ENTRIES + 500 * len(zlib.compress(text)), "entries in its points")


def check_values(text: bytes, tree: Structure, definitions: Sequence[Definition]) -> None:
    """Refuse numbers that grow too long, at a point that is as long as the tree's longest."""
    points = [tree.costs or (), *(leaf.witness for leaf in tree.leaves)]
    longest = set(max(points, key=lambda point: sum(map(getsizeof, point))))
    scale = common_denominator(longest) * max([1, *(abs(int(a.numerator)) for a in longest)])
    used, limit = (getsizeof(scale) - getsizeof(1)) * tree.dimension, FREE_BYTES + 16 * len(text)
    if definitions and used <= limit:
        values = Valuation([scale * arbitrary_cost(j, len(text)) for j in range(tree.dimension)])
        for definition in definitions:
            if (used := used + getsizeof(values[definition])) > limit:
                break
    _check(used, limit, "bytes in the values of its costs and definitions")


def _check(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"the tree has more than {limit:,} {what}, the limit for so short a file")
