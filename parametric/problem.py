"""The block LP, equation (1) of the paper.

    maximise c·x  subject to  A_1 x_1 + … + A_n x_n = b,  x_i ∈ Q_i

Throughout this package n is the number of blocks Q_i, r the number of linking rows, and `lam` the
vector λ of their multipliers. Linking rows may also be inequalities or ranges.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import Any

from linquery.algebra.forms import Form, first_unused_index
from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.inputs.labels import across
from linquery.inputs.rows import read_rows
from linquery.program import Bound, Hull, Row
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, hide_infinitesimals
from linquery.support.floats import keeping_precision
from linquery.support.names import quote
from linquery.support.printing import Displayed
from parametric.blocks.base import Block, Context, Optimum, check_levels, homogeneous_rows
from parametric.blocks.interval import Interval
from parametric.prepare.linking import Linking


class BlockLP(Block, Displayed):
    """Blocks tied together by the linking rows A·x `senses` b. The costs are not part of it.

    x lists the variables of the blocks in order. `senses` is "=", "<=" or ">=", once or for each
    row; an entry of `b` that is a pair makes a ranged row. A BlockLP is itself a block, so programs
    nest (Corollaries 16 to 18), up to 100 levels. Only the outermost one's `maximize` counts.

    >>> from parametric import Interval
    >>> BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [5], "<=")
    BlockLP(3 blocks, 1 linking rows, 3 variables)
    """

    link_names: tuple[str, ...] = ()
    """What the user's linking rows are called: by their pandas labels, or else r0, r1, …."""

    @keeping_precision
    def __init__(
        self,
        blocks: Iterable[Block],
        A: Any = (),
        b: Any = (),
        senses: Any = "=",
        *,
        maximize: bool = True,
    ) -> None:
        blocks = tuple(blocks)
        for i, block in enumerate(blocks):
            if not isinstance(block, Block):
                raise InputError(
                    f"block {i} is not an Interval, Vertices, Polyhedron, Custom or BlockLP"
                )
        size = sum(block.size for block in blocks)
        variables = Axis.of("variable", _joined_labels(blocks), *across(A), size=size)
        self._set(blocks, read_rows(variables, A, b, senses), maximize)
        self.labels, self.link_names = variables.names, tuple(row.name for row in self.links)
        check_levels(self.levels)
        if self.labels is not None:
            self.check_order(self.labels)

    def check_order(self, names: Sequence[str]) -> None:
        """Raise InputError if the labels of the program or of a block are elsewhere among these."""
        known = set(names)
        for block, start, end in [(self, 0, self.size), *self.spans()]:
            own = block.labels
            if own and known.issuperset(own) and (given := tuple(names[start:end])) != own:
                a, b = next(pair for pair in zip(own, given) if pair[0] != pair[1])
                raise InputError(
                    f"a variable is labelled {quote(a)} in its block and {quote(b)} outside; "
                    "list the variables in the order of the blocks"
                )

    @classmethod
    def from_rows(cls, blocks: Iterable[Block], links: Iterable[Row]) -> BlockLP:
        """The program of blocks and sparse linking rows that are already exact."""
        lp = cls.__new__(cls)
        lp._set(tuple(blocks), tuple(links), True)
        return lp

    @classmethod
    def of_intervals(cls, block: Block) -> BlockLP:
        """A polyhedron as a program in which every row is linking."""
        return cls.from_rows(map(Interval, block.lower, block.upper), block.rows)

    def _set(self, blocks: tuple[Block, ...], links: tuple[Row, ...], maximize: bool) -> None:
        self.blocks, self.links, self.maximize = blocks, links, maximize
        lowers = [block.lower for block in blocks]
        self.lower = tuple(chain.from_iterable(lowers))
        self.upper = tuple(chain.from_iterable([block.upper for block in blocks]))
        self.levels = 1 + max([block.levels for block in blocks], default=0)
        singles = len(self.lower) == len(blocks) and all(lowers)
        self.starts: Sequence[int] = (
            range(len(blocks) + 1) if singles else [0, *accumulate(map(len, lowers))]
        )
        """Block i has the variables from starts[i] up to starts[i + 1]."""

    def spans(self) -> Iterator[tuple[Block, int, int]]:
        """Each block with the start and end of its variables."""
        return zip(self.blocks, self.starts, self.starts[1:])

    @cached_property
    def rows(self) -> Sequence[Row]:
        """The linking rows, then the rows of each block in turn. Duals come in this order."""
        rows = list(self.links)
        for block, start, _ in self.spans():
            rows += [row.shifted(start) for row in block.rows]
        return rows

    @cached_property
    def hulls(self) -> Sequence[Hull]:
        return [
            Hull(tuple(start + j for j in hull.variables), hull.points)
            for block, start, _ in self.spans()
            for hull in block.hulls
        ]

    @cached_property
    def linking(self) -> Linking:
        """The linking rows as the methods use them. All blocks must be bounded."""
        return Linking.of(self.links, self.size, self.reach)

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        inner = context.method(self, objective, context.nested())
        return hide_infinitesimals(inner, first_unused_index(objective))

    def reach(self, weights: Sequence[Rational]) -> Rational:
        parts = ((block, weights[start:end]) for block, start, end in self.spans())
        return sum(block.reach(part) for block, part in parts if any(part))

    def with_bounds(self, lower: tuple[Bound, ...], upper: tuple[Bound, ...]) -> BlockLP:
        made: dict[tuple[object, ...], Block] = {}  # blocks that were one object remain so
        blocks = []
        for block, start, end in self.spans():
            bounds = lower[start:end], upper[start:end]
            key = id(block), bounds
            if key not in made:
                same = bounds == (block.lower, block.upper)
                made[key] = block if same else block.with_bounds(*bounds)
            blocks.append(made[key])
        return BlockLP.from_rows(blocks, self.links)

    def homogeneous(self) -> BlockLP:
        distinct = {id(block): block for block in self.blocks}
        cones = {key: block.homogeneous() for key, block in distinct.items()}
        blocks = [cones[id(block)] for block in self.blocks]
        return BlockLP.from_rows(blocks, homogeneous_rows(self.links))

    def __repr__(self) -> str:
        n, r = len(self.blocks), len(self.links)
        return f"BlockLP({n} blocks, {r} linking rows, {self.size} variables)"


def _joined_labels(blocks: Sequence[Block]) -> tuple[str, ...] | None:
    """The labels of all the variables, if each block has labels and no two share one."""
    if not blocks or not all(block.labels for block in blocks):
        return None
    labels = tuple(label for block in blocks for label in block.labels or ())
    return labels if len(set(labels)) == len(labels) else None
