"""What replay works out about a tree once: the path of its own costs, and its answers.

The own path is indexed, so a few changes show at once where it is left. From there on, and for many
changes, the tree is walked.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from operator import is_
from typing import Any, TypeVar

from linquery.algebra.packed import scale_packed
from linquery.algebra.valuation import Valuation
from linquery.driver import Solver
from linquery.program import Answer
from linquery.rationals import rational
from linquery.replaying.index import IndexedForms
from linquery.replaying.plans import Plans
from linquery.replaying.resolver import Resolved, Resolver, resolver_for
from linquery.replaying.scenario import Scenario
from linquery.replaying.slices import SlicedTest
from linquery.replaying.stored import Certified, StoredAnswer
from linquery.running.results import restate_result
from linquery.support.garbage import paused_gc
from linquery.support.labels import by_label
from linquery.support.lookup import places
from linquery.trees import arguments
from linquery.trees.arguments import Costs
from linquery.trees.structure import ROOT, Branch, Leaf, Structure
from linquery.trees.substitution import Substitution

T = TypeVar("T")

_EXITS = 8  # that are remembered; each sends away about every second scenario
_REMEMBERED = 1_000_000  # variables, rows and queries of the answers that were found


class Baseline:
    """It stays right while the tree grows, since nodes and ends are only ever added."""

    def __init__(self, tree: Structure) -> None:
        self.tree, self._sources = tree, _sources(tree)
        self.own = (
            None if tree.costs is None else Scenario(tuple(tree.costs), None, tree.parameters)
        )
        self._route: list[Branch] | None = (
            [] if self.own and tree.domain.admits(self.own.vector) else None
        )
        self._on_route: Valuation | None = None  # until the index takes it over
        self._path: IndexedForms | None = None
        self._path_slice = SlicedTest()
        self._exits: deque[Branch] = deque(maxlen=_EXITS)
        self._stored: dict[int, StoredAnswer] = {}
        self._resolver: tuple[Solver[Any], Resolver] | None = None
        self._lists: dict[str, tuple[int, list[Any]]] = {}
        self._forget()

    @staticmethod
    def of(tree: Structure) -> Baseline:
        """The tree's, which is made anew if a part of the tree was replaced."""
        known: Baseline | None = tree._baseline
        if known is None or not all(map(is_, known._sources, _sources(tree))):
            known = tree._baseline = Baseline(tree)
        return known

    def scenario(self, c: Costs | Scenario | None, at: Costs | None = None) -> Scenario:
        """What a user's costs, and values of parameters, stand for.

        Costs that no values of the parameters give make a scenario without parameters.
        """
        tree = self.tree
        if isinstance(c, Scenario):
            return self.rebased(c)
        if type(c) in (list, tuple) and at is None and tree.parameters is None:
            return Scenario(arguments.cost_vector(tree, c), self.own)
        if tree.parameters is not None:
            values, costs = arguments.values_and_costs(tree, c, at)
            if values is None:
                return Scenario(costs or ())
            return Scenario(values, self.own, tree.parameters)
        c = by_label(arguments.only_one(c, at), tree.names)
        if self.own is not None and isinstance(c, Mapping):
            changes = arguments.by_index(tree, c, self._positions)
            return Scenario({j: rational(a) for j, a in changes.items()}, self.own)
        return Scenario(arguments.cost_vector(tree, c), self.own)

    def rebased(self, scenario: Scenario) -> Scenario:
        """The same values, with changes that count from the costs that the tree has now."""
        if scenario.own is self.own or scenario.own is None:
            return scenario
        return Scenario(scenario.vector, self.own, scenario.parameters)

    def speaks_of(self, scenario: Scenario) -> bool:
        """Whether the tree's forms have values in the scenario."""
        return scenario.parameters is self.tree.parameters

    def admits(self, scenario: Scenario) -> bool:
        """Whether it is in the tree's domain."""
        domain = self.tree.domain
        if not self.speaks_of(scenario):
            return False
        if not (domain.fixed or domain.inequalities):
            return True
        if scenario.changes is None or self.route is None:
            return domain.admits(scenario.vector)
        value = scenario.values.value
        return not any(a and j in domain.fixed for j, a in scenario.changes.items()) and all(
            value(one.form) < 0 if one.strict else value(one.form) <= 0
            for one in domain.inequalities
        )

    def surely_leaves(self, scenario: Scenario) -> bool:
        """Whether it leaves a tree of one run at a node where one of the latest scenarios did.

        That spares a walk along all the queries that hardly any scenario answers differently.
        """
        tree, holds = self.tree, scenario.values.holds
        if len(tree.ends) > 1 or scenario.changes is not None:
            return False
        return any(holds(tree.forms[tree.query[node]]) == way for node, way in list(self._exits))

    def note_exit(self, scenario: Scenario, branch: Branch) -> None:
        """Take note of the open branch at which a scenario has left the tree."""
        is_walked = scenario.changes is None and branch != ROOT and len(self.tree.ends) == 1
        if is_walked and self.own_answer() is not None:
            self._exits.appendleft(branch)

    def descend(self, scenario: Scenario) -> tuple[Branch, int]:
        """The last branch that a scenario in the domain takes, and the questions on its way."""
        if scenario.changes is None or not (route := self.route):
            return self.tree.descend(scenario.values)
        depth = self._agreement(scenario)
        if depth == len(route):
            branch = route[-1]
        else:
            branch, depth = _other(route[depth]), depth + 1
        last, asked = self.tree.descend(scenario.values, branch)
        return last, depth + asked

    def first_change(self, scenario: Scenario, left_at: Branch | None) -> Branch | None:
        """The first branch that it takes unlike the own costs, but no later one than `left_at`."""
        if left_at == ROOT:
            return None
        route, depth = self.route or [], self._agreement(scenario)
        if depth == len(route) or (left_at is not None and left_at.node <= route[depth].node):
            return left_at
        return _other(route[depth])

    @property
    def route(self) -> list[Branch] | None:
        """The branches of the tree's own costs, if it has them in its domain."""
        if self._route is not None and self.tree.target((self._route or [ROOT])[-1]) >= 0:
            assert self.own is not None
            self._path, self._path_slice = None, SlicedTest()
            self._on_route = Valuation(self.own.point)
            with paused_gc():
                self._route = list(self.tree.route(self._on_route))
        return self._route

    def own_answer(self) -> StoredAnswer | None:
        """The answer that is recorded for the tree's own costs."""
        tree = self.tree
        if self.route is None or tree.program is None:
            return None
        end = tree.end(tree.target((self.route or [ROOT])[-1]))
        return self.stored(end.result) if isinstance(end, Leaf) else None

    def stored(self, answer: Answer) -> StoredAnswer:
        """What is known about the answer of a leaf."""
        if id(answer) not in self._stored:
            tree = self.tree
            assert tree.program is not None
            self._stored[id(answer)] = StoredAnswer(tree.program, answer, self.own, tree.parameters)
        return self._stored[id(answer)]

    def candidates(self, scenario: Scenario) -> Iterator[Certified]:
        """The answers that may be right: those with the best x, then all without an optimum."""
        return map(self._certified, self._plans_of(self.speaks_of(scenario)).candidates(scenario))

    def start(self, resolver: Resolver, best: Certified | None) -> Any:
        """The resolver's start from the `best` answer for a scenario, or else from any point."""
        known = map(self._certified, self._plans_of(True).candidates(None))
        feasible = (one for one in chain([best], known) if one and one.answer.x is not None)
        return next((one.start(resolver) for one in feasible), None)

    def remember(self, scenario: Scenario, resolver: Resolver, resolved: Resolved) -> Certified:
        """Keep a solve's answer for later scenarios. If there are too many, forget the others."""
        program, parameters = self.tree.program, scenario.parameters
        assert program is not None
        own = self.own if self.speaks_of(scenario) else None
        found: Certified | None = resolver.certified(resolved, own, parameters)
        if found is None:
            answer = resolver.forms(resolved)
            answer = restate_result(answer, Substitution(parameters).form) if parameters else answer
            found = StoredAnswer(program, answer, own, parameters)
        self._remembered += len(program.names) + len(program.rows) + resolved.stats.queries
        if self._remembered > _REMEMBERED:
            self._forget()
        self._plans_of(self.speaks_of(scenario)).add(found.answer, found)
        return found

    def kept(self, name: str, make: Callable[[], list[T]]) -> list[T]:
        """A copy of a list that is made again only if the tree has grown."""
        if self._lists.get(name, (None,))[0] != len(self.tree.ends):
            self._lists[name] = len(self.tree.ends), make()
        return list(self._lists[name][1])

    def resolver(self, solver: Solver[Any]) -> Resolver:
        """The resolver of the tree's solver."""
        if self._resolver is None or self._resolver[0] is not solver:
            self._resolver = solver, resolver_for(solver)
            self._forget()
        return self._resolver[1]

    def _forget(self) -> None:
        """Drop the known answers, which are kept by whether the tree speaks of their scenarios."""
        self._plans: dict[bool, Plans[Answer | Certified]] = {}
        self._listed = self._remembered = 0  # the ends and the other answers that are in those

    def _certified(self, known: Answer | Certified) -> Certified:
        return self.stored(known) if isinstance(known, Answer) else known

    def _plans_of(self, is_spoken_of: bool) -> Plans[Answer | Certified]:
        tree, program = self.tree, self.tree.program
        assert program is not None
        if (plans := self._plans.get(is_spoken_of)) is None:
            space = (tree.dimension, self.own) if is_spoken_of else (len(program.names), None)
            plans = self._plans[is_spoken_of] = Plans(program.maximize, *space)
        if is_spoken_of and self._listed < (count := len(tree.ends)):
            for end in reversed(tree.ends[self._listed : count]):
                if isinstance(end, Leaf):
                    plans.add(end.result, end.result)
            self._listed = count
        return plans

    def _agreement(self, scenario: Scenario) -> int:
        """How many branches of the own route the scenario takes too."""
        route, tree = self._route or [], self.tree
        if scenario.changes is None or not route:
            holds = scenario.values.holds
            unlike = (
                k for k, b in enumerate(route) if holds(tree.forms[tree.query[b.node]]) != b.answer
            )
            return next(unlike, len(route))
        found = self._path_slice.test(scenario.moves, self._indexed, lambda k: not route[k].answer)
        if found is not None:
            return len(route) if found.failure is None else found.failure
        path = self._indexed()
        values = ((k, path.values[k] + a) for k, a in path.shifts(scenario.changes).items())
        flipped = [k for k, a in values if a > 0 or not (a or route[k].answer)]
        return min(flipped, default=len(route))

    def _indexed(self) -> IndexedForms:
        """The queries of the own route, each turned so that it is not positive there."""
        if self._path is None:
            assert self.own is not None
            forms = ((self.tree.forms[self.tree.query[b.node]], b.answer) for b in self.route or ())
            turned = [form if answer else scale_packed(form, -1) for form, answer in forms]
            self._path = IndexedForms(turned, self.own.point, self._on_route)
            self._on_route = None
        return self._path

    @cached_property
    def _positions(self) -> dict[str, int]:
        return places(self.tree.names or ())


def _other(branch: Branch) -> Branch:
    return Branch(branch.node, not branch.answer)


def _sources(tree: Structure) -> tuple[object, ...]:
    """Costs in a list may have changed in place, so they never count as the same."""
    costs = tree.costs and tuple(tree.costs)
    return costs, tree.names, tree.domain, tree.program, tree.parameters, tree.query, tree.ends
