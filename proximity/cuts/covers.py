"""Cover cuts: of some items that do not fit into a row together, one must be left out.

Count those items from being packed, and the others from being left out. Rounding the row over the
heaviest of them then gives the cover's cut, already lifted for the other items.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from linquery.certificates.steps import Derived
from linquery.rationals import divide, sign
from proximity.cuts.separation import TOLERANCE, Separation


def covers(point: Separation) -> Iterator[Derived | None]:
    """A separator. For each side of a row it packs the items that x leaves least of, by weight."""
    lower, upper = point.lower, point.upper
    for i, side in product(point.model_rows, (1, -1)):
        terms, limit = point.rows[i], (upper if side > 0 else lower)[point.n + i]
        items = [j for j in terms if point.is_integer[j] and _has_two_values(point, j)]
        if limit is None or not any(point.distances[j] > TOLERANCE for j in items):
            continue
        ways = {j: sign(side * a) for j, a in terms.items() if point.ways[j]}
        empty = {j: (lower if side * a > 0 else upper)[j] for j, a in terms.items()}
        if any(end is None for end in empty.values()):
            continue
        room = side * (limit - sum([a * empty[j] for j, a in terms.items()]))
        weights = {j: abs(terms[j]) for j in items}
        missing = {j: 1 - abs(point.x[j] - empty[j]) for j in items}
        cover = []
        for j in sorted(items, key=lambda j: missing[j] / weights[j]):
            if room >= 0:
                cover.append(j)
                room -= weights[j]
        for j in sorted(cover, key=lambda j: (-missing[j], weights[j])):
            if room + weights[j] < 0:
                cover.remove(j)
                room += weights[j]
        if cover and room < 0 and (heaviest := max(map(weights.__getitem__, cover))) > 1:
            ways |= {j: -ways[j] for j in cover} | {point.n + i: -side}
            yield point.rounded({i: divide(side, heaviest)}, ways)


def _has_two_values(point: Separation, j: int) -> bool:
    return point.lower[j] is not None and point.lower[j] + 1 == point.upper[j]
