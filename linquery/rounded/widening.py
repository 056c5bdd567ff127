"""How far each number of a program may be from what its author meant, and the points that allows.

A row is met within its rounding if it is missed by no more than Σ δ_j·|x_j| + δ, where each δ is
the radius of a coefficient or of the side (Oettli and Prager). With a *reach* in place of each
|x_j| that is the same row with wider sides, so the blocks and the rays of the program stay.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import frexp, fsum, ldexp
from typing import Any

from gmpy2 import mpq, remove

from linquery.program import Bound, Program, Row, Vector
from linquery.rationals import Rational, format_rational, magnitude, rational, sign, simplify
from linquery.support.floats import LONG, NARROW, Precision, chosen_precision, is_single
from linquery.trees.structure import ROUNDED

RESIDUE = 1e-8
"""The most that is taken to be left where the leading digits of two floats cancel."""

_LAST_DIGIT = 5  # units of it; a writer drops the zeros at the end, so its neighbours look exact
_ARITHMETIC = 1e-13  # the relative error that a short computation leaves in doubles
_LARGEST = 10**150  # no product of two smaller numbers overflows a float
_NO_LIMIT = 10**5  # a greater bound mostly stands for none, and says nothing about the scale
_MARGIN = 100  # by which a variable may exceed the scale of the sides and bounds
_DUST = 1e-6  # a value that widening alone may give to a variable


def radius(value: Bound, precision: Precision) -> float:
    """How far a number may be from what was meant; 0 if it is exact."""
    if value is None or type(value) is int or not precision.digits:
        return 0
    odd, twos = remove(value.denominator, 2)
    rest, fives = remove(odd, 5)
    places, size = max(twos, fives), magnitude(value)
    if rest != 1 or not places or size >= _LARGEST or value in precision.exact:
        return 0
    digits, x = len((size * mpq(10) ** places).numerator.digits()), float(size)
    if digits < precision.digits:
        return 0
    if digits < LONG and precision.digits in NARROW:
        return x * NARROW[precision.digits]
    # The difference of two near floats ends in zero bits, and is no more precise than its last one.
    fraction, exponent = frexp(x)
    leading = round(fraction * 2**16)
    bits = leading << 37 if abs(fraction * 2**16 - leading) < 1e-6 else int(fraction * 2**53)
    residue = min(ldexp(16 * (bits & -bits), exponent - 53), RESIDUE)
    if (beside := abs(x - float(f"{x:.6e}"))) < 1e-10 * x:  # or it is a hair off a short decimal
        residue = max(residue, 2 * beside)
    last = _LAST_DIGIT * 10.0 ** (min(0, digits - LONG) - places)
    return max(last, x * (NARROW[7] if is_single(x) else _ARITHMETIC), residue)


def precision_note(own: Precision | None, costs: Precision, numbers: str | None) -> dict[str, Any]:
    """What settings say of the precision of a model and its costs, so that answers are checked."""
    precision = chosen_precision(own or (Precision() if costs.digits else None), numbers)
    if precision is None:
        return {ROUNDED: None} if numbers == "exact" else {}
    long = Precision(precision.digits)
    exact = sorted(format_rational(a) for a in precision.exact if radius(a, long))
    return {ROUNDED: vars(precision) | {"exact": exact}}


def as_float(value: Rational, precision: Precision) -> Rational:
    """A number that may have been rounded as the float of its digits is read, and others as is."""
    return rational(float(value)) if radius(value, precision) else value


def read_as_floats(program: Program, precision: Precision) -> Program:
    """The program with `as_float` applied to each number."""

    def sides(values: Sequence[Bound]) -> tuple[Bound, ...]:
        return tuple(value and as_float(value, precision) for value in values)

    rows = tuple(
        Row(name, {j: as_float(a, precision) for j, a in terms.items()}, *sides(ends))
        for name, terms, *ends in program.rows
    )
    lower, upper, offset = sides(program.lower), sides(program.upper), program.offset
    return replace(program, lower=lower, upper=upper, rows=rows, offset=as_float(offset, precision))


class Widening:
    """The radii of one program's rows and bounds. It is true if any is not zero."""

    def __init__(self, program: Program, precision: Precision) -> None:
        self.program = program
        self._rows = {}
        for i, (_, terms, low, high) in enumerate(program.rows):
            entries = [(j, r) for j, a in terms.items() if (r := radius(a, precision))]
            sides = radius(low, precision), radius(high, precision)
            if entries or any(sides):
                self._rows[i] = entries, *sides
        self._lower = tuple(_moved(a, -radius(a, precision)) for a in program.lower)
        self._upper = tuple(_moved(a, radius(a, precision)) for a in program.upper)

    def __bool__(self) -> bool:
        program = self.program
        return bool(self._rows) or (self._lower, self._upper) != (program.lower, program.upper)

    def slacks(self, x: Sequence[Rational] | None) -> dict[int, float]:
        """By row, how uncertain its sum is at x, or wherever x is likely to be."""
        reach = self._reach if x is None else [max(_size(a), _DUST) for a in x]
        return {i: fsum([r * reach[j] for j, r in row[0]]) for i, row in self._rows.items()}

    def widened(self, x: Sequence[Rational] | None = None) -> Program:
        """The program with room for those `slacks`, and for the radii of its sides and bounds."""
        rows = list(self.program.rows)
        for i, slack in self.slacks(x).items():
            (name, terms, low, high), (_, below, above) = rows[i], self._rows[i]
            rows[i] = Row(name, terms, _moved(low, -below - slack), _moved(high, above + slack))
        return replace(self.program, lower=self._lower, upper=self._upper, rows=tuple(rows))

    def allows(self, points: Sequence[Vector]) -> bool:
        """Whether the points meet the rows within a few times the rounding at the largest."""
        reach = [4 * max(map(magnitude, values)) + mpq(1, 100) for values in zip(*points)]
        wider = self.widened(reach) if points else self.program
        return all(missed(wider, x) == ([], []) for x in points)

    def nudged(self, x: Vector, side: int) -> Program:
        """The program with its coefficients rounded against x, and in equations towards a side."""
        rows = list(self.program.rows)
        for i, (entries, *_) in self._rows.items():
            name, terms, low, high = rows[i]
            way = 1 if low is None else -1 if high is None else side
            moved = {j: terms[j] + mpq(f"{way * sign(x[j]) * r:.1e}") for j, r in entries}
            rows[i] = Row(name, {j: moved.get(j) or a for j, a in terms.items()}, low, high)
        return replace(self.program, rows=tuple(rows))

    def like(self, other: Program) -> Program:
        """The program with the other's rows and bounds, where those are `widened` or `nudged`.

        How far a row is widened is not looked at. That is for `allows` to judge, by the answers.
        """
        own, given = self.program, {row.name: row for row in other.rows}
        if other.names != own.names:
            return own
        rows = list(own.rows)
        for i, (entries, *_) in self._rows.items():
            (name, terms, low, high), radii = rows[i], dict(entries)
            theirs = given.get(name, rows[i])
            is_near = theirs.terms.keys() == terms.keys() and all(
                _size(a - terms[j]) <= 2 * radii.get(j, 0) for j, a in theirs.terms.items()
            )
            if is_near and _is_looser(theirs.lower, low, -1) and _is_looser(theirs.upper, high, 1):
                rows[i] = theirs
        is_widened = (other.lower, other.upper) == (self._lower, self._upper)
        bounds = other if is_widened else own
        return replace(own, lower=bounds.lower, upper=bounds.upper, rows=tuple(rows))

    def rows_with(self, variables: Sequence[Rational]) -> list[int]:
        """The rows that have a rounded coefficient where this vector is not zero."""
        return [i for i, row in self._rows.items() if any(variables[j] for j, _ in row[0])]

    @cached_property
    def _reach(self) -> list[float]:
        """For each variable, a magnitude that it is unlikely to exceed."""
        program = self.program
        scales = [min(_size(a), _NO_LIMIT) for a in (*program.lower, *program.upper) if a]
        for _, terms, low, high in program.rows:
            if terms and (side := max(magnitude(low or 0), magnitude(high or 0))):
                scales.append(_size(mpq(side) / max(map(magnitude, terms.values()))))
        most = _MARGIN * max([1, *scales])
        return [
            most if low is None or high is None else min(most, max(1, _size(low), _size(high)))
            for low, high in zip(program.lower, program.upper)
        ]


def missed(program: Program, x: Vector) -> tuple[list[str], list[str]]:
    """The names of the rows that a point does not meet, and of the variables out of bounds."""

    def misses(value: Rational, low: Bound, high: Bound) -> bool:
        return (low is not None and value < low) or (high is not None and value > high)

    bounds = zip(program.names, x, program.lower, program.upper)
    rows = [row.name for row in program.rows if misses(row.activity(x), *row[2:])]
    return rows, [one[0] for one in bounds if misses(*one[1:])]


def _is_looser(side: Bound, than: Bound, way: int) -> bool:
    return side is than if side is None or than is None else way * side >= way * than


def _size(value: Rational) -> float:
    return float(min(magnitude(value), _LARGEST))


def _moved(side: Bound, step: float) -> Bound:
    return side if side is None or not step else simplify(side + mpq(f"{step:.1e}"))
