"""A node's relaxation over the integer hulls of its blocks, which is the Dantzig–Wolfe bound.

The master LP has the variables outside the blocks, and a weight for each known point of a block.
Identical blocks with the same bounds form a *group*, which has one set of weights and is priced
once. At any multipliers the best points of the groups give a Lagrangian bound, so a node may be
closed before its master is optimal. Without blocks this is just the LP relaxation.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, count
from operator import mul, sub
from typing import Any, NamedTuple

from linquery.algebra.forms import ZERO, Form, combine, constant_form, defined, shortened
from linquery.certificates.steps import BlockBound, DualBound, Multiplier
from linquery.monitor import Monitor
from linquery.program import Row, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Batch, Step, is_positive
from parametric.prepare.ranges import fits
from parametric.simplex.dense import DenseTableau
from parametric.simplex.solves import Solves
from parametric.simplex.vectors import combination
from proximity.branching.lp import NamedBasis, NamedLP
from proximity.branching.nodes import Node
from proximity.branching.pricing import Priced, Pricer
from proximity.branching.stabilising import MOST_MISSED, DualBox
from proximity.rounding.incumbent import Incumbent

_STEP = Step("pricing")

_COLUMNS_A_ROW = 2
"""A master with more columns than this for each row lets go of those that it used least lately."""

_WORK_A_MASTER = 100  # setting one up takes as long as so many queries, besides its entries

_FORGETFUL = 300  # masters of one node; the later ones keep all their columns, so that they end

_MORE_POINTS = 8
"""A group of knapsacks is priced again up to so many times, each without the items just packed.
Such points complement each other, and pricing is quicker than a master."""


class BlockRows(NamedTuple):
    """A block of the program. Identical ones have the same `pricer`."""

    variables: Sequence[int]
    rows: Sequence[int]
    pricer: Pricer


class Twins(NamedTuple):
    """Identical blocks that have the same bounds in a node."""

    blocks: list[BlockRows]
    lower: tuple[Any, ...]
    upper: tuple[Any, ...]


@dataclass(eq=False, slots=True)
class Pattern:
    """A point or a ray of a block."""

    x: Vector
    is_ray: bool
    value: Form
    image: dict[int, Rational]
    """In the linking rows."""
    used: int = 0
    """The number of the last master in whose basis it was."""


class WarmStart(NamedTuple):
    """What a node hands down."""

    basis: NamedBasis | None = None
    patterns: Sequence[tuple[Pricer, Pattern]] = ()
    rows: Sequence[Row] = ()
    box: DualBox | None = None
    tableau: DenseTableau | None = None
    """That of a small program, which hands down nothing else."""


class Relaxed(NamedTuple):
    """A node's optimum. `x` is 0 on the blocks, whose points have `weights` by group."""

    value: Form
    x: list[Rational]
    weights: list[tuple[Twins, list[tuple[Pattern, Rational]]]]
    reduced_costs: Callable[[Sequence[int]], list[Form]]
    """Those of some variables."""
    proof: Callable[[], DualBound]
    warm: WarmStart


class Unbounded(Exception):
    """The relaxation improves for ever along the `ray`, which is its one argument."""


