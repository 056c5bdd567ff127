"""The known answers to a tree's program: its leaves', and those that replay has found.

Only the best x can be optimal in a scenario. Floats pick it, and its certificates are then tested
exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import terms_of
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational
from linquery.replaying.resolver import Resolved, Resolver, resolver_for
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import Certified, StoredAnswer
from linquery.running.results import restate_result
from linquery.trees.structure import Leaf
from linquery.trees.substitution import Substitution
from linquery.trees.with_solver import TreeWithSolver

_Known: TypeAlias = Answer | Certified
"""A leaf's answer stays an `Answer` until it is first tried."""

_REMEMBERED = 1_000_000  # variables, rows and queries of the answers that were found

_CERTIFICATES = 8  # that are kept for one x; a degenerate vertex has different ones
_RIVALS = 3  # that are tried, of the points whose values floats cannot tell apart
_NOISE = 1e-13  # relative
_HUGE = 10**140


class KnownAnswers:
    """Answers for costs that no values of the tree's parameters give are kept apart."""

    def __init__(self, tree: TreeWithSolver, program: Program, own: Scenario | None) -> None:
        self._tree, self._program, self._own = tree, program, own
        self._stored: dict[int, StoredAnswer] = {}
        self._resolver: tuple[object, Resolver] | None = None
        self._forget()

    def stored(self, answer: Answer) -> StoredAnswer:
        """What is known about the answer of a leaf."""
        if id(answer) not in self._stored:
            parameters = self._tree.parameters
            self._stored[id(answer)] = StoredAnswer(self._program, answer, self._own, parameters)
        return self._stored[id(answer)]

    def candidates(self, scenario: Scenario) -> Iterator[Certified]:
        """The answers that may be right: those with the best x, then all without an optimum."""
        return map(self._certified, self._plans(scenario).candidates(scenario))

    def resolver(self) -> Resolver:
        """The resolver of the solver that the tree has now."""
        solver = self._tree._needed_solver()
        if self._resolver is None or self._resolver[0] is not solver:
            self._resolver = solver, resolver_for(solver)
            self._forget()
        return self._resolver[1]

    def start(self, best: Certified | None) -> Any:
        """The resolver's start from the `best` answer for a scenario, or else from any point."""
        resolver, known = self.resolver(), map(self._certified, self._plans().candidates(None))
        feasible = (one for one in chain([best], known) if one and one.answer.x is not None)
        return next((one.start(resolver) for one in feasible), None)

    def remember(self, scenario: Scenario, resolved: Resolved) -> Certified:
        """Keep a solve's answer for later scenarios. If there are too many, forget the others."""
        program, parameters, answer = self._program, scenario.parameters, resolved.answer
        own = self._own if parameters is self._tree.parameters else None
        found: Certified | None = self.resolver().certified(resolved, own, parameters)
        if found is None:
            answer = (
                restate_result(answer, Substitution(parameters.forms).form)
                if parameters
                else answer
            )
            starts = {self.resolver(): resolved.start} if resolved.start else {}
            found = StoredAnswer(program, answer, own, parameters, starts, resolved.needed)
        self._remembered += len(program.names) + len(program.rows) + resolved.stats.queries
        self._remembered += resolved.size
        if self._remembered > _REMEMBERED:
            self._forget()
        self._plans(scenario).add(found.answer, found)
        return found

    def _forget(self) -> None:
        program = self._program
        self._inside = _Plans(program.maximize, self._tree.dimension, self._own)
        self._outside = _Plans(program.maximize, len(program.names), None)
        self._listed = self._remembered = 0  # the ends and the other answers that are in those

    def _certified(self, known: _Known) -> Certified:
        return self.stored(known) if isinstance(known, Answer) else known

    def _plans(self, scenario: Scenario | None = None) -> _Plans:
        """The answers in the same symbols as a scenario; by default in the tree's."""
        if scenario is not None and scenario.parameters is not self._tree.parameters:
            return self._outside
        if self._listed < (count := len(self._tree.ends)):
            for end in reversed(self._tree.ends[self._listed : count]):
                if isinstance(end, Leaf):
                    self._inside.add(end.result, end.result)
            self._listed = count
        return self._inside


class _Plans:
    """Answers by their x. Objectives are in `dimension` symbols, and changes are to `own`."""

    def __init__(self, maximize: bool, dimension: int, own: Scenario | None) -> None:
        self._sense, self._dimension, self._own = 1 if maximize else -1, dimension, own
        self._by_point: dict[Vector, list[_Known]] = {}
        self._optima: list[tuple[Answer, list[_Known]]] = []
        self._others: dict[Vector | None, _Known] = {}
        self._table: Any = None  # for each x: the objective's slopes, constant and own value
        self._tabled = 0

    def add(self, answer: Answer, item: _Known) -> None:
        """Take in an answer, ahead of the others with its x."""
        if answer.x is None or answer.status != "optimal":
            self._others.setdefault(answer.ray, item)
            return
        items = self._by_point.setdefault(tuple(answer.x), [])
        if not items:
            self._optima.append((answer, items))
        items[:] = [item, *items[: _CERTIFICATES - 1]]

    def candidates(self, scenario: Scenario | None) -> list[_Known]:
        """The answers with the best x (any x without a scenario), then all without an optimum."""
        best = [0] if self._optima else []
        if len(self._optima) > 1 and scenario is not None:
            best = self._best(scenario)
        return [*(item for k in best for item in self._optima[k][1]), *self._others.values()]

    def _best(self, scenario: Scenario) -> list[int]:
        table, moves = self._extended(), scenario.changes is not None and scenario.moves
        if moves:
            values = table.take([*moves.symbols, -1], 1).dot(_floats(moves.steps))
        else:
            values = table[:, :-1] @ _floats(scenario.point)
        most = values[values.argmax()]
        best: list[int] = (values >= most - _NOISE * abs(most)).nonzero()[0].tolist()
        if len(best) > 1:  # the order in which a solve breaks ties
            best.sort(key=lambda k: self._optima[k][0].x or (), reverse=self._sense > 0)
        return best[:_RIVALS]

    def _extended(self) -> Any:
        """The table, with a row for each x that is known by now."""
        table, done, count = self._table, self._tabled, len(self._optima)
        if table is None or len(table) < count:
            import numpy as np

            old, table = table, np.zeros((2 * count, self._dimension + 2))
            table[:done] = old[:done] if done else 0
        for k in range(done, count):
            form = self._optima[k][0].objective
            assert form is not None
            terms, own = terms_of(form), self._own.values.value(form) if self._own else 0
            columns = [j if j >= 0 else -2 for j in terms]
            table[k, [*columns, -1]] = self._sense * _floats([*terms.values(), own])
        self._table, self._tabled = table, count
        return table[:count]


def _floats(values: Sequence[Rational]) -> Any:
    """An array of floats that are near them, and small enough to be multiplied."""
    import numpy as np

    size = max(max(values), -min(values))
    return np.array(values if size < _HUGE else [a / mpq(size) for a in values], dtype=float)
