"""A program in SMT-LIB, and what it means for an `Answer` to it to be right.

This restates the definitions on purpose and takes no condition from the checker, so that an SMT
solver is a second opinion. Functions of x are used only at numerals, which keeps them linear.
z is a rival: any feasible point.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from linquery.checker.integer_points import Box, IntegerPoints
from linquery.errors import InputError, LimitError
from linquery.export.terms import CostTerms, between, every, linear, number, some, total
from linquery.program import Answer, Bound, Hull, Program, RegionCorner
from linquery.rationals import Rational
from linquery.trees.parameters import Parameters

_STEPS = 10_000_000  # for finding a range for each integer variable
_MOST_BITS = 1024  # the text grows with the square of this


class ProgramText:
    """Writes the program and its answers. What SMT-LIB cannot state raises InputError."""

    def __init__(
        self, program: Program, answers: Iterable[Answer], parameters: Parameters | None
    ) -> None:
        if program.unlisted_hulls:
            raise InputError("SMT-LIB cannot state a hull known only through a user's algorithm")
        self._program, self._parameters = program, parameters
        self._c, self._x, self._z = ([f"{s}{j}" for j in range(len(program.names))] for s in "cxz")
        self._box: Box | None = None
        uncertified = (a.status == "optimal" and a.needs_integrality for a in answers)
        if program.integer and any(uncertified):
            try:
                self._box = IntegerPoints(program, _STEPS).box()
            except LimitError as error:
                raise InputError(f"SMT-LIB cannot state optimality linearly: {error}") from None

    def definitions(self) -> Iterator[str]:
        """The functions and the rival that `correct` refers to."""
        program, x, z = self._program, self._x, self._z
        y = [f"y{i}" for i in range(len(program.rows))]
        sides = list(self._sides())
        integer = [f"(is_int {x[j]})" for j in sorted(program.integer)]
        yield _define("feasible", x, every([*(between(*side) for side in sides), *integer]))
        still = [f"(= {x[j]} 0.0)" for hull in program.hulls for j in hull.variables]
        onward = [between(t, _zero(lower), _zero(upper)) for t, lower, upper in sides]
        gains = f"({self._better} {self._value(x)} 0.0)"
        yield _define("improving", x, every([*onward, *still, gains]))
        yield _define("complementary", [*x, *y], every(self._complementary(y)))
        if self._parameters is not None:
            yield _define("complementary_at", [*self._c, *x, *y], every(self._complementary(y)))

        yield from (f"(declare-const {symbol} Real)" for symbol in z)
        in_hulls = []
        for k, hull in enumerate(program.hulls):
            weights = [f"w{k}_{p}" for p in range(len(hull.points or ()))]
            yield from (f"(declare-const {weight} Real)" for weight in weights)
            in_hulls.append(_mixture(hull, weights, z))
        yield _define("rival", (), every([_call("feasible", z), *in_hulls]))
        if self._box is not None:
            yield from self._rival_value(self._box)

    def faults(self) -> list[str]:
        """That a rival is outside the ranges which its binary digits cover."""
        if self._box is None:
            return []
        return [f"(and rival (not {every(map(between, self._z, *self._box))}))"]

    def correct(self, answer: Answer, c: CostTerms) -> str:
        """That the answer is right at c, and that the rival does not refute it."""
        if answer.x is None:
            return "(not rival)"
        x = list(map(number, answer.x))
        parts = [_call("feasible", x)]
        for k, hull in enumerate(self._program.hulls):
            if k in answer.weights:
                parts.append(_mixture(hull, list(map(number, answer.weights[k])), x))
            else:
                parts.append(
                    some(
                        every(f"(= {x[j]} {number(a)})" for j, a in zip(hull.variables, point))
                        for point in hull.points or ()
                    )
                )
        if answer.ray is not None:
            return every([*parts, _call("improving", map(number, answer.ray))])
        assert answer.objective is not None
        value = total([self._value(x), number(self._program.offset)])
        parts.append(f"(= {c.form(answer.objective)} {value})")
        if answer.duals is not None:
            duals = list(map(c.form, answer.duals))
            parts.append(_call("complementary", [*x, *duals]))
        elif answer.corners is not None and not answer.needs_integrality:
            parts += self._between_corners(answer.corners, x, c)
        elif self._box is not None:
            parts.append(f"(not (and rival digits ({self._better} rival_value {self._value(x)})))")
        else:
            parts.append("false")
        return every(parts)

    def _between_corners(
        self, corners: Sequence[RegionCorner], x: Sequence[str], c: CostTerms
    ) -> Iterator[str]:
        """That x is optimal at each corner, and that the parameters are a mixture of those."""
        assert self._parameters is not None
        for point, duals, _ in corners:
            costs = self._parameters.costs(point[:-1], point[-1])
            yield _call("complementary_at", [*map(number, costs), *x, *map(number, duals or ())])
        weights = [f"m{k}" for k in range(len(corners))]
        places = zip([*c.costs, "1.0"], zip(*(corner.point for corner in corners)))
        mixed = [f"(= {t} {linear(dict(enumerate(entries)), weights)})" for t, entries in places]
        body = every([*(between(weight, 0, None) for weight in weights), *mixed])
        yield (
            f"(exists ({' '.join(f'({m} Real)' for m in weights)}) {body})" if weights else "false"
        )

    @property
    def _better(self) -> str:
        return ">" if self._program.maximize else "<"

    def _value(self, x: Sequence[str]) -> str:
        return total(f"(* {a} {cost})" for a, cost in zip(x, self._c) if a != "0.0")

    def _sides(self) -> Iterator[tuple[str, Bound, Bound]]:
        """Each row and then each variable, as a term in x with its bounds."""
        program = self._program
        yield from ((linear(row.terms, self._x), row.lower, row.upper) for row in program.rows)
        yield from zip(self._x, program.lower, program.upper)

    def _complementary(self, y: Sequence[str]) -> Iterator[str]:
        """A non-zero dual value or reduced cost needs its row or variable at the bound."""
        program, x = self._program, self._x
        columns: list[dict[int, Rational]] = [{} for _ in x]
        for i, row in enumerate(program.rows):
            for j, a in row.terms.items():
                columns[j][i] = a
        reduced = [f"(- {c} {linear(column, y)})" for c, column in zip(self._c, columns)]
        in_hulls = {len(y) + j for hull in program.hulls for j in hull.variables}
        for k, (dual, (term, lower, upper)) in enumerate(zip([*y, *reduced], self._sides())):
            if k not in in_hulls:
                for favours, side in ((f"{dual} 0.0", upper), (f"0.0 {dual}", lower)):
                    at_bound = "false" if side is None else f"(= {term} {number(side)})"
                    yield f"(=> ({self._better} {favours}) {at_bound})"
        for variables, points in program.hulls:
            for point in points or ():
                moves = zip(variables, point)
                gain = total(f"(* (- {number(a)} {x[j]}) {reduced[j]})" for j, a in moves)
                yield f"(not ({self._better} {gain} 0.0))"

    def _rival_value(self, box: Box) -> Iterator[str]:
        """c·z, made linear by writing each z_j in binary digits."""
        equations, summands = [], []
        for j, (lower, upper) in enumerate(zip(*box)):
            if (upper - lower).bit_length() > _MOST_BITS:
                raise InputError(
                    f"cannot state integer optimality for a range beyond 2^{_MOST_BITS} in SMT-LIB"
                )
            digits = [(f"b{j}_{k}", number(2**k)) for k in range((upper - lower).bit_length())]
            yield from (f"(declare-const {digit} Bool)" for digit, _ in digits)
            places = [f"(ite {digit} {size} 0.0)" for digit, size in digits]
            equations.append(f"(= z{j} {total([number(lower), *places])})")
            summands.append(f"(* {number(lower)} c{j})")
            summands += [f"(ite {digit} (* {size} c{j}) 0.0)" for digit, size in digits]
        yield _define("digits", (), every(equations))
        yield f"(define-fun rival_value () Real {total(summands)})"


def _mixture(hull: Hull, weights: Sequence[str], x: Sequence[str]) -> str:
    """That the weights are convex and give the hull's part of x."""
    columns = [dict(enumerate(column)) for column in zip(*hull.points or ())]
    return every(
        [
            f"(= {total(weights)} 1.0)",
            *(between(weight, 0, None) for weight in weights),
            *(
                f"(= {x[j]} {linear(column, weights)})"
                for j, column in zip(hull.variables, columns)
            ),
        ]
    )


def _zero(bound: Bound) -> Bound:
    return None if bound is None else 0


def _define(name: str, parameters: Iterable[str], body: str) -> str:
    return f"(define-fun {name} ({' '.join(f'({p} Real)' for p in parameters)}) Bool {body})"


def _call(name: str, arguments: Iterable[str]) -> str:
    listed = " ".join(arguments)
    return f"({name} {listed})" if listed else name
