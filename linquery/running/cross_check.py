"""Comparing a run on forms with runs on plain numbers.

A function can tell a form from a number without asking anything: by its type, by its text, or by
an exception that it catches. The trace is then of another algorithm. No test can rule that out,
but a few runs on numbers show the usual cases.

The numbers are ints where they are whole, and else Fractions. Python rounds when those meet a float
or an int is divided, and forms do not. So a run that differs is made again on `_Exact` numbers.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from decimal import Decimal
from fractions import Fraction
from random import Random
from types import FrameType
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.algebra.valuation import Valuation
from linquery.display.notation import TEXT
from linquery.display.values import result_formula
from linquery.driver import run
from linquery.errors import CrossCheckError, LimitError, LinqueryError, NonLinearError
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.rationals import divide, magnitude, rational
from linquery.running.functions import Catch, as_algorithm
from linquery.running.path import Path
from linquery.running.places import is_ours, place_of_error, place_of_frame
from linquery.running.results import infinity, map_forms
from linquery.running.tracers import WAY_OUT, Tracer, as_tracer
from linquery.support.text import clipped

Call: TypeAlias = Callable[[Callable[[Form], Any]], Any]
"""Calls a user's function, with each form in its arguments converted by the given function."""

_STRIDE = 97  # the longest step to another point: the texts of its numbers then differ in length
_ROUNDING = mpq(1, 10**6)  # relative; more than single precision loses in a short computation
_MESSAGE = 200  # characters of another's exception or result that still leave room for our words

_TYPE, _TEXT, _CAUGHT = "tests the type of a cost", "turns a cost into text", "is caught"


def cross_check(
    call: Call,
    symbolic: Any,
    path: Path,
    c: Vector,
    fixed: Collection[int] = (),
    in_domain: Callable[[Vector], bool] = lambda point: True,
) -> str | None:
    """Raise CrossCheckError unless numbers give the `symbolic` result, at c and near it.

    Returns None if they do, or else the reason why the function could not be run on them.
    """
    for point in (c, *_other_points(path, c, fixed, in_domain)):
        if (obstacle := _compare(call, symbolic, point)) is not None:
            return obstacle
    return None


@contextmanager
def explaining_failures(call: Call, c: Vector, kinds: Catch = Exception) -> Iterator[None]:
    """Turn an exception of a run on forms into NonLinearError, if numbers do not cause it."""
    try:
        yield
    except (LinqueryError, MemoryError, RecursionError):
        raise
    except kinds as error:
        exact = _on_numbers(call, c, exact=True)
        if exact.error is not None and (exact.rounded or _on_numbers(call, c).error is not None):
            raise
        raise NonLinearError(
            f"{place_of_error(error)}this works on numbers, but on forms it raises "
            f"{_spelled(error)}. {WAY_OUT}"
        ) from error


def _other_points(
    path: Path, c: Vector, fixed: Collection[int], in_domain: Callable[[Vector], bool]
) -> Iterator[Vector]:
    """Up to two arbitrary points of the run's cell. A witness such as 0 hides too much."""
    draw, (forms, answers, *_) = Random(0).randint, path.chain
    step = [0 if j in fixed else draw(1, _STRIDE) * (-1) ** j for j in range(len(c))]
    tiny = divide(1, _STRIDE**2)
    for side in (1, -1) if any(step) else ():
        # A long step, a whole step from far out in a cone, and a short step.
        for grown, length in ((1, side), (_STRIDE**2, side), (1, side * tiny)):
            point = tuple([a * grown + b * length if b else a for a, b in zip(c, step)])
            holds = map(Valuation.at(point).holds, forms)
            if all(map(operator.eq, holds, answers)) and in_domain(point):
                yield point
                break


class _NumericRun(NamedTuple):
    result: Any
    error: Exception | None
    rounded: bool
    """Whether `_Exact` numbers were used where Python's own would have been rounded."""


def _compare(call: Call, symbolic: Any, c: Vector) -> str | None:
    expected = map_forms(symbolic, Valuation.at(c).value)
    plain = _on_numbers(call, c)
    if plain.error is None and plain.result == expected:
        return None
    exact = _on_numbers(call, c, exact=True)
    explained = exact.error is None and exact.rounded and exact.result == expected
    if plain.error is None and (explained or exact.error) and _close(plain.result, expected):
        return None
    if plain.error is not None and (exact.error is not None or exact.result == expected):
        return None if explained else f"on plain numbers it raises {_spelled(plain.error)}"
    clues = _clues(call, c)
    if explained and _TYPE not in clues:  # rounding has turned a comparison
        return None
    found = plain.result if plain.error is None else exact.result
    cause = "; or ".join(clues.values()) or (
        "a test of a cost's type or identity, or something that changes from call to call"
    )
    raise CrossCheckError(
        f"at c = {_shown(c)} the function gives {_shown(found)} on plain numbers, but "
        f"{_shown(expected)} on forms. The likely cause is {cause}"
    )


