"""The route of a tree's own costs, and where a scenario departs from it.

The route is indexed, so a few changes show at once where it is left. From there on, and for many
changes, the tree is walked.
"""

from __future__ import annotations

from bisect import bisect
from collections import deque
from itertools import accumulate, chain, starmap

from linquery.algebra.packed import scale_packed
from linquery.algebra.valuation import Valuation
from linquery.replaying.conditions import FormConditions
from linquery.replaying.scenario import Scenario
from linquery.support.garbage import paused_gc
from linquery.trees.structure import OPEN, ROOT, Branch, Leaf, Structure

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
        # A query has one other answer. Evaluating it anew would take all its definitions.
        tree, (node, own) = self._tree, route[depth]
        other = tree.outcome(node, scenario.values) if node in tree.choices else not own
        last, asked = tree.descend(scenario.values, Branch(node, other))
        return last, depth + 1 + asked

    def first_change(self, scenario: Scenario, left_at: Branch | None) -> Branch | None:
        """The first branch of the own costs that it does not take, or one beside `left_at`."""
        if left_at == ROOT:
            return None
        depth = self._agreement(scenario, route := self.branches)
        if depth < len(route) and (left_at is None or route[depth].node <= left_at.node):
            return route[depth]
        beside = [] if left_at is None else self._tree.branches(left_at.node)
        others = (branch for branch in beside if branch != left_at)
        return min(others, key=lambda branch: self._tree.target(branch) == OPEN, default=None)

    def surely_leaves(self, scenario: Scenario) -> bool:
        """Whether it leaves a tree of one run at a node where one of the latest scenarios did.

        That spares a walk along all the queries that hardly any scenario answers differently.
        """
        tree, values = self._tree, scenario.values
        if len(tree.ends) > 1 or scenario.changes is not None:
            return False
        return any(tree.outcome(node, values) == way for node, way in list(self._exits))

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
            turned, is_strict = [], bytearray()
            with paused_gc():
                for k, yes in chain.from_iterable(starmap(tree.answers, route)):
                    turned.append(tree.form(k) if yes else scale_packed(tree.form(k), -1))
                    is_strict.append(not yes)
            values, self._values = self._values, None
            self._conditions = FormConditions(
                turned, lambda k: bool(is_strict[k]), self.own, values
            )
        failure = self._conditions.test(scenario).failure
        if failure is None or not tree.choices:
            return len(route) if failure is None else failure
        return bisect([*accumulate(len(tree.targets(node)) - 1 for node, _ in route)], failure)
