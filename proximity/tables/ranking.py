"""A knockout tournament among forms, from which the least come out one by one.

It takes n queries in log n rounds, and log n more for each form that comes out, whatever c is.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import ZERO, Form, add_multiple
from linquery.running.algorithms import Algorithm, Batch, Step, sign_of

_STEP = Step("rank")


def knockout(forms: Sequence[Form], entrants: Sequence[int]) -> Algorithm[list[list[int]]]:
    """The positions that are left after each round, where the lesser form goes on.

    Place k meets the place half a list further on, so neighbours meet last.
    """
    levels = [list(entrants)]
    while len(left := levels[-1]) > (half := (len(left) + 1) // 2):
        pairs = list(zip(left, left[half:]))
        signs = yield Batch([add_multiple(forms[a], -1, forms[b]) for a, b in pairs], _STEP)
        levels.append([pair[s > 0] for pair, s in zip(pairs, signs)] + left[len(pairs) : half])
    return levels


class Ranking:
    """The positions of forms that are not negative, in increasing order."""

    def __init__(self, forms: Sequence[Form]) -> None:
        self._forms = forms
        self._sorted = [k for k, form in enumerate(forms) if form is ZERO]
        self._levels: list[list[int]] = []
        self._places: dict[int, int] = {}

    def at(self, rank: int) -> Algorithm[int | None]:
        """The position of the form with this rank, counted from 0, or None if there are fewer.

        Several searches may be inside this at once, so it changes nothing while it waits.
        """
        forms, done = self._forms, self._sorted
        while len(done) <= rank < len(forms):
            count = len(done)
            if not self._levels:
                entrants = [k for k, form in enumerate(forms) if form is not ZERO]
                levels = yield from knockout(forms, entrants)
                if not self._levels:
                    self._levels, self._places = levels, {k: i for i, k in enumerate(entrants)}
            else:
                path = yield from self._without(done[-1])
                for level, (place, winner) in zip(self._levels, path if len(done) == count else ()):
                    level[place] = winner
            if len(done) == count:
                done.append(self._levels[-1][0])
        return done[rank] if rank < len(forms) else None

    def _without(self, out: int) -> Algorithm[list[tuple[int, int]]]:
        """Play the winner's matches again: for each level its place, and who has it now or −1."""
        forms, place, winner = self._forms, self._places[out], -1
        path = [(place, winner)]
        for level in self._levels[:-1]:
            half = (len(level) + 1) // 2
            other = place + half if place < half else place - half
            rival = level[other] if other < len(level) else -1
            if winner < 0 or (
                rival >= 0
                and (yield from sign_of(add_multiple(forms[winner], -1, forms[rival]), _STEP)) > 0
            ):
                winner = rival
            path.append((place := min(place, other), winner))
        return path