class NodeSolver:
    """Solves the nodes of one program for one objective."""

    def __init__(
        self,
        rows: Sequence[Row],
        objective: Sequence[Form],
        blocks: Sequence[BlockRows],
        incumbent: Incumbent,
        monitor: Monitor,
    ) -> None:
        self._objective, self._blocks, self._m = objective, blocks, len(rows)
        self._incumbent, self._solves, self._masters = incumbent, Solves(monitor), 0
        taken = {j for block in blocks for j in block.variables}
        self._loose = [j for j in range(len(objective)) if j not in taken]
        self._own_rows = {i for block in blocks for i in block.rows}
        self._columns: list[dict[int, Rational]] = [{} for _ in objective]
        for i, row in enumerate(rows):
            for j, a in row.terms.items() if i not in self._own_rows else ():
                self._columns[j][i] = a

    def solve(self, node: Node, warm: WarmStart) -> Algorithm[Relaxed | Callable[[], DualBound]]:
        """The optimum, or what writes the proof that no point of the node beats the incumbent."""
        groups, basis, box, best = self._groups(node), warm.basis, warm.box, None
        pools = [_inherited(group, warm.patterns) for group in groups]
        free = [j for j in self._loose if node.lower[j] is None or node.lower[j] != node.upper[j]]
        for iteration in count():
            yield Batch(())  # a chance to stop, or to give another search its turn
            lp = None if basis is None or groups or warm.rows is not node.rows else basis.lp
            if lp is None or len(lp.variables) > 2 * len(free):
                lp = self._master(node, free, groups, pools, box is not None)
            own: Any = free if groups else lp.variables
            patterns = [(g, p) for g, pool in zip(groups, pools) for p in pool.values()]
            misses: Any = lp.variables[len(own) + len(patterns) :]
            objective = [*[self._objective[j] for j in own], *[p.value for _, p in patterns]]
            objective += [box.price(*miss) for miss in misses] if box else ()
            lower = [*[node.lower[j] for j in own], *[0] * (len(patterns) + len(misses))]
            upper = [node.upper[j] for j in own]
            upper += [None if p.is_ray else len(g.blocks) for g, p in patterns]
            upper += [MOST_MISSED] * len(misses)
            answer, basis = yield from lp.solve(objective, lower, upper, basis, self._solves)
            self._masters += 1
            self._incumbent.effort.steps += _WORK_A_MASTER + 2 * lp.size
            x: list[Rational] = [0] * len(node.lower)
            for j in self._loose if answer.ray is None else ():
                x[j] = node.lower[j] or 0
            for j, a in zip(own, answer.x or answer.ray or ()):
                x[j] = a
            if answer.ray is not None and box is None:
                raise Unbounded(tuple(x))
            if answer.ray is not None:
                box = None
                continue
            y = lp.multipliers(answer, basis.start, node.rows)
            if answer.x is None:
                if proof := (yield from self._refute(node, y, x, groups, pools)):
                    return proof
                continue
            for j in basis.start.basic:
                if 0 <= j - len(own) < len(patterns):
                    patterns[j - len(own)][1].used = self._masters
            amounts = iter(answer.x[len(own) :])
            weights = [
                (group, [(p, a) for p, a in zip(pool.values(), amounts) if a])
                for group, pool in zip(groups, pools)
            ]
            value = combine(
                answer.x[len(own) :], objective[len(own) :], combine(x, self._objective)
            )
            value = defined(value)
            bound, proof, grown = yield from self._price(node, y, x, value, weights, pools)
            if bound is not None and not (yield from self._incumbent.is_beaten_by(bound)):
                return proof
            rows = len(basis.start.basic)
            if not grown and not any(amounts):
                kept = _recent(groups, pools, rows)
                warm = WarmStart(basis, kept, node.rows, warm.box and warm.box.moved(y, 1))
                costs = partial(self.reduced_costs, node, y)
                return Relaxed(value, x, weights, costs, proof, warm)
            if bound is None or box is None:
                continue
            if not grown or best is None or (yield from is_positive(best - bound, _STEP)):
                best, box = defined(bound), box.moved(y, box.growth * (1 if grown else 2))
                if iteration < _FORGETFUL:
                    kept = _recent(groups, pools, rows)
                    pools = [_inherited(group, kept) for group in groups]
        raise AssertionError

    def reduced_costs(
        self, node: Node, y: Sequence[Multiplier], variables: Sequence[int], farkas: bool = False
    ) -> list[Form]:
        """The objective, or zero for a Farkas proof, less the multipliers times the columns."""
        by_row = {one.row: one.form for one in y}
        sums = [(node.rows[i].terms, form) for i, form in by_row.items() if i >= self._m]
        costs = []
        for j in variables:
            column = self._columns[j]
            used = [i for i in column if i in by_row]
            factors = [*[-column[i] for i in used], *[-terms.get(j, 0) for terms, _ in sums]]
            forms = [*[by_row[i] for i in used], *[form for _, form in sums]]
            costs.append(combine(factors, forms, ZERO if farkas else self._objective[j]))
        return costs

    def _price(
        self,
        node: Node,
        y: Sequence[Multiplier],
        x: list[Rational],
        value: Form,
        weights: Sequence[tuple[Twins, list[tuple[Pattern, Rational]]]],
        pools: Sequence[dict[Hashable, Pattern]],
    ) -> Algorithm[tuple[Form | None, Callable[[], DualBound], bool]]:
        """The Lagrangian bound if it is finite, its proof, and whether there are new patterns."""
        bound, results, grown = value, [], False
        for (group, used), pool in zip(weights, pools):
            block, current = group.blocks[0], next(p.x for p, _ in used if not p.is_ray)
            costs = self.reduced_costs(node, y, block.variables)
            results.append((yield from block.pricer.best(costs, group.lower, group.upper, current)))
            best, gain = results[-1].point, ZERO
            if best is not None and best != current:
                gain = defined(combine(map(sub, best, current), costs))
            if best is None or (gain is not ZERO and (yield from is_positive(gain, _STEP))):
                bound, grown = combine([len(group.blocks)], [gain], bound), True
                yield from self._admit(group, pool, results[-1], costs, current)
        finite = all(result.point is not None for result in results)
        groups = [group for group, _ in weights]
        return bound if finite else None, lambda: _bound(y, x, groups, results), grown

    def _refute(
        self,
        node: Node,
        y: Sequence[Multiplier],
        x: list[Rational],
        groups: Sequence[Twins],
        pools: Sequence[dict[Hashable, Pattern]],
    ) -> Algorithm[Callable[[], DualBound] | None]:
        """The proof that the node has no point, or else None and new patterns. It asks nothing."""
        deficit: Rational = -sum([one.form.constant * one.activity for one in y])
        for j, cost in zip(self._loose, self.reduced_costs(node, y, self._loose, farkas=True)):
            if rate := cost.constant:
                x[j] = node.upper[j] if rate > 0 else node.lower[j]
                deficit -= rate * x[j]
        results = []
        for group, pool in zip(groups, pools):
            block = group.blocks[0]
            costs = self.reduced_costs(node, y, block.variables, farkas=True)
            results.append(best := (yield from block.pricer.best(costs, group.lower, group.upper)))
            if best.point is None and best.ray is None:
                empty = BlockBound(block.variables, block.rows, best.proof(), constant_form(-1))
                return lambda: DualBound(blocks=[empty], farkas=1)
            yield from self._admit(group, pool, best, costs, None)
            deficit -= len(group.blocks) * sum(
                map(mul, best.point or (), [f.constant for f in costs])
            )
        if deficit > 0 and all(result.point is not None for result in results):
            return lambda: _bound(y, x, groups, results, deficit)
        return None

    def _admit(
        self,
        group: Twins,
        pool: dict[Hashable, Pattern],
        best: Priced,
        costs: Sequence[Form],
        current: Vector | None,
    ) -> Algorithm[None]:
        """Add a group's best point or ray, and for knapsacks some that complement it."""
        block, point = group.blocks[0], best.point
        self._add(block, pool, best.ray or point or (), point is None)
        rest = list(costs)
        for _ in range(min(_MORE_POINTS, len(group.blocks) - 1) if block.pricer.side else 0):
            assert point is not None
            for k, j in enumerate(block.variables):
                rest[k] = ZERO if point[k] != group.lower[k] and self._columns[j] else rest[k]
            point = (yield from block.pricer.best(rest, group.lower, group.upper)).point
            assert point is not None
            gain = combine(map(sub, point, current or group.lower), costs)
            if (point, False) in pool or not (yield from is_positive(gain, _STEP)):
                return
            self._add(block, pool, point, False)

    def _add(
        self, block: BlockRows, pool: dict[Hashable, Pattern], x: Vector, is_ray: bool
    ) -> None:
        image = combination(dict(compress(zip(block.variables, x), x)), self._columns)
        value = shortened(combine(x, [self._objective[j] for j in block.variables]))
        pool.setdefault((x, is_ray), Pattern(x, is_ray, value, image, self._masters))

    def _groups(self, node: Node) -> list[Twins]:
        groups: dict[Hashable, Twins] = {}
        for block in self._blocks:
            ends = [tuple([side[j] for j in block.variables]) for side in (node.lower, node.upper)]
            groups.setdefault((block.pricer, *ends), Twins([], *ends)).blocks.append(block)
        return list(groups.values())

    def _master(
        self,
        node: Node,
        free: Sequence[int],
        groups: Sequence[Twins],
        pools: Sequence[dict[Hashable, Pattern]],
        may_miss: bool,
    ) -> NamedLP:
        """Fixed variables are left out, and so are the rows that they settle."""
        links = [i for i in range(len(node.rows)) if i not in self._own_rows]
        sums = {i: node.rows[i].terms for i in links if i >= self._m}
        terms: dict[Any, dict[int, Rational]] = {i: {} for i in links}
        settled: dict[int, Rational] = dict.fromkeys(links, 0)
        places = {j: k for k, j in enumerate(free)}
        for j in self._loose:
            if j in places or node.lower[j]:
                entries = self._columns[j] | {i: row[j] for i, row in sums.items() if j in row}
                for i, a in entries.items():
                    if j in places:
                        terms[i][places[j]] = a
                    else:
                        settled[i] += a * node.lower[j]
        names: list[Hashable] = list(free)
        rows: dict[Any, Row] = {}
        for group, pool in zip(groups, pools):
            variables, size, weights = group.blocks[0].variables, len(group.blocks), {}
            shares = {i: [row.get(j, 0) for j in variables] for i, row in sums.items()}
            for pattern in pool.values():
                for i, a in pattern.image.items():
                    terms[i][len(names)] = a
                for i, share in shares.items():
                    if a := sum(map(mul, share, pattern.x)):
                        terms[i][len(names)] = a
                if not pattern.is_ray:
                    weights[len(names)] = 1
                names.append((variables[0], pattern))
            rows["group", variables[0]] = Row("", weights, size, size)
        for i in links:
            low, high = (None if side is None else side - settled[i] for side in node.rows[i][2:])
            if terms[i] or (low or 0) > 0 or (high or 0) < 0:
                for way in (1, -1) if may_miss else ():
                    terms[i][len(names)] = way
                    names.append((i, way))
                rows[i] = Row("", terms[i], low, high)
        return NamedLP(names, rows)


