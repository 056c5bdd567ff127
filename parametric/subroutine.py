"""A solve within another linear algorithm, whose forms are its costs.

The solver runs on symbols of its own, and each of its questions is restated in the caller's forms.
So it breaks ties just as it does on numbers, and its queries join the caller's run.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NoReturn

from linquery.algebra.forms import Form, constant_form, shortened
from linquery.errors import InputError, NonLinearError
from linquery.monitor import Monitor, Stats
from linquery.outputs.named import NamedAnswer, assumed
from linquery.program import Answer, Program, reduced_costs
from linquery.rationals import Rational, as_mpq
from linquery.running.algorithms import Algorithm, T
from linquery.running.functions import perform
from linquery.running.tracers import NO_VALUES, as_form, as_tracer, current_runner
from linquery.trees.structure import ROUNDED
from linquery.trees.substitution import Substitution

_OF_A_RUN = ("path", "tree", "symbols")


@dataclass(frozen=True, repr=False, eq=False)
class NestedSolution(NamedAnswer):
    """A `Solution` for costs that are forms. Its objective, bound and duals are forms too."""

    program: Program
    costs: Sequence[Any]
    answer: Answer
    stats: Stats
    settings: Mapping[str, Any]
    notes: tuple[str, ...]
    _substitution: Substitution
    at = start = parameters = None

    @property
    def _answer(self) -> Answer:
        return self.answer

    @property
    def assumptions(self) -> tuple[str, ...]:
        return assumed(self.program, self.settings)

    @property
    def x(self) -> Any:
        return as_mpq(self.answer.x)

    @property
    def objective(self) -> Any:
        return self._in_callers_terms(self.answer.objective)

    @property
    def bound(self) -> Any:
        """A value that no point beats."""
        form = self.answer.bound
        return self.objective if form is None else self._in_callers_terms(form)

    @cached_property
    def duals(self) -> Any:
        return self.answer.duals and tuple(map(self._in_callers_terms, self.answer.duals))

    @cached_property
    def reduced_costs(self) -> Any:
        if self.duals is None:
            return None
        return dict(zip(self.program.names, reduced_costs(self.program, self.costs, self.duals)))

    def __getattr__(self, name: str) -> NoReturn:
        reason = "the solve ran within a call on forms, whose run has its queries"
        raise AttributeError(f'there is no "{name}"' + f": {reason}" * (name in _OF_A_RUN))

    def __repr__(self) -> str:
        value = "" if self.objective is None else f", objective {self.objective}"
        return f"Solution({self.status}{self._caveat}{value}, {self.stats.queries} queries)"

    def _in_callers_terms(self, form: Form | None) -> Any:
        return None if form is None else as_tracer(self._substitution.form(form))


def solve_within(
    solver: Any,
    program: Program,
    c: Sequence[Form | Rational],
    monitor: Monitor,
    settings: Mapping[str, Any],
    start: object,
    gap: Rational,
) -> NestedSolution:
    """Run a solver for costs that are forms of the call that is under way."""
    if (runner := current_runner()) is None:
        raise InputError(NO_VALUES)
    if settings.get("method") == "guided" or start is not None:
        what = 'the method "guided" searches in floats' if start is None else "a start is judged"
        error = NonLinearError(
            f"{what} at the costs' values, which no linear question gives. For costs that are "
            'forms, use "auto", "megiddo" or "npt"' + ", with no start" * (start is not None)
        )
        runner.violation = runner.violation or error
        raise error
    if settings.get(ROUNDED):
        raise InputError(
            "the model has numbers that may have been rounded, and only the costs' values could "
            'show whether the answer hinges on them: give numbers="exact", or shorter numbers'
        )
    forms = [as_form(a) if isinstance(a, Form) else constant_form(a) for a in c]
    substitution = Substitution(forms, shortened)
    search = partial(solver, gap=gap) if program.integer and gap else solver
    answer = perform(_counted(substitution.asking(search(monitor), monitor), monitor), runner)
    rest = monitor.stats, settings, tuple(monitor.notes), substitution
    return NestedSolution(program, list(map(as_tracer, forms)), answer, *rest)


def _counted(algorithm: Algorithm[T], monitor: Monitor) -> Algorithm[T]:
    """The algorithm within the limits of a monitor that no driver knows, which counts its work."""
    signs = None
    while True:
        try:
            batch = algorithm.send(signs)  # type: ignore[arg-type]
        except StopIteration as finished:
            return finished.value  # type: ignore[no-any-return]
        monitor.check()
        monitor.queries += len(batch.forms)
        monitor.rounds += bool(batch.forms)
        signs = yield batch
