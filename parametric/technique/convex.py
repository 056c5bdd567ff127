"""The minimum of a user's convex piecewise-linear function f, which takes the place of L.

The search finds a point at which f falls in no direction. That is a minimum only if f is convex,
which its run cannot prove. But each evaluation shows a linear piece of f, and no piece of a
convex function lies above it anywhere. So the pieces are held against each other's points, and in
the end against f infinitely far along each axis. If f has few pieces, the result is afterwards held
against them all, and then needs no convexity.

To see a whole piece, f is evaluated at λ + η, where η has a further infinitesimal for each
coordinate. Their coefficients in the value are its gradient.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any
from warnings import warn

from linquery.algebra.feasibility import FeasibleSet
from linquery.algebra.forms import (
    ZERO,
    Form,
    add_multiple,
    combine,
    operand,
    without,
    written_terms,
)
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import epsilon_symbol, unknown_symbol
from linquery.display.notation import TEXT
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, are_positive
from linquery.running.functions import calling
from linquery.running.results import infinity
from linquery.running.tracers import as_form, as_tracer
from parametric.blocks.base import Context, Infeasible
from parametric.events import SearchFinished
from parametric.paper.lagrangian import Evaluation
from parametric.paper.npt import Locator, ParametricSearch, Subspace
from parametric.technique.cells import in_every_cell

_LONG = 10**14  # a float that has been rounded prints with more digits than this
_FLOATS = "Python rounds floats where λ is not involved, so write each such factor as a Fraction"
_CHECK = Step("convexity")
_RECENT = 8  # pieces against which a new one is held at once; a test compares neighbours only


@dataclass(frozen=True)
class ConvexFunction:
    """`fn(lam)`, or `fn(lam, c)` if it `takes_costs`."""

    fn: Callable[..., Any]
    dimension: int
    takes_costs: bool
    assumption = "This assumes that the function is convex; otherwise the minimum may be local."

    def __call__(self, lam: list[Any], c: list[Any]) -> Any:
        """The function's value, for forms or for numbers."""
        return self.fn(lam, c) if self.takes_costs else self.fn(lam)

    def value(self, lam: Sequence[Form], c: Sequence[Form], step: Step) -> Algorithm[Form]:
        """The function's value, as a linear algorithm."""

        def work() -> Form:
            value = self(list(map(as_tracer, lam)), list(map(as_tracer, c)))
            if not isinstance(value, Form) and infinity(value):
                raise InputError(
                    f"the function returned {value}, but must be finite everywhere. To keep λ "
                    "within a limit, add a steep penalty such as 1000 * max(0, lam[0] - limit)"
                )
            if (form := operand(value)) is None:
                raise InputError(f"the function must return a number, not {type(value).__name__}")
            if isinstance(value, float) and _looks_rounded(form):
                warn(f"the function returned the float {value}. {_FLOATS}", stacklevel=1)
            return as_form(form)

        return calling(work, step, [*lam, *c])

    def search(
        self, c: Sequence[Form], locate: Locator, context: Context, first: int
    ) -> Algorithm[dict[str, Any]]:
        """The status, and a minimiser with its value or None for both."""
        watched = _Watched(self, c, context, first)
        search = ParametricSearch(watched.evaluate, locate, context, first)
        try:
            point = tuple((yield from Subspace.whole(search, self.dimension).minimize()).lam)
        except Infeasible:
            yield from watched.look_far([ZERO] * self.dimension)
            return {"status": "unbounded", "point": None, "value": None}
        value = yield from watched.confirm(point)
        context.monitor.emit(SearchFinished(context.depth, point, ()))
        return {"status": "optimal", "point": point, "value": value}

    def check_all(self, c: Sequence[Form], found: dict[str, Any]) -> bool:
        """Whether a result, in numbers, was held against every piece. Raises if one refutes it."""
        lam, least, falls = Form.costs(self.dimension), found["value"], list[bool]()

        def check(cell: FeasibleSet, piece: Form) -> None:
            if least is None:
                falls.append(_falls_for_ever(cell, piece))
            elif isinstance(lower := cell.meet({0: Inequality(piece - least, True)}), FeasibleSet):
                point = list(lower.witness().values())
                values = [least, piece.evaluate(point)]
                told = [", ".join(map(TEXT.number, one)) for one in (found["point"], point)]
                raise _not_convex(
                    f"it has the local minimum {TEXT.number(least)} at ({told[0]}), but is only "
                    f"{TEXT.number(values[1])} at ({told[1]})",
                    [Form(values)],
                )

        is_all = in_every_cell(lambda: self.value(lam, c, _CHECK), self.dimension, check)
        if is_all and least is None and not any(falls):
            raise _not_convex("the search took it for unbounded, but no piece falls for ever", [])
        return any(falls) if least is None else is_all


