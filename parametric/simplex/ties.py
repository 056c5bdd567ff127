"""From an optimal basis to the one that is optimal at c + (δ, δ², …), which asks nothing.

The objective there is a sum of numeric objectives, one for each cost and each smaller ε, every one
infinitely more important than the next. So the primal simplex method maximises them in turn over
the optimal face. A variable whose move would spoil an earlier one stays at its bound for good.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import NamedTuple

from linquery.algebra.forms import Form, terms_of
from linquery.algebra.symbols import epsilon_symbol
from linquery.rationals import Rational, divide
from parametric.simplex.basis import Basis
from parametric.simplex.factors import Entries
from parametric.simplex.vectors import ScaledVector, Sparse

_PATIENCE = 50
"""After this many pivots in a row that do not move, Bland's rule makes sure that they end."""


class TieLevels(NamedTuple):
    """For each cost and then each ε below δ, its coefficient in the objective of each variable."""

    levels: list[Sparse]
    turns: dict[int, int]
    """The first level in which each variable occurs."""

    @staticmethod
    def of(objective: Sequence[Form]) -> TieLevels:
        """The levels of an objective."""
        found: dict[int, Sparse] = {}
        for j, form in enumerate(objective):
            for symbol, a in terms_of(form).items():
                if symbol >= 0 or symbol < epsilon_symbol(0):
                    found.setdefault(symbol, {})[j] = a
        levels = [found[symbol] for symbol in sorted(found, key=lambda s: (s < 0, abs(s)))]
        turns = {j: k for k, level in reversed(list(enumerate(levels))) for j in level}
        return TieLevels(levels, turns)


def break_ties(basis: Basis, objective: TieLevels, tied: Collection[int]) -> bool:
    """Pivot on the nonbasic variables that are `tied`, that is, whose reduced cost is zero.

    Returns False if the ties have no best point, since the face is unbounded in a good direction.
    """
    movable = set(tied)
    basis.allow(sorted(movable))
    moving: set[int] | None = None  # if known, no other variable differs between optimal points
    in_vain = 0
    for level in objective.levels:
        if moving is not None and moving.isdisjoint(level):
            continue
        losing = climb(basis, level, movable, objective.turns)
        if losing is None:
            return False
        for j in losing:
            movable.remove(j)
            basis.forbid(j)
        if not movable:
            break
        # A level costs a solve even if it is constant. Those are skipped once that is cheaper.
        in_vain += not losing and not basis.places.keys().isdisjoint(level)
        if in_vain > len(movable):
            moving, in_vain = (
                movable.union(*(basis.rates(basis.spike(j)).entries for j in movable)),
                0,
            )
    return True


def climb(
    basis: Basis, level: Sparse, movable: set[int], turns: Mapping[int, int]
) -> Collection[int] | None:
    """Maximise a numeric objective. Returns the variables whose move would lower it again.

    It is None if there is no maximum. `turns` is as in `TieLevels`.
    """
    stalled = 0
    while True:
        gains = _gains(basis, level, movable)
        better = [j for j, gain in gains.items() if _room(basis, j, gain) != 0]
        if not better:
            return gains
        # The variable whose turn is last is the least likely to be sent back by a later level.
        last = max(better, key=lambda j: turns.get(j, inf))
        entering = min(better) if stalled > _PATIENCE else last
        spike, way = basis.spike(entering), 1 if gains[entering] > 0 else -1
        speeds, length, leaving = longest_move(basis, entering, spike, way)
        if leaving is None:
            return None
        for j, speed in speeds.items() if length else ():
            basis.values[j] += speed * length
        stalled = 0 if length else stalled + 1
        if leaving != entering:
            basis.exchange(entering, spike, leaving)
            movable.remove(entering)
            movable.update([] if basis.is_fixed(leaving) else [leaving])


def _gains(basis: Basis, level: Sparse, movable: Collection[int]) -> Sparse:
    """A positive multiple of the reduced costs of the movable variables for a numeric objective."""
    basic = {j: -a for j, a in level.items() if j in basis.places}
    gains, scale = basis.row(basis.multipliers(basic)) if basic else ScaledVector({}, 1)
    for j, a in level.items():
        if j in movable and (gain := gains.pop(j, 0) + a * scale):
            gains[j] = gain
    return gains


def _room(basis: Basis, variable: int, direction: Rational) -> Rational | None:
    """How far the variable can go in a direction, with its sign; None if there is no bound."""
    bound = basis.upper[variable] if direction > 0 else basis.lower[variable]
    return None if bound is None else bound - basis.values[variable]


def longest_move(
    basis: Basis, entering: int, spike: Entries, way: int
) -> tuple[Sparse, Rational, int | None]:
    """The direction in which a variable enters, the longest step, and the least that ends it."""
    rates, scale = basis.rates(spike)
    speeds = {j: -way * rate for j, rate in rates.items()} | {entering: way * scale}
    rooms = ((_room(basis, j, speed), speed, j) for j, speed in speeds.items())
    limits = [(room and divide(room, speed), j) for room, speed, j in rooms if room is not None]
    length, leaving = min(limits, default=(0, None))
    return speeds, length, leaving
