"""The route of a tree's own costs, and where a scenario departs from it.

The route is indexed, so a few changes show at once where it is left. From there on, and for many
changes, the tree is walked.
"""

from __future__ import annotations

from collections import deque

from linquery.algebra.packed import scale_packed
from linquery.algebra.valuation import Valuation
from linquery.replaying.conditions import FormConditions
from linquery.replaying.scenario import Scenario
from linquery.support.garbage import paused_gc
from linquery.trees.structure import ROOT, Branch, Leaf, Structure

_EXITS = 8  # that are remembered; each sends away about every second scenario


class OwnRoute:
    """The route, which has no branches if the tree has no costs of its own in its domain."""

    def __init__(self, tree: Structure, own: Scenario | None) -> None:
        self._tree, self._branches = tree, list[Branch]()
        self.own = own if own and tree.domain.admits(own.vector) else None
        """The tree's own costs, if they are in its domain."""
        self._values: Valuation | None = None  # until the conditions take them over
        self._conditions: FormConditions | None = None
        self._exits: deque[Branch] = deque(maxlen=_EXITS)

    @property
    def branches(self) -> list[Branch]:
        """The branches that the own costs take, as far as the tree has grown by now."""
        if self.own is not None and self._tree.target((self._branches or [ROOT])[-1]) >= 0:
            self._conditions, self._values = None, Valuation(self.own.point)
            with paused_gc():
                self._branches = list(self._tree.route(self._values))
        return self._branches

    @property
    def leaf(self) -> Leaf | None:
        """The leaf that the own costs reach."""
        end = self.own and self._tree.end(self._tree.target((self.branches or [ROOT])[-1]))
        return end if isinstance(end, Leaf) else None

    def descend(self, scenario: Scenario) -> tuple[Branch, int]:
        """The last branch that a scenario in the domain takes, and the questions on its way."""
        if scenario.changes is None or not (route := self.branches):
            return self._tree.descend(scenario.values)
        depth = self._agreement(scenario, route)
        if depth == len(route):
            return route[-1], depth
        last, asked = self._tree.descend(scenario.values, _other(route[depth]))
        return last, depth + 1 + asked

    def first_change(self, scenario: Scenario, left_at: Branch | None) -> Branch | None:
        """The first branch that it takes unlike the own costs, but no later one than `left_at`."""
        if left_at == ROOT:
            return None
        depth = self._agreement(scenario, route := self.branches)
        if depth == len(route) or (left_at is not None and left_at.node <= route[depth].node):
            return left_at
        return _other(route[depth])

    def surely_leaves(self, scenario: Scenario) -> bool:
        """Whether it leaves a tree of one run at a node where one of the latest scenarios did.

        That spares a walk along all the queries that hardly any scenario answers differently.
        """
        tree, holds = self._tree, scenario.values.holds
        if len(tree.ends) > 1 or scenario.changes is not None:
            return False
        return any(holds(tree.forms[tree.query[node]]) == way for node, way in list(self._exits))

    def note_exit(self, scenario: Scenario, branch: Branch) -> None:
        """Take note of the open branch at which a scenario has left a program's tree."""
        is_walked = scenario.changes is None and branch != ROOT and len(self._tree.ends) == 1
        if is_walked and self._tree.program is not None and self.leaf is not None:
            self._exits.appendleft(branch)

    def _agreement(self, scenario: Scenario, route: list[Branch]) -> int:
        """How many branches of the route the scenario takes too."""
        tree = self._tree
        if scenario.changes is None or not route:
            pairs = enumerate(zip(route, tree.route(scenario.values)))
            return next((k for k, (own, taken) in pairs if own != taken), len(route))
        if self._conditions is None:
            forms = ((tree.forms[tree.query[node]], answer) for node, answer in route)
            turned = [form if answer else scale_packed(form, -1) for form, answer in forms]
            values, self._values = self._values, None
            self._conditions = FormConditions(
                turned, lambda k: not route[k].answer, self.own, values
            )
        failure = self._conditions.test(scenario).failure
        return len(route) if failure is None else failure


def _other(branch: Branch) -> Branch:
    return Branch(branch.node, not branch.answer)
