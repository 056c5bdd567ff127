"""The finder's rule for a shallow row elimination forest, which Corollary 15 takes as given.

The least possible depth is the dual treedepth, which is NP-hard to find. The rows are put in an
order of deletion: a small connected piece of the dual graph in a best order, a large one by
deleting a separator first. The order then determines the forest.

Invariant: a separator leaves no piece with more than half of the rows, so each row is looked at
in O(log m) pieces, for a matrix with m rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from linquery.monitor import Monitor
from proximity.structure.finder import Finder, Graph, dual_graph
from proximity.structure.forests import Parents, Supports, forest_depth

EXACT_ROWS = 14
"""A matrix with at most this many rows always gets a forest of least depth. The time for that
doubles with each row."""

_EXACT_PIECE = 8  # a larger matrix can have very many pieces, so each must be cheap


@dataclass(frozen=True)
class EliminationForest:
    """The parent of each row, and whether the depth is known to be the least possible."""

    parents: Parents
    exact: bool

    @property
    def depth(self) -> int:
        """The dual treedepth if `exact`, and otherwise an upper bound on it."""
        return forest_depth(self.parents)


def elimination_forest(supports: Supports, monitor: Monitor | None = None) -> EliminationForest:
    """Find a row elimination forest of small depth.

    Parameters:
        supports: for each row of a matrix, the columns in which it is not zero.
        monitor: counts the work, and may limit it.
    Returns: an `EliminationForest`. Its depth is the least up to EXACT_ROWS rows, and also where
        deleting rows that meet all others leaves small pieces, as in most n-fold programs.
    Cost: O(kN log² m), for m rows and N non-zeros, at most k of them in a column.

    >>> path = elimination_forest([{i, i + 1} for i in range(7)])
    >>> path.parents, path.depth, path.exact
    ((1, 3, 1, None, 5, 3, 5), 3, True)
    >>> path = elimination_forest([{i, i + 1} for i in range(1000)])
    >>> path.depth, path.exact
    (10, False)
    """
    monitor = monitor or Monitor()
    numbers: dict[object, int] = {}
    columns = [{numbers.setdefault(j, len(numbers)) for j in support} for support in supports]
    rows, exact = range(len(columns)), True
    small = EXACT_ROWS if len(rows) <= EXACT_ROWS else _EXACT_PIECE

    def delete_first(finder: Finder, rows: Sequence[int]) -> Sequence[int]:
        nonlocal exact
        monitor.check()
        piece = dual_graph(rows, finder.cliques(rows))
        if len(rows) <= small:
            masks = tuple(sum(1 << rows.index(other) for other in piece[row]) for row in rows)
            return [rows[i] for i in _best_order(masks)]
        separator = min(_busiest_rows(finder, piece), _middle_layer(piece), key=len)
        # A row that meets all others is on every path from the root, so it can go first.
        exact = exact and all(len(piece[row]) == len(piece) - 1 for row in separator)
        return separator

    finder = Finder(columns, delete_first)
    order = finder.above((), finder.components(rows), ()).rows()
    return EliminationForest(tuple(map(finder.parents(reversed(order)).get, rows)), exact)


def _layers(graph: Graph, start: int) -> list[list[int]]:
    """The rows at distance 0, 1, 2, … from `start`."""
    layers, reached = [[start]], {start}
    while fresh := {other for row in layers[-1] for other in graph[row]} - reached:
        reached |= fresh
        layers.append(sorted(fresh))
    return layers


def _middle_layer(piece: Graph) -> list[int]:
    """A separator for long thin graphs: the median layer, as seen from a far end."""
    far_end = _layers(piece, min(piece))[-1][0]
    layer_of_each_row = [layer for layer in _layers(piece, far_end) for _ in layer]
    return layer_of_each_row[len(piece) // 2]


def _busiest_rows(finder: Finder, piece: Graph) -> list[int]:
    """A separator for linking rows: as few rows of highest degree as will halve the piece."""
    order = sorted(piece, key=lambda row: (-len(piece[row]), row))
    largest = finder.largest_blocks(reversed(order))
    return order[: sum(2 * size > len(piece) for size in largest)]


@lru_cache(maxsize=256)
def _best_order(neighbours: tuple[int, ...]) -> tuple[int, ...]:
    """An order of deletion of least depth, in O(2^m·m) steps. Sets of rows are bit masks."""

    @cache
    def best(rows: int) -> tuple[int, tuple[int, ...]]:
        if not rows:
            return 0, ()
        members = [i for i in range(len(neighbours)) if rows >> i & 1]
        component = members[:1]
        reached = 1 << members[0]
        for i in component:
            if fresh := neighbours[i] & rows & ~reached:
                reached |= fresh
                component += [j for j in members if fresh >> j & 1]
        if reached != rows:
            (depth, order), (other_depth, other_order) = best(reached), best(rows ^ reached)
            return max(depth, other_depth), order + other_order
        meets_all = [i for i in members if rows & ~neighbours[i] == 1 << i]
        root = min(meets_all[:1] or members, key=lambda i: best(rows ^ 1 << i)[0])
        depth, order = best(rows ^ 1 << root)
        return depth + 1, (root, *order)

    return best((1 << len(neighbours)) - 1)[1]
