"""Signs at c itself, for a search on a user's function.

The LP methods work at c + (δ, δ², …), which does no harm because an LP's optimum is continuous in
c. A user's function may jump where a cost is zero, so here a tie in c is left to the search's own
symbols, and is a true zero if it has none.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import Form, costless_terms, without_epsilons, written_terms
from linquery.algebra.symbols import CONSTANT, epsilon_symbol, is_epsilon
from linquery.rationals import sign
from linquery.running.algorithms import Algorithm, Batch, T, infinitesimal_sign


def at_c_itself(algorithm: Algorithm[T], first: int) -> Algorithm[T]:
    """The algorithm with `exact` questions only, and none of its own symbols in them.

    Those are the ε's and λ's from index `first` on. A search settles its unknowns itself, so such a
    λ that is left stands for an infinitely large number.
    """
    largest = epsilon_symbol(first)
    signs: Sequence[int] | None = None
    try:
        while True:
            try:
                batch = algorithm.send(signs)  # type: ignore[arg-type]
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            symbols = [j for form in batch.forms for j in written_terms(form) if type(j) is int]
            if batch.exact and min(symbols, default=0) > largest:
                signs = yield batch
            else:
                signs = yield from _signs(batch, first)
    finally:
        algorithm.close()


def _signs(batch: Batch, first: int) -> Algorithm[list[int]]:
    """A sign takes a second question only if it may be a true zero, and that is wanted."""
    largest, signs = epsilon_symbol(first), []
    questions: dict[int, tuple[Form, int]] = {}
    for k, form in enumerate(batch.forms):
        own, real = costless_terms(form), without_epsilons(form, first)
        far = next((a for j, a in own.items() if j < largest and not is_epsilon(j)), 0)
        tie, terms = infinitesimal_sign(own, first), written_terms(real)
        if far or terms.keys() <= {CONSTANT}:
            signs.append(sign(far or terms.get(CONSTANT, 0) or tie))
        else:
            signs.append(tie)
            questions[k] = (-real, -1) if tie > 0 else (real, 1)
    for _ in range(1 if batch.exact else 2):
        if questions:
            replies = yield Batch([form for form, _ in questions.values()], batch.step, exact=True)
            for (k, (_, side)), reply in zip(questions.items(), replies):
                signs[k] = side if reply > 0 else signs[k]
            questions = {k: (-form, -1) for k, (form, _) in questions.items() if not signs[k]}
    return signs
