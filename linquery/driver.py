"""Runs an algorithm against an oracle: turns each sign into one question, and records it.

The sign of f at c + (δ, δ², …) costs a single question, because the first non-zero coefficient of
f says which way a tie falls. If it is negative we ask "f ≤ 0?", and yes means −1. If it is positive
we ask "−f ≤ 0?", and yes means +1.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import TypeAlias, TypeVar

from linquery.algebra.definitions import NO_COST, Terms, leading_of, leading_term
from linquery.algebra.packed import Packed, PackedForms, pack_all, scale_packed, unpack
from linquery.algebra.questions import Among
from linquery.algebra.symbols import CONSTANT, epsilon_symbol, is_epsilon
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle, Oracle
from linquery.rationals import Rational, sign
from linquery.running.algorithms import Algorithm, Batch, Offer, infinitesimal_sign, knockout
from linquery.running.path import Chosen, Path, Round
from linquery.running.referee import BlockAnswer, Referee

T = TypeVar("T")

Solver: TypeAlias = Callable[[Monitor], Algorithm[T]]
"""Starts an algorithm afresh each time that it is called."""

_ABOVE_DELTA = epsilon_symbol(0)


def drive(
    algorithm: Algorithm[T], oracle: Oracle, monitor: Monitor | None = None
) -> tuple[T, Path]:
    """Run an algorithm to its end, and record what it asks.

    Parameters:
        algorithm: a linear algorithm that has not started, such as `solution.solver(Monitor())`.
        oracle: any object whose `ask(forms)` says for each form whether it is at most zero.
        monitor: counts the queries, may limit the run, and tells its listener each `Round`.
    Returns: the algorithm's result, and the `Path`.
    Raises: what the algorithm or the oracle raises, and LimitError.
    Cost: one call of `ask` for each round, and about 200 bytes for each query.

    >>> from linquery import Form
    >>> from linquery.running.functions import as_algorithm
    >>> best, path = drive(as_algorithm(max, Form.costs(3)), ExactOracle([5, 9, 2]))
    >>> best, len(path)
    (c1, 2)
    """
    path = Path()
    return run(algorithm, oracle, monitor, path.append), path


def run(
    algorithm: Algorithm[T],
    oracle: Oracle,
    monitor: Monitor | None = None,
    record: Callable[[Round], None] | None = None,
) -> T:
    """Like `drive`, but no question is kept, except by `record`, which is given each round."""
    monitor = monitor or Monitor()
    signs: Sequence[int] | None = None
    referee = oracle.referee() if isinstance(oracle, ExactOracle) else Referee()
    submitted: list[BlockAnswer] = []
    former = monitor.submit, monitor.tried_out
    monitor.submit, monitor.tried_out = submitted.append, set()
    try:
        while True:
            try:
                batch = algorithm.send(signs)  # type: ignore[arg-type]
            except StopIteration as finished:
                return finished.value  # type: ignore[no-any-return]
            finally:  # a block's wrong answer may be the cause of an exception
                for answer in submitted:
                    referee.judge(answer)
                submitted.clear()
            monitor.check()
            if type(batch) is Offer and batch.is_real:
                signs = _choose(batch, oracle, monitor, record)
            else:
                signs = _find_signs(batch, oracle, monitor, record)
    finally:
        monitor.submit, monitor.tried_out = former
        algorithm.close()


def compute(algorithm: Algorithm[T], monitor: Monitor | None = None) -> T:
    """Run an algorithm whose forms do not mention c, so that it has nothing to ask."""
    return run(algorithm, ExactOracle(()), monitor)


def pose(batch: Batch) -> tuple[PackedForms, Sequence[int] | None, list[int], Sequence[int]]:
    """The questions for a batch, their blocks, and the sign of each form if every answer is yes.

    Last comes the position of each question's form. An answer of no turns that form's sign.
    """
    _, _, blocks, exact = batch
    forms = pack_all(batch.forms)
    signs = _exact_ties(forms) if exact else _ties(forms)
    if 0 not in signs:
        return _facing(forms, signs), blocks, signs, range(len(forms))
    real, asked = [], []
    for k, form in enumerate(forms):
        if not signs[k]:
            form, signs[k] = _without_infinitesimals(form, exact)
        if form:
            real.append(form)
            asked.append(k)
    blocks = blocks and [blocks[k] for k in asked]
    return _facing(real, [signs[k] for k in asked]), blocks, signs, asked


def _find_signs(
    batch: Batch, oracle: Oracle, monitor: Monitor, record: Callable[[Round], None] | None
) -> list[int]:
    questions, blocks, signs, asked = pose(batch)
    answers = oracle.ask(questions) if questions.packed else []
    for k, yes in zip(asked, answers):
        if not yes:
            signs[k] = -signs[k]
    if answers:
        monitor.queries += len(answers)
        monitor.rounds += 1
        if record is not None or monitor.listener is not None:
            done = Round(questions, bytes(answers), batch.step, blocks)
            if record is not None:
                record(done)
            monitor.emit(done)
    return signs


def _choose(
    offer: Offer, oracle: Oracle, monitor: Monitor, record: Callable[[Round], None] | None
) -> list[int]:
    """The winner of a choice."""
    values, before = Among(pack_all(offer.values)), monitor.queries
    tournament, signs = knockout(offer.values, offer.step), None
    try:
        while True:
            signs = _find_signs(tournament.send(signs), oracle, monitor, record)  # type: ignore[arg-type]
    except StopIteration as finished:
        winner: int = finished.value
    if record is not None and monitor.queries > before:
        chosen = Chosen((), b"", offer.step, None)
        chosen.values, chosen.winner, chosen.queries = values, winner, monitor.queries - before
        record(chosen)
    return [winner]


def _facing(forms: list[Packed], ties: list[int]) -> PackedForms:
    """The forms as questions to which the answer on a tie is yes."""
    if 1 in ties:
        forms = [form if tie < 0 else scale_packed(form, -1) for form, tie in zip(forms, ties)]
    return PackedForms(forms)


def _ties(forms: Sequence[Packed]) -> list[int]:
    """The sign of each form's first cost, or 0 where that takes a closer look.

    It is the common case of `leading_term`, written out because every query passes through it.
    """
    ties = []
    lead: Rational
    for form in forms:
        first, lead, k = NO_COST, 0, len(form)
        while k:
            k -= 2
            symbol = form[k]
            if type(symbol) is not int:
                symbol, a = symbol.leading or leading_of(symbol)
                if symbol < first:
                    first, lead = symbol, a * form[k + 1]
                elif symbol == first:
                    lead += a * form[k + 1]
            elif symbol <= first and symbol != CONSTANT:
                lead = form[k + 1] if symbol < first else lead + form[k + 1]
                if (first := symbol) < 0:
                    break
        ties.append(0 if first < 0 or not lead else 1 if lead > 0 else -1)
    return ties


def _exact_ties(forms: Sequence[Packed]) -> list[int]:
    """−1 for each form that can be asked as it is, and 0 for the others."""
    ties = []
    for form in forms:
        tie = 0
        for symbol in form[::2]:
            if type(symbol) is not int or symbol >= 0:
                tie = -1
            elif symbol != CONSTANT:
                tie = 0
                break
        ties.append(tie)
    return ties


def _without_infinitesimals(form: Packed, exact: bool) -> tuple[Packed, int]:
    """The real part of a form and its sign on a tie; or () and its sign, if it has no cost."""
    real: Terms = {}
    rest: Terms = {}
    for k in range(0, len(form), 2):
        symbol = form[k]
        (rest if type(symbol) is int and symbol < CONSTANT else real)[symbol] = form[k + 1]
    lead = -(len(real) > (CONSTANT in real)) if exact else leading_term(real)[1]
    if not lead:
        return (), sign(real.get(CONSTANT, 0)) or infinitesimal_sign(rest)
    if not all(map(is_epsilon, rest)):
        raise InputError(f"no oracle can answer for {unpack(form)}: λ is unknown")
    tie = (infinitesimal_sign(rest) or -1) if exact else sign(rest.get(_ABOVE_DELTA, lead))
    return tuple(chain.from_iterable(real.items())), tie
