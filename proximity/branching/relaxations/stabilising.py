"""A box round the best multipliers so far, which keeps those of the master from jumping about.

Each linking row may be missed either way, at a price just beside its multiplier. So the master has
a solution from the start, and its multipliers stay in the box. The box moves when the Lagrangian
bound improves, and grows when the master's optimum still misses a row. This is the boxstep method
of Marsten, Hogan and Blankenship. The width is a linear form in c, like all else.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from linquery.algebra.forms import ZERO, Form, combine, defined
from linquery.certificates.steps import Multiplier
from linquery.rationals import divide
from linquery.running.algorithms import Algorithm, Step, are_positive, is_positive
from proximity.branching.relaxations.sparse import Column

_SHARE = 256  # the first width is this part of a typical cost and multiplier together
_WIDEST = 1 << 12  # times that; a node that still misses its rows probably has no point


class DualBox(NamedTuple):
    """A box of half-width `width` times `growth`, with the Lagrangian `bound` at its centre."""

    centre: Mapping[int, Form]
    width: Form
    growth: int = 1
    bound: Form | None = None

    @staticmethod
    def around(y: Sequence[Multiplier], width: Form) -> DualBox:
        """The box of this width round some multipliers."""
        return DualBox({one.row: one.form for one in y}, width)

    def misses(self, row: int) -> list[Column]:
        """The variables that add 1 and −1 to a row."""
        centre = self.centre.get(row, ZERO)
        costs = {way: combine((way, -self.growth), (centre, self.width)) for way in (1, -1)}
        return [Column((row, way), cost, {row: way}, None) for way, cost in costs.items()]

    def after(
        self, y: Sequence[Multiplier], bound: Form, has_grown: bool
    ) -> Algorithm[DualBox | None]:
        """The box after pricing at y, or None if it would be too wide to be of use."""
        if (
            has_grown
            and self.bound is not None
            and not (yield from is_positive(self.bound - bound, Step("box")))
        ):
            return self
        growth = self.growth if has_grown else 2 * self.growth
        moved = DualBox.around(y, self.width)._replace(growth=growth, bound=defined(bound))
        return moved if growth <= _WIDEST else None


def first_box(
    y: Sequence[Multiplier], links: Collection[int], objective: Sequence[Form]
) -> Algorithm[DualBox | None]:
    """The box round the multipliers of the plain relaxation, unless the objective is zero."""
    centre = {one.row: one.form for one in y if one.row in links}
    forms = [*centre.values(), *objective]
    counts = [len(links)] * len(centre) + [len(objective)] * len(objective)
    signs = yield from are_positive(forms, Step("box"))
    factors = [
        divide(1 if up else -1, _SHARE << k.bit_length() - 1) for up, k in zip(signs, counts)
    ]
    width = defined(combine(factors, forms))
    return DualBox(centre, width) if (yield from is_positive(width, Step("box"))) else None
