"""Plain Python functions as linear algorithms.

>>> from linquery.driver import drive
>>> best, path = drive(as_algorithm(max, Form.costs(3)), ExactOracle([5, 9, 2]))
>>> best, [(query.form, query.answer) for query in path]
(c1, [(-c0 + c1, False), (-c1 + c2, True)])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from greenlet import getcurrent

from linquery.algebra.forms import Form
from linquery.algebra.packed import pack
from linquery.algebra.symbols import CONSTANT
from linquery.driver import run
from linquery.errors import InputError, LinqueryError, NonLinearError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle, RecordedOracle
from linquery.running.algorithms import Algorithm, Step
from linquery.running.path import Path
from linquery.running.results import Raised, map_forms
from linquery.running.tracers import Lane, Runner, as_form, as_tracer, current_runner, roundings

T = TypeVar("T")

_LANE = 100  # of so many queries, one goes through the driver

Function: TypeAlias = Callable[[list[Any]], Any]
"""Plain Python that takes a list of forms and treats them as numbers."""


def as_algorithm(fn: Function, forms: Iterable[Form], step: Step | None = None) -> Algorithm[Any]:
    """Run `fn` on a list of the forms, yielding each comparison that it makes as a batch of one.

    The result is `fn`'s, as `results.map_forms` copies it. Any use of a form's value raises
    NonLinearError, whether or not `fn` catches it. The queries bear `step`, or else `fn`'s name.
    """
    given, step = list(forms), step or Step(getattr(fn, "__name__", ""))
    return calling(lambda: map_forms(fn(list(map(as_tracer, given))), as_form), step, given)


def calling(
    work: Callable[[], T], step: Step, given: Sequence[Form] = (), lane: Lane | None = None
) -> Algorithm[T]:
    """Any work on tracers as an algorithm. `given` are those of its forms that are new to it."""
    runner, around = Runner(lambda _: work()), current_runner()
    runner.gr_context = copy_context()  # a new greenlet would start with an empty one
    runner.step, runner.given = step, (given, *(() if around is None else around.given))
    signs, runner.lane = None, lane
    try:
        while True:
            runner.parent = getcurrent()  # nested algorithms may resume us from anywhere
            try:
                message = runner.switch(signs)
            except Exception:
                if runner.violation is None:
                    raise
            if runner.violation is not None:
                raise runner.violation
            if runner.dead:
                return message  # type: ignore[no-any-return]
            signs = yield message
    finally:
        if runner:
            runner.parent = getcurrent()
            runner.throw()


def run_on_forms(
    work: Callable[[], Any],
    oracle: ExactOracle | RecordedOracle,
    step: Step,
    monitor: Monitor,
    path: Path | None = None,
) -> tuple[Any, bool]:
    """Run work on tracers against an oracle, and add its queries to a path.

    Returns its result, as `map_forms` copies it, and whether Python's own numbers might have
    rounded any of its arithmetic. Most comparisons go straight to the oracle, which is three times
    as quick as by way of the driver. The driver sees those that are unusual, and others now and
    then for its limits.
    """

    def lane(form: Form) -> bool | None:
        for symbol in form._terms:
            if type(symbol) is int and symbol < CONSTANT:
                return None
        is_due = monitor.queries % _LANE == _LANE - 1
        if is_due or (answer := at_once(packed := pack(form))) is None:
            return None
        monitor.queries += 1
        monitor.rounds += 1
        if path is not None:
            path.add(packed, answer, step)
        return answer

    at_once, token = oracle.at_once, roundings.set(noted := list[object]())
    try:
        own = lane if monitor.listener is None else None
        algorithm = calling(lambda: map_forms(work(), as_form), step, lane=own)
        return run(algorithm, oracle, monitor, None if path is None else path.append), bool(noted)
    finally:
        roundings.reset(token)


def perform(algorithm: Algorithm[T], runner: Runner) -> T:
    """The reverse of `calling`: run an algorithm within the current call, which asks for it."""
    signs = None
    try:
        while True:
            try:
                batch = algorithm.send(signs)  # type: ignore[arg-type]
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            signs = runner.parent.switch(batch)
    except NonLinearError as error:
        runner.violation = runner.violation or error
        raise
    finally:
        algorithm.close()


Catch: TypeAlias = type[Exception] | tuple[type[Exception], ...]
"""Exceptions that count as results, written as for `except`."""


@dataclass(frozen=True)
class FunctionSolver:
    """A function of `dimension` costs as a `Solver`. It can be pickled if the function can."""

    fn: Function
    dimension: int
    catch: Catch = ()
    cross_check: bool = True

    def __post_init__(self) -> None:
        kinds = self.catch if isinstance(self.catch, tuple) else (self.catch,)
        if not all(isinstance(kind, type) and issubclass(kind, Exception) for kind in kinds):
            raise InputError("catch must be a class of exceptions, or a tuple of them")

    def __call__(self, monitor: Monitor) -> Algorithm[Any]:
        return as_algorithm(self.outcome, Form.costs(self.dimension), self.step)

    @property
    def step(self) -> Step:
        """The origin of its queries."""
        return Step(getattr(self.fn, "__name__", ""))

    def outcome(self, c: list[Any]) -> Any:
        """What the function returns for forms or numbers, or `Raised` for what is to be caught."""
        if not self.catch:
            return self.fn(c)
        try:
            # A generator raises only when it is read.
            return map_forms(self.fn(c), lambda form: form)
        except (LinqueryError, MemoryError):
            raise
        except self.catch as error:
            return Raised(type(error).__name__, str(error))
