"""Decides a stated property over whole cells: each case in which it is false must be empty."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from linquery.checker.cases import Case, Share, Splitter
from linquery.checker.parts import Cells
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import is_bool
from linquery.running.lost_verdicts import LostVerdicts
from linquery.trees.structure import Branch

Claim: TypeAlias = Callable[..., Any]
"""Plain Python that takes the costs, a result and any alternative. It returns a bool, or an
iterable of bools."""


class Decided(NamedTuple):
    """What a claim comes to on one share."""

    counterexample: tuple[Branch, Vector, int] | None
    """A leaf, a c in its cell, and the position of an alternative."""
    spoke: list[Branch]
    """The leaves on which it gave a verdict, and not only empty iterables."""
    obstacle: str | None
    """Why it was not cross-checked on plain numbers."""


def decide(claim: Claim, share: Share) -> Decided:
    """Find a counterexample in a share, or show that there is none."""
    splitter, spoke = splitter_for(claim, share.cells(), share.alternatives), 0
    for _, group in groupby(verdicts(splitter), lambda case: case.item):
        silent, true = 0, []
        for value, part, item, _ in group:
            if value is None:
                silent |= part.leaves
            elif value:
                true += [part] if part.leaves & ~spoke else []
            elif (point := part.point()) is not None:
                found = share.leaves[point.leaf].branch, point.c, share.first + item
                return Decided(found, [], None)
        for part in true:  # it may be empty where the claim is silent on the rest of a cell
            spoke |= part.leaves & ~silent
            while (point := part.point(~spoke)) is not None:
                spoke |= 1 << point.leaf
    branches = [leaf.branch for k, leaf in enumerate(share.leaves) if spoke >> k & 1]
    return Decided(None, branches, splitter.obstacle)


def splitter_for(claim: Claim, cells: Cells, alternatives: Any = None) -> Splitter:
    """The splitter whose values are the claim's verdicts."""
    return Splitter(partial(_claimed, claim), alternatives, cells, LostVerdicts)


def verdicts(splitter: Splitter) -> Iterator[Case]:
    """Cases in which the claim is True or False, or None where it states nothing at all."""
    for case in splitter.cases():
        if case.value is not False and case.watched.problem is not None:
            raise InputError(case.watched.problem)
        yield case


def _claimed(claim: Claim, *arguments: Any) -> bool | None:
    return _verdict(claim(*arguments))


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
