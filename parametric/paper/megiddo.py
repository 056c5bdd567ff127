"""Section 3.2: parametric search that locates each round's hyperplanes all together.

The blocks run in lockstep, and multidimensional search answers the n queries of a round with
O(log n) hyperplane tests, where `npt` may need n.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import Form
from linquery.running.algorithms import Algorithm
from parametric.blocks.base import Context, Optimum
from parametric.events import Paired
from parametric.paper.multidimensional import MultidimensionalSearch, Pair
from parametric.paper.npt import Subspace, one_by_one, parametric_search
from parametric.problem import BlockLP

FEW = 7
"""Up to this many hyperplanes are located one by one. Sorting and pairing them would save few
tests, and their extra comparisons would multiply the leaves of a full tree."""


def megiddo(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
    """The method of Theorem 1. It evaluates L at most 2^O(r²)·(T_max·log n)^r times."""
    return parametric_search(lp, objective, context, _all_together)


def _all_together(hyperplanes: Sequence[Form], subspace: Subspace) -> Algorithm[Sequence[int]]:
    def announce(pairs: Sequence[Pair]) -> None:
        context = subspace.context
        context.monitor.emit(Paired(context.depth, subspace.level, tuple(pairs)))

    if len(hyperplanes) <= FEW:
        return one_by_one(hyperplanes, subspace)
    search = MultidimensionalSearch(subspace.side, subspace.step("sort"), announce)
    return search.locate(hyperplanes, subspace.unknowns)
