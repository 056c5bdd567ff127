"""Trials with a growing budget and a growing window, until one of them is a proof.

A trial has seen every point that matters when both hold:

* its budget has come down to the best loss found, or it never cut anything off;
* all that its window cut off was over the budget anyway, or the window covers the proximity radius.

There are O(log n) budgets, and the number of windows does not depend on n or c.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from linquery.algebra.forms import ZERO, Form, scale
from linquery.running.algorithms import Algorithm, Step
from proximity.rounding.evidence import from_trial
from proximity.rounding.incumbent import LOSS_BOUND, RADIUS, Incumbent, ready
from proximity.rounding.losses import Losses
from proximity.rounding.ranking import knockout
from proximity.rounding.tables import below
from proximity.rounding.trial import Trial

_STEP = Step("budget")
_FIRST_GROUPS = 4  # a smaller budget saves little, and mostly has to be raised
_LAST_FACTORS = (2, 4, 8)  # an optimum may take a few of the dearest moves


def deepen(
    kind: Callable[[Losses, Form | None, int, Incumbent], Trial],
    losses: Losses,
    incumbent: Incumbent,
    covers_radius: Callable[[int], bool] = lambda window: False,
    before_widening: Callable[[int], Algorithm[None]] | None = None,
) -> Algorithm[None]:
    """Run trials until `incumbent` has a proof."""
    budgets = _Budgets(losses)
    budget = yield from budgets.above(incumbent.floor)
    window = 1
    while incumbent.proof is None:
        trial = kind(losses, budget, window, incumbent)
        yield from trial.adopt_best()
        yield from trial.run()
        if incumbent.proof is not None:
            return
        yield from trial.adopt_best()
        limit, best = trial.budget, incumbent.loss
        enough_budget = limit is None or not trial.over_budget
        if limit is not None and not enough_budget and best is not None:
            enough_budget = not (yield from below([limit], best, _STEP))[0]
        threshold = best if enough_budget else limit
        nothing_cut_off = not any((yield from below(trial.cut_off, threshold, _STEP)))
        proof = LOSS_BOUND if nothing_cut_off else RADIUS
        evidence = partial(from_trial, trial) if nothing_cut_off else ready(None)
        if not (nothing_cut_off or covers_radius(window)):
            if before_widening is not None:
                yield from before_widening(window)
            window *= 2
        elif enough_budget:
            incumbent.conclude(proof, evidence)
        elif limit is not None:
            yield from incumbent.raise_floor(limit, proof, evidence)
        if not enough_budget and budget is not None:
            floor = incumbent.floor
            is_higher = (yield from below([budget], floor, _STEP))[0]
            budget = yield from budgets.above(floor if is_higher else budget)
            budget = scale(floor, 2) if budget is None and is_higher else budget


class _Budgets:
    """The dearest of the cheapest moves in 4, 8, 16, … groups, multiples of the last, then none.

    With k groups it is at least the kth cheapest move, and as a rule about the (k·ln k)th. The
    number of steps does not depend on how far apart the costs are.
    """

    def __init__(self, losses: Losses) -> None:
        movables = (movable for part in losses.walk() for movable in (*part.movables, *part.slacks))
        self._moves = [movable.cheapest for movable in movables if movable.cheapest is not ZERO]
        self._steps: list[tuple[list[int], int]] | None = None  # the next one last

    def above(self, loss: Form) -> Algorithm[Form | None]:
        """The next budget that exceeds the loss."""
        moves = self._moves
        if self._steps is None:
            everyone = list(range(len(moves)))
            self._steps = [(everyone, factor) for factor in reversed(_LAST_FACTORS)]
            if len(moves) > 2 * _FIRST_GROUPS:
                levels = yield from knockout(moves, everyone, _FIRST_GROUPS)
                self._steps += [(winners, 1) for winners in levels]
        while moves and self._steps:
            winners, factor = self._steps.pop()
            gains = [-moves[k] for k in winners]
            dearest = (yield from knockout(gains, range(len(gains))))[-1][0]
            budget = scale(gains[dearest], -factor)
            if (yield from below([loss], budget, _STEP))[0]:
                return budget
        return None