def _recent(
    groups: Sequence[Twins], pools: Sequence[dict[Hashable, Pattern]], rows: int
) -> list[tuple[Pricer, Pattern]]:
    known = {p: g.blocks[0].pricer for g, pool in zip(groups, pools) for p in pool.values()}
    order = sorted(known, key=lambda pattern: -pattern.used)
    return [(known[pattern], pattern) for pattern in order[: _COLUMNS_A_ROW * rows]]


def _inherited(group: Twins, patterns: Sequence[tuple[Pricer, Pattern]]) -> dict[Hashable, Pattern]:
    own = (pattern for pricer, pattern in patterns if pricer is group.blocks[0].pricer)
    return {(p.x, False): p for p in own if not p.is_ray and fits(p.x, group.lower, group.upper)}


def _bound(
    y: Sequence[Multiplier],
    x: Sequence[Rational],
    groups: Sequence[Twins],
    results: Sequence[Priced],
    deficit: Rational | None = None,
) -> DualBound:
    point, blocks = dict(compress(enumerate(x), x)), []
    for ((first, *twins), *_), (best, proof, _) in zip(groups, results):
        for block in (first, *twins):
            point.update(compress(zip(block.variables, best or ()), best or ()))
        others = [twin.variables for twin in twins]
        blocks.append(BlockBound(first.variables, first.rows, proof(), twins=others))
    return DualBound(point, y, blocks, deficit)
