"""Cells as systems of inequalities."""

from __future__ import annotations

from itertools import chain, islice

from linquery.display.notation import LINES, Notation
from linquery.trees.cells import Cell


def cell_display(cell: Cell, notation: Notation) -> str:
    """The first inequalities and fixed costs of a cell."""
    names, fixed = cell.names, cell.fixed
    if not cell.inequalities and not fixed:
        return f"{notation.strong('Cell')}: all cost vectors"
    values = (f"{notation.symbol(j, names)} = {notation.number(fixed[j])}" for j in fixed)
    formulas = chain(
        (notation.inequality(stated, names) for stated in islice(cell.inequalities, LINES)),
        [notation.omitted(rest, "condition")]
        if (rest := len(cell.inequalities) - LINES) > 0
        else [],
        [notation.listed(values, len(fixed), "fixed cost", 4)] if fixed else [],
    )
    return notation.page(
        f"{notation.strong('Cell')}: the cost vectors with",
        notation.system([("", formula, "") for formula in formulas]),
    )
