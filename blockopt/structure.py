"""Finding a few linking rows whose removal leaves many small blocks, recursively.

Linking rows are long, or meet many other rows. So sort the rows that way and put them back, the
least likely first, with union-find. That shows for every k how large the largest block is without
the first k rows, in time near linear in the number of non-zeros. The k that wins has the least sum
of linking rows and rows in the largest block.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from linquery.program import Program
from parametric.layout import Layout

_FEW_ROWS = 5  # so many linking rows are few, however small the program
_SMALL_BLOCK = 12  # rows; a block of this size is cheap whatever it looks like
_LARGE_PROGRAM = 150  # rows; a program of this size is dear as a whole
_DEGREE_WORK = 50  # steps for each non-zero that counting the rows' neighbours may take


@dataclass(frozen=True)
class Detector:
    """`preferred` is the number of linking rows up to which one level is better than several."""

    program: Program
    preferred: int

    def layout(self, blocks: Sequence[Sequence[int]] | None = None) -> Layout:
        """The program's layout. If the rows of its `blocks` are given, they make the top level."""
        rows, variables = range(len(self.program.rows)), range(len(self.program.names))
        if blocks is None:
            return self._detect(rows, variables)
        return self._divide(rows, variables, [block for block in blocks if block])

    def _detect(self, rows: Sequence[int], variables: Sequence[int]) -> Layout:
        """A layout without parts means that no useful structure was found."""
        for order in self._orders(rows) if len(rows) > 1 else ():
            k = self._linking_count(order)
            if k is not None:
                return self._divide(rows, variables, self._components(order[: len(order) - k]))
        return Layout(rows, (), variables)

    def _divide(
        self, rows: Sequence[int], variables: Sequence[int], blocks: Sequence[Sequence[int]]
    ) -> Layout:
        all_rows = self.program.rows
        members = [sorted({j for i in block for j in all_rows[i].terms}) for block in blocks]
        taken_rows, taken = set(chain.from_iterable(blocks)), set(chain.from_iterable(members))
        return Layout(
            [i for i in rows if i not in taken_rows],
            [self._detect(block, own) for block, own in zip(blocks, members)],
            [j for j in variables if j not in taken] if taken else variables,
        )

    def _orders(self, rows: Sequence[int]) -> Iterator[list[int]]:
        """The rows with the likely linking rows last: by length, then by number of neighbours."""
        all_rows = self.program.rows
        by_length = sorted(rows, key=lambda i: len(all_rows[i].terms))
        yield by_length
        columns: dict[int, list[int]] = {}
        for i in rows:
            for j in all_rows[i].terms:
                columns.setdefault(j, []).append(i)
        cliques = set(map(tuple, columns.values()))
        if sum(len(c) ** 2 for c in cliques) <= _DEGREE_WORK * sum(map(len, columns.values())):
            neighbours: dict[int, set[int]] = {i: set() for i in rows}
            for clique in cliques:
                for i in clique:
                    neighbours[i].update(clique)
            yield sorted(by_length, key=lambda i: len(neighbours[i]))

    def _linking_count(self, order: Sequence[int]) -> int | None:
        """How many of the last rows to take as linking rows, or None if no number is useful."""
        m = len(order)
        groups = _Groups()
        largest = [0]
        for i in order:
            largest.append(max(largest[-1], groups.add(i, self.program.rows[i].terms)))

        def useful(k: int) -> bool:
            block = largest[m - k]
            if k + block >= m:
                return False
            small = block <= _SMALL_BLOCK or block * (2 if m > _LARGE_PROGRAM else 4) <= m
            return k == 0 or (small and (k <= _FEW_ROWS or 3 * k <= 2 * m))

        for most in (min(self.preferred, m - 1), m - 1):
            if counts := [k for k in range(most + 1) if useful(k)]:
                return min(counts, key=lambda k: (k + largest[m - k], -k))
        return None

    def _components(self, rows: Sequence[int]) -> list[list[int]]:
        groups = _Groups()
        for i in rows:
            groups.add(i, self.program.rows[i].terms)
        components: dict[int, list[int]] = {}
        for i in sorted(rows):
            components.setdefault(groups.find(i), []).append(i)
        return list(components.values())


class _Groups:
    """Union-find on rows, joining those that share a column."""

    def __init__(self) -> None:
        self._parent: dict[int, int] = {}
        self._size: dict[int, int] = {}
        self._owner: dict[int, int] = {}

    def add(self, row: int, columns: Iterable[int]) -> int:
        """Add a row, and return the number of rows in its group."""
        met = set(map(self._owner.get, columns))
        met.discard(None)
        roots = set(map(self.find, met))  # type: ignore[arg-type]
        self._owner.update(dict.fromkeys(columns, row))
        self._parent[row] = row
        self._size[row] = 1
        for root in roots:
            self._parent[root] = row
            self._size[row] += self._size[root]
        return self._size[row]

    def find(self, row: int) -> int:
        parent = self._parent
        while parent[row] != row:
            parent[row] = parent[parent[row]]
            row = parent[row]
        return row
