"""A number that no coordinate of a vertex reaches, from A, b and the bounds alone.

Only the unbounded variables, which lack a bound, are in question. Keep the others at their values
in the vertex, which moves them to the right-hand sides. The rest is a vertex still, so its basic
variables solve a square system of tight rows. With integer entries the determinant is at least
1. By Cramer's rule and Hadamard's inequality, each is then at most the product of the rows' norms,
right-hand sides included.

A product over all rows would have as many digits as there are blocks. But all except r blocks are
at vertices of their own, so only those r and the linking rows need enter it.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import prod

from linquery.program import Row
from linquery.rationals import Rational, ceil, common_denominator, magnitude
from parametric.blocks.base import Block
from parametric.problem import BlockLP


def open_variables(block: Block) -> list[int]:
    """The variables that lack a bound and are in no hull."""
    if None not in block.lower and None not in block.upper:
        return []
    lacking = {j for j, ends in enumerate(zip(block.lower, block.upper)) if None in ends}
    return sorted(lacking.difference(*(hull.variables for hull in block.hulls)))


def vertex_bound(lp: BlockLP) -> int:
    """More than every finite bound, and than the unbounded variables of every vertex.

    >>> from parametric import Interval
    >>> vertex_bound(BlockLP([Interval(0, 1), Interval(0, None)], [[1000, -1]], [0]))
    1003
    """
    blocks = {id(block): block for block in lp.blocks}.values()
    own = max([_norms(block, block.rows, 0) for block in blocks], default=1)
    finite = [ceil(magnitude(a)) for a in {*lp.lower, *lp.upper} if a is not None]
    at_vertex = max([own, *finite])
    linked: int = _norms(lp, lp.links, at_vertex) * own ** len(lp.links)
    return 1 + max(at_vertex, linked)


def _norms(block: Block, rows: Iterable[Row], size: int) -> int:
    """The product of the rows' norms, if a nonbasic variable without a bound may have that size."""
    if not (unbounded := set(open_variables(block))):
        return 1
    in_hulls = {j for hull in block.hulls for j in hull.variables}
    lower = tuple([(b or 0) if a is None else a for a, b in zip(block.lower, block.upper)])
    upper = tuple([a if b is None else b for a, b in zip(lower, block.upper)])

    def norm(row: Row) -> int:
        total: Rational = max(magnitude(row.lower or 0), magnitude(row.upper or 0))
        for j, a in row.terms.items():
            total += magnitude(a) * (max(-lower[j], upper[j], 0) + (1 + size) * (j in unbounded))
        if not in_hulls.isdisjoint(row.terms):
            weights = [row.terms.get(j, 0) if j in in_hulls else 0 for j in range(block.size)]
            closed = block.with_bounds(lower, upper)
            total += max(closed.reach(weights), closed.reach([-a for a in weights]))
        return ceil(total * common_denominator(row.terms.values()))

    return prod(norm(row) for row in rows if not unbounded.isdisjoint(row.terms))
