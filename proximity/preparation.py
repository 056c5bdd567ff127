"""Bringing an integer program into the paper's form: integer data and finite bounds.

Nothing here looks at the costs, and nothing changes the set of feasible points except
`without_lines` and `boxed` at the `safe_radius`, which keep an optimal one.
"""

from __future__ import annotations

from dataclasses import replace
from math import gcd

from linquery.monitor import Monitor
from linquery.program import Bound, Program, Row, Vector
from linquery.rationals import Rational, ceil, common_denominator, divide, floor
from parametric.prepare.layout import Layout
from parametric.prepare.recession import dependent_columns
from proximity.structure.lattice import has_integer_solution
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
        k = common_denominator(terms.values())
        whole = {j: int(a * k) for j, a in terms.items()}
        divisor = gcd(*whole.values()) or 1
        low, high = (None if side is None else divide(side * k, divisor) for side in (low, high))
        if program.integer.issuperset(terms):
            low, high = _inwards(low, high)
        rows.append(Row(name, {j: a // divisor for j, a in whole.items()}, low, high))
    ranges = [*zip(lower, upper), *(row[2:] for row in rows)]
    if any(low is not None and high is not None and low > high for low, high in ranges):
        return None
    return replace(program, lower=tuple(lower), upper=tuple(upper), rows=tuple(rows))


def passes_lattice_test(program: Program, monitor: Monitor) -> bool:
    """Whether the all-integer equations can be solved in integers, with fixed variables fixed."""
    pairs = enumerate(zip(program.lower, program.upper))
    fixed = {j: low for j, (low, high) in pairs if low is not None and low == high}
    rows, rhs = [], []
    for _, terms, low, high in program.rows:
        if low is not None and low == high and program.integer.issuperset(terms):
            rows.append({j: int(a) for j, a in terms.items() if j not in fixed})
            rhs.append(int(low - sum(terms[j] * fixed[j] for j in terms.keys() & fixed.keys())))
    return has_integer_solution(rows, rhs, monitor)


def is_open(program: Program) -> bool:
    """Whether some variable lacks a bound."""
    return None in program.lower or None in program.upper


def with_implied_bounds(program: Program, monitor: Monitor) -> Program:
    """Close each open side that a single row and the other bounds imply, as long as one does."""
    bounds = [list(program.lower), list(program.upper)]
    closed = is_open(program)
    while closed:
        closed = False
        for _, terms, low, high in sorted(program.rows, key=lambda row: len(row.terms)):
            monitor.check()
            for sign, side in ((1, high), (-1, low)):
                if side is None:
                    continue
                # Read as Σ a·x ≤ limit. Each term is least at one of its variable's bounds.
                least = {j: (sign * a, bounds[sign * a < 0][j]) for j, a in terms.items()}
                unknown = [j for j, (_, bound) in least.items() if bound is None]
                room = sign * side - sum(a * b for a, b in least.values() if b is not None)
                for j in () if len(unknown) > 1 else unknown or least:
                    a, bound = least[j]
                    if bounds[a > 0][j] is None:
                        implied = (bound or 0) + divide(room, a)
                        rounded = floor(implied) if a > 0 else ceil(implied)
                        bounds[a > 0][j] = rounded if j in program.integer else implied
                        closed = True
    return replace(program, lower=tuple(bounds[0]), upper=tuple(bounds[1]))


def without_lines(program: Program, x: Vector) -> Program:
    """Cut each line of the feasible set near x, by a lower bound on one of its free variables.

    Whole steps along the lines bring any point within these bounds. If the LP has an optimum, they
    leave the objective as it is.
    """
    free = [j for j, pair in enumerate(zip(program.lower, program.upper)) if pair == (None, None)]
    cut = dependent_columns(program.rows, free)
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