def _on_numbers(call: Call, c: Vector, exact: bool = False) -> _NumericRun:
    value, rounded = Valuation.at(c).value, list[bool]()

    def number(form: Form) -> int | Fraction:
        a = value(form)
        top, bottom = int(a.numerator), int(a.denominator)
        if exact:
            return _Exact.of(Fraction(top, bottom), rounded)
        return top if bottom == 1 else Fraction(top, bottom)

    try:
        result = copy_context().run(lambda: map_forms(call(number), value))
    except (LimitError, MemoryError):
        raise
    except Exception as error:
        return _NumericRun(None, error, bool(rounded))
    return _NumericRun(result, None, bool(rounded))


def _exactly(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: _Exact, other: Any) -> Any:
        if hasattr(other, "__len__") or not hasattr(other, "__float__"):
            return NotImplemented
        if operation is operator.truediv or isinstance(other, (float, Decimal)):
            self.rounded += [] if self.rounded or infinity(other) else [True]
        exact: Any = infinity(other) or rational(other)
        if isinstance(exact, mpq):
            exact = Fraction(int(exact.numerator), int(exact.denominator))
        operands = Fraction(self), exact
        result = operation(*reversed(operands)) if reflected else operation(*operands)
        return _Exact.of(result, self.rounded) if isinstance(result, Fraction) else result

    return method


class _Exact(Fraction):
    """A Fraction that reads a float as the decimal that it prints as, just as forms do."""

    rounded: list[bool] = []  # noqa: RUF012 (shared by the numbers of one run; see `of`)

    @staticmethod
    def of(value: Fraction, rounded: list[bool]) -> _Exact:
        number = _Exact(value)
        number.rounded = rounded
        return number

    __add__ = __radd__ = _exactly(operator.add)
    __mul__ = __rmul__ = _exactly(operator.mul)
    __sub__, __rsub__ = _exactly(operator.sub), _exactly(operator.sub, True)
    __truediv__, __rtruediv__ = _exactly(operator.truediv), _exactly(operator.truediv, True)
    __lt__, __le__, __eq__ = _exactly(operator.lt), _exactly(operator.le), _exactly(operator.eq)
    __gt__, __ge__ = _exactly(operator.gt), _exactly(operator.ge)
    __hash__ = Fraction.__hash__

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self


def _close(found: Any, expected: Any) -> bool:
    """Whether two results differ by no more than rounding."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return found.keys() == expected.keys() and all(_close(found[k], expected[k]) for k in found)
    if isinstance(found, (list, tuple)) and isinstance(expected, (list, tuple)):
        return len(found) == len(expected) and all(map(_close, found, expected))
    if {type(found), type(expected)} <= {int, mpq}:
        return bool(magnitude(found - expected) <= _ROUNDING * max(1, magnitude(expected)))
    return bool(found == expected)


def _clues(call: Call, c: Vector) -> dict[str, str]:
    """Run on forms again, and note where the function first does each kind of suspect thing."""
    clues: dict[str, str] = {}
    asks_type = vars(Tracer)["__class__"].fget.__code__

    def watch(frame: FrameType, event: str, details: Any) -> Any:
        caller = frame.f_back
        if event == "exception" and issubclass(details[0], (TypeError, AttributeError)):
            clues.setdefault(_CAUGHT, f"{place_of_frame(frame)}a {details[0].__name__} {_CAUGHT}")
        elif caller is not None and frame.f_code is Form.__repr__.__code__:
            clues.setdefault(_TEXT, f"{place_of_frame(caller)}it {_TEXT}")
        elif caller is not None and frame.f_code is asks_type and _tests_types(caller):
            clues.setdefault(_TYPE, f"{place_of_frame(caller)}it {_TYPE}")
        frame.f_trace_lines = False
        return None if is_ours(frame) else watch

    def watched(_: object) -> Any:
        previous = sys.gettrace()
        sys.settrace(watch)
        try:
            return map_forms(call(as_tracer), lambda form: form)
        finally:
            sys.settrace(previous)

    with suppress(Exception):
        run(as_algorithm(watched, ()), ExactOracle(c))
    return clues


def _tests_types(frame: FrameType) -> bool:
    """Whether the code calls `isinstance` itself, and not just in order to do arithmetic."""
    if frame.f_code.co_name == "__instancecheck__" and frame.f_back is not None:
        frame = frame.f_back
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    arithmetic = is_ours(frame) or package in ("fractions", "sympy", "numpy")
    return "isinstance" in frame.f_code.co_names and not arithmetic


def _shown(data: Any) -> str:
    return clipped(result_formula(data, None, TEXT), _MESSAGE)


def _spelled(error: Exception) -> str:
    return f"{type(error).__name__}: {clipped(str(error), _MESSAGE).rstrip('.')}"
