"""Plain Python functions as linear algorithms.

>>> from linquery.driver import drive
>>> from linquery.oracles import ExactOracle
>>> best, path = drive(as_algorithm(max, Form.costs(3)), ExactOracle([5, 9, 2]))
>>> best, [(query.form, query.answer) for query in path]
(c1, [(-c0 + c1, False), (-c1 + c2, True)])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

from greenlet import getcurrent

from linquery.algebra.forms import Form
from linquery.monitor import Monitor
from linquery.running.algorithms import Algorithm, Step
from linquery.running.results import map_forms
from linquery.running.tracers import Runner, as_form, as_tracer

Function: TypeAlias = Callable[[list[Any]], Any]
"""Plain Python that takes a list of forms and treats them as numbers."""


def as_algorithm(fn: Function, forms: Iterable[Form]) -> Algorithm[Any]:
    """Run `fn` on a list of the forms, yielding each comparison that it makes as a batch of one.

    The result is `fn`'s, as `results.map_forms` copies it. Any use of a form's value raises
    NonLinearError, whether or not `fn` catches it.
    """
    arguments = [as_tracer(form) for form in forms]
    runner = Runner(lambda _: map_forms(fn(arguments), as_form))
    runner.step = Step(getattr(fn, "__name__", ""))
    signs = None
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
                return message
            signs = yield message
    finally:
        if runner:
            runner.parent = getcurrent()
            runner.throw()


@dataclass(frozen=True)
class FunctionSolver:
    """A function of `dimension` costs as a `Solver`. It can be pickled if the function can."""

    fn: Function
    dimension: int

    def __call__(self, monitor: Monitor) -> Algorithm[Any]:
        return as_algorithm(self.fn, Form.costs(self.dimension))
