"""Answers for a new cost vector from a stored tree, and from the solver where the tree ends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import Any

from gmpy2 import mpq

from linquery.algebra.definitions import has_definitions
from linquery.algebra.forms import Form
from linquery.algebra.matching import FormSet
from linquery.algebra.packed import pack, unpack
from linquery.algebra.valuation import Valuation
from linquery.driver import Solver, run
from linquery.errors import InputError
from linquery.monitor import Monitor, Stats
from linquery.oracles import ExactOracle
from linquery.program import Answer, Status, Vector
from linquery.rationals import homogeneous
from linquery.running.algorithms import Step
from linquery.running.functions import FunctionSolver
from linquery.running.path import Chain
from linquery.running.results import convert_result, evaluate
from linquery.support.printing import Displayed
from linquery.trees.branches import Deadline
from linquery.trees.domain import Domain, Restriction
from linquery.trees.runs import check_asked, note_cross_check, record
from linquery.trees.structure import OPEN, ROOT, Branch, Leaf, Structure


@dataclass(frozen=True)
class Change:
    """A comparison that held before and fails for the new costs."""

    condition: str
    """What held before, in the user's names."""
    node: int | None = None
    """The node that asks; None for a condition of the tree's domain."""
    step: Step | None = None
    block: int | None = None

    def __str__(self) -> str:
        where = "the tree's domain" if self.node is None else f"node {self.node}"
        return f"{self.condition} no longer holds ({where})"


class Replay(Displayed):
    """The result for one cost vector. Its parts are computed when they are asked for."""

    def __init__(
        self,
        tree: Structure,
        costs: Vector,
        symbolic: Any,
        work: int | Stats,
        left_at: Branch | None = None,
    ) -> None:
        self._tree, self._costs, self._work, self._left_at = tree, costs, work, left_at
        self._symbolic = symbolic

    @property
    def costs(self) -> tuple[mpq, ...]:
        """The whole cost vector."""
        return tuple(map(mpq, self._costs))

    @property
    def followed(self) -> bool:
        """Whether a recorded leaf was reached, so that the solver did not run."""
        return isinstance(self._work, int)

    @property
    def stats(self) -> Stats:
        """The queries on the way to the leaf, one a round, or else the work of the solver."""
        return Stats(self._work, self._work) if isinstance(self._work, int) else self._work

    @cached_property
    def symbolic(self) -> Any:
        """The result with its forms, which is right on the whole cell of the costs."""
        return convert_result(self._symbolic, lambda form: form)

    @cached_property
    def result(self) -> Any:
        """The result with each form evaluated at the costs."""
        return evaluate(self._symbolic, self._costs)

    @cached_property
    def changed(self) -> Change | None:
        """The first comparison that these costs answer unlike the tree's own.

        If there is none, or the tree has no costs, it is the one at which they left the tree.
        """
        tree = self._tree
        if (violated := tree.domain.violation(self._costs, tree.names)) is not None:
            return Change(violated)
        point = _own_point(tree)
        own = None if point is None else Valuation(point)
        for branch in () if self._left_at == ROOT else tree.route(homogeneous(self._costs)):
            node, answer = branch
            form = tree.query[node]
            if branch == self._left_at or (
                own is not None and own.holds(tree.forms[form]) != answer
            ):
                before = tree.condition(form, not answer).format(tree.names)
                return Change(before, node, tree.step[node], tree.block[node])
        return None

    @cached_property
    def still_optimal(self) -> bool | None:
        """Whether the x recorded for the tree's own costs is optimal for these too.

        None if the tree has no such x.
        """
        tree = self._tree
        own = _own_point(tree)
        leaf = tree.end(tree.follow(own)[0]) if own else None
        if tree.program is None or not isinstance(leaf, Leaf) or leaf.result.status != "optimal":
            return None
        return self.objective == sum(map(mul, self._costs, leaf.result.x)) + tree.program.offset

    @property
    def status(self) -> Status:
        """For a program: "optimal", "infeasible" or "unbounded"."""
        return self._answer.status

    @property
    def x(self) -> tuple[mpq, ...] | None:
        """For a program: the optimal point, or a feasible one if it is unbounded."""
        return None if self._answer.x is None else tuple(map(mpq, self._answer.x))

    @property
    def objective(self) -> mpq | None:
        """For a program: the optimal value."""
        form = self._answer.objective
        return None if form is None else form.evaluate(self._costs)

    @property
    def duals(self) -> tuple[mpq, ...] | None:
        """For a linear program: the dual value of each row."""
        forms = self._answer.duals
        return None if forms is None else tuple(map(Valuation.at(self._costs).value, forms))

    @property
    def _answer(self) -> Answer:
        if not isinstance(self._symbolic, Answer):
            raise AttributeError("the tree is about a function, not a program: use .result")
        return self._symbolic

    def __repr__(self) -> str:
        status = f"{self.status}, " if isinstance(self._symbolic, Answer) else ""
        return f"<Replay: {status}{'followed the tree' if self.followed else 'solved afresh'}>"


