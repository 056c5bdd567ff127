"""The LP relaxations of a program without blocks, each from its parent's whole tableau.

That serves a program that is small or has few rows. The sparse method serves the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from linquery.algebra.forms import ZERO, Form, combine, constant_form, defined, scale
from linquery.certificates.steps import DualBound, Multiplier
from linquery.program import Answer, Program, Row
from linquery.rationals import divide
from linquery.running.algorithms import Algorithm, Step, is_positive
from parametric.simplex.dense import DenseTableau, Vertex, first_tableau, optimize
from proximity.branching.nodes import Node
from proximity.branching.protocols import Problem, Relaxed, Unbounded, dual_bound

_MOST_ENTRIES = 1_000  # a node then takes half the time of the sparse method, which wins from 2,500
_FEW_ROWS = 10  # with so few, a column of ints is quicker than a definition, however many there are


def is_small(program: Program) -> bool:
    """Whether its whole tableau is so small that a node takes a fraction of a millisecond."""
    return len(program.lower) * (1 + len(program.rows)) <= _MOST_ENTRIES


def suits_tableau(program: Program) -> bool:
    """Whether a pivot on its whole tableau is quicker than one of the sparse method."""
    return len(program.rows) <= _FEW_ROWS or is_small(program)


def small_relaxation(
    program: Program, objective: Sequence[Form]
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


@dataclass(frozen=True)
class DenseRelaxation:
    """A relaxation whose `start` is a tableau. It drops the columns of fixed variables."""

    problem: Problem

    def solve(self, node: Node, start: DenseTableau | None) -> Algorithm[Relaxed]:
        """Maximise over a node, from the tableau of one that contains it."""
        objective, n, (lower, upper) = self.problem.objective, len(node.lower), _bounds(node)
        start = start or self.problem.tableau
        tableau = _with_rows(start or DenseTableau.of(n), node.rows)
        if start is None:
            tableau, ray = yield from first_tableau(tableau, objective, lower, upper)
            if ray is not None:
                raise Unbounded(tuple(ray))
        fixed = [j for j in tableau.nonbasic if j < n and type(lower[j]) is int]
        fixed = [j for j in fixed if lower[j] == upper[j]]
        if 2 * len(fixed) > len(tableau.nonbasic):
            tableau = tableau.without({j: lower[j] for j in fixed})
        vertex = yield from optimize(tableau, objective, lower, upper)
        self.problem.monitor.work += n + (1 + vertex.pivots) * len(tableau.nonbasic) * len(
            node.rows
        )
        x = vertex.values[:n]
        if vertex.farkas is not None:
            factors = vertex.farkas.items()
            y = [Multiplier(k - n, constant_form(a), vertex.values[k]) for k, a in factors if a]
            return Relaxed(partial(dual_bound, x, y, vertex.deficit))
        value, costs = defined(combine(x, objective)), partial(self._reduced_costs, vertex.tableau)
        return Relaxed(partial(self._bound, vertex, node), value, x, vertex.tableau, costs)

    def _reduced_costs(self, tableau: DenseTableau, variables: Sequence[int]) -> list[Form]:
        """The reduced costs of variables that are not fixed, or of activities."""
        places, unit = (
            {j: k for k, j in enumerate(tableau.nonbasic)},
            divide(1, tableau.denominator),
        )
        own = [places[j] for j in variables if j in places]
        costs = iter(tableau.reduced_costs(self.problem.objective, own))
        return [scale(next(costs), unit) if j in places else ZERO for j in variables]

    def _bound(self, vertex: Vertex, node: Node) -> DualBound:
        (tableau, values, *_), n = vertex, len(node.lower)
        tight = [k for k in tableau.nonbasic if k >= n and values[k] in node.range_of(k)]
        duals = zip(tight, self._reduced_costs(tableau, tight))
        return dual_bound(values[:n], [Multiplier(k - n, defined(y), values[k]) for k, y in duals])


def _bounds(node: Node | Program) -> tuple[list[Any], list[Any]]:
    """The bounds of the variables, and then those of the rows."""
    rows = node.rows
    return [*node.lower, *[row[2] for row in rows]], [*node.upper, *[row[3] for row in rows]]


def _with_rows(tableau: DenseTableau, rows: Sequence[Row]) -> DenseTableau:
    for row in rows[len(tableau.rows) :]:
        tableau = tableau.with_row(row.terms)
    return tableau
