"""The cells of a tree as polyhedra that may lack some of their faces, and cutting them further.

Invariant: the children of a part divide it, ties included, and none of them is empty.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from linquery.algebra.cones import Cone, Ints, determined_by, dot, facets, opposite, row_of
from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.trees.domain import Restriction
from linquery.trees.prover import Prover
from linquery.trees.structure import Leaf, Structure

Rows: TypeAlias = Sequence[tuple[Ints, bool]]
"""Inequalities in the free costs: each is a row of a cone, and whether it is strict."""


@dataclass(eq=False)
class Part:
    """The points of a cone's polyhedron at which the `strict` rows are negative."""

    cone: Cone
    strict: tuple[Ints, ...] = ()
    rows: Rows = ()
    """What cuts it out of its parent."""
    children: list[Part] = field(default_factory=list)
    label: int | None = None
    """For a part without children: the number of its result, if it has one to give."""

    @cached_property
    def inner(self) -> Ints:
        """A point of the relative interior. A row that is 0 there is 0 on the whole cone."""
        return tuple(map(sum, zip(*self.cone.rays)))

    @cached_property
    def faces(self) -> tuple[list[Ints], list[Ints]]:
        """The rows of the facets, and those of the equations."""
        return facets(self.cone.generators, self.cone.size)

    def where(self, rows: Iterable[tuple[Ints, bool]]) -> Part | None:
        """The part of it that satisfies some inequalities, unless that is empty."""
        cone, needed = self.cone, []
        for row, strict in rows:
            cut = cone.cut(row)
            if cut is not cone or (strict and not all(dot(row, ray) for ray in cone.rays)):
                needed.append((row, strict))
                if not (cone := cut).has_point:
                    return None
        part = Part(cone, (*self.strict, *(row for row, strict in needed if strict)), needed)
        return part if not needed or all(dot(row, part.inner) for row in part.strict) else None

    def carve(self, rows: Rows) -> Part | None:
        """Make a child without a label where some inequalities hold, and others of the rest."""
        for k, (row, strict) in enumerate(rows):
            if rest := self.where([*rows[:k], (opposite(row), not strict)]):
                rest.label = self.label
                self.children.append(rest)
        self.children += [inside] if (inside := self.where(rows)) else []
        self.label = None
        return inside

    def met(self, rows: Rows) -> Iterator[tuple[Part, Part]]:
        """Each childless part in it that meets a polyhedron, and what the two have in common."""
        stack = [(self, self.where(rows))]
        while stack:
            part, common = stack.pop()
            if common and not part.children:
                yield part, common
            elif common:
                stack += [(child, common.where(child.rows)) for child in reversed(part.children)]


def cells(tree: Structure, label: Callable[[Leaf], int]) -> Part:
    """All c that satisfy the domain's equations, divided as the tree divides them."""
    free, restricted = tree.domain.free(tree.dimension), Restriction(tree.domain.fixed).form

    def rows_of(stated: Iterable[Inequality]) -> Iterator[tuple[Ints, bool]]:
        return ((row_of(restricted(one.form), free), one.strict) for one in stated)

    whole = Part(Cone.of(_equations(tree), free))
    domain = whole.carve(list(rows_of(tree.domain.inequalities)))
    stack = [(domain, tree.root)] if domain else []
    while stack:
        part, at = stack.pop()
        if at < 0:
            part.label = label(end) if isinstance(end := tree.end(at), Leaf) else None
            continue
        ways = {
            branch: child
            for branch in tree.branches(at)
            if (child := part.where(rows_of(tree.conditions(branch))))
        }
        part.children = list(ways.values()) if len(ways) > 1 else []
        stack += [(ways[one] if part.children else part, tree.target(one)) for one in ways]
    return whole


def varying(tree: Structure) -> list[int]:
    """The costs that are not fixed, less the last ones that the domain's equations determine."""
    free = tree.domain.free(tree.dimension)[::-1]
    if equations := _equations(tree):
        free = [free[determined_by(line)] for line in Cone.of(equations, free).lines]
    return sorted(free)


def _equations(tree: Structure) -> list[Form]:
    """The forms of the domain's inequalities that are 0 on all of it."""
    stated = dict(enumerate(map(tree.domain.restrict, tree.domain.inequalities)))
    domain = Prover.start(tree.domain, tree.dimension).assume_all(stated) if stated else ()
    if isinstance(domain, tuple):
        return []
    inner = domain.witness()
    tight = (Inequality(one.form, True) for one in stated.values() if not one.form.evaluate(inner))
    return [one.form for one in tight if isinstance(domain.assume(len(stated), one), tuple)]
