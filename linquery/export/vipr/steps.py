"""The steps of an integer certificate as VIPR's derivations.

A split is two assumptions that are then unsplit, and a bound is a linear combination. Each bound of
a subproblem has the constraint that states it. Fixing variables is a split on their sum.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, count
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.certificates.steps import (
    Combination,
    Derived,
    DualBound,
    Implied,
    ProofStep,
    Propagation,
    Split,
)
from linquery.checker.derived_rows import rates_of
from linquery.checker.subproblems import Subproblem
from linquery.export.vipr.lines import Fact, Lines, Weights, constraint, vector
from linquery.rationals import Rational, divide, sign


class NoCounterpart(Exception):
    """VIPR cannot state a step. The argument says which."""


@dataclass
class Frame:
    """A subproblem, the facts for its lower and upper bounds, and VIPR's index of each variable."""

    problem: Subproblem
    facts: list[list[Fact | None]]
    names: Sequence[int]

    def copy(self) -> Frame:
        """A copy that can be narrowed on its own."""
        return Frame(self.problem.copy(), [side.copy() for side in self.facts], self.names)

    def end(self, k: int, is_upper: bool) -> Any:
        """A bound of a variable or an activity."""
        return (self.problem.upper if is_upper else self.problem.lower)[k]

    def text(self, terms: Mapping[int, Rational]) -> str:
        """A sum of its variables."""
        return vector({self.names[j]: a for j, a in terms.items()})

    def stated(self, k: int, is_upper: bool, weights: Callable[[], Weights]) -> None:
        """Give a bound its fact, which follows from a combination, rounded if it is integer."""
        problem, end = self.problem, self.end(k, is_upper)
        terms = {k: 1} if k < problem.n else problem.rows[k - problem.n]
        rule = "rnd" if problem.is_integer[k] else "lin"
        self.facts[is_upper][k] = Fact(
            None, lambda: constraint("GL"[is_upper], end, self.text(terms)), rule, weights
        )

    def with_row(self, terms: Mapping[int, int]) -> Frame:
        """A copy with one more row."""
        return Frame(
            self.problem.with_row(terms), [[*side, None] for side in self.facts], self.names
        )

    def part(self, problem: Subproblem, variables: Sequence[int], rows: Sequence[int]) -> Frame:
        """The frame of a subproblem that has these of its variables and rows."""
        kept = [*variables, *[self.problem.n + i for i in rows]]
        facts = [[side[k] for k in kept] for side in self.facts]
        return Frame(problem, facts, [self.names[j] for j in variables])

    def only(self, rows: Sequence[int] | None) -> Frame:
        """As `Subproblem.only`."""
        return (
            self
            if rows is None
            else self.part(self.problem.only(rows), range(self.problem.n), rows)
        )

    def imply(self, implied: Implied) -> None:
        """As `Subproblem.imply`."""
        self.problem.check_rows([implied.row], "a propagation")
        terms, is_upper = self.problem.rows[implied.row], implied.side > 0
        parts = {j: (self.facts[(a > 0) != is_upper][j], -a) for j, a in terms.items()}
        parts[-1] = self.facts[is_upper][self.problem.n + implied.row], 1
        sides = {j: (terms.get(j, 0) > 0) == is_upper for j in implied.variables}
        before = {j: self.end(j, side) for j, side in sides.items()}
        self.problem.imply(implied)

        def weights(j: int) -> Weights:
            return [(fact, divide(a, terms[j])) for k, (fact, a) in parts.items() if k != j]

        for j, side in sides.items():
            if self.end(j, side) != before[j]:
                self.stated(j, side, partial(weights, j))


class Target(NamedTuple):
    """That a sum is at most `upper`. Its line is `text`, which says `factor` times that."""

    terms: Mapping[int, Any]
    upper: Rational
    text: str
    factor: Rational = 1


NOTHING = Target({}, -1, constraint("L", -1, "0"))

_Task: TypeAlias = tuple[ProofStep | None, Frame, Target]
_Writing: TypeAlias = Generator[_Task, Fact, Fact]


