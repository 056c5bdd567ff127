"""A leaf's answer, and where its certificate holds.

The certificate is about one condition for each variable: those that the checker looks for on the
path. They hold on a far larger cell than the path's, since they say nothing of how x was found.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from linquery.algebra.definitions import leading_term, probe
from linquery.algebra.forms import terms_of, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.packed import pack, unpack
from linquery.checker.answers import check_farkas, check_numbers, conditions
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.program import Answer, Program
from linquery.rationals import Rational, as_mpq
from linquery.replaying.conditions import Conditions, FormConditions
from linquery.replaying.resolver import Resolver
from linquery.replaying.scenario import Scenario
from linquery.support.garbage import paused_gc
from linquery.trees.parameters import Parameters
from linquery.trees.substitution import Substitution


class Certified(ABC):
    """An answer with conditions that prove it. `own` is where changes count from."""

    def __init__(self, answer: Answer, own: Scenario | None) -> None:
        self.answer, self._own = answer, own

    @property
    @abstractmethod
    def conditions(self) -> Conditions | None:
        """Conditions that prove the answer wherever they hold; None if it has no such proof."""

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
        found = self.conditions and self.conditions.test(scenario)
        return found.looked_at if found and found.failure is None else None

    @abstractmethod
    def start(self, resolver: Resolver) -> Any:
        """What the resolver needs in order to go on from this answer."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "conditions"}

    @cached_property
    def _own_objective(self) -> tuple[Mapping[int, Rational], mpq]:
        assert self._own is not None and self.answer.objective is not None
        return terms_of(self.answer.objective), self._own.values.value(self.answer.objective)


class StoredAnswer(Certified):
    """An answer whose certificate is forms in the `parameters`, or in c.

    With the conditions on c that are `needed`, its certificate is not checked again.
    """

    def __init__(
        self,
        program: Program,
        answer: Answer,
        own: Scenario | None,
        parameters: Parameters | None,
        starts: Mapping[Resolver, Any] = {},
        needed: Sequence[Inequality] | None = None,
    ) -> None:
        super().__init__(answer, own)
        self._program, self._parameters = program, parameters
        self._starts, self._needed = starts, needed
        try:  # a file may have been edited, and this is cheap beside all that is done with it
            check_numbers(program, answer, parameters)
            if answer.farkas is not None:
                check_farkas(program, answer.farkas)
        except Rejected as error:
            raise InputError(f"the tree is damaged: {error}") from None

    @cached_property
    def conditions(self) -> Conditions | None:
        answer, parameters = self.answer, self._parameters
        if answer.lacks_certificate or answer.corners is not None or self._program.unlisted_hulls:
            return None
        with paused_gc():
            if self._needed is None:
                needed = conditions(self._program, answer, parameters)
            elif parameters is None:
                needed = iter(self._needed)
            else:
                restated = Substitution(parameters.forms).form
                needed = (Inequality(restated(one.form), one.strict) for one in self._needed)
            forms = [pack(one.form) for one in needed if one.strict or written_terms(one.form)]

        def fails_on_tie(position: int) -> bool:
            """The first cost decides, as in a solve. A form in parameters does not show it."""
            if answer.ray is not None or answer.certificate is not None:
                return answer.ray is not None  # an integer search keeps the first of equal points
            terms = unpack(forms[position])._terms
            if not probe(terms):  # it has no costs, as for a basic variable
                return False
            return parameters is not None or leading_term(terms)[1] > 0

        return FormConditions(forms, fails_on_tie, self._own)

    def start(self, resolver: Resolver) -> Any:
        if resolver not in self._starts:
            with paused_gc():
                self._starts = {resolver: resolver.start(self.answer, self._parameters)}
        return self._starts[resolver]
