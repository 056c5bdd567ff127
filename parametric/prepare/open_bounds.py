"""Programs whose blocks may be unbounded or empty, reduced to bounded ones.

Where a block is unbounded the Lagrangian is +∞, and comparing three of its values says nothing.
So each missing bound of a variable is set to ±M, with an M beyond all vertices. That makes at most
three searches, however large the entries are. Each status comes with a certificate that holds
without M:

* optimal: the solution touches no artificial bound, so their multipliers are zero;
* unbounded: a feasible point, and a direction of the recession cone that improves the objective;
* infeasible: Farkas multipliers, which are the duals of minimising the rows' total violation.

`auto` first tries a smaller M, whose arithmetic is quicker. Its sparse simplex method needs no box,
and finds these certificates itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from linquery.algebra.forms import ZERO, Form, combine, constant_form, without_epsilons
from linquery.driver import compute
from linquery.program import Answer, Row, Vector
from linquery.rationals import ceil, magnitude
from linquery.running.algorithms import Algorithm, Batch, Step, is_positive
from linquery.running.referee import WrongBlockError
from parametric.auto.method import SHALLOW, auto, by_simplex, prefers_simplex
from parametric.blocks.base import Block, Context, Infeasible
from parametric.blocks.interval import Interval
from parametric.prepare.flattening import flatten, placed
from parametric.prepare.ranges import crosses
from parametric.prepare.recession import dependent_columns, tilted_inwards
from parametric.prepare.vertex_bound import open_variables, vertex_bound
from parametric.problem import BlockLP

_FEW_VARIABLES = 40  # up to so many, the simplex method finds a point sooner than the blocks do


def maximize(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Answer]:
    """Maximise over any block LP. The answer's `objective` is left for the caller to fill in."""
    if context.method is auto and prefers_simplex(lp):
        return (yield from by_simplex(lp, objective, context))
    box, answer = next(_boxes(lp, context)), None
    try:
        if answer := (yield from box.inner_optimum(objective, context)):
            return answer
    except Infeasible:
        found = find_point(lp, context)
        if found.status == "infeasible":
            return found
        if not box.unbounded or context.method is not auto:
            raise _false_infeasibility(lp) from None
    cone = _Box(lp.homogeneous(), lambda _: 1).closed()
    ray = (yield from context.method(cone, objective, context)).x
    if (yield from is_positive(combine(ray, objective), Step("ray"))):
        return Answer("unbounded", find_point(lp, context).x, ray=ray)
    if context.method is auto and not any(ray):  # ties have a best point, beyond the first box
        answer = yield from _Box(lp, vertex_bound).inner_optimum(objective, context)
    return answer or (yield from _maximize_finite(lp, objective, context))


def find_point(lp: BlockLP, context: Context) -> Answer:
    """A feasible point or Farkas multipliers. Costs play no part, so nothing is asked."""
    is_small = lp.size <= _FEW_VARIABLES and not lp.hulls
    if context.method is auto and (is_small or prefers_simplex(lp)):
        return compute(by_simplex(lp, [ZERO] * lp.size, context), context.monitor.sibling())
    if context.method is auto and context.depth and lp.levels > SHALLOW:
        flat, places = flatten(lp)
        found = find_point(flat, context)
        return replace(found, farkas=found.farkas and placed(found.farkas, places))
    rows_before = len(lp.links)
    checked: set[int] = set()
    for block in lp.blocks:
        if id(block) not in checked and (farkas := _why_empty(block, context)) is not None:
            after = len(lp.rows) - rows_before - len(farkas)
            return Answer("infeasible", farkas=(0,) * rows_before + farkas + (0,) * after)
        checked.add(id(block))
        rows_before += len(block.rows)
    if crosses([row.lower for row in lp.links], [row.upper for row in lp.links]):
        return Answer("infeasible", farkas=(0,) * len(lp.rows))
    best = compute(_maximize_finite(*_with_misses(lp), context))
    assert best.x is not None and best.duals is not None
    if any(best.x[lp.size :]):
        if context.method is not auto and _has_users_block(lp):
            quiet = Context(auto, context.monitor.sibling())
            if find_point(lp, quiet).x is not None:
                raise _false_infeasibility(lp)
        return Answer("infeasible", farkas=tuple(y.constant for y in best.duals))
    return Answer("optimal", best.x[: lp.size])


def elastic_rows(rows: Sequence[Row], size: int) -> tuple[Row, ...]:
    """The rows, each with two variables after the first `size` by which it may be missed."""
    return tuple(
        row._replace(terms={**row.terms, size + 2 * k: 1, size + 2 * k + 1: -1})
        for k, row in enumerate(rows)
    )


