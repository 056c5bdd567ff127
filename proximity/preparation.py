"""Bringing an integer program into the paper's form: integer data and finite bounds.

Nothing here looks at the costs, and nothing changes the set of feasible points except
`without_lines` and `boxed` at the `safe_radius`, which keep an optimal one.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from itertools import product
from math import gcd, inf
from typing import Any

from linquery.algebra.forms import constant_form
from linquery.certificates.steps import DualBound, Implied, Multiplier, ProofStep, Split
from linquery.monitor import Monitor
from linquery.program import Bound, Program, Row, Vector
from linquery.rationals import Rational, ceil, common_denominator, divide, floor
from parametric.prepare.layout import Layout
from parametric.prepare.ranges import crosses
from parametric.prepare.recession import line_variables
from parametric.simplex.vectors import combination
from proximity.structure.lattice import fractional_combination
from proximity.theory.bounds import linked_norm_bound


def with_integer_data(program: Program) -> Program | None:
    """Coprime integer coefficients, and sides and bounds rounded inwards where they may be.

    None if that leaves a row or a variable no value.
    """
    lower, upper = list(program.lower), list(program.upper)
    for j in program.integer:
        lower[j], upper[j] = _inwards(lower[j], upper[j])
    rows = []
    for name, terms, low, high in program.rows:
        entries: Any = terms.values()
        if set(map(type, entries)) != {int} or gcd(*entries) != 1:
            k = common_denominator(entries)
            whole = {j: int(a * k) for j, a in terms.items()}
            divisor = gcd(*whole.values()) or 1
            terms = {j: a // divisor for j, a in whole.items()}
            low, high = (side and divide(side * k, divisor) for side in (low, high))
        if program.integer.issuperset(terms):
            low, high = _inwards(low, high)
        if not terms and crosses([low, 0], [0, high]):
            return None
        rows.append(Row(name, terms, low, high))
    if crosses([*lower, *(row.lower for row in rows)], [*upper, *(row.upper for row in rows)]):
        return None
    return replace(program, lower=tuple(lower), upper=tuple(upper), rows=tuple(rows))


def lattice_refutation(program: Program, monitor: Monitor) -> ProofStep | None:
    """A proof that the all-integer equations have no integer solution, if they have none.

    Some combination of them then has whole coefficients and a side that is not whole.
    """
    pairs = enumerate(zip(program.lower, program.upper))
    fixed = {j: low for j, (low, high) in pairs if low is not None and low == high}
    equations, rows, rhs = [], [], []
    for i, (_, terms, low, high) in enumerate(program.rows):
        if low is not None and low == high and program.integer.issuperset(terms):
            equations.append((i, low))
            rows.append({j: int(a) for j, a in terms.items() if j not in fixed})
            rhs.append(int(low - sum(terms[j] * fixed[j] for j in terms.keys() & fixed.keys())))
    factors = fractional_combination(rows, rhs, monitor) or {}
    if not factors:
        return None
    total = {j: int(a) for j, a in combination(factors, rows).items()}
    side: Rational = sum([a * rhs[k] for k, a in factors.items()])

    def refuted(sign: int, value: int) -> DualBound:
        terms = [(equations[k], -sign * a) for k, a in factors.items()]
        terms.append(((len(program.rows), value), sign))
        multipliers = [Multiplier(i, constant_form(a), at) for (i, at), a in terms]
        return DualBound(fixed, multipliers, farkas=sign * (side - value))

    if list(total.values()) == [1]:  # that split would be a bound, and not a row
        total, factors, side = dict.fromkeys(total, -1), {k: -a for k, a in factors.items()}, -side
    return Split(total, floor(side), refuted(1, floor(side)), refuted(-1, ceil(side)))


def is_open(program: Program) -> bool:
    """Whether some variable lacks a bound."""
    return None in program.lower or None in program.upper


def with_implied_bounds(program: Program, monitor: Monitor) -> tuple[Program, list[Implied]]:
    """Close each open side that a single row and the other bounds imply, as long as one does."""
    lower, upper, reasons = list(program.lower), list(program.upper), []
    order = sorted(range(len(program.rows)), key=lambda i: len(program.rows[i].terms))
    closed = is_open(program)
    while closed:
        closed = False
        for i, side in product(order, (1, -1)):
            monitor.check()
            if new := tighten(program.rows[i], side, lower, upper, program.integer, only_open=True):
                reasons.append(Implied(i, side, new))
                closed = True
    return replace(program, lower=tuple(lower), upper=tuple(upper)), reasons


def tighten(
    row: Row,
    side: int,
    lower: list[Any],
    upper: list[Any],
    integer: Container[int],
    only_open: bool = False,
) -> list[int]:
    """Narrow variables in place by the upper (1) or lower (−1) side of a row, and list them.

    A continuous variable only gets a bound where it has none, or one that crosses its other.
    """
    limit = row.upper if side > 0 else row.lower
    if limit is None:
        return []
    # Read as Σ a·x ≤ limit. Each term is least at one of its variable's bounds.
    room, unknown, widest = side * limit, [], 0
    for j, a in row.terms.items():
        near, far = (lower[j], upper[j]) if a * side > 0 else (upper[j], lower[j])
        if near is None:
            unknown.append(j)
        else:
            room -= side * a * near
        if near is None or far is None:
            widest = inf  # type: ignore[assignment]
        elif (swing := side * a * (far - near)) > widest:
            widest = swing
    narrowed = []
    for j in () if len(unknown) > 1 or widest <= room else unknown or row.terms:
        a = side * row.terms[j]
        near, ends = (lower[j], upper) if a > 0 else (upper[j], lower)
        if ends[j] is None or not (
            only_open or a * (ends[j] - (near or 0)) <= room or (j not in integer and room >= 0)
        ):
            bound = (near or 0) + divide(room, a)
            ends[j] = bound if j not in integer else floor(bound) if a > 0 else ceil(bound)
            narrowed.append(j)
    return narrowed


def without_lines(program: Program, x: Vector) -> Program:
    """Cut each line of the feasible set near x, by a lower bound on one of its free variables.

    Whole steps along the lines bring any point within these bounds. If the LP has an optimum, they
    leave the objective as it is.
    """
    cut = line_variables(program.rows, program.lower, program.upper)
    lower = [floor(x[j]) if j in cut else low for j, low in enumerate(program.lower)]
    return replace(program, lower=tuple(lower))


def safe_radius(program: Program, layout: Layout) -> int:
    """How far from an optimal point x of the LP a box must reach for an optimum to stay inside.

    Take the rows as equations with slacks, N variables in all. The step from x to an optimal
    integer point is a sign-compatible sum of multiples of at most N Graver elements. Taking back
    the whole part of each multiple keeps the point feasible and optimal, and within N·G of x.
    """
    return (len(program.names) + len(program.rows)) * _norm_bound(program, layout)


def boxed(program: Program, x: Vector, radius: int) -> Program:
    """Close the open sides at this distance from x."""
    lower = [floor(a) - radius if low is None else low for a, low in zip(x, program.lower)]
    upper = [ceil(a) + radius if high is None else high for a, high in zip(x, program.upper)]
    return replace(program, lower=tuple(lower), upper=tuple(upper))


def _norm_bound(program: Program, layout: Layout) -> int:
    """Proposition 12, level by level."""
    G = max((_norm_bound(program, part) for part in layout.parts), default=1)
    entries = [abs(int(a)) for i in layout.links for a in program.rows[i].terms.values()]
    return linked_norm_bound(len(layout.links), max([1, *entries]), G)


def _inwards(low: Rational | None, high: Rational | None) -> tuple[Bound, Bound]:
    return (None if low is None else ceil(low)), (None if high is None else floor(high))