class Derivations:
    """Writes proofs. `costs` are VIPR's objective, and `value` evaluates a form."""

    def __init__(
        self, lines: Lines, costs: Mapping[int, Rational], value: Callable[[Form], Rational]
    ) -> None:
        self._lines, self._costs, self._value = lines, costs, value

    def target(self, frame: Frame, terms: Mapping[int, Any], upper: Rational) -> Target:
        """A multiple of the objective is written as that, which is far shorter."""
        costs, names = self._costs, frame.names
        if terms and len(terms) == len(costs):
            factor, *others = {divide(costs.get(names[j], 0), a) for j, a in terms.items()}
            if factor and not others:
                return Target(
                    terms, upper, constraint("GL"[factor > 0], upper * factor, "OBJ"), factor
                )
        return Target(terms, upper, constraint("L", upper, frame.text(terms)))

    def write(self, step: ProofStep | None, frame: Frame, target: Target) -> Fact:
        """A constraint that dominates the target. It does not recurse, since proofs are deep."""
        stack = [self._step(step, frame, target)]
        fact: Fact | None = None
        while stack:
            try:
                stack.append(self._step(*stack[-1].send(fact)))  # type: ignore[arg-type]
                fact = None
            except StopIteration as finished:
                stack.pop()
                fact = finished.value
        assert fact is not None
        return fact

    def _step(self, step: ProofStep | None, frame: Frame, target: Target) -> _Writing:
        problem = frame.problem
        if problem.empty:
            ranges = enumerate(zip(problem.lower, problem.upper))
            k = next(k for k, (low, high) in ranges if None not in (low, high) and low > high)
            crossed = constraint("L", problem.upper[k] - problem.lower[k], "0")
            return self._lines.combined(crossed, [(frame.facts[1][k], 1), (frame.facts[0][k], -1)])
        if isinstance(step, Split) and not step.twins:
            sides, assumed = self._halves(frame, step.terms, step.value)
            both = (yield step.below, sides[0], target), (yield step.above, sides[1], target)
            return self._unsplit(target, both, assumed)
        if isinstance(step, Propagation):
            frame = frame.copy()
            for implied in step.bounds:
                frame.imply(implied)
            return (yield step.then, frame, target)
        if isinstance(step, Derived):
            own = self.target(frame, step.terms, step.upper)
            fact = yield step.proof, frame.only(step.uses), own
            facts = [[*side, None] for side in frame.only(step.keeps).facts]
            frame = Frame(problem.derived(step), facts, frame.names)
            frame.stated(len(facts[0]) - 1, True, lambda: [(fact, divide(1, own.factor))])
            return (yield step.then, frame, target)
        if isinstance(step, DualBound) and step.table is None:
            return (yield from self._dual_bound(step, frame, NOTHING if step.farkas else target))
        if isinstance(step, Combination):
            return (yield from self._combination(step, frame, target))
        raise NoCounterpart(_NAMES.get(type(step).__name__, "a missing step"))

    def _dual_bound(self, step: DualBound, frame: Frame, target: Target) -> _Writing:
        if not step.blocks:
            rows = [one.row for one in step.multipliers]
            factors: list[Any] = [self._value(one.form) for one in step.multipliers]
            fixed = () if step.budget is None else step.fixed
            bound = Combination(rows, factors, 0 if step.farkas else 1, fixed, step.then)
            return (yield from self._combination(bound, frame, target))
        variables, own = step.blocks[0].variables, step.blocks[0].rows
        if step.multipliers or len(variables) < frame.problem.n:
            raise NoCounterpart("a bound over the hulls of blocks")
        terms = {k: target.terms[j] for k, j in enumerate(variables) if j in target.terms}
        whole = frame.part(frame.problem.block(variables, own), variables, own)
        return (yield step.blocks[0].step, whole, target._replace(terms=terms))

    def _combination(self, step: Combination, frame: Frame, target: Target) -> _Writing:
        rates = rates_of(step, frame.problem, target.terms)
        if fact := self._bound(rates, step.scale, frame, target):
            return fact
        ways = {j: sign(rates[j]) for j in step.fixed if frame.end(j, False) != frame.end(j, True)}
        if not ways or not all(ways.values()):
            raise NoCounterpart(_FALSE)
        most = sum([way * frame.end(j, way > 0) for j, way in ways.items()])
        (moved, stays), assumed = self._halves(frame, ways, most - 1, as_row=True)
        least = min([way * rates[j] for j, way in ways.items()])
        for j, way in ways.items():
            rates[j] -= way * least
        if not (fact := self._bound([*rates, least], step.scale, moved, target)):
            raise NoCounterpart(_FALSE)
        stays.imply(Implied(last := len(frame.problem.rows), -1, list(ways)))
        return self._unsplit(
            target, (fact, (yield step.then, stays.only(range(last)), target)), assumed
        )

    def _bound(self, rates: list[Any], scale: int, frame: Frame, target: Target) -> Fact | None:
        """The combination of bounds with these rates, if it meets the target or is absurd."""
        used = [(k, (a := rates[k]) > 0, a) for k in compress(count(), rates)]
        ends = frame.problem.lower, frame.problem.upper
        if any(ends[side][k] is None for k, side, _ in used):
            raise NoCounterpart(_FALSE)
        excess = sum([a * ends[side][k] for k, side, a in used]) - scale * target.upper
        if excess > 0 or not (excess or scale):
            return None
        unit = mpq(target.factor, scale) if scale else 1
        weights = [(frame.facts[side][k], a * unit) for k, side, a in used]
        return self._lines.combined(target.text if scale else constraint("L", excess, "0"), weights)

    def _halves(
        self, frame: Frame, terms: Mapping[int, int], value: int, as_row: bool = False
    ) -> tuple[list[Frame], list[Fact]]:
        """The two sides of a split, and their assumptions."""
        frame.problem.check_variables(terms, "a split")
        if as_row or list(terms.values()) != [1]:
            k, frame = len(frame.problem.lower), frame.with_row(terms)
        else:
            (k,) = terms
        sides, assumed = [frame.copy(), frame.copy()], []
        for side, is_upper, end in zip(sides, (True, False), (value, value + 1)):
            text = constraint("GL"[is_upper], end, frame.text(terms))
            assumed.append(self._lines.derived(text, "asm"))
            side.problem.narrow(k, *((None, end) if is_upper else (end, None)))
            if side.end(k, is_upper) == end:
                side.facts[is_upper][k] = assumed[-1]
        return sides, assumed

    def _unsplit(self, target: Target, facts: Sequence[Fact], assumed: Sequence[Fact]) -> Fact:
        pairs = (f"{fact.index} {side.index}" for fact, side in zip(facts, assumed))
        return self._lines.derived(target.text, f"uns {' '.join(pairs)}")


_FALSE = "a bound that does not hold at these costs"
_NAMES = {
    "Split": "a split among identical blocks",
    "Shift": "a shift",
    "Listing": "a listing of points",
    "DualBound": "a table",
    "Proximity": "the proximity theorem",
}