def _with_misses(lp: BlockLP) -> tuple[BlockLP, list[Form]]:
    """The program whose linking rows may be missed either way, and the objective to miss least."""
    links = elastic_rows(lp.links, lp.size)
    elastic = BlockLP.from_rows([*lp.blocks, *[Interval(0, None)] * (2 * len(links))], links)
    return elastic, [ZERO] * lp.size + [constant_form(-1)] * (2 * len(links))


def _why_empty(block: Block, context: Context) -> Vector | None:
    """Farkas multipliers for the rows of an empty block, or None if it has a point."""
    whole = BlockLP.from_rows([block], ())
    try:
        compute(next(_boxes(whole, context)).closed().blocks[0].best([ZERO] * block.size, context))
    except Infeasible:
        if isinstance(block, BlockLP):
            return find_point(block, context.nested()).farkas
        if block.rows:  # a polyhedron, whose own algorithm is no parametric search
            return find_point(BlockLP.of_intervals(block), replace(context, method=auto)).farkas
        return ()
    return None


def _maximize_finite(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Answer]:
    """Maximise over a program that is known to have an optimum.

    The optimal face may be unbounded, and δ may then push the solution out to any box. So tilt the
    objective inwards by ε_0 ≫ δ, and fix one variable for each line that the program contains.
    """
    fixed = dependent_columns(
        lp.rows, [j for j in open_variables(lp) if lp.lower[j] is lp.upper[j]]
    )
    lower, upper = (
        tuple(0 if j in fixed else bound for j, bound in enumerate(side))
        for side in (lp.lower, lp.upper)
    )
    tilted = tilted_inwards(objective, lp.rows, lower, upper)
    for box in _boxes(lp.with_bounds(lower, upper), context):
        with suppress(Infeasible):
            if answer := (yield from box.inner_optimum(tilted, context)):
                break
    else:
        raise _false_infeasibility(lp)
    duals = tuple(without_epsilons(y, 0) for y in answer.duals or ())
    # The objective is level along the lines. The certificate needs that on record.
    slopes = [
        combine([-row.terms.get(j, 0) for row in lp.rows], duals, objective[j]) for j in fixed
    ]
    yield Batch([*slopes, *(-slope for slope in slopes)], Step("certificate"), exact=True)
    return replace(answer, duals=duals)


def _has_users_block(lp: BlockLP) -> bool:
    return any(hull.points is None for hull in lp.hulls)


def _false_infeasibility(lp: BlockLP) -> Exception:
    """The referee cannot judge what a block answers at an unknown λ, so it may show only here."""
    if not _has_users_block(lp):
        return AssertionError("a method found no solution of a feasible program")
    return WrongBlockError(
        "a Custom block does not maximise: its answers say that the linking rows cannot be met, "
        "but its own points meet them. It must return a best point for every objective"
    )


class _Box:
    """Artificial bounds ±size where a program's variables have none."""

    def __init__(self, lp: BlockLP, size: Callable[[BlockLP], int]) -> None:
        self._lp, self.unbounded = lp, open_variables(lp)
        self.size = size(lp) if self.unbounded else 0

    def closed(self) -> BlockLP:
        if not self.unbounded:
            return self._lp
        lower, upper = list(self._lp.lower), list(self._lp.upper)
        for j in self.unbounded:
            lower[j] = -self.size if lower[j] is None else lower[j]
            upper[j] = self.size if upper[j] is None else upper[j]
        return self._lp.with_bounds(tuple(lower), tuple(upper))

    def inner_optimum(
        self, objective: Sequence[Form], context: Context
    ) -> Algorithm[Answer | None]:
        """The optimum within the box, unless it touches an artificial bound. Raises Infeasible."""
        x, duals = yield from context.method(self.closed(), objective, context)
        if any(magnitude(x[j]) == self.size for j in self.unbounded):
            return None
        return Answer("optimal", x, duals=tuple(duals()))


def _boxes(lp: BlockLP, context: Context) -> Iterator[_Box]:
    """The boxes to try in turn. The last holds every vertex."""
    if context.method is auto:
        yield _Box(lp, _likely_size)
    yield _Box(lp, vertex_bound)


def _likely_size(lp: BlockLP) -> int:
    """A size well beyond every finite bound and side, so that it is seldom too small."""
    numbers = {*lp.lower, *lp.upper, *(side for row in lp.rows for side in row[2:])}
    return 1024 * (1 + max((ceil(magnitude(a)) for a in numbers if a is not None), default=0)) ** 2
