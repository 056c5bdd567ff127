"""The best integer point of a block with one inequality, by dynamic programming.

Start with each variable at the bound that it prefers. If that overfills the row, a *state* is how
much is still too much after some variables have given way, and what that has lost. Only states that
no lighter one matches in loss are kept, so there are at most as many as the row has room.

Each variable takes one round of queries, and each loss is a definition from two earlier ones.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import compress, repeat
from operator import add, itemgetter
from typing import Any, TypeAlias

from linquery.algebra.definitions import Definition
from linquery.algebra.forms import ZERO, Form, from_terms, scale, written_terms
from linquery.algebra.packed import Packed, PackedForms
from linquery.certificates.steps import DualBound, Key, Layer, LossTable, Multiplier
from linquery.monitor import Monitor
from linquery.program import Row
from linquery.rationals import common_denominator, divide
from linquery.running.algorithms import Algorithm, Batch, Step, are_positive
from proximity.tables.moves import doubling

_STEP = Step("knapsack")

_State: TypeAlias = tuple[int, Any, Any]
"""The excess, the loss, and the pieces that lead there as a linked list."""

_excess = itemgetter(0)


def best_packing(
    row: Row,
    side: int,
    objective: Sequence[Form],
    lower: Sequence[int],
    upper: Sequence[int],
    monitor: Monitor,
) -> Algorithm[tuple[tuple[int, ...], Callable[[], DualBound]]]:
    """The best point under the upper (1) or lower (−1) side, and what writes its proof.

    The lightest point must fit. The objective has no ε, and is constant or has no constant.
    """
    limit: Any = row.upper if side > 0 else row.lower
    weights = [side * int(row.terms.get(j, 0)) for j in range(len(lower))]
    free = [j for j, (low, high) in enumerate(zip(lower, upper)) if low < high]
    gains = [objective[j] if weights[j] >= 0 else -objective[j] for j in free]
    base = [low if weight >= 0 else high for weight, low, high in zip(weights, lower, upper)]
    pieces = []
    for j, gain in compress(zip(free, gains), (yield from are_positive(gains, _STEP))):
        way = 1 if weights[j] >= 0 else -1
        base[j] += way * (upper[j] - lower[j])
        sizes = doubling(upper[j] - lower[j]) if weights[j] else ()
        pieces += [(j, -way * size, scale(gain, size)) for size in sizes]
    pieces.sort(key=lambda piece: -abs(weights[piece[0]]))
    reliefs = [-weights[j] * change for j, change, _ in pieces]
    costs = [loss for _, _, loss in pieces]
    losses: Any = _Numbers.of(costs) or _Shared(costs)
    start = sum(map(int.__mul__, weights, base)) - side * limit
    states, left, layers = [(max(start, 0), losses.zero, None)], sum(reliefs), []
    for k, relief in enumerate(reliefs if start > 0 else ()):
        layers.append(states)
        monitor.work += len(states)
        left -= relief
        states = yield from _give_way(states, k, relief, left, losses)
    x, (_, least, trail) = base.copy(), states[0]
    while trail is not None:
        k, trail = trail
        x[pieces[k][0]] += pieces[k][1]

    def proof() -> DualBound:
        open_states: Iterable[dict[Key, Form]] = (
            {(excess,): losses.form(loss) for excess, loss, _ in layer if excess}
            for layer in layers
        )
        table = LossTable(
            [piece[:2] for piece in pieces[: len(layers)]],
            layers=[Layer(k, layer) for k, layer in enumerate(open_states)],
            ordered=side,
        )
        point = dict(compress(enumerate(base), base))
        if not layers:
            return DualBound(point)
        return DualBound(
            point, [Multiplier(0, ZERO, limit)], budget=losses.form(least), table=table
        )

    return tuple(x), proof


def _give_way(
    states: list[_State], k: int, relief: int, left: int, losses: Any
) -> Algorithm[list[_State]]:
    """The states after piece k, by rising excess and falling loss. Later pieces relieve `left`."""
    plus, cost = losses.plus, losses.costs[k]
    first = max(bisect_right(states, relief, key=_excess) - 1, 0)
    moved = [(a - relief, plus(loss, cost), (k, trail)) for a, loss, trail in states[first:]]
    moved[0] = max(moved[0][0], 0), *moved[0][1:]
    stay = states[: bisect_right(states, left, key=_excess)]
    kept = yield from losses.unmatched(stay, moved)
    return list({state[0]: state for state in kept}.values())


class _Shared:
    """Losses as definitions."""

    def __init__(self, costs: Sequence[Form]) -> None:
        self.costs = [Definition(dict(written_terms(cost))) for cost in costs]
        self.zero = Definition({})

    @staticmethod
    def plus(loss: Definition, cost: Definition) -> Definition:
        return Definition({loss: 1, cost: 1})

    @staticmethod
    def unmatched(stay: list[_State], moved: list[_State]) -> Algorithm[list[_State]]:
        """The states of both lists that lose less than all before them, by rising excess.

        In each list the losses fall already. So a state need only be compared with the last one
        before it from the other list, and all of that can be asked at once.
        """
        merged = sorted([*zip(stay, repeat(0)), *zip(moved, repeat(1))], key=lambda s: s[0][0])
        last, places, leads = [None, None], [], list[Packed]()
        for place, ((_, loss, _), kind) in enumerate(merged):
            last[kind] = loss
            if last[1 - kind] is not None:
                places.append(place)
                leads.append((last[1 - kind], 1, loss, -1))
        signs = yield Batch(PackedForms(leads), _STEP, exact=True)
        matched = {place for place, sign in zip(places, signs) if sign <= 0}
        return [state for place, (state, _) in enumerate(merged) if place not in matched]

    @staticmethod
    def form(loss: Definition) -> Form:
        return from_terms({loss: 1})


class _Numbers:
    """Losses that are all multiples of one positive form, which take no query to compare."""

    zero, plus = 0, add

    def __init__(self, costs: list[int], unit: Form) -> None:
        self.costs, self._unit = costs, unit

    @staticmethod
    def of(costs: Sequence[Form]) -> _Numbers | None:
        terms = [term for cost in costs for term in written_terms(cost).items()]
        if not terms or len(terms) != len(costs) or len({symbol for symbol, _ in terms}) > 1:
            return None
        k = common_denominator(a for _, a in terms) * (1 if terms[0][1] > 0 else -1)
        return _Numbers([int(a * k) for _, a in terms], from_terms({terms[0][0]: divide(1, k)}))

    @staticmethod
    def unmatched(stay: list[_State], moved: list[_State]) -> Algorithm[list[_State]]:
        yield from ()
        merged = sorted(stay + moved, key=_excess)
        least = merged[0][1] + 1
        kept = []
        for state in merged:
            if state[1] < least:
                least = state[1]
                kept.append(state)
        return kept

    def form(self, loss: int) -> Form:
        return scale(self._unit, loss)
