"""A node's relaxation over the integer hulls of its blocks, which is the Dantzig–Wolfe bound.

The master LP has the variables outside the blocks, and a weight for each known point of a block.
Identical blocks with the same bounds form a *group*, which has one set of weights and is priced
once. At any multipliers the best points of the groups give a Lagrangian bound, so a node may be
closed before its master is optimal.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from operator import mul, sub
from typing import Any, NamedTuple

from linquery.algebra.forms import ZERO, Form, combine, constant_form, defined, shortened
from linquery.certificates.steps import BlockBound, DualBound
from linquery.program import Vector
from linquery.rationals import Rational, floor
from linquery.running.algorithms import Algorithm, Batch, Step, is_positive
from parametric.prepare.layout import local_program
from parametric.prepare.ranges import fits
from parametric.simplex.vectors import combination
from proximity.branching.nodes import Node
from proximity.branching.protocols import Mixture, Problem, Relaxed, Unbounded, dual_bound
from proximity.branching.relaxations.pricing import Priced, Pricer
from proximity.branching.relaxations.sparse import Column, NodeLP, Solved, SparseRelaxation
from proximity.branching.relaxations.stabilising import DualBox, first_box
from proximity.branching.symmetry import shapes

_STEP = Step("pricing")


@dataclass(eq=False, slots=True)
class _Pattern:
    """A point or a ray of the blocks that have one pricer."""

    pricer: Pricer
    x: Vector
    is_ray: bool
    value: Form
    image: dict[int, Rational]
    """Its sums in the program's linking rows."""


@dataclass
class _Group:
    """Identical blocks with the same bounds in a node. `rows` are those of the first."""

    pricer: Pricer
    lower: tuple[Any, ...]
    upper: tuple[Any, ...]
    rows: Sequence[int]
    pool: dict[Hashable, _Pattern]
    blocks: list[Sequence[int]] = field(default_factory=list)
    weights: list[tuple[_Pattern, Rational]] = field(default_factory=list)
    """The positive weights in the last master."""

    @property
    def name(self) -> Hashable:
        """The name of its row in the master."""
        return "group", self.blocks[0][0]


class _Start(NamedTuple):
    lp: NodeLP | None
    patterns: Sequence[_Pattern]
    box: DualBox | None


