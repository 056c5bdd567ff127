"""The long step of the dual simplex method: minimise L exactly along λ + θ·direction, θ ≥ 0.

As θ grows, columns overtake their keys, each at its own *rate*, and every overtaking adds its rate
to the slope of L. The step ends where the slope stops being negative. That point is found like a
weighted median: probe where two columns of one block cross, and drop every column that the probe
puts on the wrong side. So a step costs a few queries a column, however many keys change.

Invariant: the step ends between two probes. A ladder's first rung is its best at the nearer
probe, and its last rung is its best at the farther one, or else has the highest rate of all.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from operator import mul
from random import Random
from typing import NamedTuple

from linquery.algorithms import Algorithm, Step
from linquery.forms import Form, add_multiple, combine
from linquery.packed import unpack
from linquery.rationals import Rational, divide
from parametric.auto.choices import Choice, Ladder, best_rungs


class Stop(NamedTuple):
    """The end of a step."""

    lam: Sequence[Form]
    new_keys: list[tuple[Choice, int]]
    entering: tuple[Choice, int]


def line_search(
    choices: Sequence[Choice],
    pinned: Set[Choice],
    lam: Sequence[Form],
    direction: Sequence[int],
    descent: Rational,
    seed: int,
    step: Step,
) -> Algorithm[Stop | None]:
    """Where L, falling at first with slope −`descent`, is least; None if it falls for ever.

    The key of a `pinned` block is tied to basic columns, so an overtaking there ends the step.
    """

    def gain(ladder: Ladder, rung: int) -> Rational:
        choice, rungs = ladder
        rate = rungs[rung][0] - rungs[0][0]
        return descent if rate and choice in pinned else rate

    ladders = _ladders(choices, direction)
    if sum(gain(ladder, -1) for ladder in ladders) < descent:
        return None
    pick = Random(seed).randrange
    keys: dict[Choice, int] = {}
    while True:
        probe = _crossing(ladders[pick(len(ladders))], lam, direction)
        best = yield from best_rungs(ladders, probe, step)
        before = sum([gain(ladder, first) for ladder, (first, _) in zip(ladders, best) if first])
        if before >= descent:  # L already rises as it reaches the probe
            ladders = [(c, rungs[: k + 1]) for (c, rungs), (k, _) in zip(ladders, best) if k]
            ladders = [(c, rungs) for c, rungs in ladders if rungs[-1][0] > rungs[0][0]]
            continue
        descent -= before
        for (choice, rungs), (first, _) in zip(ladders, best):
            if first:
                keys[choice] = rungs[first][1]
        remaining = []
        for (choice, rungs), (first, last) in zip(ladders, best):
            if first != last:  # these overtake at the probe itself, one block at a time
                descent -= gain((choice, rungs[first:]), last - first)
                if descent <= 0:
                    return Stop(probe, list(keys.items()), (choice, rungs[last][1]))
                if rungs[last][0] > rungs[first][0]:
                    keys[choice] = rungs[last][1]
                else:
                    last = first
            if rungs[-1][0] > rungs[last][0]:
                remaining.append((choice, rungs[last:]))
        ladders = remaining


def _ladders(choices: Sequence[Choice], direction: Sequence[int]) -> list[Ladder]:
    """For each block in which something can overtake the key: the key, then those columns."""
    ladders, entry = [], direction.__getitem__
    for choice in choices:
        heights = [sum(map(mul, w, map(entry, rows))) if w else 0 for rows, w in choice.sparse]
        top = heights[choice.key]
        if rungs := [(top - height, j) for j, height in enumerate(heights) if height < top]:
            rungs.append((0, choice.key))
            rungs.sort()
            ladders.append((choice, rungs))
    return ladders


def _crossing(ladder: Ladder, lam: Sequence[Form], direction: Sequence[int]) -> list[Form]:
    """The point of the line at which the first and last rungs of a ladder tie."""
    choice, rungs = ladder
    (low, first), (high, last) = rungs[0], rungs[-1]
    value, image = choice.edge(last, first)
    lead = combine([-a for a in image], lam, unpack(value))
    return [
        add_multiple(f, divide(u, high - low), lead) if u else f for f, u in zip(lam, direction)
    ]
