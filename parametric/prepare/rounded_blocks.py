"""Block LPs whose numbers may have been rounded: which those are, and the LP with wider sides."""

from __future__ import annotations

from collections.abc import Iterator

from linquery.program import Bound, Row
from linquery.support.floats import Precision
from parametric.blocks.base import Block
from parametric.blocks.polyhedron import Polyhedron
from parametric.problem import BlockLP


def precision_of(lp: BlockLP) -> Precision | None:
    """Which numbers in its rows and bounds may have been rounded, if any."""
    found, programs = Precision(), [lp]
    for program in programs:
        for block in {id(block): block for block in (program, *program.blocks)}.values():
            if isinstance(block, BlockLP) and block is not program:
                programs.append(block)
            elif block.precision is not None:
                found.add(block.precision.digits, block.precision.error, block.precision.exact)
    return found if found.digits else None


def with_sides(
    block: Block, rows: Iterator[Row], lower: tuple[Bound, ...], upper: tuple[Bound, ...]
) -> Block:
    """The block with these bounds, and with the numbers of the next `rows` in its own."""
    own = block.links if isinstance(block, BlockLP) else block.rows
    moved = [
        Row(row.name, dict(zip(row.terms, terms.values())), *sides)
        for row, (_, terms, *sides) in zip(own, rows)
    ]
    if isinstance(block, BlockLP):
        parts = [with_sides(b, rows, lower[i:k], upper[i:k]) for b, i, k in block.spans()]
        return BlockLP.from_rows(parts, moved)
    return Polyhedron.from_rows(moved, lower, upper) if moved else block.with_bounds(lower, upper)
