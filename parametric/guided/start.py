"""Another solver's point: the exact point that its digits stand for, and how good that is.

A solver prints a vertex, rounded. So each variable and row that is at a bound within the rounding
is put on it, and the others are solved for. If that misses a bound, exact pivots look for a
feasible point within the rounding. None of this reads the costs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from operator import le, mul
from typing import Any, Literal, NamedTuple

from gmpy2 import mpq, mpz

from linquery.algebra.forms import ZERO
from linquery.driver import compute
from linquery.monitor import Monitor
from linquery.outputs.plain import Exportable
from linquery.program import Bound, Program, Vector
from linquery.rationals import Rational, as_mpq, floor, magnitude, simplify
from linquery.running.algorithms import Step
from parametric.prepare.ranges import crosses
from parametric.simplex.basis import Basis
from parametric.simplex.dual import DualSimplex
from parametric.simplex.matrix import ConstraintMatrix

_HALF = mpq(1, 2)
_ROUNDED = 6  # significant digits; a point whose fractions are all shorter was not rounded
_NOISE = mpq(1, 10**9), mpq(1, 10**11), mpq(1, 10**6)
"""A solver's own error: relative to the entry, relative to the largest entry, and at most."""


class PrintedPoint(NamedTuple):
    """A point, and the significant digits to which its writer rounds, if those are known."""

    values: Vector
    digits: int | None = None


@dataclass(frozen=True)
class StartVerdict(Exportable):
    """What a solve has proved about the point that was given as its `start`."""

    verdict: Literal["optimal", "suboptimal", "infeasible", "feasible"]
    """The last only if the solve has ended on its gap, and found no better point."""
    x: tuple[mpq, ...] | None = None
    """The exact feasible point that it stands for."""
    moved: mpq | None = None
    """The largest difference between that and the given point."""
    objective: mpq | None = None
    gap: mpq | None = None
    """By how much the optimum is better; None also if the program is unbounded."""
    rows: dict[str, mpq] = field(default_factory=dict)
    """By how much an infeasible point misses each row."""
    variables: dict[str, mpq] = field(default_factory=dict)
    """By how much it misses the bounds of each variable, or its integrality."""

    _exported = ("verdict", "objective", "gap", "moved", "rows", "variables")


class GivenPoint:
    """A point as it was given. `x` is a feasible point within its rounding, if there is one."""

    def __init__(self, program: Program, point: PrintedPoint, monitor: Monitor) -> None:
        given = self._given = point.values
        self._program, is_feasible = program, not any(_misses(program, given))
        radii, is_rounded = _radii(point)
        self._radii: list[Rational] = radii if is_rounded or not is_feasible else [0] * len(given)
        for j in program.integer:
            self._radii[j] = min(self._radii[j], _NOISE[-1])
        find = partial(_nearby, program, given, self._radii, monitor)
        self.x = find(pinned=True) or (given if is_feasible else find(pinned=False))
        assert self.x is None or not any(_misses(program, self.x)), "pivots end within the bounds"

    def judged(
        self, costs: Vector, optimum: mpq | None, best: Vector | None, bound: mpq | None
    ) -> StartVerdict:
        """The verdict, given the best point, its value, and a bound that no point beats."""
        program, given, x = self._program, self._given, self.x
        if x is None:
            clear = _misses(program, given, self._radii)
            rows, variables = clear if any(clear) else _misses(program, given)
            return StartVerdict("infeasible", rows=rows, variables=variables)
        if optimum is not None and best and all(map(le, _distances(best, given), self._radii)):
            x = best
        value = mpq(sum(map(mul, costs, x), program.offset))
        verdict: Any = "optimal" if value == optimum else "suboptimal"
        verdict = "feasible" if value == optimum != bound else verdict
        gap = None if optimum is None else abs(optimum - value)
        moved = mpq(max(_distances(x, given), default=0))
        return StartVerdict(verdict, as_mpq(x), moved, value, gap)


def _distances(first: Vector, second: Vector) -> list[Rational]:
    return [magnitude(a - b) for a, b in zip(first, second)]


