"""Which rows of a flat program link which blocks, and the block LP that this describes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from linquery.program import Bound, Program, Row
from parametric.blocks.base import Block
from parametric.blocks.interval import Interval
from parametric.blocks.polyhedron import Polyhedron
from parametric.problem import BlockLP

_SIMPLEX_VARIABLES = 30
"""A polyhedron's pivots are dense, so a block with more variables keeps its own structure."""


class Layout(NamedTuple):
    """A program or one of its blocks, by the indices of rows and variables."""

    links: Sequence[int]
    """The rows that tie the rest together."""
    parts: Sequence[Layout]
    """The blocks that have rows of their own."""
    loose: Sequence[int]
    """The variables that are in no part. Each is a block by itself."""

    def variables(self) -> list[int]:
        """All variables, in the order of the block LP."""
        found: list[int] = []
        for part in self.parts:
            found += part.variables() if part.parts else part.loose
        return [*found, *self.loose]

    def rows(self) -> list[int]:
        """All rows, in the order of the block LP."""
        found = list(self.links)
        for part in self.parts:
            found += part.rows() if part.parts else part.links
        return found

    @property
    def block_count(self) -> int:
        """The paper's n."""
        return len(self.parts) + len(self.loose)

    @property
    def depth(self) -> int:
        """The number of levels that have rows."""
        below = [part.depth if part.parts else bool(part.links) for part in self.parts]
        return bool(self.links) + max(below, default=0)


def block_names(blocks: Sequence[Sequence[str]], links: Sequence[Row]) -> list[str]:
    """Each block by the names of its variables, and then the slack of each linking row."""
    named = [", ".join(own) if len(own) <= 2 else f"{own[0]} … {own[-1]}" for own in blocks]
    slacks = [f"slack of {row.name}" for row in links]
    return [name or f"block {i}" for i, name in enumerate(named)] + slacks


def local_rows(program: Program, rows: Sequence[int], variables: Sequence[int]) -> list[Row]:
    """Some rows, with each variable numbered by its position in `variables`."""
    chosen = [program.rows[i] for i in rows]
    if variables == list(range(len(variables))):
        return chosen
    place = {j: k for k, j in enumerate(variables)}
    return [
        Row(name, {place[j]: a for j, a in terms.items()}, low, high)
        for name, terms, low, high in chosen
    ]


def local_bounds(
    program: Program, variables: Sequence[int]
) -> tuple[tuple[Bound, ...], tuple[Bound, ...]]:
    """The lower and the upper bounds of some variables."""
    return tuple([program.lower[j] for j in variables]), tuple(
        [program.upper[j] for j in variables]
    )


def local_program(program: Program, layout: Layout) -> Program:
    """The rows and variables of a layout as a program of their own, numbered in its order."""
    variables = layout.variables()
    return Program(
        tuple([program.names[j] for j in variables]),
        *local_bounds(program, variables),
        tuple(local_rows(program, layout.rows(), variables)),
        integer=frozenset(k for k, j in enumerate(variables) if j in program.integer),
    )


def renumbered(layout: Layout) -> Layout:
    """The layout of that program."""
    rows, variables = count(), count()

    def copy(part: Layout) -> Layout:
        links = [next(rows) for _ in part.links]
        return Layout(links, list(map(copy, part.parts)), [next(variables) for _ in part.loose])

    return copy(layout)


def assemble(
    program: Program,
    layout: Layout,
    make_block: Callable[[Layout], Block],
    mark: Callable[[Layout], Hashable] = lambda part: None,
) -> BlockLP:
    """The block LP of a layout. Equal blocks with the same `mark` become one object."""
    made: dict[Hashable, Block] = {}
    blocks = []
    for part in layout.parts:
        key = _shape(program, part), mark(part)
        blocks.append(made.get(key) or made.setdefault(key, make_block(part)))
    blocks += map(cache(Interval), *local_bounds(program, layout.loose))
    return BlockLP.from_rows(blocks, local_rows(program, layout.links, layout.variables()))


def block_lp(program: Program, layout: Layout, most_links: int | None = None) -> BlockLP:
    """The LP of a layout. A small block is a polyhedron, and a large one a nested block LP.

    A block with more than `most_links` linking rows is a polyhedron whatever its size.
    """

    def make_block(part: Layout) -> Block:
        variables = part.variables()
        narrow = most_links is None or len(part.links) <= most_links
        if narrow and len(variables) > _SIMPLEX_VARIABLES:
            return assemble(program, part, make_block)
        rows = local_rows(program, part.rows(), variables)
        return Polyhedron.from_rows(rows, *local_bounds(program, variables))

    return assemble(program, layout, make_block)


def nested_lp(program: Program, layout: Layout) -> BlockLP:
    """The LP of a layout, in which each block is a block LP, down to single variables."""
    return assemble(program, layout, partial(nested_lp, program))


def fully_nested(lp: BlockLP) -> BlockLP:
    """The same program with each polyhedron as a block LP of its variables."""

    def nested(block: Block) -> Block:
        if isinstance(block, BlockLP):
            return fully_nested(block)
        return BlockLP.of_intervals(block) if isinstance(block, Polyhedron) else block

    result = BlockLP.from_rows(map(nested, lp.blocks), lp.links)
    result.maximize = lp.maximize
    return result


def _shape(program: Program, layout: Layout) -> Hashable:
    """Equal for two layouts only if they are the same block but for names."""
    variables = layout.variables()
    place = dict(zip(variables, range(len(variables)))).__getitem__
    rows = [
        (tuple(map(place, terms)), tuple(terms.values()), low, high)
        for _, terms, low, high in map(program.rows.__getitem__, layout.rows())
    ]
    return (*rows, *[(program.lower[j], program.upper[j]) for j in variables])
