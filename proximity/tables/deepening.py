"""Trials with a growing budget and a growing window, until one of them is a proof.

A trial has seen every point that matters when both hold:

* its budget has come down to the best loss found, or it never cut anything off;
* all that its window cut off was over the budget anyway, or the window covers the proximity radius.

There are O(log n) budgets, and the number of windows does not depend on n or c.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from linquery.algebra.forms import ZERO, Form, add_multiple, scale
from linquery.running.algorithms import Algorithm, Step
from proximity.search.incumbent import LOSS_BOUND, RADIUS, Incumbent, Proof
from proximity.tables.budgets import Budgets
from proximity.tables.entries import below
from proximity.tables.evidence import from_trial
from proximity.tables.losses import Losses
from proximity.tables.trial import Trial

_STEP = Step("budget")


def deepen(
    kind: Callable[[Losses, Form | None, int, Incumbent], Trial],
    losses: Losses,
    incumbent: Incumbent,
    covers_radius: Callable[[int], bool] = lambda window: False,
    before_widening: Callable[[Trial], Algorithm[None]] | None = None,
) -> Algorithm[None]:
    """Run trials until one has seen all that matters, or the incumbent has another proof."""
    movables = (movable for part in losses.walk() for movable in (*part.movables, *part.slacks))
    budgets = Budgets([movable.cheapest for movable in movables if movable.cheapest is not ZERO])
    budget, window = (yield from budgets.above(losses.of(incumbent.ceiling) or ZERO)), 1
    is_writable = not any(part.leans for part in losses.walk())
    while incumbent.proof is None:
        trial = kind(losses, budget, window, incumbent)
        yield from trial.adopt_best()
        yield from trial.run()
        if incumbent.proof is not None:
            return
        yield from trial.adopt_best()
        limit, best = trial.budget, losses.of(incumbent.value)
        enough_budget = limit is None or not trial.over_budget
        if limit is not None and not enough_budget and best is not None:
            enough_budget = not (yield from below([limit], best, _STEP))[0]
        proof: Proof | None
        if not any((yield from below(trial.cut_off, best if enough_budget else limit, _STEP))):
            proof = Proof(LOSS_BOUND, partial(from_trial, trial) if is_writable else None)
        else:
            proof = Proof(RADIUS) if covers_radius(window) else None
        if proof is None:
            yield from before_widening(trial) if before_widening else ()
            window *= 2
        elif enough_budget:
            return incumbent.conclude(proof)
        elif limit is not None:
            yield from incumbent.lower_ceiling(add_multiple(losses.level, -1, limit), proof)
        if not enough_budget and budget is not None:
            budget = yield from _next_budget(budgets, budget, losses.of(incumbent.ceiling))


def _next_budget(budgets: Budgets, last: Form, least_loss: Form | None) -> Algorithm[Form | None]:
    """The next one, and above what every point is known to lose."""
    if least_loss is None or not (yield from below([last], least_loss, _STEP))[0]:
        return (yield from budgets.above(last))
    return (yield from budgets.above(least_loss)) or scale(least_loss, 2)
