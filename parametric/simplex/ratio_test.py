"""The ratio test with long steps: how far the duals move, and which variable enters.

As the duals move, each candidate's reduced cost reaches zero at its own *breakpoint*. A candidate
with two bounds can then flip to the other one, which takes up part of the leaving variable's
violation. The step ends at the first candidate that cannot take up all that is left. It is found
like a weighted median, with a few queries a candidate.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from linquery.algebra.forms import ZERO, Form, combine
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, are_positive


class Candidate(NamedTuple):
    """A nonbasic variable whose move lessens the violation. Its breakpoint is −cost/rate ≥ 0."""

    priority: float
    """Among equal breakpoints the least priority comes first, and then the least variable."""
    variable: int
    cost: Form
    """Its reduced cost, which is `ZERO` itself if it is known to be zero."""
    rate: Rational
    """Positive if it can rise, and negative if it can fall."""
    relief: Rational | None
    """How much of the violation it takes up by flipping; None if it has no other bound."""


def long_step(
    candidates: Sequence[Candidate], violation: Rational, step: Step
) -> Algorithm[tuple[Candidate | None, list[Candidate]]]:
    """The candidate that enters and those that flip. None enters if all of them are not enough."""
    flipped, rest = list[Candidate](), []
    for candidate in sorted(candidates):
        if candidate.cost is not ZERO:
            rest.append(candidate)
        elif candidate.relief is None or candidate.relief >= violation:
            return candidate, flipped
        else:
            violation -= candidate.relief
            flipped.append(candidate)
    blockers = [c for c in rest if c.relief is None or c.relief >= violation]
    rest = [c for c in rest if c.relief is not None and c.relief < violation]
    if not blockers and _relief(rest) < violation:
        return None, []
    entering = (yield from _earliest(blockers, step)) if blockers else None
    if entering is not None:
        rest = (yield from _split(rest, entering, step))[0]
    while _relief(rest) >= violation:
        middle = rest.pop(len(rest) // 2)
        before, after = yield from _split(rest, middle, step)
        if (passed := _relief(before)) >= violation:
            rest = before
        elif passed + _relief([middle]) >= violation:
            return middle, flipped + before
        else:
            violation -= passed + _relief([middle])
            flipped, rest = [*flipped, *before, middle], after
    return entering, flipped + rest


def _relief(candidates: Sequence[Candidate]) -> Rational:
    return sum([candidate.relief or 0 for candidate in candidates])


def _lead(first: Candidate, second: Candidate) -> Form:
    """A positive multiple of the first breakpoint less the second."""
    a, b = first.rate, second.rate
    return combine((-b, a) if (a > 0) == (b > 0) else (b, -a), (first.cost, second.cost))


def _earliest(candidates: list[Candidate], step: Step) -> Algorithm[Candidate]:
    """The first breakpoint among sorted candidates, by a knockout tournament."""
    while len(candidates) > 1:
        pairs = list(zip(candidates[::2], candidates[1::2]))
        later = yield from are_positive([_lead(a, b) for a, b in pairs], step)
        candidates = [pair[k] for pair, k in zip(pairs, later)] + candidates[2 * len(pairs) :]
    return candidates[0]


def _split(
    candidates: list[Candidate], middle: Candidate, step: Step
) -> Algorithm[tuple[list[Candidate], list[Candidate]]]:
    """The candidates that come before the middle one, and those that come after it."""
    before: list[Candidate] = []
    after: list[Candidate] = []
    if candidates:
        leads = [_lead(c, middle) if c < middle else _lead(middle, c) for c in candidates]
        for candidate, positive in zip(candidates, (yield from are_positive(leads, step))):
            (before if (candidate < middle) != positive else after).append(candidate)
    return before, after
