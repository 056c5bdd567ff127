"""A first basis that has the chains of rows with two variables in it already.

Such a row passes a bound from one variable on to the other. From the basis of all activities, the
dual method would follow a chain of k of them in k pivots that each take time k. So a variable that
is drawn towards a side on which a chain stops it starts as basic, and the chain with it.

Any basis is a valid start, so floats will do for following the bounds.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from math import inf
from typing import TypeAlias

from linquery.algebra.forms import Form, scale
from linquery.program import Bound, Row
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.simplex.vectors import rough

_Side: TypeAlias = tuple[int, int]
"""A variable x and a sign s, which stand for the upper bound on s·x."""

_VISITS = 4  # of each side on average; a cycle of rows could tighten its bounds for ever


def first_basis(
    rows: Sequence[Row],
    objective: Sequence[Form],
    lower: Sequence[Bound],
    upper: Sequence[Bound],
    step: Step,
) -> Algorithm[tuple[int, ...]]:
    """The basic variables, where the activity of row i has the index n + i."""
    causes = _causes(rows, lower, upper)
    drawn = yield from are_positive([scale(objective[j], sign) for j, sign in causes], step)
    basic: dict[int, None] = {}
    tight: set[int] = set()
    for side, is_drawn in zip(causes, drawn):
        while is_drawn and side in causes and side[0] not in basic and causes[side][0] not in tight:
            basic[side[0]] = None
            row, side = causes[side]
            tight.add(row)
    return (*basic, *(len(lower) + i for i in range(len(rows)) if i not in tight))


def _causes(
    rows: Sequence[Row], lower: Sequence[Bound], upper: Sequence[Bound]
) -> dict[_Side, tuple[int, _Side]]:
    """For each bound that a row tightens, that row and the bound from which it does."""
    onward: dict[_Side, list[tuple[int, _Side, float, float]]] = {}
    for i, (_, terms, low, high) in enumerate(rows):
        for sign, limit in ((1, high), (-1, low)):
            if len(terms) != 2 or limit is None:
                continue
            pair = [(j, rough(sign * a)) for j, a in terms.items()]
            for (j, a), (k, b) in (pair, pair[::-1]):
                if a:  # a·x_j + b·x_k ≤ limit
                    link = i, (j, 1 if a > 0 else -1), rough(sign * limit) / abs(a), abs(b / a)
                    onward.setdefault((k, -1 if b > 0 else 1), []).append(link)

    def own(side: _Side) -> float:
        bound = (upper if side[1] > 0 else lower)[side[0]]
        return inf if bound is None else side[1] * rough(bound)

    causes: dict[_Side, tuple[int, _Side]] = {}
    bounds: dict[_Side, float] = {}
    waiting, budget = deque(onward), _VISITS * sum(map(len, onward.values()))
    while waiting and budget > 0:
        source = waiting.popleft()
        budget -= len(onward[source])
        for row, side, offset, factor in onward[source]:
            implied = offset + factor * bounds.get(source, own(source))
            if implied < bounds.get(side, own(side)) and causes.get(source, (None,))[0] != row:
                bounds[side], causes[side] = implied, (row, source)
                waiting.extend([side] if side in onward else [])
    return causes
