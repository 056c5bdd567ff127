"""Prune and search: a block whose algorithm has ended takes no part in later tests.

Such a block is *settled*: its point is a maximiser on the whole open region that the verdicts
leave. Fixing it there gives a convex function that is nowhere above L, and is L on that region. So
it has the same optima, or none if L has none, and tests may use it in place of L. Each level of the
recursion settles further blocks, for itself and the levels within it.

The blocks do not wait for each other. Each goes on as soon as its own queries are located.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from linquery.algebra.forms import Form
from linquery.running.algorithms import Algorithm, Batch
from parametric.blocks.base import Optimum
from parametric.events import Settled
from parametric.paper.lagrangian import Evaluation, Lagrangian
from parametric.paper.npt import Subspace
from parametric.paper.sampling import Backlog


class PrunedSubspace(Subspace):
    """A subspace of a search whose `evaluate` is a `Lagrangian`, which it replaces as it goes."""

    @property
    def _lagrangian(self) -> Lagrangian:
        return cast(Lagrangian, self.search.evaluate)

    def minimize(self) -> Algorithm[Evaluation]:
        """In the end the settled blocks run at the optimal λ, for their duals and their proofs."""
        whole = self._lagrangian
        best = yield from super().minimize()
        if self.level or len(best.optima) == len(whole.blocks):
            return best
        settled = whole.without({i: optimum.x for i, optimum in best.optima.items()})
        rest = yield from settled(best.lam, self.step("block"))
        return replace(best, optima={**best.optima, **rest.optima})

    def simulate(self) -> Algorithm[Evaluation]:
        whole = self._lagrangian
        runs = whole.runs(self.lam)
        try:
            return whole.at(self.lam, (yield from self._settle(runs)))
        finally:
            for run in runs.values():
                run.close()

    def _settle(self, runs: Mapping[int, Algorithm[Optimum]]) -> Algorithm[dict[int, Optimum]]:
        """Run the blocks to their ends. A query is known by its block and its place in a batch."""
        backlog: Backlog[tuple[int, int]] = Backlog(self)
        replies: dict[int, Any] = dict.fromkeys(runs)
        missing = dict.fromkeys(runs, 0)  # the signs that each block waits for
        optima: dict[int, Optimum] = {}
        ready = list(runs)
        while ready or backlog.waiting:
            asked: dict[tuple[int, int], Form] = {}
            for i in ready:
                try:
                    forms = runs[i].send(replies[i]).forms
                except StopIteration as finished:
                    optima[i] = finished.value
                else:
                    replies[i] = [None] * len(forms)
                    asked.update(((i, k), form) for k, form in enumerate(forms))
            # The slacks stay in. They are few, and their hyperplanes rule out the most.
            slacks = self._lagrangian.slacks
            if points := {i: optima[i].x for i in ready if i in optima and i not in slacks}:
                self.search = replace(self.search, evaluate=self._lagrangian.without(points))
                self.emit(Settled, tuple(points.items()))
            if asked:
                batch = Batch(list(asked.values()), self.step("block"), [i for i, _ in asked])
                for (i, k), sign in zip(asked, (yield from self.pose(batch))):
                    replies[i][k] = sign
                    if sign is None:
                        backlog.add((i, k), asked[i, k])
                        missing[i] += 1
            ready = [i for i in ready if i not in optima and not missing[i]]
            if backlog.waiting and not ready:
                for (i, k), side in (yield from backlog.locate_some()).items():
                    replies[i][k] = side
                    missing[i] -= 1
                    if not missing[i]:
                        ready.append(i)
        return optima
