"""The LP relaxations of a program without blocks, each from its parent's whole tableau.

That serves a program that is small or has few rows. The sparse method serves the others.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from typing import Any

from linquery.algebra.forms import ZERO, Form, combine, constant_form, defined, scale
from linquery.certificates.steps import DualBound, Multiplier
from linquery.program import Answer, Program, Row
from linquery.rationals import divide
from linquery.running.algorithms import Algorithm, Batch, Step, is_positive
from parametric.simplex.dense import DenseTableau, Vertex, first_tableau, optimize
from proximity.branching.master import Relaxed, Unbounded, WarmStart
from proximity.branching.nodes import Node
from proximity.rounding.incumbent import Incumbent

_MOST_ENTRIES = 1_000  # a node then takes half the time of the sparse method, which wins from 2,500
_FEW_ROWS = 10  # with so few, a column of ints is quicker than a definition, however many there are
_WORK_A_NODE = 40  # in queries, for the propagation and the split; and one for 4 variables
_WORK_A_PIVOT = 10  # and one for 20 entries


def is_small(program: Program | Node) -> bool:
    """Whether its whole tableau is so small that a node takes a fraction of a millisecond."""
    return len(program.lower) * (1 + len(program.rows)) <= _MOST_ENTRIES


def suits_tableau(program: Program | Node) -> bool:
    """Whether a pivot on its whole tableau is quicker than one of the sparse method."""
    return len(program.rows) <= _FEW_ROWS or is_small(program)


def small_relaxation(
    program: Program | Node, objective: Sequence[Form]
) -> Algorithm[tuple[Answer, DenseTableau]]:
    """The LP's status, with an optimal point, or with a ray and a point that c has no part in.

    A search can go on from the tableau, without costs if there is a ray.
    """
    n, bounds = len(objective), _bounds(program)
    empty = _with_rows(DenseTableau.of(n), program.rows)
    tableau, ray = yield from first_tableau(empty, objective, *bounds)
    if ray is not None:
        yield from is_positive(combine(ray, objective), Step("ray"))  # for the certificate
        tableau, objective = empty, [ZERO] * n
    vertex = yield from optimize(tableau, objective, *bounds)
    if vertex.farkas is not None:
        return Answer("infeasible"), vertex.tableau
    x = tuple(vertex.values[:n])
    answer = Answer("optimal", x) if ray is None else Answer("unbounded", x, ray=tuple(ray))
    return answer, vertex.tableau


class DenseNodes:
    """Solves the nodes of one program for one objective, as `NodeSolver` does."""

    def __init__(self, objective: Sequence[Form], incumbent: Incumbent) -> None:
        self._objective, self._incumbent = objective, incumbent

    def solve(self, node: Node, warm: WarmStart) -> Algorithm[Relaxed | Callable[[], DualBound]]:
        """The optimum, or what writes the proof that no point of the node beats the incumbent."""
        yield Batch(())  # a chance to stop, or to give another search its turn
        objective, n = self._objective, len(node.lower)
        lower, upper = _bounds(node)
        tableau = _with_rows(warm.tableau or DenseTableau.of(n), node.rows)
        if warm.tableau is None:
            tableau, ray = yield from first_tableau(tableau, objective, lower, upper)
            if ray is not None:
                raise Unbounded(tuple(ray))
        fixed = [j for j in tableau.resting if j < n and type(lower[j]) is int]
        fixed = [j for j in fixed if lower[j] == upper[j]]
        if 2 * len(fixed) > len(tableau.resting):
            tableau = tableau.without({j: lower[j] for j in fixed})
        vertex = yield from optimize(tableau, objective, lower, upper)
        a_pivot = _WORK_A_PIVOT + len(tableau.resting) * len(node.rows) // 20
        self._incumbent.effort.steps += _WORK_A_NODE + n // 4 + (1 + vertex.pivots) * a_pivot
        if vertex.farkas is not None:
            return partial(_refutation, vertex, n)
        x, proof = vertex.values[:n], partial(self._bound, vertex, node)
        if not (yield from self._incumbent.is_beaten_by(value := defined(combine(x, objective)))):
            return proof
        costs = partial(self._reduced_costs, vertex.tableau)
        return Relaxed(value, x, [], costs, proof, WarmStart(tableau=vertex.tableau))

    def _reduced_costs(self, tableau: DenseTableau, variables: Sequence[int]) -> list[Form]:
        """Those of variables that are not fixed, or of activities."""
        places, unit = {j: k for k, j in enumerate(tableau.resting)}, divide(1, tableau.denominator)
        own = [places[j] for j in variables if j in places]
        costs = iter(tableau.reduced_costs(self._objective, own))
        return [scale(next(costs), unit) if j in places else ZERO for j in variables]

    def _bound(self, vertex: Vertex, node: Node) -> DualBound:
        (tableau, values, *_), n = vertex, len(node.lower)
        tight = [j for j in tableau.resting if j >= n and values[j] in node.rows[j - n][2:]]
        prices = zip(tight, self._reduced_costs(tableau, tight))
        y = [Multiplier(j - n, defined(price), values[j]) for j, price in prices]
        return DualBound(dict(compress(enumerate(values[:n]), values)), y)


def _bounds(node: Node | Program) -> tuple[list[Any], list[Any]]:
    """Of the variables, and then of the rows."""
    rows = node.rows
    return [*node.lower, *[row[2] for row in rows]], [*node.upper, *[row[3] for row in rows]]


def _with_rows(tableau: DenseTableau, rows: Sequence[Row]) -> DenseTableau:
    for row in rows[len(tableau.rows) :]:
        tableau = tableau.with_row(row.terms)
    return tableau


def _refutation(vertex: Vertex, n: int) -> DualBound:
    _, values, _, farkas, deficit = vertex
    y = [Multiplier(j - n, constant_form(a), values[j]) for j, a in (farkas or {}).items() if a]
    return DualBound(dict(compress(enumerate(values[:n]), values)), y, farkas=deficit)
