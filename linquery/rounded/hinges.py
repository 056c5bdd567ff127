"""Whether an exact answer hinges on digits that may only be the result of rounding.

It does in three cases. A point that is feasible within the rounding is clearly better. The answer's
own point is so far out that the rounding alone lets it meet the rows. Or the objective grows along
a ray by no more than the rounding.

The check comes after the run, on the side of whoever owns the costs. An LP's certificate or a
solve in floats nearly always shows that nothing hinges. Only an exact solve finds that it does.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from operator import mul
from typing import Any

from gmpy2 import mpq

from linquery.algebra.valuation import Valuation
from linquery.checker.answers import dual_bound
from linquery.checker.rejection import Rejected
from linquery.driver import run
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational, magnitude, rational, sign
from linquery.rounded.widening import RESIDUE, Widening, missed, radius
from linquery.support.floats import LONG, Precision
from linquery.support.names import quote
from linquery.support.text import decimal_text, listed
from linquery.trees.parameters import costs_at
from linquery.trees.structure import ROUNDED, Structure

_RELATIVE = 3e-10  # the rounding of 12 digits, in an entry, a side and a bound together
_ALWAYS_CLEAR = mpq(1, 100)  # of the objective: a gain that counts however coarse the data are
_ROUNDS = 4  # of narrowing the rows to the room that the last point needs


class RoundingError(InputError):
    """The status or the optimum depends on how the last digits of some numbers are taken."""

    way_out: tuple[Program, Vector] | None = None
    """A program and costs within the rounding whose answer does not, if they may be used."""
    places = ""
    """The rows and bounds that it is about, in words."""


class RoundingCheck:
    """The check for one program. Its solver must be able to make one `for_program` another."""

    def __init__(self, solver: Any, program: Program, settings: Mapping[str, Any]) -> None:
        self.solver, self._program = solver, program
        try:
            note = settings.get(ROUNDED) or vars(Precision())
            numbers = int(note["digits"]), set(map(rational, note["exact"])), float(note["error"])
            self._precision = Precision(*numbers, note["as_floats"])
            self._relative = max(_RELATIVE, 3 * self._precision.error)
            self._clearly = mpq(f"{max(1e-6, 1000 * self._precision.error):.0e}")
        except (LookupError, TypeError, ValueError):
            raise InputError(f'the tree is damaged: see "{ROUNDED}" in its settings') from None
        self._sense, self._corners = 1 if program.maximize else -1, set[Vector]()
        self._weights: dict[int, list[tuple[int, float, bool]]] = {}

    @cached_property
    def widening(self) -> Widening:
        """The radii of the program's numbers."""
        return Widening(self._program, self._precision)

    def run(self, costs: Vector, answer: Answer, duals: Vector | None, monitor: Monitor) -> None:
        """Raise RoundingError if the answer hinges at these costs, where its duals are as given.

        They may be left out if the answer has them as forms in the costs. An answer at a gap hinges
        if its `bound` does, which must be a form in the costs.
        """
        monitor = monitor.sibling()
        monitor.notes = {}
        if answer.x and max(map(magnitude, answer.x)) > 0.01 / self._relative:
            self._check_far_point(costs, answer, answer.x, monitor)
        if answer.ray is not None:
            return self._check_ray(costs, answer.ray, monitor)
        if duals is None and answer.duals is not None:
            duals = tuple(map(Valuation.at(costs).value, answer.duals))
        if duals is not None and self._is_insensitive(costs, answer.x or (), duals):
            return None
        if not self.widening or self._is_stable(costs, answer, monitor):
            return None
        if found := self._rival(costs, answer, partial(self._solve, costs, monitor, own=answer)):
            rows, bounds = missed(self._program, found[0].x or ())
            raise self._error(_places(("row", rows), ("bound", bounds)), costs, answer, *found)
        return None

    def run_on_leaves(self, tree: Structure, monitor: Monitor) -> None:
        """Run the check at the corners of each leaf's region, or else at its witness."""
        parameters = tree.parameters
        for leaf in tree.leaves:
            answer = leaf.result
            for point, duals, _ in answer.corners or ():
                if point not in self._corners and parameters is not None:
                    self.run(parameters.costs(point[:-1], point[-1]), answer, duals, monitor)
                    self._corners.add(point)
            if answer.corners is None:
                duals = answer.duals and tuple(map(Valuation.at(leaf.witness).value, answer.duals))
                self.run(costs_at(parameters, leaf.witness), answer, duals, monitor)

    def _is_insensitive(self, costs: Vector, x: Vector, duals: Vector) -> bool:
        """Whether the duals are too small to turn any rounding into a clear gain. It is quick."""
        gain = 0.0
        try:
            sizes = [abs(float(a)) for a in x]
            for i, y in ((i, abs(float(y))) for i, y in enumerate(duals) if y):
                if i not in self._weights:
                    terms = self._program.rows[i].terms.items()
                    self._weights[i] = [(j, abs(float(a)), a.denominator > 1) for j, a in terms]
                for j, a, may_be_rounded in self._weights[i]:
                    size = 1 if may_be_rounded and sizes[j] < 1 else sizes[j]
                    gain += y * a * size * (self._relative if a > RESIDUE else 1)
            return gain <= float(self._allowance(costs, x))
        except OverflowError:
            return False

    def _is_stable(self, costs: Vector, answer: Answer, monitor: Monitor) -> bool:
        """Whether it shows without an exact solve that the answer stands."""
        x, zeros = answer.x, [0] * len(costs)
        with suppress(Rejected):
            if answer.farkas and dual_bound(self.widening.widened(), zeros, answer.farkas, "") < 0:
                return True
        if self._program.hulls:
            return False
        from linquery.replaying.guide import propose_optimum

        propose = partial(propose_optimum, costs=costs, start=x, monitor=monitor)
        return self._rival(costs, answer, propose) is None

    def _rival(
        self, costs: Vector, answer: Answer, solve: Callable[[Program], Answer | None]
    ) -> tuple[Answer, Program] | None:
        """A clearly better answer within the rounding, and the widened program that has it.

        The first program has room wherever x may be, and each later one only at the last point.
        """
        x = None
        for k in range(_ROUNDS):
            if (rival := solve(wider := self.widening.widened(x))) is None:
                return answer, wider  # it cannot tell, so there may be one
            if (x := rival.x) is None or not (rival.ray or self._gain(costs, answer, x) > 0):
                return None
            if k and self.widening.allows([x]):
                break
        assert rival is not None
        return rival, wider

    def _gain(self, costs: Vector, answer: Answer, point: Vector) -> Rational:
        """By how much a point is better than the answer, beyond what any rounding brings."""
        if (x := answer.x) is None:
            return 1
        gain: Rational = self._sense * (sum(map(mul, costs, point)) - sum(map(mul, costs, x)))
        gain -= self._gap(costs, answer)[0]
        drift, program = 0.0, self._program
        for i, slack in self.widening.slacks(x).items() if len(program.integer) < len(x) else ():
            sizes = [a for a in map(magnitude, program.rows[i].terms.values()) if a > RESIDUE]
            drift += slack / float(min([1, *sizes]))
        usual = min(10 * _least(costs) * mpq(drift), _ALWAYS_CLEAR * _scale(costs, x))
        return gain - self._allowance(costs, x) - usual

    def _allowance(self, costs: Vector, x: Vector) -> Rational:
        """The gain that is not yet a clear one. Integer variables cannot drift, so it is less."""
        is_integer = len(self._program.integer) == len(x)
        return self._clearly * _scale(costs, x) / (1000 if is_integer else 1)

    def _check_far_point(self, costs: Vector, answer: Answer, x: Vector, monitor: Monitor) -> None:
        """If the rounding of a row drowns one of its terms, round the other way and compare."""
        drowned = []
        for i, slack in self.widening.slacks(x).items():
            name, terms, *sides = self._program.rows[i]
            parts = [*filter(None, sides), *(a * x[j] for j, a in terms.items())]
            drowned += [name] * any(1e-6 < magnitude(part) < 2 * slack for part in parts)
        for side in (1, -1) if drowned else ():
            rival = self._solve(costs, monitor, nudged := self.widening.nudged(x, side), answer)
            is_worse = not rival.ray and self._gain(costs, rival, x) > 0
            if is_worse or bool(rival.ray) != bool(answer.ray):
                raise self._error(_places(("row", drowned)), costs, answer, rival, nudged)

    def _check_ray(self, costs: Vector, ray: Vector, monitor: Monitor) -> None:
        """Charge a trifle for each step along the ray, and see whether a clear one is left."""
        program, long = self._program, Precision(self._precision.digits or LONG)
        radii = [mpq(f"{2 * radius(cost, long):.0e}") for cost in costs]
        least = _least(costs) * mpq(f"{self._relative:.0e}")
        trifles = [least + r for r in radii]

        def is_clear(c: Vector, direction: Vector | None) -> bool:
            gain = self._sense * sum(map(mul, c, direction or ()))
            return bool(gain > sum(map(mul, trifles, map(magnitude, direction or ()))))

        rows = [program.rows[i].name for i in self.widening.rows_with(ray)]
        moving = [name for name, step, r in zip(program.names, ray, radii) if step and r]
        if is_clear(costs, ray) or not (rows or moving):
            return
        ways = (
            sign(step) if low is None and high is None else (high is None) - (low is None)
            for step, low, high in zip(ray, program.lower, program.upper)
        )
        charged = tuple(a - self._sense * way * r for a, way, r in zip(costs, ways, trifles))
        if not is_clear(charged, (rival := self._solve(charged, monitor, program)).ray):
            places = _places(("row", rows)) or _places(("cost", moving))
            raise self._error(places, charged, Answer("unbounded"), rival, program)

    def _gap(self, costs: Vector, answer: Answer) -> tuple[Rational, Rational]:
        """How far an answer's bound is from its value, and which fraction of the value that is."""
        if answer.bound is None:
            return 0, 0
        value = sum(map(mul, costs, answer.x or ()), self._program.offset)
        gap = magnitude(answer.bound.evaluate(costs) - value)
        return gap, gap / mpq(magnitude(value) or 1)

    def _solve(
        self, costs: Vector, monitor: Monitor, program: Program, own: Answer | None = None
    ) -> Answer:
        """The answer of another program, within the gap of the `own` one."""
        options = {"gap": self._gap(costs, own)[1]} if own and own.bound is not None else {}
        solver = partial(self.solver.for_program(program), **options)
        answer: Answer = run(solver(monitor), ExactOracle(costs), monitor)
        return answer

    def _error(
        self, places: str, costs: Vector, own: Answer, rival: Answer, program: Program
    ) -> RoundingError:
        def outcome(answer: Answer) -> str:
            if answer.status in ("infeasible", "unbounded"):
                return f"it is {answer.status}"
            value = sum(map(mul, costs, answer.x or ()), self._program.offset)
            what = "optimum" if answer.bound is None else "best value found"
            return f"the {what} is {decimal_text(value)[0]}"

        other = "it need not be" if own.status == rival.status == "unbounded" else outcome(rival)
        advice = (
            "Give those numbers exactly or bound their variables, or solve these costs alone"
            if self._precision.as_floats
            else 'Solve with "--numbers float" (in Python numbers="float") to read them as floats '
            "that are known only to their last digits"
        )
        error = RoundingError(
            f"the answer hinges on numbers that may have been rounded, in {places}: as their "
            f"digits stand {outcome(own)}, but within their rounding {other}. {advice}, or with "
            '"--numbers exact" (numbers="exact") to take the digits as they stand'
        )
        error.places = places
        error.way_out = (program, costs) if self._precision.as_floats else None
        return error


def _least(costs: Vector) -> Rational:
    """The unit in which the objective is measured."""
    return min((magnitude(a) for a in costs if a), default=0)


def _scale(costs: Vector, x: Vector) -> Rational:
    """The size of the objective at x, before its terms cancel."""
    return sum([magnitude(a * b) for a, b in zip(costs, x) if b], _least(costs))


def _places(*kinds: tuple[str, Sequence[str]]) -> str:
    """A phrase such as: the rows "a", "b" and the bound of "x"."""
    return " and ".join(
        f"the {kind}{'s' * (len(names) > 1)}{' of' * (kind != 'row')} "
        + listed(map(quote, names), len(names))
        for kind, names in kinds
        if names
    )
