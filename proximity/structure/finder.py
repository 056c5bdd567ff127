"""Finding block structure: take out some linking rows, and treat each block that is left alike.

Two rows are neighbours in the *dual graph* if they share a column, and the blocks are its connected
components. A rule says which rows link. There are two: `linking_rows` wants few of them over small
blocks, which suits the solvers, and `treedepth` wants few levels in all, as Corollary 15 does.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

from parametric.prepare.layout import Layout

Graph: TypeAlias = dict[int, set[int]]
Rule: TypeAlias = Callable[["Finder", Sequence[int]], Sequence[int]]
"""Chooses the linking rows among some rows. It may choose none only if they are not connected."""


@dataclass(frozen=True)
class Finder:
    """Divides the rows of a matrix, given the columns in which each is not zero."""

    supports: Sequence[Collection[int]]
    rule: Rule

    def layout(self, rows: Sequence[int], variables: Sequence[int]) -> Layout:
        """The structure of some rows. It has no parts if the rule takes them all as linking."""
        links = self.rule(self, rows) if len(rows) > 1 else rows
        if len(links) == len(rows):
            return Layout(links, (), variables)
        linking = set(links)
        return self.above(links, self.components([i for i in rows if i not in linking]), variables)

    def above(
        self, links: Sequence[int], blocks: Sequence[Sequence[int]], variables: Sequence[int]
    ) -> Layout:
        """The layout with these linking rows and these blocks at its top level."""
        members = [sorted({j for i in block for j in self.supports[i]}) for block in blocks]
        taken = set(chain.from_iterable(members))
        loose = [j for j in variables if j not in taken] if taken else variables
        return Layout(links, list(map(self.layout, blocks, members)), loose)

    def components(self, rows: Sequence[int]) -> list[list[int]]:
        """The blocks that some rows form, each in increasing order, and by their least rows."""
        parents = self.parents(rows)
        tops: dict[int, int] = {}
        for row in reversed(rows):
            tops[row] = tops[parents[row]] if row in parents else row
        found: dict[int, list[int]] = {}
        for row in sorted(rows):
            found.setdefault(tops[row], []).append(row)
        return list(found.values())

    def parents(self, order: Iterable[int]) -> dict[int, int]:
        """The elimination forest in which rows stand the higher the later they are in the order."""
        return {child: row for row, children, _ in self._join(order) for child in children}

    def largest_blocks(self, order: Iterable[int]) -> list[int]:
        """For each k from 0, the rows in the largest block that the first k rows form."""
        largest = [0]
        for _, _, size in self._join(order):
            largest.append(max(largest[-1], size))
        return largest

    def cliques(self, rows: Iterable[int]) -> list[tuple[int, ...]]:
        """For each column that any of the rows has, those that have it."""
        columns: dict[int, list[int]] = {}
        for i in rows:
            for j in self.supports[i]:
                columns.setdefault(j, []).append(i)
        return list(map(tuple, columns.values()))

    def _join(self, order: Iterable[int]) -> Iterator[tuple[int, set[int], int]]:
        """Add rows one by one with union-find, in time near linear in their non-zeros.

        Each becomes the top of the blocks that it joins. Yields the row, their former tops, and
        the size of the joint block.
        """
        above: dict[int, int] = {}
        size: dict[int, int] = {}
        last_row: dict[int, int] = {}  # by column

        def top(row: int) -> int:
            while above[row] != row:
                above[row] = above[above[row]]
                row = above[row]
            return row

        for row in order:
            columns = self.supports[row]
            children = {top(met) for met in set(map(last_row.get, columns)) if met is not None}
            last_row.update(dict.fromkeys(columns, row))
            above[row], size[row] = row, 1
            for child in children:
                above[child] = row
                size[row] += size[child]
            yield row, children, size[row]


def dual_graph(rows: Iterable[int], cliques: Iterable[tuple[int, ...]]) -> Graph:
    """The neighbours of each row, from the `cliques` of those rows."""
    graph: Graph = {row: set() for row in rows}
    for clique in set(cliques):
        for row in clique:
            graph[row].update(clique)
            graph[row].remove(row)
    return graph
