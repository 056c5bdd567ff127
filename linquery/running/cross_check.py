"""Comparing a run on forms with runs on plain numbers.

A function can tell a form from a number without asking anything: by its type, by its text, or by
an exception that it catches. The trace is then of another algorithm. No test can rule that out,
but a few runs on numbers show the usual cases.

Each point is tried on `Exact` numbers, which compute as forms do, and on Python's own: ints where
they can be, and else Fractions. Those round when they meet a float or an int is divided, and
numpy sorts them by other code than it sorts objects. Either can turn a tie, so a difference on them
is an error only where the exact run met no tie.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from random import Random
from types import FrameType
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.algebra.valuation import Valuation
from linquery.display.notation import TEXT
from linquery.display.results import result_formula
from linquery.driver import run
from linquery.errors import CrossCheckError, LimitError, LinqueryError, NonLinearError
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.rationals import (
    Rational,
    common_denominator,
    divide,
    floor,
)
from linquery.running.exact_numbers import Exact, Met
from linquery.running.functions import Catch, as_algorithm
from linquery.running.places import is_library, is_ours, place_of_error, place_of_frame
from linquery.running.referee import WrongBlockError
from linquery.running.results import Raised, map_forms
from linquery.running.tracers import WAY_OUT, Tracer, as_tracer, plain_number
from linquery.support.text import clipped

Call: TypeAlias = Callable[[Callable[[Form], Any]], Any]
"""Calls a user's function, with each form in its arguments converted by the given function."""

_STRIDE = 97  # the longest step to another point: the texts of its numbers then differ in length
_MESSAGE = 200  # characters of another's exception or result that still leave room for our words

_OF_A_WRONG_TYPE = (Raised("TypeError"), Raised("AttributeError"))
_TYPE, _TEXT, _CAUGHT = "tests the type of a cost", "turns a cost into text", "is caught"


def cross_check(
    call: Call,
    symbolic: Any,
    c: Vector,
    fixed: Collection[int],
    inside: Callable[[Vector], bool] = lambda point: True,
    may_round: bool = True,
) -> str | None:
    """Raise CrossCheckError unless numbers give the `symbolic` result, at c and near it.

    `inside` says whether a point is in the run's cell. Returns None if numbers give that result, or
    else the reason why that could not be seen.
    """
    obstacle = None
    for point in chain([c], _other_points(c, fixed, inside) if len(fixed) < len(c) else ()):
        # Exact numbers are slow, and needless if Python's own round nothing and give the result.
        expected = map_forms(symbolic, Valuation.at(point).value)
        if may_round or not _on_numbers(call, point, symbolic).gives(expected):
            exact = _on_numbers(call, point, symbolic, exact=True)
            reason = _compare(call, symbolic, point, exact, given=point is c)
            obstacle = obstacle or reason
            may_round = exact.met.rounding if point is c else may_round
    return obstacle


@contextmanager
def explaining_failures(call: Call, c: Vector, kinds: Catch = Exception) -> Iterator[None]:
    """Turn an exception of a run on forms into NonLinearError, if numbers do not cause it."""
    try:
        yield
    except (LinqueryError, MemoryError, RecursionError):
        raise
    except kinds as error:
        exact = _on_numbers(call, c, exact=True)
        if exact.error is not None and (
            exact.met.rounding or _on_numbers(call, c).error is not None
        ):
            raise
        raise NonLinearError(
            f"{place_of_error(error)}this works on numbers, but on forms it raises "
            f"{_spelled(error)}. {WAY_OUT}"
        ) from error


def _other_points(
    c: Vector, fixed: Collection[int], inside: Callable[[Vector], bool]
) -> Iterator[Vector]:
    """Up to two arbitrary points of the run's cell. A witness such as 0 hides too much."""
    step = [0 if j in fixed else length for j, length in enumerate(_arbitrary_step(len(c)))]
    scale, tiny = common_denominator(c) * _STRIDE, divide(1, _STRIDE**2)

    far = scale * _STRIDE

    def moved(base: Iterable[Rational], length: Rational) -> Vector:
        return tuple([near + length * b if b else a for a, near, b in zip(c, base, step)])

    for side in (1, -1):
        # A full step from near c, or from farther out if the cell is a cone; else a short one.
        full = (moved([floor(a * k) for a in c], side) for k in dict.fromkeys([1, scale, far]))
        for point in chain(full, map(moved, [c], [side * tiny])):
            if inside(point):
                yield point
                break


