"""The cell of a run or a leaf: the polyhedron of the cost vectors that take the same path."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from linquery.algebra.forms import Form, primitive
from linquery.algebra.inequalities import Inequality
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import homogeneous
from linquery.support.printing import Displayed
from linquery.trees.arguments import cost_axis
from linquery.trees.domain import Domain, Restriction
from linquery.trees.prover import Prover
from linquery.trees.structure import Structure


@dataclass(frozen=True, repr=False)
class Cell(Domain, Displayed):
    """The c that have the `fixed` values and satisfy the `inequalities`. Test with `c in cell`."""

    dimension: int = 0
    names: tuple[str, ...] | None = None

    @staticmethod
    def at(tree: Structure, c: Vector) -> Cell:
        """The cell of the branch at which c ends up. No inequality is listed twice."""
        domain = tree.domain
        if (violated := domain.violation(c, tree.names)) is not None:
            raise InputError(f"the costs are outside the tree's domain: they fail {violated}")
        route = dict.fromkeys(
            a for branch in tree.route(homogeneous(c)) for a in tree.answers(*branch)
        )
        premises = [*domain.inequalities, *(tree.condition(*answered) for answered in route)]
        distinct = dict.fromkeys(
            Inequality(primitive(premise.form), premise.strict)
            for premise in map(Restriction(domain.fixed).inequality, premises)
            if not premise.form.is_constant
        )
        return Cell(domain.fixed, tuple(distinct), tree.dimension, tree.names)

    def irredundant(self) -> Cell:
        """The same set, described by inequalities none of which follows from the others."""
        whole = Prover.start(self, self.dimension)
        kept = dict(enumerate(self.inequalities))
        for k, inequality in reversed(list(kept.items())):
            if isinstance(whole.assume_all({**kept, k: inequality.negated()}), tuple):
                del kept[k]
        return replace(self, inequalities=tuple(kept.values()))

    def to_sympy(self, symbols: Sequence[Any] | None = None) -> list[Any]:
        """Sympy relations, in the given symbols, or else the costs' names or c0, c1, …."""
        from sympy import Eq

        symbols = self.names if symbols is None else symbols
        return [
            *(
                Eq(Form.cost(j).to_sympy(symbols), Form(constant=value).to_sympy())
                for j, value in self.fixed.items()
            ),
            *(inequality.to_sympy(symbols) for inequality in self.inequalities),
        ]

    def __contains__(self, c: Iterable[Any]) -> bool:
        costs = cost_axis(self.names, c).vector(c, "c")
        return len(costs) == self.dimension and self.violation(costs) is None

    def __repr__(self) -> str:
        return f"<Cell: {self.describe(self.dimension, self.names)}>"
