"""The answers to a tree's program that are known: its leaves', and those that replay has found."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Any

from linquery.program import Answer, Program
from linquery.replaying.plans import Plans
from linquery.replaying.resolver import Resolved, Resolver, resolver_for
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import Certified, StoredAnswer
from linquery.running.results import restate_result
from linquery.trees.structure import Leaf
from linquery.trees.substitution import Substitution
from linquery.trees.with_solver import TreeWithSolver

_REMEMBERED = 1_000_000  # variables, rows and queries of the answers that were found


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
            answer = restate_result(answer, Substitution(parameters).form) if parameters else answer
            found = StoredAnswer(program, answer, own, parameters)
        self._remembered += len(program.names) + len(program.rows) + resolved.stats.queries
        if self._remembered > _REMEMBERED:
            self._forget()
        self._plans(scenario).add(found.answer, found)
        return found

    def _forget(self) -> None:
        program = self._program
        self._inside = Plans[Answer | Certified](program.maximize, self._tree.dimension, self._own)
        self._outside = Plans[Answer | Certified](program.maximize, len(program.names), None)
        self._listed = self._remembered = 0  # the ends and the other answers that are in those

    def _certified(self, known: Answer | Certified) -> Certified:
        return self.stored(known) if isinstance(known, Answer) else known

    def _plans(self, scenario: Scenario | None = None) -> Plans[Answer | Certified]:
        """The answers in the same symbols as a scenario; by default in the tree's."""
        if scenario is not None and scenario.parameters is not self._tree.parameters:
            return self._outside
        if self._listed < (count := len(self._tree.ends)):
            for end in reversed(self._tree.ends[self._listed : count]):
                if isinstance(end, Leaf):
                    self._inside.add(end.result, end.result)
            self._listed = count
        return self._inside