@dataclass(frozen=True)
class Solved:
    """A run of the solver. It has its queries only if they are to be grafted."""

    result: Any
    stats: Stats
    chain: Chain | None
    obstacle: str | None = None


def look_up(tree: Structure, costs: Vector) -> Replay | None:
    """The replay from a recorded leaf, if the costs reach one."""
    if not tree.domain.admits(costs):
        return None
    at, asked = tree.follow(homogeneous(costs))
    if at == OPEN:
        return None
    end = tree.end(at)
    if not isinstance(end, Leaf):
        raise InputError("the tree is damaged: these costs take a branch that it calls impossible")
    return Replay(tree, costs, end.result, asked)


def solve(
    solver: Solver[Any], costs: Vector, domain: Domain, grow: bool, deadline: Deadline
) -> Solved:
    """Run the solver at the costs."""
    monitor = Monitor(time_limit=deadline.remaining())
    if not grow and not isinstance(solver, FunctionSolver):
        result = monitor.enforce(lambda: run(solver(monitor), ExactOracle(costs), monitor))
        return Solved(result, monitor.stats, None)
    result, path, obstacle = monitor.enforce(lambda: record(solver, costs, monitor, domain))
    return Solved(result, monitor.stats, path.chain if grow else None, obstacle)


def adopt(
    tree: Structure, solver: Solver[Any], costs: Vector, solved: Solved, same_function: bool
) -> Replay:
    """The replay for costs that reach no leaf. The run's queries, if it has them, are grafted."""
    if not tree.domain.admits(costs):
        return Replay(tree, costs, solved.result, solved.stats)
    route = list(tree.route(homogeneous(costs)))
    branch = route[-1] if route else ROOT
    if solved.chain is not None:
        known = [unpack(tree.forms[k]) for k in {tree.query[node] for node, _ in route}]
        asked = list(map(unpack, solved.chain.forms))
        if tree.domain.fixed:
            restricted = Restriction(tree.domain.fixed).form
            known, asked = list(map(restricted, known)), list(map(restricted, asked))
        if same_function:
            check_asked(known, asked)
        chain = _unsettled(solved.chain, asked, FormSet(known))
        note_cross_check(tree, solver, solved.obstacle)
        tree.graft(branch, chain, Leaf(solved.result, costs))
    return Replay(tree, costs, solved.result, solved.stats, branch)


def _unsettled(whole: Chain, asked: Sequence[Form], known: FormSet) -> Chain:
    """The queries, as they are in the domain, without those that are constant or were asked before.

    One whose definitions cancel stays, since it spares the checker multiplying them out.
    """
    chain, seen = Chain.empty(), set()
    for k, form in enumerate(asked):
        packed = pack(form)
        if packed not in seen and form not in known:
            seen.add(packed)
            if has_definitions(packed) or not form.is_constant:
                chain.add(packed, whole, k)
    return chain


def _own_point(tree: Structure) -> list[int] | None:
    """The tree's own costs as a `homogeneous` point, if it has them in its domain."""
    if tree.costs is None or not tree.domain.admits(tree.costs):
        return None
    return homogeneous(tree.costs)
