"""What replay works out about a tree once, and how it reads scenarios against the tree's costs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from operator import is_
from typing import Any, TypeVar

from linquery.inputs.axis import Axis
from linquery.replaying.answers import KnownAnswers
from linquery.replaying.route import OwnRoute
from linquery.replaying.scenario import Scenario
from linquery.trees import arguments
from linquery.trees.arguments import Costs
from linquery.trees.structure import Structure
from linquery.trees.with_solver import TreeWithSolver

T = TypeVar("T")


class Baseline:
    """What is kept for one tree. It stays right as that grows, since nodes are only added."""

    def __init__(self, tree: TreeWithSolver) -> None:
        self.tree, self._sources = tree, _sources(tree)
        self.own = (
            None if tree.costs is None else Scenario(tuple(tree.costs), None, tree.parameters)
        )
        self.route = OwnRoute(tree, self.own)
        self.answers = KnownAnswers(tree, tree.program, self.own) if tree.program else None
        """None for the tree of a function."""
        self._lists: dict[str, tuple[int, list[Any]]] = {}

    @staticmethod
    def of(tree: TreeWithSolver) -> Baseline:
        """The tree's baseline, which is made anew if a part of the tree was replaced."""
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
        c = self._axis.keyed(arguments.only_one(c, at))
        if self.own is not None and isinstance(c, Mapping):
            return Scenario(self._axis.numbers(c), self.own)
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
        """Whether the scenario is in the tree's domain."""
        domain = self.tree.domain
        if not self.speaks_of(scenario):
            return False
        if not (domain.fixed or domain.inequalities):
            return True
        if scenario.changes is None or self.route.own is None:
            return domain.admits(scenario.vector)
        value = scenario.values.value
        return not any(a and j in domain.fixed for j, a in scenario.changes.items()) and all(
            value(one.form) < 0 if one.strict else value(one.form) <= 0
            for one in domain.inequalities
        )

    def kept(self, name: str, make: Callable[[], list[T]]) -> list[T]:
        """A copy of a list that is made again only if the tree has grown."""
        if self._lists.get(name, (None,))[0] != len(self.tree.ends):
            self._lists[name] = len(self.tree.ends), make()
        return list(self._lists[name][1])

    @cached_property
    def _axis(self) -> Axis:
        return arguments.axis_of(self.tree)


def _sources(tree: Structure) -> tuple[object, ...]:
    """Costs in a list may have changed in place, so they never count as the same."""
    costs = tree.costs and tuple(tree.costs)
    return costs, tree.names, tree.domain, tree.program, tree.parameters, tree.query, tree.ends
