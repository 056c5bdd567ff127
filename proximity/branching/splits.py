"""How a node is split.

In this order of preference: on the sum of all variables that have one cost, on a `coordinate` of a
reduced basis, on a variable, or on a variable of identical blocks. There, either one of them
exceeds a value, and then it may as well be the last, or none does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any

from linquery.algebra.forms import ZERO, Form, scale
from linquery.certificates.steps import DualBound, ProofStep, Shift, Split
from linquery.monitor import Monitor
from linquery.program import Program, Row, Vector
from linquery.rationals import Rational, ceil, floor
from linquery.running.algorithms import Algorithm, Step, is_positive
from proximity.branching import shifts
from proximity.branching.coordinates import Coordinates, sum_at
from proximity.branching.master import BlockRows, WarmStart
from proximity.branching.nodes import Change, Node
from proximity.branching.pseudocosts import PseudoCosts, Push
from proximity.rounding.incumbent import Incumbent

FEW_COSTS = 3
"""With more different costs, a sum for each says little about the objective."""

_OPEN_SPLITS = 12  # in a row on variables without a bound, before a ray is looked for


@dataclass(slots=True)
class Open:
    """A node that is still to be made from its parent. `attach` takes its proof."""

    parent: Node
    changes: Sequence[Change] | None
    attach: Callable[[ProofStep | None], None]
    warm: WarmStart
    bound: Form | None = None
    proof: Callable[[], DualBound] | None = None
    """Of the parent's bound, where that holds as it is."""
    open_splits: int = 0
    push: Push | None = None


