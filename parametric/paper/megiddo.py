"""Section 3.2: parametric search that locates each round's hyperplanes all together.

Multidimensional search answers the n queries of a round with O(log n) hyperplane tests, where `npt`
may need n. With `sampling` and `pruning`, each test is also cheaper than the one before.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import Form
from linquery.running.algorithms import Algorithm
from parametric.blocks.base import Context, Optimum
from parametric.paper.npt import Subspace, parametric_search
from parametric.paper.pruning import PrunedSubspace
from parametric.paper.sampling import Backlog
from parametric.problem import BlockLP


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
    return parametric_search(lp, objective, context, all_together, PrunedSubspace)


def all_together(hyperplanes: Sequence[Form], subspace: Subspace) -> Algorithm[Sequence[int]]:
    """Locate a whole round, for a function that cannot be taken apart into blocks."""
    backlog: Backlog[int] = Backlog(subspace)
    sides: dict[int, int] = {}
    for k, hyperplane in enumerate(hyperplanes):
        backlog.add(k, hyperplane)
    while backlog.waiting:
        sides |= yield from backlog.locate_some()
    return [sides[k] for k in range(len(hyperplanes))]
