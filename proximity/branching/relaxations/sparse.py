"""The LP relaxation of a node, on the sparse simplex method.

With blocks, the LP has only the variables and rows outside them, and `columns` adds its own.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from linquery.algebra.forms import ZERO, Form, combine, constant_form, defined, written_terms
from linquery.certificates.steps import Multiplier
from linquery.program import Answer, Bound, Row
from linquery.rationals import Rational, divide
from linquery.running.algorithms import Algorithm
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.method import NamedBasis
from parametric.simplex.solves import Solves
from proximity.branching.nodes import Node
from proximity.branching.protocols import Problem, Relaxed, Unbounded, dual_bound


class Column(NamedTuple):
    """A further variable, from 0 to `upper`. Its name outlasts the LP."""

    name: Hashable
    cost: Form
    entries: Mapping[Any, Rational]
    upper: Bound


class NodeLP(NamedTuple):
    """An LP as it was last solved. A name that is an int is a variable or a row of the node."""

    basis: NamedBasis
    node_rows: Sequence[Row] = ()
    variables: Sequence[int] = ()
    matrix: ConstraintMatrix = ConstraintMatrix((), 0)


class Solved(NamedTuple):
    """An LP's optimum, or with a `deficit` the point at which its Farkas multipliers do best."""

    lp: NodeLP
    x: list[Rational]
    """The value of each variable, with 0 for those in blocks."""
    y: list[Multiplier]
    amounts: Sequence[Rational] = ()
    """The values of the further columns."""
    value: Form = ZERO
    deficit: Rational | None = None


