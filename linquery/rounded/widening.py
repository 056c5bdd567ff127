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

from linquery.program import Bound, Program, Row
from linquery.rationals import Rational, format_rational, magnitude, rational, simplify
from linquery.support.floats import LONG, Precision, chosen_precision
from linquery.trees.structure import ROUNDED

_LAST_DIGIT = 5  # units of it; a writer drops the zeros at the end, so its neighbours look exact
RESIDUE = 1e-8  # the most that is taken to be left where the leading digits cancel
_LARGEST = 10**150  # no product of two smaller numbers overflows a float
_NO_LIMIT = 10**5  # a greater bound mostly stands for none, and says nothing about the scale
_MARGIN = 100  # by which a variable may exceed the scale of the sides and bounds


def radius(value: Bound, precision: Precision) -> float:
    """How far a number may be from what was meant; 0 if it is exact."""
    if value is None or type(value) is int or not precision.digits:
        return 0
    odd, twos = remove(value.denominator, 2)
    rest, fives = remove(odd, 5)
    places, size = max(twos, fives), magnitude(value)
    if rest != 1 or not places or size >= _LARGEST or value in precision.exact:
        return 0
    if size.numerator * 10**places < size.denominator * 10 ** (precision.digits - 1):
        return 0
    fraction, exponent = frexp(x := float(size))
    # The difference of two near floats ends in zero bits, and is no more precise than its last one.
    leading = round(fraction * 2**16)
    bits = leading << 37 if abs(fraction * 2**16 - leading) < 1e-6 else int(fraction * 2**53)
    residue = min(ldexp(16 * (bits & -bits), exponent - 53), RESIDUE)
    if (beside := abs(x - float(f"{x:.6e}"))) < 1e-10 * x:  # or it is a hair off a short decimal
        residue = max(residue, 2 * beside)
    return float(max(_LAST_DIGIT * 10.0**-places, x * arithmetic_error(precision), residue))


def arithmetic_error(precision: Precision) -> float:
    """The relative error that a short computation leaves in floats of this precision."""
    return 1e-13 if precision.digits in (0, LONG) else 10.0 ** (1 - precision.digits)


def precision_note(own: Precision | None, costs: Precision, numbers: str | None) -> dict[str, Any]:
    """What settings say of the precision of a model and its costs, so that answers are checked."""
    precision = chosen_precision(own or (Precision() if costs.digits else None), numbers)
    if precision is None:
        return {}
    long = Precision(precision.digits)
    exact = sorted(format_rational(a) for a in precision.exact if radius(a, long))
    return {ROUNDED: {"digits": precision.digits, "exact": exact, "float": precision.as_floats}}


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

    def widened(self, x: Sequence[Rational] | None = None) -> Program:
        """The program with room for the rounding at x, or by default wherever x is likely to be."""
        reach = self._reach
        if x is not None:
            reach = [min(max(1, _size(a)), _MARGIN * most) for a, most in zip(x, reach)]
        rows = list(self.program.rows)
        for i, (entries, below, above) in self._rows.items():
            name, terms, low, high = rows[i]
            slack = fsum([r * reach[j] for j, r in entries])
            rows[i] = Row(name, terms, _moved(low, -below - slack), _moved(high, above + slack))
        return replace(self.program, lower=self._lower, upper=self._upper, rows=tuple(rows))

    def like(self, other: Program) -> Program:
        """The program with the other's sides and bounds, wherever `widened` could give those."""
        own, widest = self.program, self.widened([_LARGEST] * len(self.program.names))

        def chosen(exact: Bound, wide: Bound, given: Bound) -> Bound:
            if exact is None or wide is None or given is None:
                return exact
            return given if min(exact, wide) <= given <= max(exact, wide) else exact

        given = {row.name: row for row in other.rows}
        rows = tuple(
            Row(*row[:2], *map(chosen, row[2:], wide[2:], given.get(row.name, row)[2:]))
            for row, wide in zip(own.rows, widest.rows)
        )
        lower, upper = (
            tuple(map(chosen, exact, wide, map(dict(zip(other.names, theirs)).get, own.names)))
            for exact, wide, theirs in (
                (own.lower, widest.lower, other.lower),
                (own.upper, widest.upper, other.upper),
            )
        )
        return replace(own, lower=lower, upper=upper, rows=rows)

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


def _size(value: Rational) -> float:
    return float(min(magnitude(value), _LARGEST))


def _moved(side: Bound, step: float) -> Bound:
    return side if side is None or not step else simplify(side + mpq(f"{step:.1e}"))
