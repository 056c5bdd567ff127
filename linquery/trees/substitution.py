"""A program's solver as a linear algorithm in other symbols, such as the parameters of its costs.

The solver knows nothing of them. It asks about c, and each question is restated on its way to the
oracle.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from linquery.algebra.definitions import Computed, Definition, Terms, add_terms
from linquery.algebra.forms import Form, from_terms, written_terms
from linquery.driver import Solver, pose
from linquery.monitor import Monitor
from linquery.program import Answer
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Batch, Offer, T, first_least
from linquery.running.referee import BlockAnswer
from linquery.running.results import restate_result
from linquery.trees.parameters import Parameters


class Substitution(Computed[Terms]):
    """Puts a form in for each cost, and restates each definition only once, as `keep` has it."""

    def __init__(self, costs: Sequence[Form], keep: Callable[[Form], Form] = lambda form: form):
        self._costs, self._keep = costs, keep

    def compute(self, definition: Definition) -> Terms:
        return self._keep(from_terms(self._terms(definition.terms)))._terms

    def form(self, form: Form) -> Form:
        """The form with the costs put in."""
        return from_terms(self._terms(written_terms(form)))

    def asking(self, algorithm: Algorithm[T], monitor: Monitor) -> Algorithm[T]:
        """The algorithm with its questions restated, but not its result.

        Ties are broken in c, before the restating, so it does just what it does at c.
        """
        signs: Any = None
        submitted: list[BlockAnswer] = []
        submit, monitor.submit = monitor.submit, submitted.append
        while True:
            try:
                batch = algorithm.send(signs)
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            finally:  # the referee knows only the new symbols
                for maximizer, objective, x in submitted:
                    submit(BlockAnswer(maximizer, objective and list(map(self.form, objective)), x))
                submitted.clear()
            if type(batch) is Offer and batch.is_real:
                signs = [(yield from first_least(list(map(self.form, batch.values)), batch.step))]
                continue
            questions, blocks, signs, asked = pose(batch)
            replies = yield Batch(list(map(self.form, questions)), batch.step, blocks, exact=True)
            for k, reply in zip(asked, replies):
                signs[k] = -signs[k] if reply > 0 else signs[k]

    def _terms(self, terms: Mapping[Any, Rational]) -> Terms:
        total: Terms = {}
        for symbol, a in terms.items():
            if type(symbol) is not int:
                add_terms(total, a, self[symbol])
            else:
                add_terms(total, a, {symbol: 1} if symbol < 0 else self._costs[symbol]._terms)
        return total


@dataclass(frozen=True)
class _InParameters:
    solver: Solver[Answer]
    parameters: Parameters

    def __call__(self, monitor: Monitor) -> Algorithm[Answer]:
        substitution = Substitution(self.parameters.forms)
        found = yield from substitution.asking(self.solver(monitor), monitor)
        answer: Answer = restate_result(found, substitution.form)
        return answer


def in_parameters(solver: Solver[Any], parameters: Parameters | None) -> Solver[Any]:
    """A program's solver as a linear algorithm in θ, or as it is if there are no parameters."""
    return solver if parameters is None else _InParameters(solver, parameters)
