"""Which variable to split: the one whose earlier splits took most off the bound.

What a split takes off is a linear form in c, and so is a mean of such drops. The usual score, the
product of the two children's drops, is not. So the score is a sum in which the lesser counts most.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from linquery.algebra.forms import Form, add_multiple, combine, defined, scale
from linquery.rationals import Rational, ceil, divide, floor
from linquery.running.algorithms import Algorithm, Step, are_positive
from proximity.rounding.ranking import knockout

_REMEMBERED = 4  # drops for each variable and way
_LESSER_COUNTS = 6  # times as much as the greater
_PARTS = 16  # distances are rounded up to such parts of 1, which keeps the numbers short


class Push(NamedTuple):
    """A child in which a variable must move up (1) or down (0) from its value."""

    variable: int
    way: int
    value: Rational

    @property
    def distance(self) -> int:
        """How far, in parts."""
        fraction = self.value - floor(self.value)
        return ceil(_PARTS * (1 - fraction if self.way else fraction))


class PseudoCosts:
    """Those of one tree."""

    def __init__(self) -> None:
        self._drops: dict[tuple[int, int], deque[tuple[Form, int]]]
        self._drops = defaultdict(partial(deque, maxlen=_REMEMBERED))
        self._rates: dict[tuple[int, int], Form] = {}

    def note(self, push: Push, drop: Form) -> None:
        """Take note that a child's bound is this much below its parent's."""
        (drops := self._drops[push[:2]]).append((drop, push.distance))
        share = divide(1, sum([distance for _, distance in drops]))
        self._rates[push[:2]] = defined(combine([share] * len(drops), [d for d, _ in drops]))

    def choose(self, variables: Sequence[int], x: Sequence[Rational]) -> Algorithm[int]:
        """The first that has never been split, or else the one with the best score."""
        pairs = []
        for j in variables:
            rates = [self._rates[j, way] for way in (0, 1) if (j, way) in self._rates]
            if not rates:
                return j
            # With one way known, it stands for the other too.
            pairs.append([scale(rates[-way], Push(j, way, x[j]).distance) for way in (0, 1)])
        more = yield from are_positive([a - b for a, b in pairs], Step("branching"))
        scores = [
            add_multiple(-pair[1 - k], -_LESSER_COUNTS, pair[k]) for pair, k in zip(pairs, more)
        ]
        return variables[(yield from knockout(scores, range(len(scores))))[-1][0]]
