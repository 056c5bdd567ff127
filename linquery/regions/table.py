"""Regions as users get them, and where each solution of a program's tree is optimal.

A leaf of a tree of regions has its corners. In any complete tree, x is optimal wherever no
other leaf's x is better and no leaf's ray improves.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

from gmpy2 import mpq

from linquery.algebra.cones import (
    Cone,
    Ints,
    determined_by,
    facets,
    form_of,
    lowest_terms,
    opposite,
    row_of,
)
from linquery.algebra.forms import Form, terms_of
from linquery.algebra.inequalities import Inequality, solved
from linquery.algebra.symbols import ParameterNames
from linquery.display.plane import hull
from linquery.errors import InputError
from linquery.outputs.plain import Exportable, Number, exact, named, plain
from linquery.program import Answer, Status, Vector
from linquery.rationals import Rational, as_mpq, divide
from linquery.regions.envelope import Envelope, ValuePiece
from linquery.running.results import map_forms
from linquery.support.printing import Displayed, render
from linquery.trees import arguments
from linquery.trees.arguments import Costs
from linquery.trees.cells import Cell
from linquery.trees.domain import Restriction
from linquery.trees.parameters import cost_form
from linquery.trees.structure import Leaf, Structure


@dataclass(frozen=True, repr=False)
class Region(Displayed, Exportable):
    """A polyhedron on which one x is optimal, one ray improves, or a function has one result.

    Test with `values in region`.
    """

    result: Any
    """What the function returns, with forms and the fixed costs put in; or a program's `Answer`."""
    _variables: tuple[str, ...]
    _cell: Cell
    _own: Vector | None
    _axes: tuple[int, ...]
    objective: Form | None = None
    """For a program: the optimal value as a form in the parameters."""

    @property
    def status(self) -> Status:
        """For a program: "optimal" or "unbounded"."""
        return self._answer.status

    @property
    def where(self) -> tuple[Inequality, ...]:
        """The region's inequalities, none of which is redundant. An equation is two of them."""
        return self._cell.inequalities

    @cached_property
    def x(self) -> tuple[mpq, ...]:
        """For a program: the optimal point, or a feasible one if it is unbounded."""
        return as_mpq(self._answer.x) or ()

    @property
    def values(self) -> dict[str, mpq]:
        """`x` by variable name."""
        return dict(zip(self._variables, self.x))

    @property
    def ray(self) -> tuple[mpq, ...] | None:
        """A direction from `x` in which the objective improves for ever."""
        return as_mpq(self._answer.ray)

    @cached_property
    def interval(self) -> tuple[mpq | None, mpq | None] | None:
        """With one parameter or varying cost, its two ends, where None is infinite."""
        if len(self._axes) != 1:
            return None
        points, directions = self._generators
        (low,), (high,) = min(points), max(points)
        return None if (-1,) in directions else low, None if (1,) in directions else high

    @cached_property
    def vertices(self) -> tuple[tuple[mpq, ...], ...] | None:
        """With two, the corners of its closure, anticlockwise. A half-plane has none."""
        if len(self._axes) != 2:
            return None
        points, directions = self._generators
        has_line = any(opposite(way) in directions for way in directions)
        return () if has_line else tuple(tuple(map(mpq, point)) for point in hull(points))

    def to_sympy(self, symbols: Sequence[Any] | None = None) -> list[Any]:
        """`where` as sympy relations, in the given symbols or else by name."""
        return [one.to_sympy(symbols or self._cell.names) for one in self.where]

    @property
    def _answer(self) -> Answer:
        if not isinstance(self.result, Answer):
            raise AttributeError("the region is about a function, not a program: use .result")
        return self.result

    @property
    def _generators(self) -> tuple[list[tuple[mpq, ...]], list[Ints]]:
        """Points on the axes, and directions without end, that span its closure."""
        free = self._cell.free(self._cell.dimension)
        cone = Cone.of((one.form for one in self.where), free)
        found = [([v[free.index(j)] for j in self._axes], v[-1]) for v in cone.generators]
        points = [tuple(mpq(a, scale) for a in v) for v, scale in found if scale]
        return points, [lowest_terms(v) for v, scale in found if not scale]

    def _data(self, number: Number, zeros: bool = True) -> dict[str, Any]:
        """The inequalities are text, as the `where` of `blockopt` takes them."""
        names, value = self._cell.names and ParameterNames(self._cell.names), self.objective
        place = {
            "where": [
                f"{a.format(names)} {sign} {b.format()}" for a, sign, b in map(solved, self.where)
            ],
            **{key: exact(end, number) for key, end in zip(("from", "to"), self.interval or ())},
        }
        if not isinstance(self.result, Answer):
            result = plain(map_forms(self.result, lambda form: form.format(names)), number)
            corners = {} if self.vertices is None else {"vertices": plain(self.vertices, number)}
            return {"result": result, **place, **corners}
        data: dict[str, Any] = {
            "objective": None
            if value is None
            else {
                "constant": number(value.constant),
                "slopes": {
                    Form.cost(j).format(names): number(a) for j, a in value.coefficients.items()
                },
            },
            **place,
            "x": named(self._variables, self._answer.x or (), number, zeros),
        }
        ray = self._answer.ray
        return data if ray is None else data | {"ray": named(self._variables, ray, number, zeros)}

    def __contains__(self, values: Costs) -> bool:
        cell = self._cell
        return (
            arguments.cost_vector(Structure(cell.dimension, cell.names, self._own), values) in cell
        )

    def __repr__(self) -> str:
        return render(self, "summary")


