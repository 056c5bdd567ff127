"""A leaf's answer, and where its certificate holds.

The certificate is about one condition for each variable: those that the checker looks for on the
path. They hold on a far larger cell than the path's, since they say nothing of how x was found.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from linquery.algebra.definitions import leading_term, probe
from linquery.algebra.forms import terms_of, written_terms
from linquery.algebra.packed import Packed, pack, unpack
from linquery.checker.answers import check_farkas, check_numbers, conditions
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.program import Answer, Program
from linquery.rationals import Rational, as_mpq
from linquery.replaying.index import IndexedForms
from linquery.replaying.resolver import Resolver
from linquery.replaying.scenario import Scenario
from linquery.replaying.slices import Indexed, SlicedTest
from linquery.support.garbage import paused_gc
from linquery.trees.parameters import Parameters


class Certified:
    """An answer with conditions that prove it. `own` is where changes count from."""

    def __init__(self, answer: Answer, own: Scenario | None) -> None:
        self.answer, self._own, self._slice = answer, own, SlicedTest()

    @cached_property
    def x(self) -> tuple[mpq, ...] | None:
        """The point as users get it."""
        return as_mpq(self.answer.x)

    def with_forms(self) -> Answer:
        """The answer with its duals as forms, which `answer` may lack."""
        return self.answer

    def objective(self, scenario: Scenario) -> mpq | None:
        """The value of an optimal answer's x."""
        form, changes = self.answer.objective, scenario.changes
        if form is None or changes is None or scenario.own is not self._own:
            return None if form is None else scenario.values.value(form)
        terms, own = self._own_objective
        return own + sum([terms.get(j, 0) * a for j, a in changes.items()])

    def holds(self, scenario: Scenario) -> int | None:
        """The number of conditions that were looked at, if this answer is the solver's here.

        Otherwise None: also if x is optimal, but may not be the one that wins the tie.
        """
        found = self._slice.test(scenario.moves, self._indexed, self._fails_on_tie)
        if found is None:
            return self._holds_directly(scenario)
        return found.looked_at if found.failure is None else None

    def start(self, resolver: Resolver) -> Any:
        """What the resolver needs in order to go on from this answer."""
        raise NotImplementedError

    def _holds_directly(self, scenario: Scenario) -> int | None:
        raise NotImplementedError

    def _indexed(self) -> Indexed:
        raise NotImplementedError

    def _fails_on_tie(self, position: int) -> bool:
        raise NotImplementedError

    @cached_property
    def _own_objective(self) -> tuple[Mapping[int, Rational], mpq]:
        assert self._own is not None and self.answer.objective is not None
        return terms_of(self.answer.objective), self._own.values.value(self.answer.objective)


class StoredAnswer(Certified):
    """An answer whose certificate is forms in the `parameters`, or in c."""

    def __init__(
        self, program: Program, answer: Answer, own: Scenario | None, parameters: Parameters | None
    ) -> None:
        super().__init__(answer, own)
        self._program, self._parameters = program, parameters
        self._starts: dict[Resolver, Any] = {}
        try:  # a file may have been edited, and this is cheap beside all that is done with it
            check_numbers(program, answer, parameters)
            if answer.farkas is not None:
                check_farkas(program, answer.farkas)
        except Rejected as error:
            raise InputError(f"the tree is damaged: {error}") from None

    @cached_property
    def is_certified(self) -> bool:
        """Whether it has conditions that prove it wherever they hold."""
        unlisted = self._program.unlisted_hulls
        return not (self.answer.lacks_certificate or self.answer.corners is not None or unlisted)

    def start(self, resolver: Resolver) -> Any:
        if resolver not in self._starts:
            with paused_gc():
                self._starts = {resolver: resolver.start(self.answer, self._parameters)}
        return self._starts[resolver]

    def holds(self, scenario: Scenario) -> int | None:
        return super().holds(scenario) if self.is_certified else None

    def _indexed(self) -> Indexed:
        return self.index

    def _fails_on_tie(self, position: int) -> bool:
        return self._fails(self._forms[position], 0)

    def _holds_directly(self, scenario: Scenario) -> int | None:
        forms, changes = self._forms, scenario.changes
        if changes is None:
            return None if self._any_fails(scenario) else len(forms)
        values = self.index.values
        moved = dict.fromkeys(self._failing_at_own, 0) | self.index.shifts(changes)
        fails = any(self._fails(forms[k], values[k] + shift) for k, shift in moved.items())
        return None if fails else len(moved)

    @cached_property
    def index(self) -> IndexedForms:
        """The conditions, each of which says that a form is not positive, at `own`."""
        assert self._own is not None
        return IndexedForms(self._forms, self._own.point)

    @cached_property
    def _forms(self) -> list[Packed]:
        with paused_gc():
            needed = conditions(self._program, self.answer, self._parameters)
            return [pack(one.form) for one in needed if one.strict or written_terms(one.form)]

    @cached_property
    def _failing_at_own(self) -> list[int]:
        pairs = enumerate(zip(self._forms, self.index.values))
        return [k for k, (form, value) in pairs if value >= 0 and self._fails(form, value)]

    def _any_fails(self, scenario: Scenario) -> bool:
        scaled = scenario.values.scaled
        values = ((form, scaled(zip(form[::2], form[1::2]))) for form in self._forms)
        return any(value >= 0 and self._fails(form, value) for form, value in values)

    def _fails(self, form: Packed, value: Rational) -> bool:
        """On a tie the first cost decides, as in a solve. A form in parameters does not show it."""
        if value or self.answer.ray is not None:
            return value >= 0
        terms = unpack(form)._terms
        if not probe(terms):  # it has no costs, as for a basic variable
            return False
        return self._parameters is not None or leading_term(terms)[1] > 0
