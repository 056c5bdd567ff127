"""Tracers: forms that plain Python can compare, and the greenlet that suspends it to ask.

A tracer is a form and nothing more: it holds no value and no way to reach c. Comparing two of
them suspends the running function with the question "is their difference positive?". Whatever
would need the value itself is refused, and the refusal stands even if the function catches it.
"""

from __future__ import annotations

import math
import numbers
import operator
import sys
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias

from gmpy2 import mpq
from greenlet import getcurrent, greenlet

from linquery.algebra.definitions import add_terms
from linquery.algebra.forms import (
    LONG,
    Form,
    add_multiple,
    constant_form,
    defined,
    operand,
    written_terms,
)
from linquery.algebra.symbols import CONSTANT
from linquery.errors import LinqueryError, NonLinearError
from linquery.rationals import Rational
from linquery.running.algorithms import Batch, Step
from linquery.running.callers import only_tests_finiteness
from linquery.running.places import place_of_frame
from linquery.running.results import infinity

WAY_OUT = (
    "Keep to sums, multiples and comparisons, such as sum(c) / len(c) for a mean. Forms are exact "
    "already, so round, convert or format the result after the run"
)
NO_VALUES = (
    "forms have no values here: give numbers, which are then treated as symbols, or call this "
    "within linquery.trace or linquery.explore"
)

roundings: ContextVar[list[object]] = ContextVar("roundings")
"""Whoever sets this learns of the first operation that Python's own numbers might round."""

Lane: TypeAlias = Callable[[Form], bool | None]
"""Asks the oracle whether a form is at most zero. None leaves the question to the driver."""

_new = object.__new__


class Runner(greenlet):  # type: ignore[misc]
    """Runs one call of a user's function, and switches to its parent with each `Batch`."""

    violation: NonLinearError | None = None
    step = Step()
    given: tuple[Sequence[Form], ...] = ()
    """The arguments of this call and of those around it: all the forms that it can know."""
    lane: Lane | None = None


def current_runner() -> Runner | None:
    """The call on forms that is running now, if there is one."""
    runner = getcurrent()
    return runner if isinstance(runner, Runner) else None


def note_rounding(other: object) -> None:
    """Take note of an operand that is not an exact number."""
    if not isinstance(other, (int, mpq, Form, numbers.Rational)) and not (
        noted := roundings.get([other])
    ):
        noted.append(other)


def _arithmetic(name: str, at_infinity: Callable[[Tracer, float], Any]) -> Any:
    inherited = getattr(Form, name)

    def method(self: Tracer, other: Any) -> Any:
        if not isinstance(other, (Form, int, mpq)) and (infinite := infinity(other)):
            return at_infinity(self, infinite)
        note_rounding(name if "div" in name else other)
        try:
            result = inherited(self, other)
        except NonLinearError as error:
            problem = str(error)
        else:
            return result if result is NotImplemented else as_tracer(result)
        _refuse(problem)

    return method


def _sum(name: str, factor: int) -> Any:
    """self + factor·other. Sums of two tracers are most of all arithmetic, and go straight."""
    general = _arithmetic(name, lambda _, infinite: factor * infinite)

    def method(self: Tracer, other: Any) -> Any:
        if type(other) is not Tracer:
            return self if type(other) is int and not other else general(self, other)
        result = _new(Tracer)
        result._terms = terms = self._terms.copy()
        add_terms(terms, factor, other._terms)
        return result if len(terms) <= LONG else as_tracer(defined(result))

    return method


def _comparison(holds: Callable[[Form], bool], reverse: bool = False) -> Any:
    """The comparison of a with b that `holds` decides from a − b, or in `reverse` from b − a."""

    def method(self: Tracer, other: Any) -> Any:
        if type(other) is not Tracer:
            if not isinstance(other, (Form, int)) and (infinite := infinity(other)):
                return holds(constant_form(1 if (infinite > 0) == reverse else -1))
            note_rounding(other)
            if (other := operand(other)) is None:
                return NotImplemented
        return holds(add_multiple(other, -1, self) if reverse else add_multiple(self, -1, other))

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
    if runner.lane is not None and (answer := runner.lane(form)) is not None:
        return not answer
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

    __add__ = __radd__ = _sum("__add__", 1)
    __sub__ = _sum("__sub__", -1)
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

    def __float__(self) -> float:
        if not self.is_constant and only_tests_finiteness(sys._getframe(1)):
            return 0.0  # any finite number gets the same reply
        named = {"isnan", "isinf", "isfinite"}.intersection(sys._getframe(1).f_code.co_names)
        hint = f" (if it is for {min(named)}, call that directly: {min(named)}(x))" if named else ""
        return float(_value(self, "conversion to float" + hint))

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        value = _value(self, f'the format "{spec}"')
        return format(value if isinstance(value, int) else float(value), spec)

    @property
    def real(self) -> Tracer:
        """The form itself, as for any `numbers.Real`."""
        return self

    imag = 0

    def conjugate(self) -> Tracer:
        """The form itself."""
        return self

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` looks here unless the type matches, which lets the cross-check see it."""
        return Tracer

    def _sympy_(self) -> NoReturn:
        """Tell sympy to leave the operation to us. It would otherwise try to make a float."""
        raise sys.modules["sympy"].SympifyError(self)

    def __neg__(self) -> Tracer:
        return as_tracer(Form.__neg__(self))

    def __abs__(self) -> Tracer:
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return _is_nonzero(as_form(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return as_tracer, (as_form(self),)


# Not Rational: Fraction and Decimal would then ask for a numerator in order to compare.
numbers.Real.register(Tracer)


def as_tracer(form: Form) -> Tracer:
    """The same form, able to be compared."""
    result = _new(Tracer)
    result._terms = form._terms
    return result


def as_form(form: Form) -> Form:
    """The same form as a plain `Form`."""
    result = _new(Form)
    result._terms = form._terms
    return result


def _value(form: Form, what: str) -> int | Fraction:
    if not form.is_constant:
        _refuse(f"{what} needs the value of {form}, which no linear question gives. {WAY_OUT}")
    return plain_number(written_terms(form).get(CONSTANT, 0))


def plain_number(value: Rational) -> int | Fraction:
    """The number as a user's function would have it: an int if possible, else a Fraction."""
    top, bottom = int(value.numerator), int(value.denominator)
    return top if bottom == 1 else Fraction(top, bottom)


def _refuse(problem: str) -> NoReturn:
    error = NonLinearError(f"{place_of_frame(sys._getframe())}{problem}")
    if (runner := current_runner()) is not None and runner.violation is None:
        runner.violation = error
    raise error
