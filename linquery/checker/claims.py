"""Decides a stated property over a whole cell, by splitting the cell into cases.

The property is a linear algorithm too. Run at one c, it gives a verdict for all c that answer its
questions in the same way. Any other c of the cell gives the first different answer somewhere, so
for each question the opposite answer is either refuted by multipliers or is a case of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.checker.premises import Premises, Search
from linquery.driver import drive
from linquery.errors import InputError, NotRepeatableError
from linquery.oracles import ExactOracle
from linquery.program import Vector
from linquery.running.functions import as_algorithm
from linquery.running.results import convert_result
from linquery.running.tracers import as_tracer
from linquery.trees.structure import Leaf

Claim: TypeAlias = Callable[[list[Any], Any], Any]
"""Plain Python that takes the costs and a result, and returns a bool or an iterable of bools."""


class Case(NamedTuple):
    """The claim's verdict wherever these inequalities hold, as they do at `point`."""

    holds: bool
    inequalities: list[Inequality]
    point: Vector


def cases(claim: Claim, leaf: Leaf, premises: Premises, search: Search) -> Iterator[Case]:
    """Cases that cover the leaf's cell."""
    costs = Form.costs(premises.tree.dimension)

    def stated(c: list[Any]) -> bool:
        return _verdict(claim(c, convert_result(leaf.result, as_tracer)))

    stack: list[tuple[Search, Vector, list[Inequality], list[Inequality]]]
    stack = [(search, leaf.witness, [], [])]
    while stack:
        search, point, assumed, settled = stack.pop()
        premises.check_point(point, "a point from the prover")
        holds, path = drive(as_algorithm(stated, costs), ExactOracle(point))
        answers = [Inequality.answered(*answered) for answered in path.answers()]
        if answers[: len(settled)] != settled:
            raise NotRepeatableError("after the same answers, the claim asked different questions")
        yield Case(holds, answers, point)
        for k in range(len(settled), len(answers)):
            position, opposite = len(premises) + len(assumed), answers[k].negated()
            other = search.assume(position, opposite)
            if isinstance(other, tuple):
                premises.check_contradiction(other, [*assumed, opposite])
                continue
            stack.append((other, other.witness(), [*assumed, opposite], [*answers[:k], opposite]))
            same = search.assume(position, answers[k])
            assert not isinstance(same, tuple), "the point is in it"
            search, assumed = same, [*assumed, answers[k]]


def _verdict(value: Any) -> bool:
    if type(value).__name__ in ("bool", "bool_"):
        return bool(value)
    if isinstance(value, Iterable) and not isinstance(value, (str, dict)):
        return all(map(_verdict, value))
    raise InputError(
        f"a claim must return True, False or an iterable of them, not a {type(value).__name__}"
    )