def _falls_for_ever(cell: FeasibleSet, piece: Form) -> bool:
    """Whether the piece falls along some direction that never leaves the cell."""
    sides = [Inequality(Form(row[:-2])) for row in cell.rows]
    system = dict(enumerate([*sides, Inequality(piece - piece.constant, True)]))
    return isinstance(FeasibleSet.whole(range(len(cell.slots) - 1)).meet(system), FeasibleSet)


def _not_convex(symptom: str, values: Iterable[Form]) -> InputError:
    cause = f". The cause may be a float: {_FLOATS}" if any(map(_looks_rounded, values)) else ""
    return InputError(f"the function is not convex: {symptom}{cause}")


def _looks_rounded(form: Form) -> bool:
    return any(a.denominator > _LONG for a in written_terms(form).values())


@dataclass(frozen=True)
class _Sample(Evaluation):
    """f at a point. It has no x, and a gradient only if the point has no unknowns."""

    value: Form

    def slope(self, symbol: int) -> Rational:
        return written_terms(self.value).get(symbol, 0)


class _Watched:
    """The function in one search, with the latest sample of each piece that it has shown."""

    def __init__(self, f: ConvexFunction, c: Sequence[Form], context: Context, first: int) -> None:
        self._f, self._c, self._monitor = f, c, context.monitor
        end = first + f.dimension
        self._unknowns = set(map(unknown_symbol, range(first, end)))
        self._eta = [Form.epsilon(k) for k in range(end, end + f.dimension)]
        self._eta_symbols = [epsilon_symbol(k) for k in range(end, end + f.dimension)]
        self._far = Form.unknown(end)
        self._pieces: dict[Vector, _Sample] = {}

    def evaluate(self, lam: Sequence[Form], step: Step) -> Algorithm[Evaluation]:
        """Algorithm ℰ."""
        self._monitor.evaluations += 1
        self._monitor.check()
        step = step._replace(name=getattr(self._f.fn, "__name__", "function"))
        if not all(self._unknowns.isdisjoint(written_terms(form)) for form in lam):
            return _Sample(lam, (), (), {}, (yield from self._f.value(lam, self._c, step)))
        return replace((yield from self._sample(lam, step, _RECENT)), lam=lam)

    def confirm(self, point: Sequence[Form]) -> Algorithm[Form]:
        """The value at the point that the search has found, unless a sample contradicts it."""
        near = yield from self._sample(point, _CHECK, None)
        value = yield from self._f.value(point, self._c, _CHECK)
        level = _Sample(point, (), (0,) * len(point), {}, value)
        pairs = [(level, one) for one in self._pieces.values()]
        yield from self._hold([(near, level), *pairs, *[pair[::-1] for pair in pairs]])
        yield from self.look_far(point)
        return value

    def look_far(self, point: Sequence[Form]) -> Algorithm[None]:
        """Sample infinitely far from the point, both ways along each axis."""
        for k, way in product(range(len(point)), (1, -1)):
            moved = [*point[:k], add_multiple(point[k], way, self._far), *point[k + 1 :]]
            yield from self._sample(moved, _CHECK, None)

    def _sample(self, lam: Sequence[Form], step: Step, most: int | None) -> Algorithm[_Sample]:
        """f at λ + η, held against the `most` latest pieces or against all."""
        point = [add_multiple(form, 1, eta) for form, eta in zip(lam, self._eta)]
        value = yield from self._f.value(point, self._c, step)
        gradient = tuple([written_terms(value).get(eta, 0) for eta in self._eta_symbols])
        new, parallel = _Sample(point, (), gradient, {}, value), self._pieces.pop(gradient, None)
        others = [*filter(None, [parallel]), *islice(reversed(self._pieces.values()), most)]
        self._pieces[gradient] = new
        yield from self._hold([pair for old in others for pair in ((old, new), (new, old))])
        return new

    def _hold(self, pairs: Sequence[tuple[_Sample, _Sample]]) -> Algorithm[None]:
        """Raise InputError if the piece of the first of a pair is above the second."""
        excesses = [
            combine(
                (-1, *piece.gradient, *[-g for g in piece.gradient]),
                (other.value, *other.lam, *piece.lam),
                piece.value,
            )
            for piece, other in pairs
        ]
        for (piece, other), is_above in zip(pairs, (yield from are_positive(excesses, _CHECK))):
            if is_above:
                slopes = ", ".join(map(TEXT.number, piece.gradient))
                told = f"{self._told(piece)}, with the slopes ({slopes})"
                symptom = f"it is {told}, but only {self._told(other)}"
                raise _not_convex(symptom, [piece.value, other.value])

    def _told(self, sample: _Sample) -> str:
        def spelled(forms: Iterable[Form]) -> str:
            text = ", ".join(TEXT.form(without(form, self._eta_symbols)) for form in forms)
            return text.replace(TEXT.form(self._far), "M")

        huge = " for a huge M" if "M" in (point := spelled(sample.lam)) else ""
        return f"{spelled([sample.value])} at ({point}){huge}"
