"""Early solutions: give blocks the points that the master likes best, and solve again."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import add

from linquery.program import Vector
from linquery.rationals import Rational, floor
from linquery.running.algorithms import Algorithm
from proximity.branching.master import Pattern, Relaxed, Twins, WarmStart
from proximity.branching.nodes import Change, Narrowing, Node

_TRIES = 3  # points that are tried in one place before the dive gives up


def dive(
    node: Node,
    solved: Relaxed,
    narrowing: Narrowing,
    solve: Callable[[Node, WarmStart], Algorithm[object]],
    is_open: Callable[[Relaxed], Algorithm[bool]],
) -> Algorithm[None]:
    """Go down from a node for as long as `is_open` says that a better point may be further on."""
    while True:
        for changes in _fixings(solved):
            child = narrowing.child(node, changes)[0]
            outcome = child and (yield from solve(child, solved.warm))
            if child and isinstance(outcome, Relaxed):
                break
        else:
            return
        node, solved = child, outcome
        if not (yield from is_open(solved)):
            return


def mixtures(group: Twins, weights: list[tuple[Pattern, Rational]]) -> list[Vector]:
    """A point of the hull for each block of a group, so that they add up to the master's solution.

    Whole weights make whole points. What is left is poured into the other blocks in order.
    """
    points = [p.x for p, a in weights if not p.is_ray for _ in range(floor(a))]
    zero: Vector = (0,) * len(group.lower)
    mixed, room = zero, 1
    for x, amount in sorted(
        ((p.x, a - floor(a)) for p, a in weights if not p.is_ray), reverse=True
    ):
        while amount:
            share = min(amount, room)
            mixed = tuple([a + share * b if b else a for a, b in zip(mixed, x)])
            amount, room = amount - share, room - share  # type: ignore[assignment]
            if not room:
                points.append(mixed)
                mixed, room = zero, 1
    for ray, amount in weights:
        if ray.is_ray:
            points[0] = tuple(map(add, points[0], [amount * a for a in ray.x]))
    return points


def _fixings(solved: Relaxed) -> Iterator[list[Change]]:
    """All whole weights and the fractional one nearest to the next, and then a few alternatives.

    A point that is in no linking row is left alone: fixing it would only take room away.
    """
    entries = [
        (group, pattern, amount)
        for group, weights in solved.weights
        for pattern, amount in weights
        if group.lower != group.upper and pattern.image
        if not pattern.is_ray
    ]
    whole = [(group, p) for group, p, amount in entries for _ in range(floor(amount))]
    fractional = sorted(
        (e for e in entries if e[2].denominator != 1), key=lambda e: floor(e[2]) - e[2]
    )
    for k, (group, pattern, _) in enumerate(fractional[:_TRIES]):
        blocks = {id(g): list(g.blocks) for g, _ in solved.weights}
        changes: list[Change] = []
        for own, chosen in [*(() if k else whole), (group, pattern)]:
            variables = blocks[id(own)].pop().variables
            changes += zip(variables, chosen.x, chosen.x)
        yield changes