@lru_cache(1)
def _arbitrary_step(dimension: int) -> list[int]:
    draw = Random(0).randint
    return [draw(1, _STRIDE) * (-1) ** j for j in range(dimension)]


class _NumericRun(NamedTuple):
    result: Any
    error: str | None
    met: Met

    def gives(self, expected: Any) -> bool:
        return self.error is None and bool(self.result == expected)


def _compare(call: Call, symbolic: Any, c: Vector, exact: _NumericRun, given: bool) -> str | None:
    expected = map_forms(symbolic, Valuation.at(c).value)
    agrees = exact.gives(expected)
    if agrees and exact.met.rounding and exact.met.tie:  # a run in floats might not even end
        return None
    plain = _on_numbers(call, c, symbolic)
    if plain.error is not None and (agrees or exact.error is not None):
        return (
            None if agrees and exact.met.rounding else f"on plain numbers it raises {plain.error}"
        )
    rounds = plain.error is None and (exact.error is not None or (agrees and exact.met.rounding))
    if plain.gives(expected) or (rounds and _close(plain.result, expected, exact.met)):
        return None
    found = plain.result if plain.error is None else exact.result
    difference = (
        f"at c = {_shown(c)} the function gives {_shown(found)} on plain numbers, but "
        f"{_shown(expected)} on forms"
    )
    if agrees and exact.met.tie:
        return f"{difference}. It seems to break a tie in another way on ints"
    clues = _find_clues(lambda: call(as_tracer), c)
    if agrees and not (given or clues):
        return f"{difference}. Integers of fixed width may have overflowed"
    cause = "; or ".join(clues) or (
        "an overflow of fixed-width integers, a test of a cost's identity, or something that "
        "changes from call to call"
    )
    raise CrossCheckError(
        f"{difference}. The likely cause is {cause}. To trace what it does on forms all the same, "
        "pass cross_check=False"
    )


def _on_numbers(call: Call, c: Vector, symbolic: Any = None, exact: bool = False) -> _NumericRun:
    values, met, is_whole = Valuation.at(c), Met(), set(map(type, c)) == {int}
    value = values.value

    def number(form: Form) -> int | Fraction:
        if is_whole and not exact and type(a := values.scaled(form._terms.items())) is int:
            return a
        return Exact.of(value(form), met) if exact else plain_number(value(form))

    try:
        result = copy_context().run(lambda: map_forms(call(number), value))
    except (LimitError, MemoryError, WrongBlockError):  # only a solve on numbers can see the last
        raise
    except Exception as error:
        return _NumericRun(None, _spelled(error), met)
    if result in _OF_A_WRONG_TYPE and result != symbolic:  # `catch` has hidden that it needs forms
        return _NumericRun(None, f"{result.type}: {clipped(result.message, _MESSAGE)}", met)
    return _NumericRun(result, None, met)


def _close(found: Any, expected: Any, met: Met) -> bool:
    """Whether two results differ by no more than rounding."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return found.keys() == expected.keys() and all(
            _close(found[k], expected[k], met) for k in found
        )
    if isinstance(found, (list, tuple)) and isinstance(expected, (list, tuple)):
        return len(found) == len(expected) and all(
            _close(a, b, met) for a, b in zip(found, expected)
        )
    if {type(found), type(expected)} <= {int, mpq}:
        return met.near(found, expected)
    return bool(found == expected)


def _find_clues(call: Callable[[], Any], c: Vector) -> list[str]:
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
        elif "type" in frame.f_code.co_names and not (is_ours(frame) or is_library(frame)):
            clues.setdefault("type", f"{place_of_frame(frame)}this function looks at a type")
        frame.f_trace_lines = False
        return None if is_ours(frame) else watch

    def watched(_: object) -> Any:
        previous = sys.gettrace()
        sys.settrace(watch)
        try:
            return map_forms(call(), lambda form: form)
        finally:
            sys.settrace(previous)

    with suppress(Exception):
        run(as_algorithm(watched, ()), ExactOracle(c))
    return list(clues.values())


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
