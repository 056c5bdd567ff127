"""Trials with a growing budget and a growing window, until one of them is a proof.

A trial has seen every point that matters when both hold:

* its budget has come down to the best loss found, or it never cut anything off;
* all that its window cut off was over the budget anyway, or the window covers the proximity radius.
"""

from __future__ import annotations

from collections.abc import Callable

from linquery.algebra.forms import ZERO, Form, scale
from linquery.monitor import Monitor
from linquery.running.algorithms import Algorithm, Step
from proximity.rounding.incumbent import LOSS_BOUND, RADIUS, Incumbent
from proximity.rounding.losses import Losses
from proximity.rounding.ranking import Ranking
from proximity.rounding.tables import below
from proximity.rounding.trial import Trial

_STEP = Step("budget")
_FIRST_RANK = 8  # a smaller budget saves little, and mostly has to be raised
_LAST_FACTORS = (2, 4, 8)  # an optimum may take a few of the dearest moves


def deepen(
    kind: type[Trial],
    losses: Losses,
    incumbent: Incumbent,
    monitor: Monitor,
    covers_radius: Callable[[int], bool] = lambda window: False,
) -> Algorithm[None]:
    """Run trials until `incumbent` has a proof."""
    budgets = _Budgets(losses)
    budget = yield from budgets.above(incumbent.floor)
    window = 1
    while True:
        trial = kind(losses, budget, window, incumbent, monitor)
        yield from trial.adopt_best()
        yield from trial.run()
        if incumbent.proof is not None:
            return
        yield from trial.adopt_best()
        limit = trial.budget
        enough_budget = (
            limit is None or not trial.over_budget or not (yield from incumbent.improves(limit))
        )
        threshold = incumbent.loss if enough_budget else limit
        nothing_cut_off = not any((yield from below(trial.cut_off, threshold, _STEP)))
        enough_window = nothing_cut_off or covers_radius(window)
        proof = LOSS_BOUND if nothing_cut_off else RADIUS
        if enough_window and enough_budget:
            incumbent.proof = proof
            return
        if not enough_window:
            window *= 2
        elif limit is not None:
            yield from incumbent.raise_floor(limit, proof)
        if not enough_budget and budget is not None:
            floor_is_higher = (yield from below([budget], incumbent.floor, _STEP))[0]
            budget = yield from budgets.above(incumbent.floor if floor_is_higher else budget)


class _Budgets:
    """The 8th, 16th, 32nd, … cheapest move, then multiples of the dearest, then no budget at all.

    Going by rank takes a number of steps that does not depend on how far apart the costs are.
    """

    def __init__(self, losses: Losses) -> None:
        movables = (movable for part in losses.walk() for movable in (*part.movables, *part.slacks))
        self._moves = [movable.cheapest for movable in movables if movable.cheapest is not ZERO]
        self._ranking = Ranking(self._moves)
        count = len(self._moves)
        ranks = [_FIRST_RANK << k for k in range(count.bit_length()) if _FIRST_RANK << k < count]
        last = [(count - 1, factor) for factor in _LAST_FACTORS if count]
        self._steps = iter([(rank, 1) for rank in ranks] + last)

    def above(self, loss: Form) -> Algorithm[Form | None]:
        """The next budget that exceeds the loss."""
        for rank, factor in self._steps:
            position = yield from self._ranking.at(rank)
            assert position is not None
            budget = scale(self._moves[position], factor)
            if (yield from below([loss], budget, _STEP))[0]:
                return budget
        return None
