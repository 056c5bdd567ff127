"""The blocks for branch and price: those whose integer hulls make the bound stronger.

A block whose vertices are integer already, such as a choice of one in k, gains nothing by its hull.
So an assignment problem is better seen with its knapsacks as the blocks, though that takes more
linking rows. Of the given blocks and those that the weighted rows form, the choice falls on the
ones that hold more variables in hulls that gain.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import isqrt
from typing import Any

from linquery.program import Program, Row
from linquery.rationals import divide
from parametric.prepare.layout import Layout, local_program
from proximity.structure.enumeration import few_points
from proximity.structure.finder import Finder

_MOST_LINKS = 400  # the master has a row for each, and takes several rounds of pricing for each
_MOST_STATES = 2_000_000  # of one knapsack's dynamic program, at the very worst
_MOST_SEARCHED = 150  # variables of a block that only a search of its own can price


def strong_blocks(program: Program, layout: Layout, given: bool = False) -> list[Layout]:
    """Blocks for a program with integer data. Those of a `given` layout are among its parts."""
    if any(program.lower[j] is None or program.upper[j] is None for j in program.integer):
        return []
    choices = [layout.parts] if given else [_weighted_blocks(program), layout.parts]
    best: list[Layout] = []
    for blocks in choices:
        kept = [block for block in blocks if _gains(local_program(program, block))]
        links = len(program.rows) - sum(len(block.rows()) for block in kept)
        if len(kept) > 1 and (given or links <= _MOST_LINKS) and _size(kept) > _size(best):
            best = kept
    return best


def knapsack_side(block: Program) -> int:
    """1 or −1 if the block is a knapsack by its row's upper or lower side, and small enough."""
    if len(block.rows) != 1 or not block.is_pure:
        return 0
    _, terms, low, high = block.rows[0]
    ranges: list[Any] = list(zip(block.lower, block.upper))
    ends = [sorted(a * end for end in ranges[j]) for j, a in terms.items()]
    least, most = (sum(end[k] for end in ends) for k in (0, 1))
    if high is not None and (low is None or low <= least):
        side, room = 1, high - least
    elif low is not None and (high is None or high >= most):
        side, room = -1, most - low
    else:
        return 0
    pieces = sum(int(b - a).bit_length() for a, b in ranges)
    return side if pieces * min(room, most - least - room, 2**pieces) <= _MOST_STATES else 0


def _is_priced_quickly(block: Program) -> bool:
    """Whether it is a knapsack, or has few enough points to list."""
    if not block.is_pure:
        return False
    return (
        bool(knapsack_side(block)) or few_points(block.rows, block.lower, block.upper) is not None
    )


def promise_much(program: Program, blocks: Sequence[Layout]) -> bool:
    """Whether they should get most of the work, rather than branching without blocks.

    They must be priced quickly, and outnumber the weighted rows that no hull strengthens.
    """
    own = {i for block in blocks for i in block.rows()}
    left = sum(_is_weighted(row) for i, row in enumerate(program.rows) if i not in own)
    sample = (local_program(program, block) for block in blocks[:: isqrt(len(blocks)) or 1])
    return left < len(blocks) and all(map(_is_priced_quickly, sample))


def _gains(block: Program) -> bool:
    """Whether its hull may be smaller than its polyhedron, and pricing it is within reach."""
    rows = block.rows
    is_one_count = len(rows) == 1 and not _is_weighted(rows[0])
    has_only_differences = all(sorted(row.terms.values()) in ([-1, 1], [1], [-1]) for row in rows)
    if not block.integer or is_one_count or has_only_differences or _is_integral_pair(block):
        return False
    return bool(knapsack_side(block)) or len(block.lower) <= _MOST_SEARCHED


def _is_integral_pair(block: Program) -> bool:
    """Whether it is one row such as x ≤ M·y, in which y is integer wherever x is at a bound."""
    if [len(block.lower), *(len(row.terms) for row in block.rows)] != [2, 2] or len(
        block.integer
    ) > 1:
        return False
    _, terms, *sides = block.rows[0]
    (y,), (x,) = block.integer, terms.keys() - block.integer
    corners = product(sides, (block.lower[x], block.upper[x]))
    rests = [side - terms[x] * end for side, end in corners if side is not None and end is not None]
    return all(divide(rest, terms[y]).denominator == 1 for rest in rests)


def _weighted_blocks(program: Program) -> list[Layout]:
    """What the weighted rows hold together, with any other rows that lie within."""
    rows = program.rows
    finder = Finder([row.terms for row in rows], lambda _, own: own)
    blocks = finder.components([i for i, row in enumerate(rows) if _is_weighted(row)])
    owners = {j: k for k, block in enumerate(blocks) for i in block for j in rows[i].terms}
    members: list[list[int]] = [[] for _ in blocks]
    for j in sorted(owners):
        members[owners[j]].append(j)
    knapsacks = [len(block) == 1 for block in blocks]  # these stay so, to be priced quickly
    for i, row in enumerate(rows):
        k, *others = {owners.get(j) for j in row.terms} or [None]
        if k is not None and not (others or knapsacks[k] or _is_weighted(row)):
            blocks[k].append(i)
    return [Layout(own, (), variables) for own, variables in zip(blocks, members)]


def _is_weighted(row: Row) -> bool:
    return not {1, -1}.issuperset(row.terms.values())


def _size(blocks: Sequence[Layout]) -> int:
    return sum(len(block.variables()) for block in blocks)
