"""Whether an exact answer hinges on digits that may only be the result of rounding.

It does if some point that is feasible within the rounding is clearly better, or if the objective
grows along a ray by no more than the rounding. The check comes after the run, on the side of
whoever owns the costs. For an LP the answer's own certificate nearly always settles it, and for an
integer program a solve in floats. Only an exact solve can find that it does hinge.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from operator import mul
from typing import TYPE_CHECKING, Any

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
from linquery.rounded.widening import RESIDUE, Widening, arithmetic_error, radius
from linquery.support.floats import LONG, Precision
from linquery.support.names import quote
from linquery.support.text import decimal_text, listed
from linquery.trees.parameters import costs_at
from linquery.trees.structure import ROUNDED, Leaf, Structure

if TYPE_CHECKING:
    from linquery.replaying.result import Replay
    from linquery.running.limits import SharedLimits

_RELATIVE = 3e-10  # the rounding of 12 digits, in an entry, a side and a bound together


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
            note = settings[ROUNDED]
            exact = set(map(rational, note["exact"]))
            self._precision = Precision(min(abs(int(note["digits"])), LONG), exact, note["float"])
        except (LookupError, TypeError, ValueError):
            raise InputError(f'the tree is damaged: see "{ROUNDED}" in its settings') from None
        self._sense, self._corners = 1 if program.maximize else -1, set[Vector]()
        self._weights: dict[int, list[tuple[int, float, bool]]] = {}
        self._relative = arithmetic_error(self._precision)
        self._clearly = mpq(f"{max(1e-6, 1000 * self._relative):.0e}")

    @cached_property
    def widening(self) -> Widening:
        """That of the program."""
        return Widening(self._program, self._precision)

    def run(self, costs: Vector, answer: Answer, duals: Vector | None, monitor: Monitor) -> None:
        """Raise RoundingError if the answer hinges at these costs, where its duals are as given.

        They may be left out if the answer has them as forms in the costs.
        """
        monitor = monitor.sibling()
        monitor.notes = {}
        if answer.ray is not None:
            return self._check_ray(costs, answer.ray, monitor)
        if duals is None and answer.duals is not None:
            duals = tuple(map(Valuation.at(costs).value, answer.duals))
        if duals is not None and self._is_insensitive(costs, answer.x or (), duals):
            return None
        if not self.widening or self._is_stable(costs, answer, monitor):
            return None
        x = None
        for _ in range(2):  # the second time with no more room than the first point needs
            rival = self._solve(wider := self.widening.widened(x), costs, monitor)
            if (x := rival.x) is None or not (rival.ray or self._beats(costs, answer, x)):
                return None
        raise self._error(self._missed_by(x or ()), costs, answer, rival, (wider, costs))

    def run_on_leaf(self, tree: Structure, leaf: Leaf, monitor: Monitor) -> None:
        """The same at the corners of a leaf's region, or else at its witness."""
        answer, parameters = leaf.result, tree.parameters
        for point, duals, _ in answer.corners or ():
            if point not in self._corners and parameters is not None:
                self.run(parameters.costs(point[:-1], point[-1]), answer, duals, monitor)
                self._corners.add(point)
        if answer.corners is None:
            duals = answer.duals and tuple(map(Valuation.at(leaf.witness).value, answer.duals))
            self.run(costs_at(parameters, leaf.witness), answer, duals, monitor)

    def run_on_replay(self, limits: SharedLimits, replay: Replay) -> None:
        """The same for a replay. A leaf that has one basis, or corners, was checked for good."""
        answer = replay._answer
        if not replay.followed or (answer.needs_integrality and answer.corners is None):
            self.run(replay._scenario.costs, answer, replay.duals, limits.monitor())

    def _is_insensitive(self, costs: Vector, x: Vector, duals: Vector) -> bool:
        """Whether the duals are too small to turn any rounding into a clear gain. It is quick."""
        relative, gain = max(_RELATIVE, 10 * self._relative), 0.0
        try:
            sizes = [abs(float(a)) for a in x]
            for i, y in ((i, abs(float(y))) for i, y in enumerate(duals) if y):
                if i not in self._weights:
                    terms = self._program.rows[i].terms.items()
                    self._weights[i] = [(j, abs(float(a)), a.denominator > 1) for j, a in terms]
                for j, a, may_be_rounded in self._weights[i]:
                    size = 1 if may_be_rounded and sizes[j] < 1 else sizes[j]
                    gain += y * a * size * (relative if a > RESIDUE else 1)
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

        status, point = propose_optimum(self.widening.widened(), costs, x, monitor)
        if point is None or x is None:
            return status == answer.status
        return not self._beats(costs, answer, point)

    def _beats(self, costs: Vector, answer: Answer, point: Vector) -> bool:
        if answer.x is None:
            return True
        gain = self._sense * (sum(map(mul, costs, point)) - sum(map(mul, costs, answer.x)))
        return bool(gain > self._allowance(costs, answer.x))

    def _allowance(self, costs: Vector, x: Vector) -> Rational:
        """The gain that is not yet a clear one. Integer variables cannot drift, so it is less."""
        least = min((magnitude(a) for a in costs if a), default=0)
        scale = sum([magnitude(a * b) for a, b in zip(costs, x) if b], least)
        return self._clearly * scale / (1000 if len(self._program.integer) == len(x) else 1)

    def _check_ray(self, costs: Vector, ray: Vector, monitor: Monitor) -> None:
        """Charge a trifle for each step along the ray, and see whether a clear one is left."""
        program, trifle = self._program, self._clearly * max(map(magnitude, costs)) / 10**4

        def is_clear(c: Vector, direction: Vector | None) -> bool:
            gain = self._sense * sum(map(mul, c, direction or ()))
            return bool(gain > trifle * sum(map(magnitude, direction or ())))

        long, rows = Precision(self._precision.digits or LONG), self.widening.rows_with(ray)
        moving = [j for j, step in enumerate(ray) if step and radius(costs[j], long)]
        if is_clear(costs, ray) or not (rows or moving):
            return
        ways = (
            sign(step) if low is None and high is None else (high is None) - (low is None)
            for step, low, high in zip(ray, program.lower, program.upper)
        )
        charged = tuple(a - self._sense * way * trifle for a, way in zip(costs, ways))
        rival = self._solve(program, charged, monitor)
        if not is_clear(charged, rival.ray):
            places = _places(("row", [program.rows[i].name for i in rows]))
            places = places or _places(("cost", [program.names[j] for j in moving]))
            raise self._error(places, costs, Answer("unbounded"), rival, (program, charged))

    def _solve(self, program: Program, costs: Vector, monitor: Monitor) -> Answer:
        answer: Answer = run(self.solver.for_program(program)(monitor), ExactOracle(costs), monitor)
        return answer

    def _missed_by(self, x: Vector) -> str:
        """The rows and bounds that a point meets only within their rounding."""
        program = self._program

        def misses(value: Rational, low: Any, high: Any) -> bool:
            return (low is not None and value < low) or (high is not None and value > high)

        rows = [row.name for row in program.rows if misses(row.activity(x), *row[2:])]
        bounds = zip(program.names, x, program.lower, program.upper)
        return _places(("row", rows), ("bound", [one[0] for one in bounds if misses(*one[1:])]))

    def _error(
        self, places: str, costs: Vector, own: Answer, rival: Answer, way: tuple[Program, Vector]
    ) -> RoundingError:
        def outcome(answer: Answer) -> str:
            if answer.status != "optimal":
                return f"it is {answer.status}"
            value = sum(map(mul, costs, answer.x or ()), self._program.offset)
            return f"the optimum is {decimal_text(value)[0]}"

        other = "it need not be" if own.status == rival.status == "unbounded" else outcome(rival)
        advice = (
            "Give those numbers exactly, or bounds to their variables; or solve for these costs"
            if self._precision.as_floats
            else 'To read them as floats that are known only to their last digits, give "--numbers '
            'float" (in Python numbers="float"). Or solve'
        )
        error = RoundingError(
            f"the answer hinges on numbers that may have been rounded, in {places}: as their "
            f"digits stand {outcome(own)}, but within their rounding {other}. {advice} with "
            '"--numbers exact" (numbers="exact") to take the digits as they stand'
        )
        error.places, error.way_out = places, way if self._precision.as_floats else None
        return error


def _places(*kinds: tuple[str, Sequence[str]]) -> str:
    """A phrase such as: the rows "a", "b" and the bound of "x"."""
    return " and ".join(
        f"the {kind}{'s' * (len(names) > 1)}{' of' * (kind != 'row')} "
        + listed(map(quote, names), len(names))
        for kind, names in kinds
        if names
    )