def cell_of(tree: Structure, rows: Mapping[Ints, bool]) -> Cell:
    """The cell of some rows in the free costs, each with whether it is strict."""
    free = tree.domain.free(tree.dimension)
    ordered = sorted(rows, key=lambda row: ([not a for a in row[:-1]], row))
    where = tuple(Inequality(form_of(row, free), rows[row]) for row in ordered)
    return Cell(tree.domain.fixed, where, tree.dimension, tree.names)


class RegionTable:
    """The regions of one program's tree, as it is now."""

    def __init__(self, tree: Structure) -> None:
        if tree.program is None:
            raise AttributeError("the tree is about a function, not a program: use .regions")
        self._tree, self._program = tree, tree.program
        self._symbols, self._restricted = (
            tuple(tree.domain.free(tree.dimension)),
            Restriction(tree.domain.fixed).form,
        )
        self._sense = 1 if tree.program.maximize else -1

    def optimal(self) -> list[Region]:
        """A region for each piece of the optimal value that has the most dimensions of any."""
        answers = [leaf.result for leaf in self._tree.leaves if leaf.result.status == "optimal"]
        if self._tree.is_of_regions and not self._tree.complete:
            answers = [answer for answer in answers if answer.corners is not None]
        pieces: dict[frozenset[Ints], tuple[Answer, list[Ints]]] = {}
        for answer in {self._value(answer): answer for answer in reversed(answers)}.values():
            sides, equations = self._rows(answer)
            pieces.setdefault(frozenset([*sides, *equations]), (answer, equations))
        fewest = min((len(equations) for _, equations in pieces.values()), default=0)
        full = [
            (self._order(a, equal), rows, a)
            for rows, (a, equal) in pieces.items()
            if len(equal) == fewest
        ]
        return [self._region(answer, rows) for _, rows, answer in sorted(full, key=itemgetter(0))]

    def unbounded(self) -> list[Region]:
        """The cells of the leaves that have a ray. They do not overlap."""
        tree = self._tree
        leaves: list[Leaf] = [leaf for leaf in tree.leaves if leaf.result.ray is not None]
        cells = (Cell.at(tree, leaf.witness).irredundant() for leaf in leaves)
        return [
            Region(leaf.result, self._program.names, cell, tree.costs, self._symbols)
            for leaf, cell in zip(leaves, cells)
        ]

    def of(self, answer: Answer) -> Region:
        """All of the domain in which the x of an optimal leaf is optimal."""
        sides, equations = self._rows(answer)
        return self._region(answer, frozenset([*sides, *equations]))

    def _rows(self, answer: Answer) -> tuple[list[Ints], list[Ints]]:
        """The rows of the facets, and those of the equations in both directions."""
        if answer.corners is not None and self._goes_by_corners:
            corners = self._corners(answer)
        elif not self._tree.complete:
            raise InputError("only a complete tree shows where x is optimal: explore it first")
        else:
            envelope, pieces = self._envelope
            corners = envelope.corners_of(pieces[self._value(answer)])
        sides, equations = facets(corners, len(self._symbols) + 1)
        return [row for row in sides if any(row[:-1])], [*equations, *map(opposite, equations)]

    def _corners(self, answer: Answer) -> list[Ints]:
        """The corners of a leaf, in the parameters that are not fixed."""
        points = (corner.point for corner in answer.corners or ())
        return [lowest_terms([*(p[j] for j in self._symbols), p[-1]]) for p in points]

    @cached_property
    def _goes_by_corners(self) -> bool:
        """Whether the leaves' corners are the best that is known of their regions.

        In a complete tree they span whole pieces, unless some leaf has none, or different
        objectives can agree on all of a domain that has no interior.
        """
        tree = self._tree
        answers = [leaf.result for leaf in tree.leaves if leaf.result.status == "optimal"]
        return not tree.complete or (
            not tree.domain.fixed
            and all(answer.corners is not None for answer in answers)
            and any(not facets(self._corners(a), tree.dimension + 1)[1] for a in answers)
        )

    def _region(self, answer: Answer, rows: frozenset[Ints]) -> Region:
        tree = self._tree
        cell = cell_of(tree, {row: self._is_strict(row, rows) for row in rows})
        solution = Answer(answer.status, answer.x)  # equal regions may have different proofs
        value = self._value(answer)
        return Region(solution, self._program.names, cell, tree.costs, self._symbols, value)

    def _is_strict(self, row: Ints, rows: frozenset[Ints]) -> bool:
        """Whether a strict inequality of the domain shuts out all of this facet."""
        strict = [
            self._restricted(one.form) for one in self._tree.domain.inequalities if one.strict
        ]
        if not strict:
            return False
        facet = Cone.of(
            (form_of(one, self._symbols) for one in (*rows, opposite(row))), self._symbols
        )
        return any(facet.part(row_of(form, self._symbols)) is None for form in strict)

    def _order(self, answer: Answer, equations: Sequence[Ints]) -> list[Rational]:
        """The slopes in the parameters that the equations leave. Along a line they rise."""
        terms = terms_of(self._value(answer))
        slopes = [self._sense * terms.get(j, 0) for j in self._symbols]
        for row in equations:
            k = determined_by(row)
            slopes = [a - divide(slopes[k] * b, row[k]) for a, b in zip(slopes, row)]
        return slopes

    def _value(self, answer: Answer) -> Form:
        assert answer.objective is not None
        return self._restricted(answer.objective)

    @cached_property
    def _envelope(self) -> tuple[Envelope, dict[Form, ValuePiece]]:
        """The envelope of all the leaves, and the piece of each value."""
        tree, answers = self._tree, [leaf.result for leaf in self._tree.leaves]
        rays = dict.fromkeys(answer.ray for answer in answers if answer.ray is not None)
        gains = (cost_form(tree.parameters, ray) * self._sense for ray in rays)
        limits = map(self._restricted, [*(one.form for one in tree.domain.inequalities), *gains])
        envelope = Envelope(Cone.of(limits, self._symbols))
        values = {self._value(a): a for a in answers if a.objective is not None}
        pieces = {v: ValuePiece.of(a, v * self._sense, self._symbols) for v, a in values.items()}
        envelope.add_anywhere(pieces.values())
        return envelope, pieces
