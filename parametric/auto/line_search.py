"""The long step of the dual simplex method: minimise L exactly along λ + θ·direction, θ ≥ 0.

As θ grows, columns overtake their keys, each at its own *rate*, and every overtaking adds its rate
to the slope of L. The step ends where the slope stops being negative. That point is found like a
weighted median: probe where two columns of one block cross, and drop every column that the probe
puts on the wrong side. So a step costs a few queries a column, however many keys change.

Invariant: the step ends between two probes. An envelope's first line is its best at the nearer
probe, and its last line is its best at the farther one, or else has the highest rate of all.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from operator import mul
from random import Random
from typing import NamedTuple

from linquery.algebra.forms import Form, add_multiple, combine
from linquery.algebra.packed import unpack
from linquery.rationals import Rational, divide
from linquery.running.algorithms import Algorithm, Step
from parametric.auto.choices import Choice, Envelope, highest_lines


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

    def gain(envelope: Envelope, line: int) -> Rational:
        choice, lines = envelope
        rate = lines[line][0] - lines[0][0]
        return descent if rate and choice in pinned else rate

    envelopes = _envelopes(choices, direction)
    if sum(gain(envelope, -1) for envelope in envelopes) < descent:
        return None
    pick = Random(seed).randrange
    keys: dict[Choice, int] = {}
    while True:
        probe = _crossing(envelopes[pick(len(envelopes))], lam, direction)
        best = yield from highest_lines(envelopes, probe, step)
        before = sum(
            [gain(envelope, first) for envelope, (first, _) in zip(envelopes, best) if first]
        )
        if before >= descent:  # L already rises as it reaches the probe
            envelopes = [(c, lines[: k + 1]) for (c, lines), (k, _) in zip(envelopes, best) if k]
            envelopes = [(c, lines) for c, lines in envelopes if lines[-1][0] > lines[0][0]]
            continue
        descent -= before
        for (choice, lines), (first, _) in zip(envelopes, best):
            if first:
                keys[choice] = lines[first][1]
        remaining = []
        for (choice, lines), (first, last) in zip(envelopes, best):
            if first != last:  # these overtake at the probe itself, one block at a time
                descent -= gain((choice, lines[first:]), last - first)
                if descent <= 0:
                    return Stop(probe, list(keys.items()), (choice, lines[last][1]))
                if lines[last][0] > lines[first][0]:
                    keys[choice] = lines[last][1]
                else:
                    last = first
            if lines[-1][0] > lines[last][0]:
                remaining.append((choice, lines[last:]))
        envelopes = remaining


def _envelopes(choices: Sequence[Choice], direction: Sequence[int]) -> list[Envelope]:
    """For each block in which something can overtake the key: the key, then those columns."""
    envelopes, entry = [], direction.__getitem__
    for choice in choices:
        heights = [sum(map(mul, w, map(entry, rows))) if w else 0 for rows, w in choice.sparse]
        top = heights[choice.key]
        if lines := [(top - height, j) for j, height in enumerate(heights) if height < top]:
            lines.append((0, choice.key))
            lines.sort()
            envelopes.append((choice, lines))
    return envelopes


def _crossing(envelope: Envelope, lam: Sequence[Form], direction: Sequence[int]) -> list[Form]:
    """The λ at which the first and last lines of an envelope cross."""
    choice, lines = envelope
    (low, first), (high, last) = lines[0], lines[-1]
    value, image = choice.edge(last, first)
    lead = combine([-a for a in image], lam, unpack(value))
    return [
        add_multiple(f, divide(u, high - low), lead) if u else f for f, u in zip(lam, direction)
    ]
