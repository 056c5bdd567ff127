"""The cells that hold the numbers of a table, read one vector at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain

from blockopt.files.tables.cell_numbers import CellNumbers
from blockopt.files.tables.grid import Grid, Vectors
from blockopt.files.tables.words import TOTALS
from linquery.errors import InputError
from linquery.rationals import Rational
from linquery.support.names import quote


def read_values(
    grid: Grid,
    vectors: Sequence[Sequence[str]],
    keys: Sequence[int],
    names: Sequence[str],
    place: Callable[[int, int], tuple[int, int]],
) -> list[dict[int, Rational]]:
    """The numbers of each vector by key. `place(v, k)` is the line and column of its kth cell."""
    numbers = CellNumbers(chain.from_iterable(vectors), grid.delimiter not in ("", ";"))
    found: list[dict[int, Rational]] = []
    for v, cells in enumerate(vectors):
        found.append(values := {})
        k = 0
        try:
            for k, cell in enumerate(cells):
                if cell:
                    values[keys[k]] = numbers.read(cell)
                elif not grid.is_sparse:
                    raise InputError(f"{quote(names[k])} has no value")
        except InputError as error:
            line, column = place(v, k)
            raise grid.error(line, error, column) from None
    return found


def without_total(grid: Grid, line: int, table: Vectors) -> Vectors:
    """Leave out a last vector that is called a total and is the sum of the others."""
    if len(table.labels) < 2 or table.labels[-1] not in TOTALS:
        return table
    (*parts, total), label = table.numbers, quote(table.labels[-1])
    if any(value != sum(part.get(j, 0) for part in parts) for j, value in total.items()):
        grid.warn(line, f"{label} is not the sum of the others; it is one more cost vector")
        return table
    grid.warn(line, f"{label} is the sum of the other cost vectors, so it was left out")
    return Vectors(parts, table.labels[:-1], table.is_table)
