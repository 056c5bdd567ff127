"""The dynamic program within a dual bound, which follows every point that loses less than a budget.

Such a point is the bound's point plus one move from each *source*. Its *key* is by how much it
misses the activities of the bound's rows, followed by its key in the goal. No true loss is
negative, so a partial sum that reaches the budget can be left out.

Invariant: for each such point, the moves so far lead to a state that loses no more than they do,
or the point has been shown to meet the goal.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, repeat
from math import inf
from operator import add, mul, sub
from typing import Any, TypeAlias

from linquery.algebra.forms import ZERO, Form, add_multiple, combine, scale, written_terms
from linquery.certificates.steps import DualBound, Key, LossTable
from linquery.checker.rejection import require
from linquery.checker.subproblems import Goal, Keys, Subproblem
from linquery.rationals import Rational

_Moves: TypeAlias = Mapping[Key, Form]
_Ranges: TypeAlias = Sequence[tuple[Any, Any]]
_Sum: TypeAlias = tuple[Key, Form, Form]
"""A key, and two losses that add up to its loss."""


class TableCheck:
    """One table. `point` has the variables, and the activities of the bound's rows."""

    def __init__(
        self,
        step: DualBound,
        table: LossTable,
        problem: Subproblem,
        goal: Goal,
        point: Mapping[int, Rational],
        in_blocks: set[int],
    ) -> None:
        self._step, self._table, self._goal = step, table, goal
        self._multipliers = [multiplier.form for multiplier in step.multipliers]
        n, own = problem.n, [problem.n + multiplier.row for multiplier in step.multipliers]
        integral = all(a.denominator == 1 for k, a in point.items() if problem.is_integer[k])
        integer_rows = all(problem.is_integer[k] for k in own)
        require(integral and integer_rows, "a table's sums need not be integers")
        outer = goal.keys or Keys(())
        self._r, self._width = len(own), len(own) + len(outer.rows)
        periods = self._checked_periods(table.periods or ())
        periods += [(self._r + i, (0,) * self._r + period) for i, period in outer.periods]
        sign = -1 if table.ordered < 0 else 1
        dense = [[sign * problem.rows[k - n].get(j, 0) for j in range(n)] for k in own]
        self.keys = Keys([*dense, *outer.rows], periods)
        self._columns: dict[int, Key] = dict(enumerate([*zip(*self.keys.rows)] or [()] * n))
        p = [point[j] for j in range(n)]
        misses = [int(sum(map(mul, row, p)) - sign * point[k]) for k, row in zip(own, dense)]
        self._start = self.keys.reduce((*misses, *outer.of(list(map(sub, p, goal.origin)))))
        self._ranges = [_range(problem, k, point[k], sign) for k in own]
        if table.ordered:
            plain = self._width == self._r == 1 and table.periods is None
            require(plain, "an ordered table must have one row and no periods")
            require(not written_terms(step.multipliers[0].form), "an ordered row has a multiplier")
            self._ranges = [(-inf, self._ranges[0][1])]
        if table.periods is not None:  # the activities move like variables, and must be met
            self._ranges = [(0, 0)] * self._r
            for i, k in enumerate(own):
                self._columns[k] = tuple(-(i == place) for place in range(self._width))
        self._covered: dict[tuple[int, int], int] = {}
        for piece in table.pieces:
            k = piece[0] if piece else -1
            movable = k in self._columns and k not in in_blocks and problem.is_integer[k]
            require(movable, "a piece is not of an integer variable outside the blocks")
            for way in (1, -1):
                sizes = sorted([0, *[way * a for a in piece[1:] if way * a > 0]])
                covered = self._covered.get((k, way), 0)
                gapless = all(b - a <= covered + 1 for a, b in pairwise(sizes))
                require(gapless, "the pieces of a variable leave a gap")
                self._covered[k, way] = covered + sizes[-1]

    def first_left_out(self, k: int, way: int, room: Rational | None) -> int:
        """The least move of a variable that its pieces do not stand for, or 0 if there is none."""
        units = self._covered.get((k, way), 0) + 1
        if k not in self._columns or (room is not None and room < units):
            return 0
        return 0 if self._is_idle(self._move(k, way * units)) else units

    def conditions(self, reduced: Mapping[int, Form], budget: Form) -> Iterator[Form]:
        """Forms that are at most zero if each point that loses less than the budget is followed."""
        table, zero = self._table, (0,) * self._width
        sources: list[_Moves] = [block.moves or {zero: ZERO} for block in self._step.blocks]
        for k, *changes in table.pieces:  # of two changes with one key, the smaller loses less
            order = sorted([0, *changes], key=abs, reverse=True)
            sources.append({self._move(k, a): scale(reduced.get(k, ZERO), -a) for a in order})
        sources += [merge.moves for merge in table.merges]
        keys = (key for part in (*sources, *[one.states for one in table.layers]) for key in part)
        require(set(map(len, keys)) <= {self._width}, "a key of a table has the wrong length")
        unused = dict(enumerate(sources))

        def take(source: int, before: int = len(sources)) -> _Moves:
            require(source in unused and source < before, "a table uses a source that is not there")
            return unused.pop(source)

        for k, merge in enumerate(table.merges, len(sources) - len(table.merges)):
            for key, a, b in self._sums(take(merge.first, k), take(merge.second, k)):
                yield combine((-1, -1), (a, b), merge.moves.get(key, budget))
        chain = [take(layer.source) for layer in table.layers]
        for moves in unused.values():
            yield from self._at_least(moves, budget)
        reach = self._reach(chain)
        sums: Iterable[_Sum] = [(self._start, ZERO, ZERO)]
        for t, (layer, moves) in enumerate(zip(table.layers, chain)):
            yield from self._at_least(moves, layer.margin)
            if t:
                yield add_multiple(table.layers[t - 1].margin, -1, layer.margin)
            left = add_multiple(budget, -1, layer.margin)
            yield from self._settle(sums, layer.states, reach[t], left, budget)
            sums = self._sums(layer.states, moves)
        for key, a, b in sums:
            if _is_within(self._ranges, key):
                yield from self._finish(key, a, b, budget)

    def _settle(
        self, sums: Iterable[_Sum], states: _Moves, reach: _Ranges, left: Form, budget: Form
    ) -> Iterator[Form]:
        """Each sum has a state, can never meet the rows, or has not enough left for any move."""
        order = sorted(states) if self._table.ordered else ()
        for key, a, b in sums:
            state = states.get(key)
            if state is not None:
                if state is not a or written_terms(b):  # most states just stay as they are
                    yield combine((-1, -1), (a, b), state)
            elif _is_within(reach, key):
                if lighter := bisect_right(order, key):
                    yield combine((-1, -1), (a, b), states[order[lighter - 1]])
                else:
                    yield combine((-1, -1), (a, b), left)
                    if _is_within(self._ranges, key):
                        yield from self._finish(key, a, b, budget)

    def _finish(self, key: Key, a: Form, b: Form, budget: Form) -> Iterator[Form]:
        """The goal, for the points that end with this key, which meets the rows."""
        goal, allowed = self._goal, self._goal.moves.get(key[self._r :])
        spare = combine((-1, -1, *key[: self._r]), (a, b, *self._multipliers), budget)
        if allowed is None:
            yield spare
        elif written_terms(allowed) or not goal.capped:
            yield combine((1, -1), (allowed, goal.budget), spare)

    def _reach(self, chain: Sequence[_Moves]) -> list[_Ranges]:
        """For each layer, the keys from which the rows can still be met."""
        if self._table.periods is not None:
            return [()] * len(chain)
        reach: list[_Ranges] = [self._ranges]
        for moves in reversed(chain):
            entries = zip(*moves, (0,) * self._r)
            reach.append([_before(*ends, row) for ends, row in zip(reach[-1], entries)])
        return reach[:0:-1]

    def _sums(self, first: _Moves, second: _Moves) -> Iterator[_Sum]:
        reduce = self.keys.reduce if self.keys.periods else None
        for move, b in second.items():
            keys = [tuple(map(add, key, move)) for key in first] if any(move) else first
            yield from zip(map(reduce, keys) if reduce else keys, first.values(), repeat(b))

    def _at_least(self, moves: _Moves, margin: Form) -> Iterator[Form]:
        return (add_multiple(margin, -1, a) for key, a in moves.items() if not self._is_idle(key))

    def _move(self, k: int, change: int) -> Key:
        return self.keys.reduce(tuple([change * a for a in self._columns[k]]))

    def _is_idle(self, move: Key) -> bool:
        """Whether a move does nothing for the rows."""
        return move[0] >= 0 if self._table.ordered else not any(move)

    def _checked_periods(self, periods: Sequence[Key]) -> list[tuple[int, Key]]:
        places = [next((i for i, a in enumerate(period) if a), self._r) for period in periods]
        echelon = places == sorted(set(places)) and all(i < self._r for i in places)
        fit = all(len(period) == self._width for period in periods)
        require(echelon and fit, "the periods of a table are not in echelon form")
        return list(zip(places, periods))


def _is_within(ranges: _Ranges, key: Key) -> bool:
    for (low, high), a in zip(ranges, key):  # noqa: SIM110 (twice as quick as `all`)
        if not low <= a <= high:
            return False
    return True


def _before(low: Any, high: Any, changes: Sequence[int]) -> tuple[Any, Any]:
    """The range from which one of the changes may lead into this one."""
    return low if low == -inf else low - max(changes), high if high == inf else high - min(changes)


def _range(problem: Subproblem, k: int, activity: Rational, sign: int) -> tuple[Any, Any]:
    """By how much a row may miss its activity, times the sign. Only the infinities are floats."""
    low, high = (problem.lower[k], problem.upper[k])[::sign]
    return (
        -inf if low is None else sign * (low - activity),
        inf if high is None else sign * (high - activity),
    )
