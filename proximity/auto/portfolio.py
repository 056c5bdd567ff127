"""The three searches of `auto`, and how they take turns.

Each is quick where the others are not, so they run side by side until any has a proof:

* the lattice relaxation, when many moves lose nothing or variables have long ranges;
* the sweep, when there are few linking rows;
* branch and bound, when there are many.

Turns go by counted work, never by the clock, so a run depends only on the oracle's answers.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from linquery.algebra.forms import Form, without_epsilons
from linquery.monitor import Monitor
from linquery.program import Vector
from linquery.running.algorithms import Algorithm, Batch
from parametric.auto.method import auto
from parametric.blocks.base import Context
from parametric.problem import BlockLP
from proximity.auto.branching import MOST_ROWS, Branching, without_large_blocks
from proximity.auto.sweep import LatticeTrial, SweepTrial
from proximity.rounding.deepening import deepen
from proximity.rounding.incumbent import LATTICE, LOSS_BOUND, RELAXATION, Incumbent
from proximity.rounding.losses import Changed, Losses, Relaxation, relax
from proximity.rounding.radius import Radius
from proximity.rounding.tables import changes

_MOST_COSETS = 5_000  # the entries of one table; with more, the lattice search is no short cut
_SWEEP_DELAY = 2_000
"""Work before the sweep's first turn, in which the lattice search settles the easy programs
alone."""

_BRANCHING_DELAY = 30_000
"""Likewise. Branching starts last, because it first builds a master program of all blocks."""

_SETUP_PER_VARIABLE = 10  # the work of building that master
_WORK_PER_BATCH = 3  # even an empty batch must count, or one search could keep the turn


def search_in_turns(
    lp: BlockLP,
    objective: Sequence[Form],
    tilted: Sequence[Form],
    relaxation: Relaxation,
    losses: Losses,
    radius: Radius,
    incumbent: Incumbent,
    monitor: Monitor,
) -> Algorithm[None]:
    """Run the three searches until one has a proof."""

    def branch_and_bound() -> Algorithm[None]:
        flat = without_large_blocks(lp)
        if len(flat.links) <= MOST_ROWS:
            branching = Branching(flat, objective, tilted, relaxation, range(lp.size), incumbent)
            yield from branching.run(monitor)

    searches = [
        (0, _by_lattice(losses, incumbent, monitor)),
        (_SWEEP_DELAY, deepen(SweepTrial, losses, incumbent, monitor, radius.within)),
        (_BRANCHING_DELAY + _SETUP_PER_VARIABLE * lp.size, branch_and_bound()),
    ]
    yield from _take_turns(searches, incumbent)


def relax_or_branch(
    lp: BlockLP,
    objective: Sequence[Form],
    tilted: Sequence[Form],
    context: Context,
    watch: Callable[[Vector, Incumbent], None],
) -> Algorithm[Relaxation | Incumbent]:
    """The relaxation over the hulls, unless branch and bound without them has a proof sooner.

    Hulls that are not enumerated can make the relaxation itself slow. `watch` is given the weaker
    relaxation's point and the incumbent of the branching, if that gets to start.
    """
    flat = without_large_blocks(lp)
    if context.method is not auto or not len(lp.links) < len(flat.links) <= MOST_ROWS:
        return (yield from _relax_tilted(lp, tilted, context))
    turns, outcomes = Incumbent(), list[Relaxation | Incumbent]()

    def over_hulls() -> Algorithm[None]:
        outcomes.append((yield from _relax_tilted(lp, tilted, context)))
        turns.proof = RELAXATION

    def branch_and_bound() -> Algorithm[None]:
        weak, incumbent = (yield from _relax_tilted(flat, tilted, context)), Incumbent()
        watch(weak.x, incumbent)
        branching = Branching(flat, objective, tilted, weak, range(lp.size), incumbent)
        yield from branching.run(context.monitor)
        outcomes.append(incumbent)
        turns.proof = incumbent.proof

    yield from _take_turns([(0, over_hulls()), (_BRANCHING_DELAY, branch_and_bound())], turns)
    return outcomes[0]


def _relax_tilted(lp: BlockLP, tilted: Sequence[Form], context: Context) -> Algorithm[Relaxation]:
    x, lam = yield from relax(lp, tilted, context)
    return Relaxation(x, [without_epsilons(form, 0) for form in lam])


def _by_lattice(losses: Losses, incumbent: Incumbent, monitor: Monitor) -> Algorithm[None]:
    """Bound the loss by the lattice relaxation, then try to realise its optimum."""
    if (losses.lattice.index or 0) > _MOST_COSETS:
        return
    relaxed = Incumbent(incumbent.effort)
    yield from deepen(LatticeTrial, losses, relaxed, monitor)
    if relaxed.loss is None:
        incumbent.proof = LATTICE
        return
    assert isinstance(relaxed.point, Changed), "a trial offers its points with their trails"
    yield from incumbent.raise_floor(relaxed.loss, LOSS_BOUND)
    completion = Incumbent(incumbent.effort)
    yield from deepen(
        SweepTrial,
        losses.pinned(relaxed.point(), changes(relaxed.point.trail)),
        completion,
        monitor,
    )
    if completion.point is not None:
        yield from incumbent.offer(relaxed.loss, completion.point)


def _take_turns(
    searches: Sequence[tuple[int, Algorithm[None]]], incumbent: Incumbent
) -> Algorithm[None]:
    """Always advance the search that has done least. Each comes with the work it starts from."""
    spent = {search: delay for delay, search in searches}
    replies: dict[Algorithm[None], Sequence[int]] = {}
    while incumbent.proof is None:
        search = min(spent, key=spent.__getitem__)
        before = incumbent.effort.steps
        try:
            batch: Batch = search.send(replies.get(search))  # type: ignore[arg-type]
        except StopIteration:
            del spent[search]
            continue
        spent[search] += incumbent.effort.steps - before + len(batch.forms) + _WORK_PER_BATCH
        replies[search] = yield batch
