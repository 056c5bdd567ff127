"""Bringing an integer program into the paper's form: integer data and finite bounds.

Nothing here looks at the costs, or changes the set of feasible points.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import replace
from itertools import product
from math import gcd, inf
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.forms import constant_form
from linquery.certificates.steps import (
    DualBound,
    Implied,
    Multiplier,
    ProofStep,
    Propagation,
    Split,
)
from linquery.monitor import Monitor
from linquery.program import Bound, Program, Row
from linquery.rationals import Rational, ceil, common_denominator, divide, floor
from parametric.prepare.ranges import crosses
from parametric.simplex.vectors import combination
from proximity.search.incumbent import LATTICE, RELAXATION
from proximity.structure.lattice import fractional_combination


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
            scaled = {j: int(a * k) for j, a in terms.items()}
            divisor = gcd(*scaled.values()) or 1
            terms = {j: a // divisor for j, a in scaled.items()}
            low, high = (side and divide(side * k, divisor) for side in (low, high))
        if program.integer.issuperset(terms):
            low, high = _inwards(low, high)
        if not terms and crosses([low, 0], [0, high]):
            return None
        rows.append(Row(name, terms, low, high))
    if crosses([*lower, *(row.lower for row in rows)], [*upper, *(row.upper for row in rows)]):
        return None
    return replace(program, lower=tuple(lower), upper=tuple(upper), rows=tuple(rows))


class Presolved(NamedTuple):
    """A step, and the program that is its one subproblem. Without one, the step refutes it."""

    step: ProofStep
    program: Program | None
    proof: str = RELAXATION
    """The name of the argument, if that leaves no point."""


Presolver: TypeAlias = Callable[[Program, Monitor], Presolved | None]
"""Narrows or refutes a program with integer data, or gives None. It keeps all indices."""


def implied_bounds(program: Program, monitor: Monitor) -> Presolved | None:
    """The presolver for `with_implied_bounds`."""
    program, reasons = with_implied_bounds(program, monitor)
    is_empty = reasons and crosses(program.lower, program.upper)
    return Presolved(Propagation(reasons), None if is_empty else program) if reasons else None


def lattice_refutation(program: Program, monitor: Monitor) -> Presolved | None:
    """The presolver that finds out whether the all-integer equations have no integer solution.

    Some combination of them then has integer coefficients and a fractional side.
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
    step = Split(total, floor(side), refuted(1, floor(side)), refuted(-1, ceil(side)))
    return Presolved(step, None, LATTICE)


def lacks_bound(program: Program) -> bool:
    """Whether some variable lacks a bound."""
    return None in program.lower or None in program.upper


def with_implied_bounds(program: Program, monitor: Monitor) -> tuple[Program, list[Implied]]:
    """Add each missing bound that a single row and the other bounds imply, until none does."""
    lower, upper, reasons = list(program.lower), list(program.upper), []
    order = sorted(range(len(program.rows)), key=lambda i: len(program.rows[i].terms))
    closed = lacks_bound(program)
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
    all_kinds: bool = False,
) -> list[int]:
    """Narrow variables in place by the upper (1) or lower (−1) side of a row, and list them.

    Unless `all_kinds`, a continuous variable only gets a bound where it has none, or one that
    crosses its other.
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
        is_wanted = not only_open and (all_kinds or j in integer or room < 0)
        if ends[j] is None or (is_wanted and a * (ends[j] - (near or 0)) > room):
            bound = (near or 0) + divide(room, a)
            ends[j] = bound if j not in integer else floor(bound) if a > 0 else ceil(bound)
            narrowed.append(j)
    return narrowed


def _inwards(low: Rational | None, high: Rational | None) -> tuple[Bound, Bound]:
    return (None if low is None else ceil(low)), (None if high is None else floor(high))
