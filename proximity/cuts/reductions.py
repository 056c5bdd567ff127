"""Presolve for branch and cut. Each function is a `Reducer`, and only dual fixing asks about c."""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import Any

from linquery.certificates.steps import Combination, Derived, Implied, Propagation, Shift, Split
from linquery.rationals import ceil
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.prepare.ranges import crosses
from proximity.branching.nodes import Change, Node, Propagator
from proximity.branching.protocols import Problem, Reduction
from proximity.branching.rules.rounding import locks
from proximity.preparation import tighten

_PASSES = 3
_LONGEST = 1 << 16  # denominator of a bound; they would grow along a chain of rows
_PROBED = 100_000  # entries of the rows that probing looks at


def dual_fixing(problem: Problem, node: Node) -> Algorithm[list[Reduction]]:
    """Send an integer variable to a bound, if no row and no cost is against that."""
    locked = locks(node.rows)
    moves = {
        j: (way, end)
        for j, way in product(sorted(problem.program.integer), (1, -1))
        if (end := (node.upper if way > 0 else node.lower)[j]) is not None
        if (j, way) not in locked and not node.is_fixed(j)
    }
    losses = [problem.objective[j] * -way for j, (way, _) in moves.items()]
    loses = yield from are_positive(losses, Step("presolve"))
    free = (move for move, is_dear in zip(moves.items(), loses) if not is_dear)
    return [Reduction(Shift({j: -way}, []), [(j, end, end)]) for j, (way, end) in free]


def narrower_bounds(problem: Problem, node: Node) -> Algorithm[list[Reduction]]:
    """Narrow the continuous variables too, by single rows."""
    yield from ()
    lower, upper, reasons = list(node.lower), list(node.upper), []
    new_lower, new_upper = lower.copy(), upper.copy()
    for _, (i, row), side in product(range(_PASSES), enumerate(node.rows), (1, -1)):
        kept = []
        for j in tighten(row, side, new_lower, new_upper, problem.program.integer, all_kinds=True):
            old, new = (upper, new_upper) if side * row.terms[j] > 0 else (lower, new_lower)
            if new[j].denominator <= _LONGEST:
                kept.append(j)
                old[j] = new[j]
            new[j] = old[j]
        reasons += [Implied(i, side, kept)] * bool(kept)
    if not reasons or crosses(lower, upper):
        return []
    return [Reduction(Propagation(reasons), _changes(node, Node(node.rows, lower, upper)))]


def probing(problem: Problem, node: Node) -> Algorithm[list[Reduction]]:
    """Try both values of each variable that has two. Rule one out if propagation refutes it."""
    yield from ()
    propagator, found = Propagator(replace(problem.program, rows=tuple(node.rows))), []
    for j, up in product(sorted(problem.program.integer), (True, False)):
        problem.monitor.check()
        if propagator.work > _PROBED:
            break
        if (low := node.lower[j]) is None or low + 1 != node.upper[j]:
            continue
        tried, reasons = propagator.child(node, [(j, low + up, low + up)])
        if tried is None:
            rest, following = propagator.child(node, [other := (j, low + 1 - up, low + 1 - up)])
            sides = (None, Propagation(reasons)) if up else (Propagation(reasons), None)
            found.append(Reduction(Split({j: 1}, low, *sides), [other]))
            if rest is None:
                break
            found += [Reduction(Propagation(following), _changes(node, rest))] * bool(following)
            node = rest
    problem.monitor.work += propagator.work
    return found


def tighter_coefficients(problem: Problem, node: Node) -> Algorithm[list[Reduction]]:
    """Lower the coefficient of an integer variable, if one step of it leaves its row room to spare.

    In x ≤ M·y, that brings M down to the upper bound of x.
    """
    yield from ()
    found: list[Reduction] = []
    for i, row in enumerate(node.rows):
        if (row.lower is None) == (row.upper is None):
            continue
        side = 1 if row.lower is None else -1
        terms: dict[int, Any] = {j: side * a for j, a in row.terms.items()}
        ends = {j: (node.upper if a > 0 else node.lower)[j] for j, a in terms.items()}
        if any(end is None for end in ends.values()):
            continue
        limit: Any = row.upper if side > 0 else -(row.lower or 0)
        excess = ceil(sum([a * ends[j] for j, a in terms.items()]) - limit)
        heavy = [j for j, a in terms.items() if abs(a) > excess > 0 and not node.is_fixed(j)]
        if not (heavy := [j for j in heavy if j in problem.program.integer]):
            continue
        # Either all those are at their ends, and the row is the old one, or it cannot be violated.
        signs = {j: 1 if terms[j] > 0 else -1 for j in heavy}
        limit -= sum([(terms[j] - excess * way) * ends[j] for j, way in signs.items()])
        terms |= {j: excess * way for j, way in signs.items()}
        is_row = list(signs.values()) != [1]
        count = sum([way * ends[j] for j, way in signs.items()])
        heaviest = max(abs(int(row.terms[j])) for j in heavy)
        below = Combination([1] * is_row, [excess] * is_row, 1)
        above = Combination([0, *[1] * is_row], [side, *[-heaviest] * is_row], 1)
        step = Derived(terms, limit, Split(signs, count - 1, below, above), uses=[i])
        found.append(Reduction(step, replaces=i))
    return found


def _changes(old: Node, new: Node) -> list[Change]:
    ranges = enumerate(zip(zip(old.lower, old.upper), zip(new.lower, new.upper)))
    return [(j, *after) for j, (before, after) in ranges if before != after]
