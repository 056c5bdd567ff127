"""Tracers: forms that plain Python can compare, and the greenlet that suspends it to ask.

A tracer is a form and nothing more: it holds no value and no way to reach c. Comparing two of
them suspends the running function with the question "is their difference positive?". Whatever
would need the value itself is refused, and the refusal stands even if the function catches it.
"""

from __future__ import annotations

import inspect
import linecache
import math
import operator
import sys
import sysconfig
from collections.abc import Callable
from fractions import Fraction
from types import FrameType
from typing import Any, NoReturn

from greenlet import getcurrent, greenlet

from linquery.algebra.forms import Form, add_multiple, constant_form, operand, written_terms
from linquery.algebra.symbols import CONSTANT
from linquery.errors import LinqueryError, NonLinearError
from linquery.rationals import rational
from linquery.running.algorithms import Batch, Step
from linquery.running.results import infinity


class Runner(greenlet):  # type: ignore[misc]
    """Runs one call of a user's function, and switches to its parent with each `Batch`."""

    violation: NonLinearError | None = None
    step = Step()


def _arithmetic(name: str, at_infinity: Callable[[Tracer, float], Any]) -> Any:
    inherited = getattr(Form, name)

    def method(self: Tracer, other: Any) -> Any:
        if not isinstance(other, (Form, int)) and (infinite := infinity(other)):
            return at_infinity(self, infinite)
        try:
            result = inherited(self, other)
        except NonLinearError as error:
            problem = str(error)
        else:
            return result if result is NotImplemented else as_tracer(result)
        _refuse(problem)

    return method


def _comparison(holds: Callable[[Form], bool], reverse: bool = False) -> Any:
    """The comparison of a with b that `holds` decides from a − b, or in `reverse` from b − a."""

    def method(self: Tracer, other: Any) -> Any:
        if not isinstance(other, (Form, int)) and (infinite := infinity(other)):
            return holds(constant_form(1 if (infinite > 0) == reverse else -1))
        form = operand(other)
        if form is None:
            return NotImplemented
        return holds(add_multiple(form, -1, self) if reverse else add_multiple(self, -1, form))

    return method


def _on_values(what: str, function: Callable[..., Any], reflected: bool = False) -> Any:
    """An operation that needs the values of its operands, so that only constants allow it."""

    def method(*operands: Any) -> Any:
        values = [_value(x, what) if isinstance(x, Form) else x for x in operands]
        return function(*reversed(values)) if reflected else function(*values)

    return method


def _is_positive(form: Form) -> bool:
    if form.is_constant:
        return form._terms.get(CONSTANT, 0) > 0
    runner = getcurrent()
    if not isinstance(runner, Runner):
        raise LinqueryError(
            f"{form} can be compared only while its algorithm runs, and only in the same thread"
        )
    return bool(runner.parent.switch(Batch((form,), runner.step, None, True))[0] > 0)


def _is_nonzero(form: Form) -> bool:
    return _is_positive(form) or _is_positive(-form)


def _times_infinity(form: Tracer, infinite: float) -> float:
    return float(_value(form, "multiplying by infinity")) * infinite


def _dividing_infinity(form: Tracer, infinite: float) -> float:
    return infinite / float(_value(form, "dividing infinity"))


class Tracer(Form):
    """A form whose comparisons are put to the oracle."""

    __slots__ = ()

    __add__ = __radd__ = _arithmetic("__add__", lambda _, infinite: infinite)
    __sub__ = _arithmetic("__sub__", lambda _, infinite: -infinite)
    __rsub__ = _arithmetic("__rsub__", lambda _, infinite: infinite)
    __mul__ = __rmul__ = _arithmetic("__mul__", _times_infinity)
    __truediv__ = _arithmetic("__truediv__", lambda form, _: form * 0)
    __rtruediv__ = _arithmetic("__rtruediv__", _dividing_infinity)

    __gt__ = _comparison(_is_positive)
    __le__ = _comparison(lambda difference: not _is_positive(difference))
    __lt__ = _comparison(_is_positive, reverse=True)
    __ge__ = _comparison(lambda difference: not _is_positive(difference), reverse=True)
    __ne__ = _comparison(_is_nonzero)
    __eq__ = _comparison(lambda difference: not _is_nonzero(difference))

    __float__ = _on_values("conversion to float", float)
    __int__ = __trunc__ = _on_values("conversion to int", int)
    __index__ = _on_values("use as an index or a count", operator.index)
    __round__ = _on_values("rounding", round)
    __floor__ = _on_values("rounding down", math.floor)
    __ceil__ = _on_values("rounding up", math.ceil)
    __hash__ = _on_values("hashing, as sets and dict keys do,", hash)
    __floordiv__ = _on_values("//", operator.floordiv)
    __rfloordiv__ = _on_values("//", operator.floordiv, reflected=True)
    __mod__ = _on_values("%", operator.mod)
    __rmod__ = _on_values("%", operator.mod, reflected=True)
    __divmod__ = _on_values("divmod", divmod)
    __rdivmod__ = _on_values("divmod", divmod, reflected=True)
    __pow__ = _on_values("a power", pow)
    __rpow__ = _on_values("a power", pow, reflected=True)

    def __neg__(self) -> Tracer:
        return as_tracer(Form.__neg__(self))

    def __abs__(self) -> Tracer:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return _is_nonzero(as_form(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return as_tracer, (as_form(self),)


def as_tracer(form: Form) -> Tracer:
    """The same form, able to be compared."""
    result = object.__new__(Tracer)
    result._terms = form._terms
    return result


def as_form(form: Form) -> Form:
    """The same form as a plain `Form`."""
    result = object.__new__(Form)
    result._terms = form._terms
    return result


def _value(form: Form, what: str) -> int | Fraction:
    if not form.is_constant:
        _refuse(f"{what} needs the value of {form}, which no linear question gives")
    value = rational(written_terms(form).get(CONSTANT, 0))
    if isinstance(value, int):
        return value
    return Fraction(int(value.numerator), int(value.denominator))


def _refuse(problem: str) -> NoReturn:
    frame = _users_frame()
    error = NonLinearError(problem if frame is None else f"{_place(frame)}: {problem}")
    runner = getcurrent()
    if isinstance(runner, Runner) and runner.violation is None:
        runner.violation = error
    raise error


def _users_frame() -> FrameType | None:
    """The innermost frame outside linquery, and if possible outside Python's libraries too."""
    libraries = ("<frozen", *(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")))
    fallback = None
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        if frame.f_globals.get("__name__", "").partition(".")[0] != "linquery":
            if not frame.f_code.co_filename.startswith(libraries):
                return frame
            fallback = fallback or frame
        frame = frame.f_back
    return fallback


def _place(frame: FrameType) -> str:
    """File, line and expression; the whole line where Python does not tell the columns."""
    file, number = frame.f_code.co_filename, frame.f_lineno
    text = linecache.getline(file, number, frame.f_globals)
    span = getattr(inspect.getframeinfo(frame, context=0), "positions", None)
    if span is not None and span.lineno == span.end_lineno:
        text = text.encode()[span.col_offset : span.end_col_offset].decode(errors="replace")
    return f'{file}:{number}: in "{text.strip()}"' if text.strip() else f"{file}:{number}"
