"""The tree of nodes. It plunges from the pending node with the best bound, and proves each leaf.

Invariant: the steps that are written so far, with a step for each pending node, would show that no
point beats the incumbent.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from linquery.algebra.forms import ZERO, Form, add_multiple, written_terms
from linquery.certificates.steps import ProofStep, Propagation
from linquery.program import Row
from linquery.rationals import simplify
from linquery.running.algorithms import Algorithm, Batch, Step, is_positive
from proximity.branching.nodes import Change, Node, Propagator, narrowed
from proximity.branching.protocols import Child, Focus, Problem, Relaxed
from proximity.branching.symmetry import in_one_cost, with_equal_costs
from proximity.search.incumbent import BRANCHING, RELAXATION, Proof
from proximity.search.proof_builder import ProofBuilder


def branch_and_price(
    problem: Problem, search: Callable[[Problem], Algorithm[Any]] | None = None
) -> Algorithm[None]:
    """Search until the incumbent has a proof, by default in one tree. The LP must be bounded."""
    objective = yield from with_equal_costs(problem.program, problem.blocks, problem.objective)
    problem = replace(problem, objective=objective)
    run = search(problem) if search else Tree(problem).run()
    costs = {id(form): form for form in objective if form is not ZERO}
    if [len(written_terms(form)) for form in costs.values()] == [1]:
        run = in_one_cost(run, costs.popitem()[1], problem.monitor)
    yield from run


class _Pending(NamedTuple):
    """A child that is still to be made from its parent, and its place in the proof."""

    parent: Focus
    child: Child
    place: int
    made_by: ProofStep


class Tree:
    """One search by branching, with its own plug-ins and its own proof."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._incumbent, plugins = problem, problem.incumbent, problem.plugins
        followed = len(problem.program.rows) - problem.cuts if plugins.propagates else 0
        self.propagator = Propagator(problem.program, followed)
        self._relaxation = plugins.relaxation(problem)
        self._heuristics = [make(problem) for make in plugins.heuristics]
        self._rules = [make(problem) for make in plugins.rules]
        self._proof = ProofBuilder()
        self._queue: list[_Pending] = []  # the best bound last
        self.nodes = 0
        self.first_bound: Form | None = None

    def run(self) -> Algorithm[None]:
        """Search until the incumbent has a proof."""
        incumbent, program = self._incumbent, self._problem.program
        place = 0
        for step in self._problem.steps:
            (place,) = self._proof.put(place, step, 1)
        root, place = self._propagate(Node(program.rows, program.lower, program.upper), None, place)
        if root and (focus := (yield from self._solve(root, place, None))):
            self.first_bound = focus.relaxed.value
            yield from incumbent.report_bound(focus.relaxed.value)
            yield from self._plunge((yield from self._deduce(focus, place)))
        while self._queue and incumbent.proof is None:
            yield from incumbent.report_bound(self._queue[-1].parent.relaxed.value)
            yield from self._plunge([self._queue.pop()])
        name = BRANCHING if self.nodes > 1 else RELAXATION
        incumbent.conclude(Proof.of(name, self._proof.finish()))

    def relax(self, node: Node, start: Any) -> Algorithm[Relaxed]:
        """Solve a node's relaxation. It keeps its x only if that is fractional and better."""
        yield Batch(())  # a chance to stop, or to give another search its turn
        relaxed = yield from self._relaxation.solve(node, start)
        if (x := relaxed.x) is None:
            return relaxed
        if all(x[j].denominator == 1 for j in self._problem.program.integer):
            yield from self._incumbent.offer(relaxed.value, lambda: list(map(simplify, x)))
        elif (yield from self._incumbent.is_beaten_by(relaxed.value)):
            return relaxed
        return relaxed._replace(x=None)

    def _plunge(self, stack: list[_Pending]) -> Algorithm[None]:
        """Go depth first. It backtracks nearby until there is a point, and if that seems best.

        Along a long range that could go on almost for ever, so its length is limited.
        """
        best = self._incumbent
        for _ in range(2 * len(self._problem.objective)):
            while len(stack) > 1 and best.value is not None and not best.is_likely_best:
                yield from self._enqueue(stack.pop(0))
            if not stack or best.proof is not None:
                return
            stack += yield from self._visit(stack.pop())
        for pending in stack:
            yield from self._enqueue(pending)

    def _visit(self, pending: _Pending) -> Algorithm[list[_Pending]]:
        """Close a node, or return its children with the most promising last."""
        parent, child, place, _ = pending
        bound = parent.relaxed
        if not self._problem.blocks and not (yield from self._incumbent.is_beaten_by(bound.value)):
            self._proof.put(place, bound.proof())  # with blocks, narrower bounds would spoil twins
            return []
        node, place = self._propagate(parent.node, child.changes, place)
        focus = node and (yield from self._solve(node, place, pending))
        reached = focus.relaxed.value if focus else self._incumbent.value
        if child.learn and reached is not None:
            child.learn(bound.value - reached)
        return (yield from self._deduce(focus, place)) if focus else []

    def _propagate(
        self, node: Node, changes: Sequence[Change] | None, place: int
    ) -> tuple[Node | None, int]:
        self.nodes += 1
        child, reasons = self.propagator.child(node, changes)
        return child, self._proof.put(place, Propagation(reasons), 1)[0] if reasons else place

    def _solve(self, node: Node, place: int, pending: _Pending | None) -> Algorithm[Focus | None]:
        """The node with its optimum, or None if its bound closes it."""
        start = pending.parent.relaxed.start if pending else None
        relaxed = yield from self.relax(node, start)
        if relaxed.x is not None:
            depth, made_by = (pending.parent.depth + 1, pending.made_by) if pending else (0, None)
            focus = Focus(node, relaxed, relaxed.x, self.nodes, depth, made_by)
            best = self._incumbent.value
            for heuristic in self._heuristics:
                yield from heuristic(focus, self)
            is_unchanged = self._incumbent.value is best
            if is_unchanged or (yield from self._incumbent.is_beaten_by(relaxed.value)):
                return focus
        self._proof.put(place, relaxed.proof())
        return None

    def _deduce(self, focus: Focus, place: int) -> Algorithm[list[_Pending]]:
        """Apply the rules until one cuts x off."""
        earlier: list[Change] = []  # what follows from these is left to the children
        for rule in self._rules:
            if (deduction := (yield from rule(focus))) is None:
                continue
            (step, children, first, row), node = deduction, focus.node
            places = self._proof.put(place, step, len(children))
            if row is not None:
                rows = [*node.rows, Row("", row, None, None)]
                focus = focus._replace(node=Node(rows, node.lower, node.upper))
            if len(children) != 1 or not focus.node.keeps(focus.x, changes := children[0].changes):
                pending = [
                    _Pending(focus, child._replace(changes=[*earlier, *child.changes]), own, step)
                    for child, own in zip(children, places)
                ]
                return pending[first + 1 :] + pending[: first + 1]
            focus, (place,) = focus._replace(node=narrowed(focus.node, changes)), places
            earlier += changes
        raise AssertionError("no rule has split a node")

    def _enqueue(self, pending: _Pending) -> Algorithm[None]:
        low, high, own = 0, len(self._queue), pending.parent.relaxed.value
        while low < high:
            middle = (low + high) // 2
            rival = self._queue[middle].parent.relaxed.value
            lead = add_multiple(rival, -1, own)
            if rival is not own and (yield from is_positive(lead, Step("branching"))):
                high = middle
            else:
                low = middle + 1
        self._queue.insert(low, pending)
