"""Splitting on one variable.

Without blocks, it is the one whose earlier splits took most off the bound. Such a drop is a
linear form in c, and so is a mean of drops, the *pseudo-cost*. The usual score, the product of the
two children's drops, is not. So the score is a sum in which the lesser counts most.

With blocks, it is a heavy item that is far from an integer. Among identical blocks, either one of
them exceeds a value, and then it may as well be the last, or none does.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from linquery.algebra.forms import ZERO, Form, add_multiple, defined, scale
from linquery.certificates.steps import Split
from linquery.rationals import Rational, ceil, divide, floor
from linquery.running.algorithms import Algorithm, Step, are_positive
from proximity.branching.protocols import Child, Deduction, Focus, Problem, split
from proximity.tables.ranking import knockout

_LESSER_COUNTS = 6  # times as much as the greater
_PARTS = 16  # distances are rounded up to such parts of 1, which keeps the numbers short


class Variables:
    """A rule that splits every node."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._pseudocosts = problem, PseudoCosts()
        self._weights: dict[int, Rational] = dict.fromkeys(sorted(problem.program.integer), 1)
        for i, *others in (block.rows() for block in problem.blocks):
            sizes = {j: abs(int(a)) for j, a in problem.program.rows[i].terms.items()}
            heaviest = max(sizes.values(), default=1)
            if not others and sizes.keys() <= self._weights.keys():
                self._weights |= {j: divide(size, heaviest) for j, size in sizes.items()}

    def __call__(self, focus: Focus) -> Algorithm[Deduction]:
        x, problem = focus.x, self._problem
        groups = [blocks for blocks, _ in focus.relaxed.mixtures if len(blocks) > 1]
        twins = {j: blocks for blocks in groups for variables in blocks for j in variables}
        fractional = [j for j in self._weights if x[j].denominator != 1]
        fractional.sort(key=lambda j: (j in twins, -self._weights[j] * _distance(x[j])))
        if (j := fractional[0]) in twins:
            return _split_twins(twins[j][::-1], j, floor(x[j]))
        if len(fractional) > 1 and not problem.blocks and problem.incumbent.value is not None:
            j = yield from self._pseudocosts.choose(fractional, x)
        learners = [partial(self._pseudocosts.note, j, up, x[j]) for up in (False, True)]
        return split(focus, {j: 1}, learners)


def _split_twins(twins: Sequence[Sequence[int]], j: int, value: int) -> Deduction:
    place = next(variables.index(j) for variables in twins if j in variables)
    counterparts = [variables[place] for variables in twins]
    below, above = [(k, None, value) for k in counterparts], [(counterparts[0], value + 1, None)]
    step = Split({counterparts[0]: 1}, value, twins=twins)
    return Deduction(step, [Child(below), Child(above)], 1)


class PseudoCosts:
    """What the splits of one tree have taken off the bound, for each unit of distance."""

    def __init__(self) -> None:
        self._drops: dict[tuple[int, bool], tuple[Form, int]] = {}
        self._rates: dict[tuple[int, bool], Form] = {}

    def note(self, j: int, up: bool, value: Rational, drop: Form) -> None:
        """Take note that moving a variable up or down from a value lowered the bound so much."""
        total, distance = self._drops.get((j, up), (ZERO, 0))
        total, distance = self._drops[j, up] = defined(total + drop), distance + _parts(value, up)
        self._rates[j, up] = scale(total, divide(1, distance))

    def choose(self, variables: Sequence[int], x: Sequence[Rational]) -> Algorithm[int]:
        """The first variable that has never been split, or else the one with the best score."""
        pairs = []
        for j in variables:
            rates = [self._rates[j, up] for up in (False, True) if (j, up) in self._rates]
            if not rates:
                return j
            # With one direction known, it stands for the other too.
            pairs.append([scale(rates[-up], _parts(x[j], up)) for up in (False, True)])
        more = yield from are_positive([a - b for a, b in pairs], Step("branching"))
        scores = [
            add_multiple(-pair[1 - k], -_LESSER_COUNTS, pair[k]) for pair, k in zip(pairs, more)
        ]
        return variables[(yield from knockout(scores, range(len(scores))))[-1][0]]


def _parts(value: Rational, up: bool) -> int:
    fraction = value - floor(value)
    return ceil(_PARTS * (1 - fraction if up else fraction))


def _distance(value: Rational) -> Rational:
    fraction = value - floor(value)
    return min(fraction, 1 - fraction)
