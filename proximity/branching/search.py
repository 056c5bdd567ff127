"""The tree of nodes. It plunges from the open node with the best bound, and proves each leaf.

Invariant: the steps that are written so far, with a step for each open node, would show that no
point beats the incumbent.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

from linquery.algebra.forms import ZERO, Form, add_multiple, combine, defined, written_terms
from linquery.certificates.steps import DualBound, Listing, ProofStep, Propagation
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rationals import Rational, simplify
from linquery.running.algorithms import Algorithm, Step, are_positive, is_positive
from parametric.prepare.layout import Layout, local_program
from parametric.simplex.dense import DenseTableau
from proximity.branching.dense_nodes import DenseNodes, suits_tableau
from proximity.branching.diving import dive, mixtures
from proximity.branching.master import BlockRows, NodeSolver, Relaxed, Unbounded, WarmStart
from proximity.branching.nodes import Change, Narrowing, Node
from proximity.branching.pricing import Priced, Pricer, best_listed
from proximity.branching.splits import FEW_COSTS, Open, Splitter
from proximity.branching.stabilising import DualBox, first_box
from proximity.branching.symmetry import alike, equal_costs, in_one_cost
from proximity.rounding.incumbent import BRANCHING, RELAXATION, Effort, Incumbent, ready
from proximity.structure.enumeration import MOST_POINTS, integer_points

_STEP = Step("branching")

_TINY = 8  # variables; up to here, asking for equal costs would only multiply a full tree's leaves
_DIVING_SHARE = 4  # dives get one in so many steps of work
_LISTING_NODES = 100  # after so many, bounds evidently close little, and small nodes are listed
_LISTING_VARIABLES = 12
_LISTING_STEPS = 1_000  # values tried; giving up must cost no more than a few nodes


def branch_and_price(
    program: Program,
    objective: Sequence[Form],
    incumbent: Incumbent,
    monitor: Monitor,
    blocks: Sequence[Layout],
    root: DenseTableau | None = None,
) -> Algorithm[None]:
    """Search until the incumbent has a proof. The data must be whole, and the relaxation bounded.

    With blocks, every integer variable needs both bounds. A small program without them can start
    from a `root` that is optimal.
    """
    shapes = alike(program, blocks)
    most = len(objective) if len(set(shapes)) < len(shapes) else FEW_COSTS
    shared = (yield from equal_costs(objective, most)) if len(objective) > _TINY else None
    objective = objective if shared is None else shared
    pricers: dict[Hashable, Pricer] = {}
    priced = []
    for block, shape in zip(blocks, shapes):
        variables, rows = block.variables(), block.rows()
        if (key := (shape, *[id(objective[j]) for j in variables])) not in pricers:
            search = partial(best_point, effort=incumbent.effort, monitor=monitor)
            pricers[key] = Pricer(local_program(program, block), search, incumbent.effort)
        priced.append(BlockRows(variables, rows, pricers[key]))
    run = _Branching(program, priced, objective, shared is not None, incumbent, monitor).run(root)
    costs = {id(form): form for form in shared or () if form is not ZERO}
    if [len(written_terms(form)) for form in costs.values()] == [1]:
        run = in_one_cost(run, costs.popitem()[1], incumbent.effort)
    yield from run


def best_point(
    block: Program,
    objective: Sequence[Form],
    known: Vector | None,
    effort: Effort,
    monitor: Monitor,
) -> Algorithm[Priced]:
    """Price a block by a search of its own."""
    incumbent = Incumbent(effort)
    if known is not None:
        yield from incumbent.offer(defined(combine(known, objective)), lambda: known)
    tree = _Branching(block, (), objective, False, incumbent, monitor)
    try:
        yield from tree.run()
    except Unbounded as unbounded:
        return Priced(None, lambda: None, unbounded.args[0])
    step = tree.root
    return Priced(incumbent.point and tuple(incumbent.point()), lambda: step)


class _Branching:
    def __init__(
        self,
        program: Program,
        blocks: Sequence[BlockRows],
        objective: Sequence[Form],
        shares_costs: bool,
        incumbent: Incumbent,
        monitor: Monitor,
    ) -> None:
        self._program, self._objective, self._blocks = program, objective, blocks
        self._incumbent, self._monitor = incumbent, monitor
        self._integer = sorted(program.integer)
        self._narrowing = Narrowing(program)
        self._splitter = Splitter(program, blocks, objective, shares_costs, incumbent, monitor)
        self._solver = _node_solver(program, objective, blocks, incumbent, monitor)
        self.root: ProofStep | None = None
        self._open: list[Open] = []  # the best bound last
        self._nodes = self._searching = self._diving = 0

    def run(self, root: DenseTableau | None = None) -> Algorithm[None]:
        program, incumbent = self._program, self._incumbent
        whole = Node(program.rows, program.lower, program.upper)
        box = (yield from self._first_box(whole)) if self._blocks else None
        warm = WarmStart(box=box, tableau=root)
        plunge, length = [Open(whole, None, partial(setattr, self, "root"), warm)], 0
        while incumbent.proof is None:
            if not plunge and not self._open:
                proof = BRANCHING if self._nodes > 1 else RELAXATION
                return incumbent.conclude(proof, ready(self.root))
            if not plunge:
                plunge, length = [self._open.pop()], 0
                assert plunge[0].bound is not None
                yield from incumbent.lower_bound_to(plunge[0].bound)
            plunge += yield from self._visit(plunge.pop())
            length += 1
            # Until there is a point it backtracks nearby. But along a long range a plunge could go
            # on almost for ever, so its length is limited.
            too_long = length > 2 * len(program.lower)
            while plunge and (too_long or (incumbent.value is not None and len(plunge) > 1)):
                yield from self._put_aside(plunge.pop(0))

    def _first_box(self, whole: Node) -> Algorithm[DualBox | None]:
        plain = _node_solver(self._program, self._objective, (), Incumbent(), self._monitor)
        solved = yield from plain.solve(whole, WarmStart())
        if not isinstance(solved, Relaxed):
            return None
        yield from self._incumbent.lower_bound_to(solved.value)
        links = set(range(len(whole.rows))).difference(*[block.rows for block in self._blocks])
        return (yield from first_box(solved.proof().multipliers, links, self._objective))

    def _visit(self, entry: Open) -> Algorithm[list[Open]]:
        """Close a node, or return its children with the most promising last."""
        incumbent, attach = self._incumbent, entry.attach
        if entry.proof and not (yield from incumbent.is_beaten_by(entry.bound or ZERO)):
            attach(entry.proof())
            return []
        self._nodes += 1
        node, reasons = self._narrowing.child(entry.parent, entry.changes)
        if reasons:
            attach(propagation := Propagation(reasons))
            attach = partial(setattr, propagation, "then")
        before = incumbent.effort.steps
        solved = None if node is None else (yield from self._solver.solve(node, entry.warm))
        reached = solved.value if isinstance(solved, Relaxed) else incumbent.value
        if entry.push and entry.bound is not None and reached is not None:
            self._splitter.pseudocosts.note(entry.push, entry.bound - reached)
        if node is None or solved is None:
            return []
        if not isinstance(solved, Relaxed):
            attach(solved())
            return []
        self._searching += incumbent.effort.steps - before
        if entry.bound is None:
            yield from incumbent.lower_bound_to(solved.value)
        x, twins = yield from self._offer(solved)
        if x is not None and self._blocks and self._diving * _DIVING_SHARE <= self._searching:
            before = incumbent.effort.steps
            if not (yield from self._splitter.rounds_away(x)):
                yield from dive(node, solved, self._narrowing, self._solver.solve, self._is_open)
            self._diving += incumbent.effort.steps - before
        if x is None or not (yield from incumbent.is_beaten_by(solved.value)):
            attach(solved.proof())
            return []
        if (yield from self._offer_all_points(node)):
            attach(Listing())
            return []
        fixings: list[Change] = []
        if not self._blocks and (bound := (yield from self._fixing(node, solved))):
            attach(bound)
            attach = partial(setattr, bound, "then")
            fixings = [(j, x[j], x[j]) for j in bound.fixed]
        proof = None if self._blocks else solved.proof
        child = Open(node, fixings, attach, solved.warm, solved.value, proof, entry.open_splits)
        return (yield from self._splitter.split(child, x, twins, self._nodes))

    def _offer(self, solved: Relaxed) -> Algorithm[tuple[list[Rational] | None, dict[int, Any]]]:
        """The point, or None if it is a solution. Then the identical blocks of some variables."""
        x, twins = solved.x.copy(), dict[int, Any]()
        for group, weights in solved.weights:
            lists = [block.variables for block in reversed(group.blocks)]
            for variables, point in zip(lists, reversed(mixtures(group, weights))):
                for j, a in zip(variables, point):
                    x[j] = a
                twins |= dict.fromkeys(variables if len(lists) > 1 else (), lists)
        if any(x[j].denominator != 1 for j in self._integer):
            return x, twins
        point = tuple(map(simplify, x))
        yield from self._incumbent.offer(solved.value, lambda: point)
        return None, twins

    def _offer_all_points(self, node: Node) -> Algorithm[bool]:
        """Whether the node has so few points that its best one was found from their list."""
        is_short = len(self._integer) == len(node.lower) <= _LISTING_VARIABLES
        if not is_short or self._nodes < _LISTING_NODES or None in (*node.lower, *node.upper):
            return False
        points = integer_points(node.rows, node.lower, node.upper, _LISTING_STEPS, MOST_POINTS)
        self._incumbent.effort.steps += _LISTING_STEPS // (2 if points is None else 8)
        if points and (best := (yield from best_listed(points, self._objective))):
            yield from self._incumbent.offer(defined(combine(best, self._objective)), lambda: best)
        return points is not None

    def _is_open(self, solved: Relaxed) -> Algorithm[bool]:
        x = (yield from self._offer(solved))[0]
        return x is not None and not (yield from self._splitter.rounds_away(x))

    def _fixing(self, node: Node, solved: Relaxed) -> Algorithm[DualBound | None]:
        """A step that fixes the variables whose move by one would use up the node's lead."""
        best, x = self._incumbent.value, solved.x
        if best is None:
            return None
        lower, upper, lead = node.lower, node.upper, defined(add_multiple(solved.value, -1, best))
        resting = [j for j in self._integer if (x[j] == lower[j]) != (x[j] == upper[j])]
        costs = solved.reduced_costs(resting)
        left = [
            add_multiple(lead, 1 if x[j] == lower[j] else -1, d) for j, d in zip(resting, costs)
        ]
        fixed = list(compress(resting, [not a for a in (yield from are_positive(left, _STEP))]))
        return replace(solved.proof(), budget=lead, fixed=fixed) if fixed else None

    def _put_aside(self, entry: Open) -> Algorithm[None]:
        low, high = 0, len(self._open)
        while low < high:
            middle = (low + high) // 2
            rival, own = self._open[middle].bound, entry.bound
            assert rival is not None and own is not None
            if rival is not own and (yield from is_positive(add_multiple(rival, -1, own), _STEP)):
                high = middle
            else:
                low = middle + 1
        self._open.insert(low, entry)


def _node_solver(
    program: Program,
    objective: Sequence[Form],
    blocks: Sequence[BlockRows],
    incumbent: Incumbent,
    monitor: Monitor,
) -> NodeSolver | DenseNodes:
    if not blocks and suits_tableau(program):
        return DenseNodes(objective, incumbent)
    return NodeSolver(program.rows, objective, blocks, incumbent, monitor)
