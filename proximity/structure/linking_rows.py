"""The finder's rule for models: a few linking rows whose removal leaves many small blocks.

Linking rows are long, or meet many other rows. So sort the rows that way and put them back, the
least likely first, with union-find. That shows for every k how large the largest block is without
the first k rows, in time near linear in the number of non-zeros. The k that wins has the least sum
of linking rows and rows in the largest block.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from linquery.program import Program
from parametric.prepare.layout import Layout
from proximity.structure.finder import Finder, dual_graph

_FEW_ROWS = 5  # so many linking rows are few, however small the program
_SMALL_BLOCK = 12  # rows; a block of this size is cheap whatever it looks like
_LARGE_PROGRAM = 150  # rows; a program of this size is dear as a whole
_DEGREE_WORK = 50  # steps for each non-zero that counting the rows' neighbours may take


def detect_layout(
    program: Program, preferred: int, blocks: Sequence[Sequence[int]] | None = None
) -> Layout:
    """The program's layout. If the rows of its `blocks` are given, they make the top level.

    Up to `preferred` linking rows, one level is better than several. A layout without parts means
    that no useful structure was found.
    """
    finder = Finder([row.terms for row in program.rows], partial(_linking_rows, preferred))
    rows, variables = range(len(program.rows)), range(len(program.names))
    if blocks is None:
        return finder.layout(rows, variables)
    taken = set(chain.from_iterable(blocks))
    return finder.above([i for i in rows if i not in taken], list(filter(None, blocks)), variables)


def _linking_rows(preferred: int, finder: Finder, rows: Sequence[int]) -> Sequence[int]:
    for order in _orders(finder, rows):
        if (k := _linking_count(finder.largest_blocks(order), preferred)) is not None:
            chosen = set(order[len(order) - k :])
            return [i for i in rows if i in chosen]
    return rows


def _orders(finder: Finder, rows: Sequence[int]) -> Iterator[list[int]]:
    """The rows with the likely linking rows last: by length, then by number of neighbours."""
    by_length = sorted(rows, key=lambda i: len(finder.supports[i]))
    yield by_length
    cliques = finder.cliques(rows)
    if sum(len(clique) ** 2 for clique in set(cliques)) <= _DEGREE_WORK * sum(map(len, cliques)):
        neighbours = dual_graph(rows, cliques)
        yield sorted(by_length, key=lambda i: len(neighbours[i]))


def _linking_count(largest: Sequence[int], preferred: int) -> int | None:
    """How many of the last rows to take as linking rows, or None if no number is useful."""
    m = len(largest) - 1

    def useful(k: int) -> bool:
        block = largest[m - k]
        if k + block >= m:
            return False
        small = block <= _SMALL_BLOCK or block * (2 if m > _LARGE_PROGRAM else 4) <= m
        return k == 0 or (small and (k <= _FEW_ROWS or 3 * k <= 2 * m))

    for most in (min(preferred, m - 1), m - 1):
        if counts := [k for k in range(most + 1) if useful(k)]:
            return min(counts, key=lambda k: (k + largest[m - k], -k))
    return None
