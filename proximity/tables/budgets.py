"""The budgets of successive trials: the 8th, 16th, 32nd, … cheapest move, then multiples of the
dearest, then none. So their number does not depend on how far apart the costs are.

Each is found by quickselect, which crafted costs could draw out to n rounds. But a higher budget
serves as well, if more slowly. So after O(log n) rounds it takes the dearest move that is still in
question, and the rounds are polylogarithmic for every c.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from linquery.algebra.forms import Form, add_multiple, scale
from linquery.running.algorithms import Algorithm, Batch, Step
from proximity.tables.entries import below
from proximity.tables.ranking import knockout

_FIRST_RANK = 8  # a smaller budget saves little, and mostly has to be raised
_LAST_FACTORS = (2, 4, 8)  # an optimum may take a few of the dearest moves
_ROUNDS_A_BIT = 3  # of n; quickselect takes about half as many


class Budgets:
    """The budgets of one series of trials, from the losses of some moves."""

    def __init__(self, moves: Sequence[Form]) -> None:
        self._moves, count = moves, len(moves)
        ranks = [rank for k in range(count.bit_length()) if (rank := _FIRST_RANK << k) < count]
        last = [(count - 1, factor) for factor in _LAST_FACTORS if count]
        self._steps = iter([(rank, 1) for rank in ranks] + last)
        self._runs = [list(range(count))]  # unsorted in themselves, and the cheapest last
        self._passed = 0  # the moves before them

    def above(self, loss: Form) -> Algorithm[Form | None]:
        """The next budget that exceeds the loss."""
        for rank, factor in self._steps:
            budget = scale((yield from self._select(rank)), factor)
            if (yield from below([loss], budget, Step("budget")))[0]:
                return budget
        return None

    def _select(self, rank: int) -> Algorithm[Form]:
        """The move of this rank, counted from 0, or a dearer one. The ranks must not fall."""
        moves, runs = self._moves, self._runs
        rounds = _ROUNDS_A_BIT * len(moves).bit_length()
        while True:
            while self._passed + len(runs[-1]) <= rank:
                self._passed += len(runs.pop())
            run = runs[-1]
            if not rounds or rank == self._passed + len(run) - 1:
                break
            pivot, rounds = moves[Random(len(run)).choice(run)], rounds - 1
            signs = yield Batch([add_multiple(moves[k], -1, pivot) for k in run], Step("rank"))
            less, equal, more = ([k for k, s in zip(run, signs) if s == t] for t in (-1, 0, 1))
            runs[-1:] = [more, *([k] for k in equal), less]
        dearest = run[(yield from knockout([-moves[k] for k in run], range(len(run))))[-1][0]]
        runs[-1:] = [[dearest], [k for k in run if k != dearest]]
        return moves[dearest]
