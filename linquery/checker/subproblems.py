"""What a step of an integer certificate is about: a subproblem, and a goal for its points."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import gcd
from operator import mul
from typing import Any, NamedTuple

from linquery.algebra.forms import ZERO, Form, add_multiple, constant_form
from linquery.certificates.steps import Derived, Implied, Key
from linquery.checker.rejection import require
from linquery.program import Program, Row
from linquery.rationals import Rational, ceil, common_denominator, divide, floor


class Keys(NamedTuple):
    """The key of a step from the origin is its sum in each of the `rows`, reduced."""

    rows: Sequence[Sequence[int]]
    periods: Sequence[tuple[int, Key]] = ()
    """Each with the place of its first entry. In echelon form they reduce a member to zero."""

    def of(self, step: Sequence[Rational]) -> Key:
        """The key of a step."""
        return self.reduce(tuple([int(sum(map(mul, row, step))) for row in self.rows]))

    def reduce(self, key: Key) -> Key:
        """A key modulo the periods."""
        for i, period in self.periods:
            if times := key[i] // period[i]:
                key = tuple([a - times * b for a, b in zip(key, period)])
        return key


@dataclass(slots=True)
class Goal:
    """Each point z has objective·(z − origin) ≤ gain − loss.

    The loss is `moves` at the key of z, or else `budget`, which is known not to be negative. If
    `capped`, the goal is known to hold with no loss. The goal of a derived row has its `terms`.
    """

    objective: Sequence[Form]
    origin: Sequence[Rational]
    gain: Form = ZERO
    budget: Form = ZERO
    keys: Keys | None = None
    moves: Mapping[Key, Form] = field(default_factory=dict)
    capped: bool = False
    terms: Mapping[int, int] | None = None

    @staticmethod
    def of_row(terms: Mapping[int, int], upper: Rational, n: int) -> Goal:
        """The goal that a sum of some of n variables is at most a number."""
        objective = [ZERO] * n
        for j, a in terms.items():
            objective[j] = constant_form(a)
        return Goal(objective, [0] * n, constant_form(upper), terms=terms)


@dataclass(slots=True)
class Subproblem:
    """`lower`, `upper` and `is_integer` have an entry for each variable, and then for each row."""

    n: int
    rows: Sequence[Mapping[int, int]]
    lower: list[Any]
    upper: list[Any]
    is_integer: Sequence[bool]
    empty: bool = False
    """Whether some bounds cross."""

    @staticmethod
    def of(program: Program) -> Subproblem:
        """Each row is scaled to coprime integers, and the bounds of integer sums are rounded."""
        n, rows = len(program.names), []
        ranges = list(zip(program.lower, program.upper))
        for _, terms, low, high in program.rows:
            k = common_denominator(terms.values())
            scaled = {j: int(a * k) for j, a in terms.items()}
            divisor = gcd(*scaled.values()) or 1
            rows.append(scaled if divisor == 1 else {j: a // divisor for j, a in scaled.items()})
            ranges.append((low and divide(low * k, divisor), high and divide(high * k, divisor)))
        is_integer = [j in program.integer for j in range(n)]
        is_integer += map(program.integer.issuperset, rows)
        start: list[Any] = [None] * n + [None if terms else 0 for terms in rows]
        problem = Subproblem(n, rows, start, start.copy(), is_integer)
        for k, (low, high) in enumerate(ranges):
            problem.narrow(k, low, high)
        return problem

    def copy(self) -> Subproblem:
        """A copy that can be narrowed on its own."""
        lower, upper = self.lower.copy(), self.upper.copy()
        return Subproblem(self.n, self.rows, lower, upper, self.is_integer, self.empty)

    def narrow(self, k: int, low: Rational | None, high: Rational | None) -> None:
        """Add bounds on a variable or an activity."""
        lower, upper, is_integer = self.lower, self.upper, self.is_integer[k]
        if low is not None and (lower[k] is None or low > lower[k]):
            lower[k] = ceil(low) if is_integer else low
        if high is not None and (upper[k] is None or high < upper[k]):
            upper[k] = floor(high) if is_integer else high
        self.empty |= lower[k] is not None and upper[k] is not None and lower[k] > upper[k]

    def with_row(self, terms: Mapping[int, int]) -> Subproblem:
        """A copy with one more row, whose activity has no bounds."""
        self.check_variables(terms, "a new row")
        is_plain = all(a and a.denominator == 1 for a in terms.values())
        require(is_plain, "a new row has a coefficient that is zero or a fraction")
        lower, upper = [*self.lower, None], [*self.upper, None]
        is_integer = [*self.is_integer, all(map(self.is_integer.__getitem__, terms))]
        return Subproblem(self.n, [*self.rows, terms], lower, upper, is_integer)

    def derived(self, step: Derived) -> Subproblem:
        """What a derived row leaves to the step after it."""
        rest = self.only(step.keeps).with_row(step.terms)
        rest.narrow(len(rest.lower) - 1, None, step.upper)
        return rest

    def only(self, rows: Sequence[int] | None) -> Subproblem:
        """The subproblem with just these rows, if any are given, numbered by their positions."""
        if rows is None:
            return self
        self.check_rows(rows, "a derived row")
        n, sides = self.n, (self.lower, self.upper, self.is_integer)
        kept: list[Any] = [[*side[:n], *[side[n + i] for i in rows]] for side in sides]
        return Subproblem(n, [self.rows[i] for i in rows], *kept)

    def imply(self, implied: Implied) -> None:
        """Narrow variables by one side of a row, and the bounds that the others have now."""
        require(0 <= implied.row < len(self.rows), "a propagation names a row that is not there")
        terms, sign = self.rows[implied.row], 1 if implied.side > 0 else -1
        side = (self.upper if sign > 0 else self.lower)[self.n + implied.row]
        least = {j: (self.lower if sign * a > 0 else self.upper)[j] for j, a in terms.items()}
        unknown = {j for j, bound in least.items() if bound is None}
        known = sum([terms[j] * bound for j, bound in least.items() if bound is not None])
        for j in implied.variables:
            bounded = side is not None and j in terms and unknown <= {j}
            require(bounded, "a row does not imply the bound that a propagation takes from it")
            bound = (least[j] or 0) + divide(side - known, terms[j])
            self.narrow(j, *((None, bound) if sign * terms[j] > 0 else (bound, None)))

    def block(self, variables: Sequence[int], rows: Sequence[int]) -> Subproblem:
        """Some variables and rows on their own, numbered by their positions."""
        self.check_rows(rows, "a block")
        place = {j: k for k, j in enumerate(variables)}
        own = [self.rows[i] for i in rows]
        inside = all(terms.keys() <= place.keys() for terms in own)
        require(inside, "a block's row has a variable from outside it")
        local = [{place[j]: a for j, a in terms.items()} for terms in own]
        kept = [*variables, *[self.n + i for i in rows]]
        lower, upper = [self.lower[k] for k in kept], [self.upper[k] for k in kept]
        return Subproblem(len(variables), local, lower, upper, [self.is_integer[k] for k in kept])

    def check_variables(self, variables: Collection[int], what: str) -> None:
        """Reject unless these are distinct variables."""
        exist = not variables or 0 <= min(variables) <= max(variables) < self.n
        distinct = len(set(variables)) == len(variables)
        require(exist and distinct, f"{what} has a variable twice, or one that is not there")

    def check_rows(self, rows: Sequence[int], what: str) -> None:
        """Reject unless these are rows."""
        exist = not rows or 0 <= min(rows) <= max(rows) < len(self.rows)
        require(exist, f"{what} has a row that is not there")

    def twin_conditions(
        self, twins: Sequence[Sequence[int]], objective: Sequence[Form] | Mapping[int, Form]
    ) -> Iterator[Form]:
        """Forms that are at most zero if exchanging any two of the lists changes nothing."""
        self.check_variables([j for twin in twins for j in twin], "a list of twins")
        owners = {j: (t, k) for t, twin in enumerate(twins) for k, j in enumerate(twin)}
        shapes: list[set[Hashable]] = [set(enumerate(map(self._range, twin))) for twin in twins]
        for i, terms in enumerate(self.rows):
            parts: dict[int, list[tuple[int, int]]] = {}
            for j in terms.keys() & owners.keys():
                parts.setdefault(owners[j][0], []).append((owners[j][1], terms[j]))
            for t, part in parts.items():  # a twin's own row has a counterpart, and others do not
                row = self._range(self.n + i) if len(part) == len(terms) else i
                shapes[t].add((frozenset(part), row))
        require(all(shape == shapes[0] for shape in shapes), "twins differ in a row or a bound")
        for twin in twins[1:]:
            for j, k in zip(twins[0], twin):
                yield add_multiple(objective[j], -1, objective[k])
                yield add_multiple(objective[k], -1, objective[j])

    def shape(self) -> Hashable:
        """A key that only equal subproblems share."""
        rows = [tuple(terms.items()) for terms in self.rows]
        return (*rows, *self.lower, *self.upper, *self.is_integer)

    def program(self) -> Program:
        """The subproblem as a program."""
        n, lower, upper = self.n, tuple(self.lower), tuple(self.upper)
        rows = tuple(Row("", *row) for row in zip(self.rows, lower[n:], upper[n:]))
        integer = frozenset(j for j in range(n) if self.is_integer[j])
        return Program(("",) * n, lower[:n], upper[:n], rows, integer=integer)

    def _range(self, k: int) -> Hashable:
        return self.lower[k], self.upper[k], self.is_integer[k]