class SparseRelaxation:
    """A relaxation whose `start` is a `NodeLP`."""

    def __init__(self, problem: Problem) -> None:
        self._objective, self._monitor, rows = (
            problem.objective,
            problem.monitor,
            problem.program.rows,
        )
        self._solves, self._m = Solves(problem.monitor), len(rows)
        taken = {j for block in problem.blocks for j in block.variables()}
        self._loose = [j for j in range(len(self._objective)) if j not in taken]
        self._block_rows = {i for block in problem.blocks for i in block.rows()}
        self.columns: list[dict[int, Rational]] = [{} for _ in self._objective]
        """For each variable, its entries in the program's rows outside the blocks."""
        for i, row in enumerate(rows):
            for j, a in row.terms.items() if i not in self._block_rows else ():
                self.columns[j][i] = a
        self._with_added: tuple[Sequence[Row], list[dict[int, Rational]]] = rows, self.columns

    def solve(self, node: Node, start: NodeLP | None) -> Algorithm[Relaxed]:
        """Maximise over a node of a program without blocks."""
        lp, x, y, _, value, deficit = yield from self.solve_with(node, start)
        if deficit is not None:
            return Relaxed(partial(dual_bound, x, y, deficit))
        costs, row = partial(self.reduced_costs, node, y), partial(self._tableau_row, lp)
        return Relaxed(partial(dual_bound, x, y), value, x, lp, costs, tableau_row=row)

    def solve_with(
        self,
        node: Node,
        last: NodeLP | None,
        columns: Sequence[Column] = (),
        sides: Mapping[Any, int] = {},
    ) -> Algorithm[Solved]:
        """Maximise with further columns, and equations that only they are in. Raises Unbounded."""
        lp = self._set_up(node, last, columns, sides)
        objective = [*[self._objective[j] for j in lp.variables], *[c.cost for c in columns]]
        lower = [*[node.lower[j] for j in lp.variables], *[0] * len(columns)]
        upper = [*[node.upper[j] for j in lp.variables], *[c.upper for c in columns]]
        answer, end = yield from self._solves.optimize(
            lp.matrix, objective, lower, upper, lp.basis.start
        )
        self._monitor.work += sum(map(len, lp.matrix.columns))
        lp, x = (
            lp._replace(basis=lp.basis._replace(start=end)),
            list[Rational]([0] * len(node.lower)),
        )
        for j in self._loose if answer.ray is None else ():
            x[j] = node.lower[j] or 0
        for j, a in zip(lp.variables, answer.x or answer.ray or ()):
            x[j] = a
        if answer.ray is not None:
            raise Unbounded(tuple(x))
        y = _multipliers(answer, lp)
        if answer.x is None:
            return self._refutation(node, lp, x, y)
        amounts = answer.x[len(lp.variables) :]
        value = combine(amounts, objective[len(lp.variables) :], combine(x, self._objective))
        return Solved(lp, x, y, amounts, defined(value))

    def reduced_costs(
        self, node: Node, y: Sequence[Multiplier], variables: Sequence[int], farkas: bool = False
    ) -> list[Form]:
        """The objective, or zero for a Farkas proof, less the multipliers times the columns."""
        by_row, costs = {one.row: one.form for one in y}, []
        for j in variables:
            used = [(-a, by_row[i]) for i, a in self.column(node, j).items() if i in by_row]
            factors, forms = zip(*used) if used else ((), ())
            costs.append(combine(factors, forms, ZERO if farkas else self._objective[j]))
        return costs

    def links(self, node: Node) -> list[int]:
        """The node's rows outside the blocks."""
        return [i for i in range(len(node.rows)) if i not in self._block_rows]

    def column(self, node: Node, j: int) -> dict[int, Rational]:
        """A variable's entries in the node's rows outside the blocks."""
        if len(node.rows) == self._m:
            return self.columns[j]
        if self._with_added[0] is not node.rows:
            columns = [column.copy() for column in self.columns]
            for i, row in enumerate(node.rows[self._m :], self._m):
                for k, a in row.terms.items() if row[2:] != (None, None) else ():
                    columns[k][i] = a
            self._with_added = node.rows, columns
        return self._with_added[1][j]

    def _tableau_row(self, lp: NodeLP, j: int) -> dict[Any, Rational]:
        basis, k = self._solves.basis, lp.variables.index(j)
        factors, unit = basis.multipliers({k: 1} if k in basis.places else {})
        return {lp.basis.rows[i]: divide(a, unit) for i, a in factors.items()}

    def _refutation(self, node: Node, lp: NodeLP, x: list[Rational], y: list[Multiplier]) -> Solved:
        deficit: Rational = -sum([one.form.constant * one.activity for one in y])
        for j, cost in zip(self._loose, self.reduced_costs(node, y, self._loose, farkas=True)):
            if rate := cost.constant:
                x[j] = node.upper[j] if rate > 0 else node.lower[j]
                deficit -= rate * x[j]
        return Solved(lp, x, y, deficit=deficit)

    def _set_up(
        self, node: Node, last: NodeLP | None, columns: Sequence[Column], sides: Mapping[Any, int]
    ) -> NodeLP:
        """Fixed variables are left out once they are half, and so are the rows that they settle."""
        free = [j for j in self._loose if not node.is_fixed(j)]
        is_same = last and not sides and last.matrix.n and last.node_rows is node.rows
        if last and is_same and len(last.variables) <= 2 * len(free):
            return last
        links = self.links(node)
        terms: dict[Any, dict[int, Rational]] = {name: {} for name in (*sides, *links)}
        entries = [*[self.column(node, j) for j in free], *[c.entries for c in columns]]
        for k, column in enumerate(entries):
            for name, a in column.items():
                if a:
                    terms[name][k] = a
        settled: dict[int, Rational] = dict.fromkeys(links, 0)
        for j in self._loose:
            if node.lower[j] and node.is_fixed(j):
                for i, a in self.column(node, j).items():
                    settled[i] += a * node.lower[j]
        rows = {name: Row("", terms[name], side, side) for name, side in sides.items()}
        for i in links:
            low, high = (None if side is None else side - settled[i] for side in node.rows[i][2:])
            if (terms[i] and (low, high) != (None, None)) or (low or 0) > 0 or (high or 0) < 0:
                rows[i] = Row("", terms[i], low, high)
        basis = last.basis if last else NamedBasis((), ())
        basis = basis.carried_to([*free, *[c.name for c in columns]], list(rows))
        matrix = ConstraintMatrix(list(rows.values()), len(entries))
        return NodeLP(basis, node.rows, free, matrix)


def _multipliers(answer: Answer, lp: NodeLP) -> list[Multiplier]:
    """The duals or Farkas multipliers of the node's rows, each with its side."""
    assert lp.basis.start is not None
    found, basic = [], set(lp.basis.start.basic)
    for k, name in enumerate(lp.basis.rows):
        if type(name) is not int:
            continue
        if answer.farkas is not None:
            y, at_upper = constant_form(answer.farkas[k]), answer.farkas[k] > 0
        elif answer.duals is not None and (j := lp.matrix.n + k) not in basic:
            y, at_upper = answer.duals[k], j in lp.basis.start.at_upper
        else:
            continue
        side = lp.node_rows[name].upper if at_upper else lp.node_rows[name].lower
        if written_terms(y) and side is not None:
            found.append(Multiplier(name, y, side))
    return found