class ColumnRelaxation:
    """A relaxation whose `start` is a master, its points and a box round its multipliers."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._master = problem, SparseRelaxation(problem)
        pricers: dict[Hashable, Pricer] = {}
        self._blocks = []
        for block, shape in zip(problem.blocks, shapes(problem.program, problem.blocks)):
            variables = block.variables()
            if (key := (shape, *[id(problem.objective[j]) for j in variables])) not in pricers:
                pricers[key] = Pricer(local_program(problem.program, block), problem)
            self._blocks.append((pricers[key], variables, block.rows()))

    def solve(self, node: Node, start: _Start | None) -> Algorithm[Relaxed]:
        """Generate columns until none improves, or the bound does not beat the incumbent."""
        lp, patterns, first = start or _Start(None, (), (yield from self._first_box(node)))
        groups, box = self._groups(node, patterns), first
        while True:
            yield Batch(())  # a chance to stop, or to give another search its turn
            solved, box, misses = yield from self._solve_master(node, lp, groups, box)
            lp = solved.lp
            if solved.deficit is not None:
                if refutation := (yield from self._refute(node, solved, groups)):
                    return Relaxed(refutation)
                continue
            bound, proof, has_grown = yield from self._price(node, solved, groups)
            if bound is not None and not (yield from self._problem.incumbent.is_beaten_by(bound)):
                return Relaxed(proof)
            if not has_grown and not misses:
                break
            if bound is not None and box is not None:
                box = yield from box.after(solved.y, bound, has_grown)
        patterns = list(dict.fromkeys(p for group in groups for p in group.pool.values()))
        end = _Start(lp, patterns, first and DualBox.around(solved.y, first.width))
        return Relaxed(proof, solved.value, _point(solved.x, groups), end, None, _mixtures(groups))

    def _first_box(self, node: Node) -> Algorithm[DualBox | None]:
        """The box round the multipliers of the LP without blocks."""
        problem = replace(self._problem, blocks=())
        plain = yield from problem.plugins.relaxation(problem).solve(node, None)
        if plain.x is None:
            return None
        yield from problem.incumbent.report_bound(plain.value)
        y = plain.proof().multipliers
        return (yield from first_box(y, self._master.links(node), problem.objective))

    def _groups(self, node: Node, patterns: Sequence[_Pattern]) -> list[_Group]:
        """Each group starts from those of the points that are its own."""
        groups: dict[Hashable, _Group] = {}
        for pricer, variables, rows in self._blocks:
            lower = tuple([node.lower[j] for j in variables])
            upper = tuple([node.upper[j] for j in variables])
            if (key := (pricer, lower, upper)) not in groups:
                own = (p for p in patterns if p.pricer is pricer and not p.is_ray)
                groups[key] = _Group(
                    *key, rows, {(p.x, False): p for p in own if fits(p.x, lower, upper)}
                )
            groups[key].blocks.append(variables)
        return list(groups.values())

    def _solve_master(
        self, node: Node, last: NodeLP | None, groups: Sequence[_Group], box: DualBox | None
    ) -> Algorithm[tuple[Solved, DualBox | None, bool]]:
        """The solution, the box unless it let the master grow for ever, and whether it was used."""
        columns = [column for group in groups for column in self._columns(node, group)]
        for i in self._master.links(node):
            if box and not all(map(node.is_fixed, node.rows[i].terms)):
                columns += box.misses(i)
        sides = {group.name: len(group.blocks) for group in groups}
        try:
            solved = yield from self._master.solve_with(node, last, columns, sides)
        except Unbounded:
            if box is None:
                raise
            return (yield from self._solve_master(node, last, groups, None))
        amounts = iter(solved.amounts)
        for group in groups:
            group.weights = [(p, a) for p, a in zip(group.pool.values(), amounts) if a]
        return solved, box, any(amounts)

    def _columns(self, node: Node, group: _Group) -> Iterator[Column]:
        added = list(enumerate(node.rows))[len(self._problem.program.rows) :]
        shares = {i: [row.terms.get(j, 0) for j in group.blocks[0]] for i, row in added}
        for p in group.pool.values():
            entries: dict[Any, Rational] = {**p.image, group.name: int(not p.is_ray)}
            entries |= {i: sum(map(mul, share, p.x)) for i, share in shares.items()}
            yield Column((group.name, p), p.value, entries, None if p.is_ray else len(group.blocks))

    def _price(
        self, node: Node, solved: Solved, groups: Sequence[_Group]
    ) -> Algorithm[tuple[Form | None, Callable[[], DualBound], bool]]:
        """The Lagrangian bound if it is finite, its proof, and whether there are new patterns."""
        bound, results, grown = solved.value, [], False
        for group in groups:
            current = next(p.x for p, _ in group.weights if not p.is_ray)
            costs = self._master.reduced_costs(node, solved.y, group.blocks[0])
            results.append((yield from group.pricer.best(costs, group.lower, group.upper, current)))
            best, gain = results[-1].point, ZERO
            if best is not None and best != current:
                gain = defined(combine(map(sub, best, current), costs))
            if best is None or (gain is not ZERO and (yield from is_positive(gain, _STEP))):
                bound, grown = combine([len(group.blocks)], [gain], bound), True
                yield from self._admit(group, results[-1], costs, current)
        is_finite = all(result.point is not None for result in results)
        return bound if is_finite else None, partial(_bound, solved, groups, results), grown

    def _refute(
        self, node: Node, solved: Solved, groups: Sequence[_Group]
    ) -> Algorithm[Callable[[], DualBound] | None]:
        """The proof that the node has no point, or else None and new patterns. It asks nothing."""
        deficit, results = solved.deficit or 0, []
        for group in groups:
            costs = self._master.reduced_costs(node, solved.y, group.blocks[0], farkas=True)
            results.append(best := (yield from group.pricer.best(costs, group.lower, group.upper)))
            if best.point is None and best.ray is None:
                empty = BlockBound(group.blocks[0], group.rows, best.proof(), constant_form(-1))
                return partial(dual_bound, (), (), 1, [empty])
            yield from self._admit(group, best, costs, group.lower)
            deficit -= len(group.blocks) * combine(best.point or (), costs).constant
        if deficit > 0 and all(result.point is not None for result in results):
            return partial(_bound, solved._replace(deficit=deficit), groups, results)
        return None

    def _admit(
        self, group: _Group, best: Priced, costs: Sequence[Form], current: Vector
    ) -> Algorithm[None]:
        """Add a group's best point or ray.

        Knapsacks are priced again, each time without the items just packed. Such points complement
        each other, and pricing is quicker than a master.
        """
        point, rest = best.point, list(costs)
        self._add(group, best.ray or point or (), point is None)
        for _ in range(len(group.blocks) - 1 if group.pricer.side else 0):
            assert point is not None
            for k, j in enumerate(group.blocks[0]):
                rest[k] = (
                    ZERO if point[k] != group.lower[k] and self._master.columns[j] else rest[k]
                )
            point = (yield from group.pricer.best(rest, group.lower, group.upper)).point
            assert point is not None
            gain = combine(map(sub, point, current), costs)
            if (point, False) in group.pool or not (yield from is_positive(gain, _STEP)):
                return
            self._add(group, point, False)

    def _add(self, group: _Group, x: Vector, is_ray: bool) -> None:
        variables = group.blocks[0]
        image = combination(dict(compress(zip(variables, x), x)), self._master.columns)
        value = shortened(combine(x, [self._problem.objective[j] for j in variables]))
        pattern = _Pattern(group.pricer, x, is_ray, value, image)
        group.pool.setdefault((x, is_ray), pattern)


def _mixtures(groups: Sequence[_Group]) -> list[Mixture]:
    """A point that is in no linking row is left out: to fix it would only take room away."""
    return [
        Mixture(g.blocks, {p.x: a for p, a in g.weights if p.image and not p.is_ray})
        for g in groups
        if g.lower != g.upper
    ]


def _point(outside: Sequence[Rational], groups: Sequence[_Group]) -> list[Rational]:
    """The master's solution, with a point of the hull for each block.

    Integer weights make integer points. What is left is poured into the other blocks in order.
    """
    x = list(outside)
    for group in groups:
        points = [(p.x, a) for p, a in group.weights if not p.is_ray]
        shares: list[tuple[Vector, Rational]] = [(z, 1) for z, a in points for _ in range(floor(a))]
        shares += sorted(((z, a - floor(a)) for z, a in points), reverse=True)
        parts = [(0, p.x, a) for p, a in group.weights if p.is_ray]
        filled: Rational = 0
        for z, amount in shares:
            first = min(amount, floor(filled) + 1 - filled)
            parts += [(floor(filled), z, first), (floor(filled) + 1, z, amount - first)]
            filled += amount
        for k, z, amount in parts:
            for j, a in zip(group.blocks[k], z) if amount else ():
                x[j] += amount * a
    return x


def _bound(solved: Solved, groups: Sequence[_Group], results: Sequence[Priced]) -> DualBound:
    x, blocks = solved.x.copy(), []
    for group, (best, proof, _) in zip(groups, results):
        for variables in group.blocks:
            for j, a in zip(variables, best or ()):
                x[j] = a
        blocks.append(BlockBound(group.blocks[0], group.rows, proof(), twins=group.blocks[1:]))
    return dual_bound(x, solved.y, solved.deficit, blocks)
