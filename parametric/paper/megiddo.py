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
    """The method of Theorem 1, which locates the hyperplanes of a round together.

    Parameters:
        lp: a program whose blocks are bounded.
        objective: a form for each variable. It may hold the ε's and λ's of a search around this
            one.
        context: the method for nested blocks, and the monitor.
    Returns: a linear algorithm, whose result is the optimal vertex with its duals.
    Raises: Infeasible, as it runs.
    Cost: at most 2^O(r²)·(T·log n)^r evaluations of L, where T is the most rounds of any block.

    >>> from linquery.driver import drive
    >>> from linquery.monitor import Monitor
    >>> from linquery.oracles import ExactOracle
    >>> from parametric import Interval
    >>> knapsack = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4], "<=")
    >>> run = megiddo(knapsack, Form.costs(3), Context(megiddo, Monitor()))
    >>> drive(run, ExactOracle([5, 6, 4]))[0].x
    (1, mpq(2,3), 0)
    """
    return parametric_search(lp, objective, context, all_together)


def all_together(hyperplanes: Sequence[Form], subspace: Subspace) -> Algorithm[Sequence[int]]:
    """Locate the hyperplanes that earlier tests leave undecided, by multidimensional search."""

    def announce(pairs: Sequence[Pair]) -> None:
        subspace.emit(Paired, tuple(pairs))

    if len(hyperplanes) <= FEW:
        return (yield from one_by_one(hyperplanes, subspace))
    known = yield from subspace.recall(hyperplanes)
    left = [hyperplane for hyperplane, side in zip(hyperplanes, known) if not side]
    search = MultidimensionalSearch(subspace.side, subspace.step("sort"), announce)
    found = iter((yield from search.locate(left, subspace.unknowns)))
    return [side or next(found) for side in known]
