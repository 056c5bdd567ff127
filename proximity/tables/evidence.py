"""The relaxation over hulls, and a trial's tables, as steps of a certificate.

Steps are numbered as the block LP is: its linking rows come first, and then each block's rows.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, islice

from linquery.algebra.forms import ZERO, Form, constant_form, defined, without_epsilons
from linquery.algebra.packed import pack
from linquery.certificates.steps import (
    BlockBound,
    DualBound,
    Layer,
    Listing,
    LossTable,
    Merge,
    Multiplier,
    ProofStep,
)
from linquery.errors import InputError
from linquery.program import Program, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, side_by_side
from parametric.auto.generation import OutOfReach, generate_columns
from parametric.auto.method import handed_to_auto
from parametric.blocks.base import Context, Infeasible
from parametric.problem import BlockLP
from parametric.simplex.method import CONTRADICTION
from proximity.hulls import EnumeratedHull, IntegerHull
from proximity.search.incumbent import Incumbent
from proximity.tables.box import leans_on_box
from proximity.tables.entries import Sum, Table, below, changes, plus
from proximity.tables.losses import Losses
from proximity.tables.trial import Trial

_STEP = Step("certificate")

_Blocks = dict[int, tuple[BlockBound, IntegerHull | EnumeratedHull]]
"""By first variable."""


def from_relaxation(
    lp: BlockLP,
    objective: Sequence[Form],
    x: Vector,
    lam: Sequence[Form],
    context: Context,
    best: Incumbent,
) -> Algorithm[DualBound]:
    """The step which shows that no point beats one that reaches the value of the relaxation.

    The bound starts from that point, if there is one. The relaxation's x needs more conditions.
    """
    return _bound_at(lp, objective, best.point() or x, lam, context)


def _bound_at(
    lp: BlockLP, objective: Sequence[Form], x: Vector, lam: Sequence[Form], context: Context
) -> Algorithm[DualBound]:
    blocks = _blocks(lp)
    yield from _prove_best(list(blocks.values()), lp, objective, lam, context)
    multipliers = _multipliers(lam, lp.linking.image(x))
    return DualBound(dict(compress(enumerate(x), x)), multipliers, [b for b, _ in blocks.values()])


def from_emptiness(
    lp: BlockLP, why: Infeasible, context: Context, unboxed: Program | None
) -> Algorithm[DualBound | None]:
    """The step which shows that a block has no point, or that the blocks cannot meet the rows.

    It is None if that holds only within the box round the `unboxed` program.
    """
    context = handed_to_auto(context, "to prove that the relaxation is empty")
    if isinstance(why, OutOfReach):
        return (yield from _along(why.ray, lp, context, unboxed))
    for bound, hull in {id(hull): (bound, hull) for bound, hull in _blocks(lp).values()}.values():
        zero = [ZERO] * hull.size
        try:
            yield from hull.best(zero, context)
        except Infeasible:
            if isinstance(hull, IntegerHull):
                if (found := (yield from hull.proved(zero, context))).value is not None:
                    return None
                bound.step = yield from found.steps()
            return DualBound(blocks=[replace(bound, gain=constant_form(-1))], farkas=1)
    try:
        yield from generate_columns(lp, [ZERO] * lp.size, context)
    except OutOfReach as missed:
        return (yield from _along(missed.ray, lp, context, unboxed))
    raise InputError(CONTRADICTION)


def _along(
    ray: Sequence[int], lp: BlockLP, context: Context, unboxed: Program | None
) -> Algorithm[DualBound | None]:
    """The bound without costs at these multipliers. A row has none for a side that it lacks."""
    sides = [row.upper if a > 0 else row.lower for a, row in zip(ray, lp.links)]
    factors = [0 if side is None else a for a, side in zip(ray, sides)]
    zero, lam = [ZERO] * lp.size, list(map(constant_form, factors))
    prices, x = lp.linking.reduced(zero, lam), list[Rational]()
    for block, start, end in lp.spans():
        x += (yield from block.best(prices[start:end], context)).x
    if (yield from leans_on_box(unboxed, lp, zero, lam, tuple(x), context)):
        return None
    step = yield from _bound_at(lp, zero, tuple(x), lam, context)
    met = [(i, side) for i, side in enumerate(sides) if side is not None]
    image = lp.linking.image(x)
    miss = sum([factors[i] * (image[i] - side) for i, side in met])
    return replace(step, multipliers=[Multiplier(i, lam[i], side) for i, side in met], farkas=miss)


def from_trial(trial: Trial, best: Incumbent) -> Algorithm[DualBound]:
    """The step which shows that no point loses less than the best, or that there is none."""
    step = yield from _TableStep(trial, trial.losses.of(best.value)).write()
    step.farkas = 1 if best.value is None else None
    return step


class _TableStep:
    """Without a budget, the objective is taken as zero and the budget as 1."""

    def __init__(self, trial: Trial, budget: Form | None) -> None:
        self._trial, self._losses = trial, trial.losses
        self._budget = None if budget is None else defined(budget)
        self._form: Callable[[Form], Form] = lambda form: ZERO if budget is None else form

    def write(self) -> Algorithm[DualBound]:
        trial, losses, form = self._trial, self._losses, self._form
        zero: Sum = (0,) * len(losses.start)
        blocks, pieces = _blocks(losses.lp), list[list[int]]()
        places = {losses.first + start: k for k, start in enumerate(blocks)}
        staying = {zero: ZERO}
        for bound, hull in blocks.values():
            bound.moves = staying if isinstance(hull, EnumeratedHull) else {}
        numbers, stages = [], [stage for stage in trial.sources if stage is not None]
        allowed = yield from self._within([move.loss for s in stages for move in s.moves])
        for stage in stages:
            moves = list(compress(stage.moves, islice(allowed, len(stage.moves))))
            if stage.block is None:
                made = [item for move in stage.moves for item in changes(move.trail).items()]
                numbers.append(len(blocks) + len(pieces))
                pieces.append([_index(losses, made[0][0]), *(change for _, change in made)])
            else:
                numbers.append(places[stage.block])
                own = {move.image: form(move.loss) for move in moves}
                own |= {zero: ZERO} if stage.optional else {}
                blocks[stage.block - losses.first][0].moves = own or {zero: self._written()}
        merged, single = iter(range(len(blocks) + len(pieces), 1 << 62)), iter(numbers)
        number = [next(merged if stage is None else single) for stage in trial.sources]
        yield from self._prove_blocks(blocks)
        merges = [Merge(number[a], number[b], self._states(table)) for a, b, table in trial.merges]
        layers = []
        for source, table, margin, is_tight in trial.layers():
            if not is_tight:  # the budget has come down since
                kept = yield from self._within([loss for loss, _ in table.values()], margin)
                table = dict(compress(table.items(), kept))
            layers.append(Layer(number[source], self._states(table), form(margin)))
        return DualBound(
            dict(compress(enumerate(losses.base), losses.base)),
            _multipliers(list(map(form, losses.lam)), losses.sides),
            [bound for bound, _ in blocks.values()],
            budget=self._written(),
            table=LossTable(pieces, merges, layers, trial.periods()),
        )

    def _prove_blocks(self, blocks: _Blocks) -> Algorithm[None]:
        """A large block has the table of its trial. That bounds it too, unless it is relaxed."""
        losses, budget, children = self._losses, self._budget, self._trial.children
        own = [blocks[child.losses.first - losses.first] for child in children]
        writers = [
            _TableStep(child, None if budget is None else plus(budget, child.losses.gap))
            for child in children
        ]
        steps = yield from side_by_side([writer.write() for writer in writers], _STEP)
        unproved = [pair for pair in blocks.values() if not pair[0].moves]
        for (bound, hull), child, step in zip(own, children, steps):
            bound.gain, bound.step = self._form(child.losses.gain), step
            if budget is not None and child.losses.gap is not ZERO and child.periods() is not None:
                bound.second = step
                unproved.append((bound, hull))
        if budget is None:
            for bound, _ in unproved:
                bound.step = DualBound()
        else:
            yield from _prove_best(
                unproved, losses.lp, losses.objective, losses.lam, losses.context
            )

    def _within(self, forms: list[Form], margin: Form = ZERO) -> Algorithm[Iterator[bool]]:
        budget = self._budget if self._trial.is_trimmed else None
        limit = None if budget is None else budget - margin
        return iter((yield from below(forms, limit, _STEP)))

    def _states(self, table: Table) -> Mapping[Sum, Form]:
        if self._budget is None:
            return dict.fromkeys(table, ZERO)
        return {key: loss for key, (loss, _) in table.items()}

    def _written(self) -> Form:
        return constant_form(1) if self._budget is None else self._budget


def _index(losses: Losses, index: int) -> int:
    """The index of a variable or a slack, in the numbering of a step."""
    if index >= 0:
        return index - losses.first
    return len(losses.base) + [slack.index for slack in losses.slacks].index(index)


def _blocks(lp: BlockLP) -> _Blocks:
    blocks: _Blocks = {}
    row, listing = len(lp.links), Listing()
    for block, start, end in lp.spans():
        if isinstance(block, (EnumeratedHull, IntegerHull)):
            rows = range(row, row := row + len(block.constraints))
            blocks[start] = BlockBound(range(start, end), rows, listing), block
    return blocks


def _prove_best(
    blocks: Sequence[tuple[BlockBound, IntegerHull | EnumeratedHull]],
    lp: BlockLP,
    objective: Sequence[Form],
    lam: Sequence[Form],
    context: Context,
) -> Algorithm[None]:
    """Solve the large ones of these blocks at the multipliers, for the sake of their proofs.

    Blocks with the same points and the same costs share one.
    """
    alike: dict[Hashable, list[BlockBound]] = {}
    runs = []
    for bound, hull in blocks:
        if isinstance(hull, IntegerHull):
            start = bound.variables[0]
            costs = lp.linking.reduced(objective[start : start + hull.size], lam, start)
            costs = [without_epsilons(form, 0) for form in costs]
            if (key := (id(hull), *map(pack, costs))) not in alike:
                runs.append(_proof_of(hull, costs, context))
            alike.setdefault(key, []).append(bound)
    for bounds, step in zip(alike.values(), (yield from side_by_side(runs, _STEP))):
        for bound in bounds:
            bound.step = step


def _proof_of(
    hull: IntegerHull, costs: Sequence[Form], context: Context
) -> Algorithm[ProofStep | None]:
    return (yield from (yield from hull.proved(costs, context)).steps())


def _multipliers(lam: Sequence[Form], activities: Sequence[Rational]) -> list[Multiplier]:
    forms = [without_epsilons(form, 0) for form in lam]
    return [Multiplier(i, *pair) for i, pair in enumerate(zip(forms, activities))]
