"""One LP of the search, on the sparse simplex method.

Its variables have names that outlast the LP, so that a basis can be the start of another one.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from linquery.algebra.forms import Form, constant_form, written_terms
from linquery.certificates.steps import Multiplier
from linquery.program import Answer, Row
from linquery.running.algorithms import Algorithm
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.method import Start
from parametric.simplex.solves import Solves


class NamedBasis(NamedTuple):
    """The basis with which an LP ended."""

    lp: NamedLP
    start: Start


class NamedLP:
    """`rows` are by name too. Those that are named by an int are the node's rows."""

    def __init__(self, variables: Sequence[Hashable], rows: Mapping[Any, Row]) -> None:
        self.variables, self._rows = variables, rows
        self._names = [*variables, *(("row", name) for name in rows)]
        self._matrix = ConstraintMatrix(list(rows.values()), len(variables))
        self.size = len(self._names) + sum([len(row.terms) for row in rows.values()])

    def solve(
        self,
        objective: Sequence[Form],
        lower: Sequence[Any],
        upper: Sequence[Any],
        last: NamedBasis | None,
        solves: Solves,
    ) -> Algorithm[tuple[Answer, NamedBasis]]:
        """Maximise, from another LP's basis as far as it applies."""
        start = None if last is None else last.start
        if last is not None and last.lp is not self:
            places, names = {name: j for j, name in enumerate(self._names)}, last.lp._names
            basic, at_upper = (
                [places[names[j]] for j in part if names[j] in places] for part in last.start
            )
            basic += [places["row", name] for name in self._rows if name not in last.lp._rows]
            start = Start(tuple(basic), frozenset(at_upper))
        answer, end = yield from solves.optimize(self._matrix, objective, lower, upper, start)
        return answer, NamedBasis(self, end)

    def multipliers(self, answer: Answer, start: Start, rows: Sequence[Row]) -> list[Multiplier]:
        """Its duals or Farkas multipliers on the node's rows, each with the side that it prices."""
        found, basic = [], set(start.basic)
        for k, name in enumerate(self._rows):
            if type(name) is not int:
                continue
            if answer.farkas is not None:
                y, at_upper = constant_form(answer.farkas[k]), answer.farkas[k] > 0
            elif answer.duals is not None and (j := len(self.variables) + k) not in basic:
                y, at_upper = answer.duals[k], j in start.at_upper
            else:
                continue
            side = rows[name].upper if at_upper else rows[name].lower
            if written_terms(y) and side is not None:
                found.append(Multiplier(name, y, side))
        return found
