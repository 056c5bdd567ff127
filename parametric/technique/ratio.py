"""Megiddo's ratio search (Combinatorial Optimization with Rational Objective Functions, 1979).

To minimise c·x / d·x over a finite set on which d·x > 0, give the solver the weights c − λ·d. The
least weight h(λ) falls as λ grows, and is zero exactly at the least ratio λ*. So this is the search
of `npt` on a line, with a simpler test: the sign of h(t) is that of λ* − t.

Only that sign is used. So where some x has a negative weight the solver may return any such x, and
where none has it may return None, as a search for negative cycles does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import mul
from random import Random
from typing import Any

from linquery.algebra.forms import (
    ZERO,
    Form,
    add_multiple,
    combine,
    defined,
    scale,
    shortened,
    without,
)
from linquery.display.notation import TEXT
from linquery.errors import InputError, LimitError
from linquery.program import Vector
from linquery.rationals import Rational, divide
from linquery.running.algorithms import Algorithm, Step, are_positive, sign_of
from linquery.running.functions import as_algorithm
from linquery.running.tracers import plain_number
from parametric.blocks.base import Context, Infeasible
from parametric.events import RestrictedSolved, SearchFinished, Verdict
from parametric.paper.lagrangian import Evaluation
from parametric.paper.npt import Locator, OptimumFound, ParametricSearch, Subspace
from parametric.prepare.returned import returned_list, returned_vector
from parametric.technique.cells import in_every_cell

_AUTHOR = "the solver"
_TRIALS = 20  # runs on numbers, which together take about as long as one or two on forms


@dataclass(frozen=True)
class RatioProblem:
    """A user's `solver` and the `denominator` d. The numerator is the cost vector."""

    solver: Callable[[list[Any]], Any]
    denominator: Vector
    dimension = 1
    assumption = (
        "This assumes that the solver is right for weights of any sign, even negative ones."
    )

    def __call__(self, lam: list[Any], c: list[Any]) -> Any:
        """h(λ) for forms or for numbers, or 0 where the solver returns None."""
        weights = [a - d * lam[0] for a, d in zip(c, self.denominator)]
        return sum(map(mul, weights, self._entries(weights[:]) or ()))

    def point(self, lam: Form, c: Sequence[Form], step: Step) -> Algorithm[Vector | None]:
        """What the solver returns at λ."""
        weights = [add_multiple(form, -d, lam) for form, d in zip(c, self.denominator)]
        entries = yield from as_algorithm(self._entries, weights, step)
        x = returned_vector(entries, len(c), _AUTHOR)
        if x is not None and self.size(x) <= 0:
            raise InputError(
                f"the solver returned {_spelled(x)}, whose denominator is "
                f"{TEXT.number(self.size(x))}: it must be positive for every point"
            )
        return x

    def size(self, x: Vector) -> Rational:
        """d·x."""
        total: Rational = sum(map(mul, self.denominator, x))
        return total

    def search(
        self, c: Sequence[Form], locate: Locator, context: Context, first: int
    ) -> Algorithm[dict[str, Any]]:
        """The status, and the least ratio with its point or None for both."""
        sums: dict[Vector, Form] = {}  # c·x for each point that the solver has returned

        def evaluate(lam: Sequence[Form], step: Step) -> Algorithm[Evaluation]:
            context.monitor.evaluations += 1
            context.monitor.check()
            step = step._replace(name=getattr(self.solver, "__name__", "solver"))
            x = yield from self.point(lam[0], c, step)
            if x is None:
                return _Weighed(lam, (), (0,), {}, None)
            if x not in sums:
                sums[x] = shortened(combine(x, c))
            size = self.size(x)
            return _Weighed(lam, x, (-size,), {}, add_multiple(sums[x], -size, lam[0]))

        search = ParametricSearch(evaluate, locate, context, first)
        try:
            x = (yield from _RatioLine.whole(search, 1).minimize()).x
        except Infeasible:
            if sums:
                raise _gave_up(next(iter(sums))) from None
            return {"status": "infeasible", "ratio": None, "x": None}
        ratio = scale(sums[x], divide(1, self.size(x)))
        gains = [add_multiple(-total, self.size(y), ratio) for y, total in sums.items()]
        for y, is_better in zip(sums, (yield from are_positive(gains, Step("check")))):
            if is_better:
                raise _beaten(x, y)
        context.monitor.emit(SearchFinished(context.depth, (ratio,), x))
        return {"status": "optimal", "ratio": ratio, "x": x}

    def cross_check(self, c: Vector, x: Vector) -> None:
        """Raise InputError if the solver, on numbers, finds a better x for some other weights.

        One that maximises does for the opposite ones. The search need not notice that, since it may
        see a single point. And one that needs positive weights shows more points when it has them.
        """
        ratio, draw = divide(sum(map(mul, c, x)), self.size(x)), Random(0).randrange
        opposite = [ratio * d - a for a, d in zip(c, self.denominator)]
        positive: list[Any] = [[1 << draw(10) for _ in c] for _ in range(_TRIALS)]
        for weights in [opposite, *positive]:
            try:
                entries = self._entries(list(map(plain_number, weights)))
                y = returned_vector(entries, len(c), _AUTHOR)
            except LimitError:
                raise
            except Exception:  # it may be written for forms alone, and these weights are our idea
                continue
            if y is not None and self.size(y) > 0 and sum(map(mul, opposite, y)) > 0:
                raise _beaten(x, y)

    def check_all(self, c: Sequence[Form], found: dict[str, Any]) -> bool:
        """Whether a result, in numbers, was held against the solver's points for all weights."""
        weights = Form.costs(len(c))

        def check(cell: object, y: Vector | None) -> None:
            if y is not None and found["x"] is None:
                raise _gave_up(y)
            if y is not None and combine(y, c).constant < found["ratio"] * self.size(y):
                raise _beaten(found["x"], y)

        return in_every_cell(lambda: self.point(ZERO, weights, Step("check")), len(c), check)

    def _entries(self, weights: list[Any]) -> list[Any] | None:
        return returned_list(self.solver(weights), len(self.denominator), _AUTHOR)


