"""A program's solver as a linear algorithm in the parameters of its costs.

The solver knows nothing of them. It asks about c, and each question is restated on its way to the
oracle.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from linquery.algebra.definitions import Computed, Definition, Terms, add_terms
from linquery.algebra.forms import Form, from_terms, written_terms
from linquery.driver import Solver, pose
from linquery.monitor import Monitor
from linquery.program import Answer
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Batch
from linquery.running.referee import BlockAnswer
from linquery.running.results import restate_result
from linquery.trees.parameters import Parameters


class Substitution(Computed[Terms]):
    """Restates forms in c as forms in θ, and each definition in them only once."""

    def __init__(self, parameters: Parameters) -> None:
        self._costs = parameters.forms

    def compute(self, definition: Definition) -> Terms:
        return self._terms(definition.terms)

    def form(self, form: Form) -> Form:
        """The form with c₀ + H·θ put in."""
        return from_terms(self._terms(written_terms(form)))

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
    """Ties are broken in c, before the restating, so the solver does just what it does at c."""

    solver: Solver[Answer]
    parameters: Parameters

    def __call__(self, monitor: Monitor) -> Algorithm[Answer]:
        algorithm, restated = self.solver(monitor), Substitution(self.parameters).form
        signs: Any = None
        submitted: list[BlockAnswer] = []
        submit, monitor.submit = monitor.submit, submitted.append
        while True:
            try:
                batch = algorithm.send(signs)
            except StopIteration as finished:
                answer: Answer = restate_result(finished.value, restated)
                return answer
            finally:  # the referee knows only θ
                for maximizer, objective, x in submitted:
                    submit(BlockAnswer(maximizer, objective and list(map(restated, objective)), x))
                submitted.clear()
            questions, blocks, signs, asked = pose(batch)
            replies = yield Batch(list(map(restated, questions)), batch.step, blocks, exact=True)
            for k, reply in zip(asked, replies):
                signs[k] = -signs[k] if reply > 0 else signs[k]


def in_parameters(solver: Solver[Any], parameters: Parameters | None) -> Solver[Any]:
    """A program's solver as a linear algorithm in θ, or as it is if there are no parameters."""
    return solver if parameters is None else _InParameters(solver, parameters)
