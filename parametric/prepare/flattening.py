"""Opening up blocks, so that their own linking rows join those of the program around them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import TypeVar

from linquery.program import Row
from parametric.blocks.base import Block
from parametric.problem import BlockLP

T = TypeVar("T")


def flatten(lp: BlockLP) -> tuple[BlockLP, list[int]]:
    """The same set with one level, and for each of its rows the position among the old ones."""
    blocks: list[Block] = []
    links: list[Row] = []
    link_places: list[int] = []
    block_places: list[int] = []
    places = count()

    def add(program: BlockLP, offset: int) -> None:
        for row in program.links:
            links.append(row.shifted(offset))
            link_places.append(next(places))
        for block, start, _ in program.spans():
            if isinstance(block, BlockLP):
                add(block, offset + start)
            else:
                blocks.append(block)
                block_places.extend([next(places) for _ in block.rows])

    add(lp, 0)
    return BlockLP.from_rows(blocks, links), link_places + block_places


def placed(values: Sequence[T], places: Sequence[int]) -> tuple[T, ...]:
    """The values, each moved to its place."""
    if places == range(len(values)):
        return tuple(values)
    result = list(values)
    for place, value in zip(places, values):
        result[place] = value
    return tuple(result)