@dataclass(frozen=True)
class _Weighed(Evaluation):
    """The solver's x at λ with its weight, which is None if it returned None."""

    weight: Form | None


class _RatioLine(Subspace):
    def decide(self, hyperplane: Form, test: int) -> Algorithm[int]:
        t = defined(-without(hyperplane, self.unknowns))
        found, side = yield from self._run_at(t, 0, test)
        if side is None:  # λ* ≥ t. They are equal if some weight is negative just beyond t.
            found, beyond = yield from self._run_at(t, 1, test)
            side = 0 if beyond == -1 else 1
        self.emit(Verdict, test, hyperplane, side)
        if side == 0:
            raise OptimumFound(found)
        return side

    def conclude(self, result: Evaluation) -> Algorithm[Evaluation]:
        """The solver returns this x on the whole interval that is left, and so at λ* too."""
        yield from ()
        if not result.x:
            raise Infeasible
        return result

    def _run_at(self, t: Form, shift: int, test: int) -> Algorithm[tuple[Evaluation, int | None]]:
        """The solver's result at t + shift·ε, and the sign of its weight."""
        lam, step = add_multiple(t, shift, Form.epsilon(self.search.first)), Step("test", 1, test)
        found = yield from self.search.evaluate([lam], step)
        assert isinstance(found, _Weighed)
        weight = found.weight
        side = None if weight is None else (yield from sign_of(weight, step))
        self.emit(
            RestrictedSolved, test, shift, (lam,), found.x, ZERO if weight is None else weight
        )
        return found, side


def _beaten(x: Vector, y: Vector) -> InputError:
    return _not_least(f"it led to {_spelled(x)}, but its own {_spelled(y)} is better")


def _gave_up(y: Vector) -> InputError:
    return _not_least(f"it gave up, though it has {_spelled(y)}")


def _not_least(symptom: str) -> InputError:
    return InputError(
        f"the solver does not minimise: {symptom}. It must return a point of least weight, for "
        "weights of any sign"
    )


def _spelled(x: Vector) -> str:
    return f"({TEXT.listed(map(TEXT.number, x), len(x), 'number')})"