class Splitter:
    """For one tree. With `shares_costs`, equal costs are one form in the objective."""

    def __init__(
        self,
        program: Program,
        blocks: Sequence[BlockRows],
        objective: Sequence[Form],
        shares_costs: bool,
        incumbent: Incumbent,
        monitor: Monitor,
    ) -> None:
        self._program, self._objective, self._has_blocks = program, objective, bool(blocks)
        self._incumbent, self._monitor = incumbent, monitor
        self.pseudocosts = PseudoCosts()
        self._coordinates = Coordinates(program, bool(blocks), incumbent.effort, monitor)
        classes: dict[int, list[int]] = {}
        for j, form in enumerate(objective) if shares_costs else ():
            if form is not ZERO:
                classes.setdefault(id(form), []).append(j)
        few = classes.values() if len(classes) <= FEW_COSTS else ()
        self._sums = [own for own in few if len(own) > 1 and program.integer.issuperset(own)]
        self._counts = len(self._sums) == len(classes) == 1
        """Whether the objective is one cost times a whole number."""
        self._weights = dict.fromkeys(sorted(program.integer), 1.0)
        for block in blocks:  # in a knapsack, the heavy items decide most
            terms = program.rows[block.rows[0]].terms if block.pricer.side else {}
            sizes = {j: abs(int(a)) for j, a in terms.items()}
            heaviest = max(sizes.values(), default=1)
            self._weights |= {j: 0.25 + size / heaviest for j, size in sizes.items()}

    def rounds_away(self, x: Sequence[Rational]) -> Algorithm[bool]:
        """Whether the objective counts, and no whole count is both possible and better."""
        if not self._counts or self._incumbent.value is None:
            return False
        count: Rational = sum([x[j] for j in self._sums[0]])
        cost = self._objective[self._sums[0][0]]
        is_wanted = yield from is_positive(cost, Step("branching"))
        nearest = floor(count) if is_wanted else ceil(count)
        return not (yield from self._incumbent.is_beaten_by(scale(cost, nearest)))

    def split(
        self, child: Open, x: Sequence[Rational], twins: dict[int, Any], nodes: int
    ) -> Algorithm[list[Open]]:
        """The children that cut x off, with the most promising last. The tree has so many nodes."""
        node, terms = child.parent, (yield from self._choose(x, twins, nodes))
        if any(node.lower[j] is None or node.upper[j] is None for j in terms):
            child.open_splits += 1
        if child.open_splits > _OPEN_SPLITS:
            child.open_splits = 0
            fixed = _with_fixings(child)
            ray, free = yield from shifts.cheapest_ray(fixed, terms, self._objective, self._monitor)
            if ray and free and self._coordinates.take_ray(ray, terms):
                return (yield from self.split(child, x, twins, nodes))
            is_endless = free or self._incumbent.value is None  # otherwise the loss ends the creep
            if ray and is_endless and (cases := self._shift(replace(child, parent=fixed), ray)):
                return cases
        j, *others = terms
        if others:  # the sum becomes a row
            child.parent = replace(node, rows=[*node.rows, Row("", terms, None, None)])
            k, value = len(node.lower) + len(node.rows), sum_at(terms, x)
            return _halves(child, Split(terms, floor(value)), value, [k], k)
        if j in twins:
            place = next(own.index(j) for own in twins[j] if j in own)
            counterparts = [own[place] for own in twins[j]]
            split = Split({counterparts[0]: 1}, floor(x[j]), twins=twins[j])
            return _halves(child, split, split.value + 1, counterparts, counterparts[0])
        pushes = [Push(j, way, x[j]) for way in (0, 1)]
        return _halves(child, Split({j: 1}, floor(x[j])), x[j], [j], j, pushes)

    def _choose(
        self, x: Sequence[Rational], twins: dict[int, Any], nodes: int
    ) -> Algorithm[dict[int, int]]:
        """The terms of a sum that is not whole at x."""
        # A count is split only where that closes the node. Earlier, it would level the objective
        # and so leave the search without a guide.
        if not self._counts or (yield from self.rounds_away(x)):
            for own in self._sums:
                if sum([x[j] for j in own]).denominator != 1:
                    return dict.fromkeys(own, 1)
        fractional: list[int] = []  # the variables that come before the first longer coordinate
        for terms in self._coordinates.at(x, nodes):
            if sum_at(terms, x).denominator != 1:
                if len(terms) == 1:
                    fractional += terms
                elif not fractional:
                    return terms
                else:
                    break
        fractional = fractional or [j for j in self._weights if x[j].denominator != 1]
        if len(fractional) > 1:
            fractional.sort(key=lambda j: (j in twins, -self._weights[j] * _distance(x[j])))
            if not self._has_blocks and self._incumbent.value is not None:
                return {(yield from self.pseudocosts.choose(fractional, x)): 1}
        return {fractional[0]: 1}

    def _shift(self, child: Open, ray: Vector) -> list[Open]:
        node, integer = child.parent, self._program.integer
        ray = shifts.whole_ray(ray, integer)
        cases = shifts.cases(node, ray, integer)
        step = Shift(dict(compress(enumerate(ray), ray)), [None] * len(cases))
        if cases:
            child.attach(step)
        attach = step.cases.__setitem__
        return [
            replace(child, changes=[case], attach=partial(attach, k))
            for k, case in enumerate(cases)
        ]


def _with_fixings(child: Open) -> Node:
    lower, upper = list(child.parent.lower), list(child.parent.upper)
    for k, value, _ in child.changes or ():
        lower[k] = upper[k] = value
    return Node(child.parent.rows, lower, upper)


def _halves(
    child: Open,
    split: Split,
    value: Rational,
    below: Sequence[int],
    above: int,
    pushes: Sequence[Push | None] = (None, None),
) -> list[Open]:
    """The children of a split, with the one that is nearer to the value last."""
    child.attach(split)
    fixings = child.changes or ()
    changes: dict[str, list[Change]] = {
        "below": [(k, None, split.value) for k in below],
        "above": [(above, split.value + 1, None)],
    }
    inherited = child.warm, child.bound, child.proof, child.open_splits
    halves = [
        Open(child.parent, [*fixings, *own], partial(setattr, split, side), *inherited, push)
        for (side, own), push in zip(changes.items(), pushes)
    ]
    return halves if 2 * (value - split.value) >= 1 else halves[::-1]


def _distance(value: Rational) -> float:
    """From the nearest whole number. It depends on A, b and the bounds alone."""
    fraction = value - floor(value)
    return float(min(fraction, 1 - fraction))
