"""Decides a stated property over a whole cell, by splitting the cell into cases.

The property is a linear algorithm too. Run at one c, it gives a verdict for all c that answer its
questions in the same way. Any other c of the cell gives the first different answer somewhere, so
for each question the opposite answer is either refuted by multipliers or is a case of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.checker.premises import Premises, Search
from linquery.driver import drive
from linquery.errors import InputError, NotRepeatableError
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.rationals import is_bool
from linquery.running.cross_check import cross_check, explaining_failures
from linquery.running.functions import as_algorithm
from linquery.running.lost_verdicts import LostVerdicts
from linquery.running.results import convert_result
from linquery.running.tracers import as_tracer
from linquery.trees.structure import Leaf

Claim: TypeAlias = Callable[[list[Any], Any], Any]
"""Plain Python that takes the costs and a result, and returns a bool or an iterable of bools."""


class Case(NamedTuple):
    """A function's value wherever these inequalities hold in a cell, as they do at `point`."""

    value: Any
    inequalities: list[Inequality]
    point: Vector
    assumed: list[Inequality]
    """The inequalities that the cell does not imply. They follow its premises."""
    search: Search
    """In the part of the cell where they hold."""
    obstacle: str | None
    """Why the function was not cross-checked on plain numbers."""
    watched: Any


def cases(
    fn: Claim,
    leaf: Leaf,
    premises: Premises,
    search: Search,
    watch: Callable[[], AbstractContextManager[Any]] = nullcontext,
) -> Iterator[Case]:
    """Cases that cover the leaf's cell, for any function of the costs and the result.

    Each run on forms is made within a `watch()`, whose value the case keeps.
    """
    costs, fixed = Form.costs(premises.tree.dimension), premises.tree.domain.fixed

    def call(convert: Callable[[Form], Any]) -> Any:
        return fn(list(map(convert, costs)), convert_result(leaf.result, convert))

    stack: list[tuple[Search, Vector, list[Inequality], list[Inequality]]]
    stack = [(search, leaf.witness, [], [])]
    while stack:
        search, point, assumed, settled = stack.pop()
        premises.check_point(point, "a point from the prover")
        with explaining_failures(call, point), watch() as watched:
            value, path = drive(as_algorithm(lambda _: call(as_tracer), ()), ExactOracle(point))
        answers = [Inequality.answered(*answered) for answered in path.answers()]
        if answers[: len(settled)] != settled:
            raise NotRepeatableError("after the same answers, the claim asked different questions")
        obstacle = cross_check(call, value, path, point, fixed, premises.hold_at)
        known = set(settled)
        for k in range(len(settled), len(answers)):
            if answers[k] in known:
                continue
            known.add(answers[k])
            position, opposite = len(premises) + len(assumed), answers[k].negated()
            other = search.assume(position, opposite)
            if isinstance(other, tuple):
                premises.check_contradiction(other, [*assumed, opposite])
                continue
            stack.append((other, other.witness(), [*assumed, opposite], [*answers[:k], opposite]))
            same = search.assume(position, answers[k])
            assert not isinstance(same, tuple), "the point is in it"
            search, assumed = same, [*assumed, answers[k]]
        yield Case(value, answers, point, assumed, search, obstacle, watched)


def verdicts(claim: Claim, leaf: Leaf, premises: Premises, search: Search) -> Iterator[Case]:
    """Cases in which the claim is True or False, or None where it states nothing at all."""
    for case in cases(lambda c, r: _verdict(claim(c, r)), leaf, premises, search, LostVerdicts):
        if case.value is not False and case.watched.problem is not None:
            raise InputError(case.watched.problem)
        yield case


def _verdict(value: Any) -> bool | None:
    if is_bool(value):
        return bool(value)
    if not isinstance(value, Iterable) or isinstance(value, (str, dict)):
        raise InputError(
            f"a claim must return True, False or an iterable of them, not a {type(value).__name__}"
        )
    found = None
    for part in _parts(value):
        if (verdict := _verdict(part)) is False:
            return False
        found = found or verdict
    return found


def _parts(items: Iterable[Any]) -> Iterator[Any]:
    """The items of a claim's result, and then the bool that it returns if it is a generator."""
    returned = yield from items  # type: ignore[func-returns-value]
    if is_bool(returned):
        yield returned
