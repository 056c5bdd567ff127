"""Trials with a growing budget and a growing window, until one of them is a proof.

A trial has seen every point that matters when both hold:

* its budget has come down to the best loss found, or it never cut anything off;
* all that its window cut off was over the budget anyway, or the window covers the proximity radius.

There are O(log n) budgets, and the number of windows does not depend on n or c.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from linquery.algebra.forms import ZERO, Form, scale
from linquery.running.algorithms import Algorithm, Step
from proximity.auto.turns import Resumable
from proximity.rounding.budgets import Budgets
from proximity.rounding.evidence import from_trial
from proximity.rounding.incumbent import LOSS_BOUND, RADIUS, Incumbent, ready
from proximity.rounding.losses import Losses
from proximity.rounding.tables import below
from proximity.rounding.trial import Trial

_STEP = Step("budget")
_ROUNDS = 20  # of a trial, between two looks at the floor
_FIRST_LOOK = 32  # losses; if a window was too narrow, one of so few shows it as a rule


def deepen(
    kind: Callable[[Losses, Form | None, int, Incumbent], Trial],
    losses: Losses,
    incumbent: Incumbent,
    covers_radius: Callable[[int], bool] = lambda window: False,
    before_widening: Callable[[int], Algorithm[None]] | None = None,
) -> Algorithm[None]:
    """Run trials until `incumbent` has a proof."""
    movables = (movable for part in losses.walk() for movable in (*part.movables, *part.slacks))
    budgets = Budgets([movable.cheapest for movable in movables if movable.cheapest is not ZERO])
    budget = yield from budgets.above(incumbent.floor)
    window = 1
    while incumbent.proof is None:
        trial = kind(losses, budget, window, incumbent)
        yield from trial.adopt_best()
        is_complete = yield from _run(trial)
        if incumbent.proof is not None:
            return
        if not is_complete:
            budget = yield from _above_floor(budgets, incumbent.floor)
            continue
        yield from trial.adopt_best()
        limit, best = trial.budget, incumbent.loss
        enough_budget = limit is None or not trial.over_budget
        if limit is not None and not enough_budget and best is not None:
            enough_budget = not (yield from below([limit], best, _STEP))[0]
        threshold = best if enough_budget else limit
        nothing_cut_off = not (yield from _any_below(trial.cut_off, threshold))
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
            budget = yield from _above_floor(budgets, floor) if is_higher else budgets.above(budget)


def _above_floor(budgets: Budgets, floor: Form) -> Algorithm[Form]:
    budget = yield from budgets.above(floor)
    return scale(floor, 2) if budget is None else budget


def _run(trial: Trial) -> Algorithm[bool]:
    """Run a trial, but give up if another search shows that no point is within its budget."""
    search, floor = Resumable(trial.run()), trial.incumbent.floor
    while not (yield from search.advance(_ROUNDS)):
        if trial.incumbent.floor is not floor:
            floor = trial.incumbent.floor
            if not (yield from below([floor], trial.budget, _STEP))[0]:
                return False
    return True


def _any_below(losses: Sequence[Form], limit: Form | None) -> Algorithm[bool]:
    for part in (losses[:_FIRST_LOOK], losses[_FIRST_LOOK:]):
        if part and any((yield from below(part, limit, _STEP))):
            return True
    return False
