"""Linear algorithms as coroutines (section 2 of the paper), and ways to put them together.

An algorithm yields a `Batch` of forms, is sent their signs, and in the end returns its result.
It never holds c or the oracle, so the signs are all that it can learn. For how a user's outermost
function asks its oracle, see `functions.run_on_forms`.

Signs are those at c + (δ, δ², …), for an infinitesimal δ with ε_0 ≫ δ ≫ ε_1. So a sign is 0 only
for a form that is zero whatever c is, optima are unique, and every answer is also true of c
itself in the weak sense: sign +1 implies form ≥ 0.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias, TypeVar

from linquery.algebra.forms import Form, add_multiple, costless_terms, without_epsilons
from linquery.algebra.symbols import CONSTANT, epsilon_symbol, is_epsilon
from linquery.rationals import Rational, sign

T = TypeVar("T")


class Step(NamedTuple):
    """The part of an algorithm that asks a batch."""

    name: str = ""
    level: int = 0
    """Depth in the algorithm's recursion; 0 is the top."""
    test: int = 0
    """The number of the innermost hyperplane test under way, from 1; 0 outside all tests."""


class Batch(NamedTuple):
    """Forms whose signs can be found independently of each other: one parallel round."""

    forms: Sequence[Form]
    step: Step = Step()
    blocks: Sequence[int] | None = None
    """For each form, the index of the block that asks."""
    exact: bool = False
    """Leave δ out: the reply is positive if form > 0 at c itself, and not positive otherwise.

    No tie is broken, so a form with definitions is asked as it is, even if they all cancel.
    """


class Offer(Batch):
    """An empty batch, which offers to have the first least of `values` found in one decision.

    The driver may reply with that position. Whatever stands in between need not know of offers: it
    sees no forms and replies with no signs, and the algorithm then compares the values itself.
    """

    values: Sequence[Form]

    @property
    def is_real(self) -> bool:
        """Whether no value has an ε or a λ, which a node could not hold."""
        return all(j == CONSTANT for value in self.values for j in costless_terms(value))


Algorithm: TypeAlias = Generator[Batch, Sequence[int], T]


def sign_of(form: Form, step: Step) -> Algorithm[int]:
    """The sign of one form."""
    return (yield Batch((form,), step))[0]


def is_positive(form: Form, step: Step) -> Algorithm[bool]:
    """Whether form > 0 at c itself, with no tie-breaking."""
    return (yield Batch((form,), step, exact=True))[0] > 0


def are_positive(forms: Sequence[Form], step: Step) -> Algorithm[list[bool]]:
    """`is_positive` for each form, in one round."""
    return [sign > 0 for sign in (yield Batch(forms, step, exact=True))]


def first_least(values: Sequence[Form], step: Step) -> Algorithm[int]:
    """The first position of the least value at c itself, as one decision if that can be."""
    offer = Offer((), step, exact=True)
    offer.values = values
    reply = (yield offer) if len(values) > 1 else ()
    return reply[0] if reply else (yield from knockout(values, step))


def knockout(values: Sequence[Form], step: Step) -> Algorithm[int]:
    """The same position, by a tournament of ⌈log₂ n⌉ rounds."""
    left = list(range(len(values)))
    while len(left) > 1:
        pairs = list(zip(left[::2], left[1::2]))
        leads = [add_multiple(values[i], -1, values[j]) for i, j in pairs]
        signs = yield Batch(leads, step, exact=True)
        left[: 2 * len(pairs)] = [pair[sign > 0] for pair, sign in zip(pairs, signs)]
    return left[0]


def lockstep(
    algorithms: Iterable[Algorithm[T]], step: Step, blocks: Sequence[int] | None = None
) -> Algorithm[list[T]]:
    """Run algorithms side by side, merging their batches round by round.

    Queries are credited to the algorithm's entry in `blocks`, by default its position. `exact`
    is dropped: the algorithms all work at c + (δ, δ², …), where their question has an answer too.
    """
    running = list(enumerate(algorithms))
    results: list[T] = [None] * len(running)  # type: ignore[list-item]
    replies: Sequence[Sequence[int] | None] = [None] * len(running)
    while running:
        forms: list[Form] = []
        owners: list[int] = []
        ends = [0]
        waiting = []
        for entry, reply in zip(running, replies):
            index, algorithm = entry
            try:
                asked = algorithm.send(reply).forms  # type: ignore[arg-type]
            except StopIteration as finished:
                results[index] = finished.value
            else:
                forms += asked
                owners += [index if blocks is None else blocks[index]] * len(asked)
                ends.append(len(forms))
                waiting.append(entry)
        running = waiting
        signs = (yield Batch(forms, step, owners)) if forms else ()
        replies = [signs[start:end] for start, end in zip(ends, ends[1:])]  # noqa: RUF007
    return results


def side_by_side(algorithms: Iterable[Algorithm[T]], step: Step) -> Algorithm[list[T]]:
    """Like `lockstep`, but a batch that is `exact` stays so. Each step takes up to two rounds."""
    running = dict(enumerate(algorithms))
    results: list[T] = [None] * len(running)  # type: ignore[list-item]
    replies: dict[int, Sequence[int]] = {}
    while running:
        asked: tuple[dict[int, Batch], dict[int, Batch]] = {}, {}
        for index, algorithm in list(running.items()):
            try:
                batch = algorithm.send(replies.get(index))  # type: ignore[arg-type]
                asked[batch.exact][index] = batch
            except StopIteration as finished:
                results[index] = finished.value
                del running[index]
        for exact, batches in enumerate(asked):
            if batches:
                forms = [form for batch in batches.values() for form in batch.forms]
                signs = iter((yield Batch(forms, step, exact=bool(exact))))
                replies |= {i: list(islice(signs, len(b.forms))) for i, b in batches.items()}
    return results


def hide_infinitesimals(algorithm: Algorithm[T], level: int) -> Algorithm[T]:
    """Keep ε_level and all smaller infinitesimals out of the algorithm's queries.

    They only decide a sign when the rest of the form is zero. Settling that here lets blocks that
    run side by side each have their own.
    """
    reply: Sequence[int] | None = None
    while True:
        try:
            batch = algorithm.send(reply)  # type: ignore[arg-type]
        except StopIteration as finished:
            return finished.value  # type: ignore[no-any-return]
        full = list(batch.forms)
        signs = yield Batch([without_epsilons(f, level) for f in full], batch.step, batch.blocks)
        reply = [s or infinitesimal_sign(costless_terms(f), level) for s, f in zip(signs, full)]


def infinitesimal_sign(terms: Mapping[int, Rational], level: int = 0) -> int:
    """The sign of the part of a form that is made of ε_level and smaller infinitesimals."""
    largest = epsilon_symbol(level)
    own = [j for j in terms if j <= largest and is_epsilon(j)]
    return sign(terms[max(own)]) if own else 0