def _radii(point: PrintedPoint) -> tuple[list[Rational], bool]:
    """How far each entry may be from what was meant, and whether the digits were rounded at all.

    Unless the writer is known, the longest fractions show how many digits and places it prints.
    """
    decimals = [_decimal(a) if a else None for a in point.values]
    fractions = [one for one in decimals if one is not None and one[1] > 0]
    digits, places = (max(column) for column in zip(*fractions, (0, 0)))
    is_rounded = point.digits is not None or digits >= _ROUNDED
    relative, of_largest, most = _NOISE
    least, radii = of_largest * max(map(magnitude, point.values), default=0), list[Rational]()
    for a, own in zip(point.values, decimals):
        radius = min(most, relative * magnitude(a) + least)
        if point.digits is not None and own is not None:
            radius += mpq(10) ** (own[0] - own[1] - point.digits) / 2
        elif point.digits is None and is_rounded:
            last = places if own is None or own[1] <= 0 else min(places, own[1] + digits - own[0])
            radius += mpq(10) ** -last / 2
        radii.append(radius)
    return radii, is_rounded


def _decimal(value: Rational) -> tuple[int, int] | None:
    """The significant digits and the decimal places of a number, unless they go on for ever."""
    places = value.denominator.bit_length()
    if (shifted := magnitude(value) * 10**places).denominator != 1:
        return None
    text = mpz(shifted).digits()
    digits = len(text.rstrip("0"))
    return digits, places - (len(text) - digits)


def _excess(value: Rational, low: Bound, high: Bound) -> Rational:
    return max(0, 0 if low is None else low - value, 0 if high is None else value - high)


def _misses(
    program: Program, x: Vector, radii: Sequence[Rational] = ()
) -> tuple[dict[str, mpq], dict[str, mpq]]:
    """The rows and the variables that x misses, by more than any radii account for."""
    rows, variables, radii = {}, {}, radii or [0] * len(x)
    for (name, terms, low, high), activity in zip(program.rows, program.activities(x)):
        miss = _excess(activity, low, high)
        if miss and miss > sum([magnitude(a) * radii[j] for j, a in terms.items()]):
            rows[name] = mpq(miss)
    for j, (name, a) in enumerate(zip(program.names, x)):
        fraction = magnitude(a - floor(a + _HALF)) if j in program.integer else 0
        if (miss := max(fraction, _excess(a, program.lower[j], program.upper[j]))) > radii[j]:
            variables[name] = mpq(miss)
    return rows, variables


def _nearby(
    program: Program, x: Vector, radii: list[Rational], monitor: Monitor, pinned: bool
) -> Vector | None:
    """A feasible point within the radii. If `pinned`, it is on the bounds and rows that x is at."""
    matrix = ConstraintMatrix(program.rows, len(x))
    values, reach = list(x), list(radii)
    for row, k in zip(program.rows, matrix.scales):
        values.append(k * row.activity(x))
        reach.append(k * sum([magnitude(a) * radii[j] for j, a in row.terms.items()]))
    lower, upper = [*program.lower, *matrix.low], [*program.upper, *matrix.high]
    tight: dict[int, Rational] = {}
    for j, (value, radius) in enumerate(zip(values, reach)):
        sides = [side for side in (lower[j], upper[j]) if side is not None]
        sides = sides or [0] * (j < len(x))  # where solvers leave a free variable
        targets = [floor(value + _HALF)] if j in program.integer else sides
        if near := [side for side in targets if magnitude(side - value) <= radius]:
            tight[j] = min(near, key=lambda side: magnitude(side - value))
        elif j in program.integer or _excess(value, lower[j], upper[j]):
            return None
        if j in tight and (pinned or j in program.integer):
            low = high = tight[j]
        else:
            low, high = value - radius, value + radius
        lower[j] = max(side for side in (low, lower[j]) if side is not None)
        upper[j] = min(side for side in (high, upper[j]) if side is not None)
    if crosses(lower, upper):
        return None
    basis = Basis(matrix, [j for j in range(len(values)) if j not in tight], monitor)
    resting = {j: tight.get(j, values[j]) for j in basis.nonbasic()}
    simplex = DualSimplex(basis, Step())
    compute(simplex.price([ZERO] * len(values), list(resting)), monitor)
    if compute(simplex.run(lower, upper, resting), monitor) is not None:
        return None
    return tuple(map(simplify, basis.values[: len(x)]))
