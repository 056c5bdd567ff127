"""Where each result of a function's tree holds: its cells, merged into few polyhedra.

The cells of the most dimensions are merged first, into the relative interiors of their hulls. Each
of those then takes the faces that are still to be had. What is left has fewer dimensions, and goes
round again.

Invariant: a region takes only points that have the label of its result, and they then lose it. So
regions are true and do not overlap, and in the end they cover the cells of all leaves.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from linquery.algebra.cones import Ints, dot, facets, lowest_terms, opposite
from linquery.algebra.forms import Form
from linquery.errors import InputError
from linquery.rationals import Rational, divide
from linquery.regions.parts import Part, Rows, cells, varying
from linquery.regions.table import Region, cell_of
from linquery.running.results import map_forms
from linquery.trees.domain import Restriction
from linquery.trees.structure import Leaf, Structure


class _TooManyCosts(InputError, AttributeError):
    """As an AttributeError, it lets `hasattr` and `inspect` pass over `Tree.regions`."""


def result_regions(tree: Structure, key: Callable[[Any], Hashable]) -> list[Region]:
    """The regions from left to right. Results with the same `key` count as one."""
    if len(axes := varying(tree)) > 2:
        raise _TooManyCosts(
            f"a function has regions for one or two varying costs, and here {len(axes):,} vary: "
            "explore it with `vary` or `fixed`, or use .solutions()"
        )
    restricted = Restriction(tree.domain.fixed).form
    labels: dict[Hashable, int] = {}
    results: dict[int, Any] = {}

    def put_in(form: Form) -> Any:
        return rest.constant if (rest := restricted(form)).is_constant else rest

    def label(leaf: Leaf) -> int:
        result = map_forms(leaf.result, put_in)
        results.setdefault(k := labels.setdefault(key(result), len(labels)), result)
        return k

    whole = cells(tree, label)

    def place(found: tuple[int, Rows]) -> list[Rational]:
        region = whole.where(found[1])
        assert region is not None, "it holds its interior"
        return [divide(a, region.inner[-1]) for a in region.inner]

    return [
        Region(results[k], (), cell_of(tree, dict(rows)), tree.costs, tuple(axes))
        for k, rows in sorted(_merged(whole), key=place)
    ]


def _merged(whole: Part) -> Iterator[tuple[int, Rows]]:
    """Each region with its label."""
    for equations in range(whole.cone.size):
        groups: dict[int, list[Part]] = {}
        for part, _ in whole.met(()):
            if part.label is not None and len(part.faces[1]) == equations:
                groups.setdefault(part.label, []).append(part)
        interiors = [(k, rows) for k in groups for rows in _take_interiors(whole, groups[k])]
        for k, interior in interiors:
            _take(whole, rows := _with_faces(whole, k, interior))
            yield k, rows


def _take_interiors(whole: Part, left: list[Part]) -> Iterator[Rows]:
    """Divide parts of one label and dimension into convex groups, and take their interiors.

    A group is all that hangs together with its first part, or else it grows by one at a time.
    """
    while left:
        joined, tried = left[:1], set[Part]()
        for part in joined:
            joined += _neighbours(part.faces[0], left, set(joined))
        found = _hull(whole, joined) or _hull(whole, joined[:1])
        assert found is not None, "a part is convex"
        members, rows = found
        while other := next(_neighbours(_sides(rows), joined, members | tried), None):
            tried.add(other)
            members, rows = _hull(whole, [other, *members]) or (members, rows)
        _take(whole, rows)
        left = [part for part in left if part not in members]
        yield rows


def _sides(interior: Rows) -> list[Ints]:
    return [row for row, strict in interior if strict]


def _neighbours(sides: Sequence[Ints], parts: Sequence[Part], known: set[Part]) -> Iterator[Part]:
    """The new parts that lie against one facet of a polyhedron, and beyond no other."""
    behind = set(map(opposite, sides))
    for part in parts:
        if part not in known and not behind.isdisjoint(part.faces[0]):
            corners = part.cone.generators
            if sum(all(dot(row, v) >= 0 for v in corners) for row in sides) == 1:
                yield part


def _hull(whole: Part, parts: Sequence[Part]) -> tuple[set[Part], Rows] | None:
    """The fewest parts, with these among them, that fill the relative interior of their hull.

    Parts of fewer dimensions help without being counted. None if another label is in the way.
    """
    first, members, size = parts[0], set(parts), 0
    while size < (size := len(members)):
        corners = {v for part in members for v in part.cone.generators}
        sides, equations = facets(corners, whole.cone.size)
        rows = [(row, False) for row in (*equations, *map(opposite, equations))]
        rows += [(row, True) for row in sorted(sides) if any(row[:-1])]
        for part, _ in whole.met(rows):
            if part.label != first.label:
                return None
            if len(part.faces[1]) == len(first.faces[1]):
                members.add(part)
    return members, rows


def _with_faces(whole: Part, label: int, interior: Rows) -> Rows:
    """An interior that is taken, and each face of it that has the label at all of its points.

    A face is known by the facets that meet there, and the sum of their rows cuts off nothing else.
    """
    rows = {row: False for row, _ in interior}
    lacking = {
        frozenset(row for row in _sides(interior) if not dot(row, common.inner))
        for part, common in whole.met(list(rows.items()))
        if part.label != label
    } - {frozenset()}
    for face in lacking:
        if not any(larger < face for larger in lacking):
            rows[lowest_terms(list(map(sum, zip(*face))))] = True
    return list(rows.items())


def _take(whole: Part, rows: Rows) -> None:
    for part, _ in list(whole.met(rows)):
        if part.label is not None:
            part.carve(rows)
