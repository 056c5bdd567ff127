"""Where each solution of a program's tree is optimal.

A leaf of a tree of regions has its corners. In any complete tree, x is optimal wherever no
other leaf's x is better and no leaf's ray improves.
"""

from __future__ import annotations

from collections.abc import Sequence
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
from linquery.errors import InputError
from linquery.outputs.plain import Exportable, Number, exact, named
from linquery.program import Answer, Status, Vector
from linquery.rationals import Rational, as_mpq, divide
from linquery.regions.envelope import Envelope, ValuePiece
from linquery.support.printing import Displayed, render
from linquery.trees import arguments
from linquery.trees.arguments import Costs
from linquery.trees.cells import Cell
from linquery.trees.domain import Restriction
from linquery.trees.parameters import cost_form
from linquery.trees.structure import Leaf, Structure


@dataclass(frozen=True, repr=False)
class Region(Displayed, Exportable):
    """A polyhedron on which one x is optimal, or one ray improves. Test with `values in region`."""

    _answer: Answer
    _variables: tuple[str, ...]
    _cell: Cell
    _own: Vector | None
    objective: Form | None = None
    """The optimal value as a form in the parameters."""

    @property
    def status(self) -> Status:
        """ "optimal" or "unbounded"."""
        return self._answer.status

    @property
    def where(self) -> tuple[Inequality, ...]:
        """The region's inequalities, none of which is redundant. An equation is two of them."""
        return self._cell.inequalities

    @cached_property
    def x(self) -> tuple[mpq, ...]:
        """The optimal point, or a feasible one if the program is unbounded."""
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
        """With one parameter its least and greatest value, where None is infinite."""
        if self._cell.dimension - len(self._cell.fixed) != 1:
            return None
        ends: dict[bool, mpq] = {}
        for one in self.where:
            (slope,) = one.form.coefficients.values()
            ends[slope > 0] = -one.form.constant / slope
        return ends.get(False), ends.get(True)

    def to_sympy(self, symbols: Sequence[Any] | None = None) -> list[Any]:
        """`where` as sympy relations, in the given symbols or else the parameters' names."""
        return [one.to_sympy(symbols or self._cell.names) for one in self.where]

    def _data(self, number: Number, zeros: bool = True) -> dict[str, Any]:
        """The inequalities are text, as `where` takes them."""
        names, value = ParameterNames(self._cell.names or ()), self.objective
        data: dict[str, Any] = {
            "objective": None
            if value is None
            else {
                "constant": number(value.constant),
                "slopes": {names[j]: number(a) for j, a in value.coefficients.items()},
            },
            "where": [
                f"{a.format(names)} {sign} {b.format()}" for a, sign, b in map(solved, self.where)
            ],
            **{key: exact(end, number) for key, end in zip(("from", "to"), self.interval or ())},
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


class RegionTable:
    """The regions of one tree, as it is now."""

    def __init__(self, tree: Structure) -> None:
        if tree.program is None:
            raise AttributeError("the tree is about a function, not a program: use .solutions()")
        self._tree, self._program = tree, tree.program
        self._symbols, self._restricted = (
            tree.domain.free(tree.dimension),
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
            Region(leaf.result, self._program.names, cell, tree.costs)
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
        ordered = sorted(rows, key=lambda row: ([not a for a in row[:-1]], row))
        where = tuple(
            Inequality(form_of(row, self._symbols), self._is_strict(row, rows)) for row in ordered
        )
        cell = Cell(tree.domain.fixed, where, tree.dimension, tree.names)
        solution = Answer(answer.status, answer.x)  # equal regions may have different proofs
        return Region(solution, self._program.names, cell, tree.costs, self._value(answer))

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
