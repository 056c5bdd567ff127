"""The default method, which chooses between the sparse simplex method and column generation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from linquery.algebra.forms import Form
from linquery.program import Answer
from linquery.running.algorithms import Algorithm
from parametric.auto.generation import generate_columns, sample_size
from parametric.auto.master import NARROW
from parametric.auto.pricing import LARGE_BLOCK
from parametric.blocks.base import Context, Optimum
from parametric.prepare.flattening import flatten, placed
from parametric.problem import BlockLP
from parametric.simplex.method import Simplex

_FEW_ROWS = 3
"""With up to so many linking rows, column generation is as quick even on a few blocks. It breaks
ties in every query, so the full trees of such programs have no cells without an interior."""

_MANY = 8
"""The masters of all the samples cost more with each linking row. Sampling pays for them from so
many blocks for each entry of a master's basis."""

_SMALL_SHARE = 10
"""Large blocks are solved again at each pricing. With more than one in so many of the variables,
that costs more than sampling saves."""

_BLOCKS_A_ROUND = 5
"""Column generation takes about r + 1 passes for each row of a block. The simplex method takes a
pivot for each row of every block, which through the linking rows costs about a fifth of a pass."""

SHALLOW = 2
"""Each level of nesting multiplies the pricings, so a block with more levels is flattened."""


def prefers_simplex(lp: BlockLP) -> bool:
    """Whether `auto` solves the whole program by the simplex method. Only its structure counts.

    Column generation takes a few passes over the blocks however many there are, but it needs small
    blocks, and enough of them for each linking row. It alone can work with a hull. The timings
    behind this are in docs/performance.md.
    """
    r, sizes = len(lp.links), (end - start for start, end in pairwise(lp.starts))
    in_large_blocks = sum([size for size in sizes if size > LARGE_BLOCK])
    if r <= _FEW_ROWS and not in_large_blocks:
        return False
    if r <= NARROW:
        many = sample_size(len(lp.blocks), r) and len(lp.blocks) >= _MANY * (r + 1) ** 2
        if many and in_large_blocks * _SMALL_SHARE <= lp.size:
            return False
        rows = [len(block.rows) for block in lp.blocks]
        if sum(rows) >= _BLOCKS_A_ROUND * (r + 1) * max([1, *rows]) ** 2:
            return False
    return not lp.hulls


def auto(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
    """The default method, for bounded blocks. Raises Infeasible."""
    if not prefers_simplex(lp):
        if not context.depth or lp.levels <= SHALLOW:
            return (yield from generate_columns(lp, objective, context))
        flat, places = flatten(lp)
        x, duals = yield from auto(flat, objective, context)
        return Optimum(x, lambda: placed(duals(), places))
    return Optimum.of((yield from by_simplex(lp, objective, context)))


def handed_to_auto(context: Context, task: str) -> Context:
    """The context for a task that the paper's methods leave to `auto`, with a note that says so."""
    if context.method is not auto:
        context.monitor.note(f"The default method was used {task}.")
    return replace(context, method=auto)


def by_simplex(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Answer]:
    """Maximise over a program without hulls, whose variables may be unbounded."""
    simplex = Simplex(lp.rows, lp.size)
    return (yield from simplex.maximize(objective, lp.lower, lp.upper, context.monitor)).answer
