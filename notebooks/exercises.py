"""Checks the answers to the exercises of the course. Reading on gives some of them away."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, combinations, count
from operator import mul
from random import Random
from typing import Any, NamedTuple

import blockopt
import linquery
from linquery.rationals import rational
from parametric import BlockLP, Interval, min_ratio, minimize, solve
from parametric.stepping import Stepper

__all__ = ["Mark", "check"]

_JOY, _WEIGHT, _VOLUME = (9, 7, 6, 8, 4), (3, 2, 4, 3, 2), (4, 1, 2, 5, 1)
_PATHS = ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3))
_GUESTS = ((0, 0), (6, 1), (2, 7), (5, 5))


@dataclass(frozen=True)
class Mark:
    """Whether an answer is right, or None if there is none yet, and a comment on it."""

    right: bool | None
    comment: str

    def __repr__(self) -> str:
        return self.comment


class _Exercise(NamedTuple):
    accepts: Callable[[Any], object]
    hint: str
    lesson: str


def check(name: str, answer: Any) -> Mark:
    """Mark an answer. Numbers may be ints, fractions, decimals, or text such as "7/2"."""
    if name not in _EXERCISES:
        raise linquery.InputError(f'there is no exercise "{name}": use {", ".join(_EXERCISES)}')
    if answer is ...:
        return Mark(None, f"Exercise {name} is not answered yet.")
    exercise = _EXERCISES[name]
    try:
        right = bool(exercise.accepts(answer))
    except Exception as error:  # an answer may be the student's own code
        return Mark(False, f"Not yet: checking it raised {type(error).__name__}: {error}")
    return Mark(right, f"Right. {exercise.lesson}" if right else f"Not yet. {exercise.hint}")


def _number(*right: int | Fraction) -> Callable[[Any], bool]:
    return lambda answer: rational(answer) in right


def _numbers(*right: int) -> Callable[[Any], bool]:
    return lambda answer: tuple(map(rational, answer)) == right


def _picnic(c: Any, *rows: tuple[tuple[int, ...], int]) -> Any:
    A, b = zip(*rows)
    return solve(BlockLP([Interval(0, 1)] * 5, A, b, "<="), c, "npt")


def _packs_alike(c: Any) -> bool:
    worth = [rational(a) * Fraction(1, w) for a, w in zip(c, _WEIGHT, strict=True)]
    by_worth = sorted(range(5), key=worth.__getitem__, reverse=True)
    return by_worth == [1, 0, 3, 4, 2] and rational(c[2]) > rational(c[0])


def _finds_nearest(fn: Any) -> bool:
    def claim(c: list[Any], j: int) -> list[Any]:
        return [abs(c[j] - 6) <= abs(cost - 6) for cost in c]

    return _holds(fn, 3, claim)


def _tests_every_hyperplane(c: Any) -> bool:
    return len(Stepper(_picnic(c, (_WEIGHT, 9))).go(-1).levels[0].tests) == 6


def _bisects(locate: Any) -> bool:
    points = list(range(0, 2000, 2))
    for hidden in (-1, 1, 777, 1001, 1997, 1999):
        asked: list[int] = []

        def is_above(point: int, hidden: int = hidden, asked: list[int] = asked) -> bool:
            asked.append(point)
            return hidden > point

        if locate(points[:], is_above) != (hidden + 1) // 2 or len(asked) > 10:
            return False
    return True


def _searches(search: Any) -> bool:
    """On tangents of parabolas, in random order, and with kinks closer than any fixed step."""
    for seed, (best, unit) in enumerate([(Fraction(22, 7), 1), (-1, Fraction(1, 10**40))]):
        slopes = Random(seed).sample(range(-299, 300, 2), 300)
        lines, calls = [(2 * s, -s * s * unit - 2 * s * best) for s in slopes], count(1)

        def f(x: Any, lines: Any = lines, calls: Any = calls) -> Any:
            if next(calls) > 100:
                raise RuntimeError("f was called more than 100 times")
            return max(slope * x + constant for slope, constant in lines)

        if rational(search(f)) != best:
            return False
    return True


def _is_longest_walk(fn: Any) -> bool:
    def claim(lam: list[Any], value: Any) -> list[Any]:
        return [value == max(abs(lam[0] - x) + abs(lam[1] - y) for x, y in _GUESTS)]

    return _holds(fn, 2, claim) and minimize(fn, 2).value == 5


def _is_batched(fn: Any) -> bool:
    found = minimize(fn, 1)
    return (found.point, found.value, fn([0])) == (
        (250,),
        62750,
        125250,
    ) and found.stats.tests <= 10


def _knows_the_region(fn: Any) -> bool:
    model = blockopt.build_model(_JOY, [_WEIGHT, _VOLUME], [9, 8], upper=1)
    own, rivals = (
        blockopt.solve(model),
        [one.result.x for one in blockopt.explore(model).solutions()],
    )

    def claim(c: list[Any], said: Any) -> list[Any]:
        gains = (sum(a * (p - q) for a, p, q in zip(c, x, own.x or ())) for x in rivals if x)
        return [bool(said) == all(gain <= 0 for gain in gains)]

    return _holds(fn, 5, claim)


def _holds(fn: Any, dimension: int, claim: Any) -> bool:
    return linquery.verify(linquery.explore(fn, dimension), claim).verdict == "proved"


def _picks_three(fn: Any) -> bool:
    def claim(c: list[Any], x: Any) -> list[Any]:
        return [
            sorted(map(int, x)) == [0, 0, 1, 1, 1],
            *(_dot(c, x) <= sum(three) for three in combinations(c, 3)),
        ]

    return _holds(fn, 5, claim) and min_ratio(fn, [-a for a in _JOY], _WEIGHT).x == (1, 1, 0, 1, 0)


def _orders_steps(fn: Any) -> bool:
    for rng in map(Random, range(30)):
        ups = [rng.randint(0, 9) for _ in range(20)]
        steps = [*ups, *[-7] * (sum(ups) // 7), -(sum(ups) % 7)]
        order = list(fn(steps[:]))
        if sorted(order) != sorted(steps) or max(map(abs, accumulate(order))) > max(
            map(abs, steps)
        ):
            return False
    return True


def _same_basket_other_cell(c: Any) -> bool:
    own, other = (_picnic(costs, (_WEIGHT, 9), (_VOLUME, 8)) for costs in (_JOY, c))
    return bool(own.x == other.x and c not in own.tree.cell())


def _finds_best_tree(fn: Any) -> bool:
    triangles = ({0, 1, 2}, {2, 3, 4})
    chosen = (set(edges) for edges in combinations(range(len(_PATHS)), 3))
    trees = [[int(k in edges) for k in range(5)] for edges in chosen if edges not in triangles]

    def claim(c: list[Any], x: Any) -> list[Any]:
        return [list(map(int, x)) in trees, *(_dot(c, x) >= _dot(c, tree) for tree in trees)]

    return _holds(fn, len(_PATHS), claim)


def _dot(c: Any, x: Any) -> Any:
    return sum(map(mul, c, map(int, x)))


def _is_longest_graver_element(g: Any) -> bool:
    return tuple(map(rational, g)) in ((0, 5, -3), (0, -5, 3))


def _stays_near(order: Any) -> bool:
    steps = list(map(rational, order))
    sums = (sum(steps[:k]) for k in range(len(steps)))
    return sorted(steps) == [-3, -3, -3, -3, 2, 2, 2, 2, 2, 2] and all(-2 <= s <= 2 for s in sums)


def _cooks_in_time(jobs: Any) -> bool:
    table = [list(map(rational, row)) for row in jobs]
    return (
        len(table) == 3
        and all(a >= 0 and a.denominator == 1 for row in table for a in row)
        and [sum(column) for column in zip(*table, strict=True)] == [3, 3, 6]
        and all(_dot((7, 5, 3), row) <= 18 for row in table)
    )


_EXERCISES = {
    "1a": _Exercise(
        _number(7),
        "A tree of depth d has at most 2^d leaves. How many orders of five things are there?",
        "There are 120 orders, and 2^6 < 120 <= 2^7.",
    ),
    "1b": _Exercise(
        _packs_alike,
        "Keep the order of joy per kilo: cheese, bread, cake, tea, fruit. Fruit is heavy.",
        "The run compared joys per kilo, so it never learned which joy is the greater.",
    ),
    "1c": _Exercise(
        _finds_nearest,
        "For some costs it returns an index that is not nearest. An absolute value is one query.",
        "Your function was explored for all costs in R^3, and proved right at every leaf.",
    ),
    "2a": _Exercise(
        _number(Fraction(53, 2)),
        "Take just the things with positive reduced joy, and add 9 times the price.",
        "That is more than 26, as weak duality demands.",
    ),
    "2b": _Exercise(
        _number(-1),
        "L is convex. Towards which side does it fall?",
        "L falls towards -ε, so every optimum is on that side.",
    ),
    "2c": _Exercise(
        _number(2, 5, 8, 10),
        "Between two kinks the slope is the capacity less the weight of the things taken.",
        "The basket is then full with whole things, and the search stops at an end of the level "
        "stretch.",
    ),
    "2d": _Exercise(
        _tests_every_hyperplane,
        "Each kink must lie in the interval that the kinks before it leave, and the last must be "
        "the optimum. Try joys per kilo that close in on the tea's from both sides.",
        "Taking hyperplanes as they come can cost a test for each. Notebook 4 does better.",
    ),
    "2e": _Exercise(
        _searches,
        "The minimiser must be exact, however close the kinks are. Test a point only if it lies "
        "strictly within the interval.",
        "You have written parametric search.",
    ),
    "3a": _Exercise(
        _number(26),
        "With the second multiplier at zero, L is a Lagrangian that you have met before.",
        "It is the minimum of notebook 1: a row with no price is no row.",
    ),
    "3b": _Exercise(
        _numbers(1, -1, -1, 1),
        "The first non-zero term decides, in the order: number, ε1, ε2.",
        "No multiple of a smaller infinitesimal can outweigh a larger one.",
    ),
    "3c": _Exercise(
        _number(157),
        "A point takes 1 evaluation. A line takes one simulated run and 3 points for each test.",
        "A line takes 1 + 12 = 13, and the plane 1 + 12 * 13. So each row multiplies the work.",
    ),
    "3d": _Exercise(
        _is_longest_walk,
        "A guest's way is the sum of two absolute values, and the longest is their maximum.",
        "At the best place, nobody walks more than 5.",
    ),
    "4a": _Exercise(
        _bisects,
        "It must return the number of points below λ, after at most 10 tests. Test the middle of "
        "the points that are still in doubt.",
        "Ten tests answer a thousand queries.",
    ),
    "4b": _Exercise(
        _numbers(0, 1),
        "Put the signs into both identities. Only in one of them do the two terms agree.",
        "P and Q have opposite signs, so they settle line j and leave line i open.",
    ),
    "4c": _Exercise(
        _is_batched,
        "Each absolute value asks one question, and none depends on another. Say so.",
        "The search now sees all kinks at once, and bisects them.",
    ),
    "5a": _Exercise(
        _number(Fraction(54, 5)),
        "Write the bread's reduced joy 9 - 3 λ1 - 4 λ2 with the duals as forms, and set it to 0.",
        "That is the upper end of the cake's cost range.",
    ),
    "5b": _Exercise(
        _same_basket_other_cell,
        "In the picture, look for the colour of c outside the heavy outline.",
        "A cell records how the solver got there, which is more than optimality needs.",
    ),
    "5c": _Exercise(
        _knows_the_region,
        "For some joys it errs. Both duals need a sign, as does each packed thing's reduced joy.",
        "It was compared with every other vertex, for all joys at once.",
    ),
    "6a": _Exercise(
        _number(6),
        "Each route is a point (toll, minutes). The relaxation is their lower convex hull.",
        "The budget is then just enough for a route on the lower hull, so nothing is mixed.",
    ),
    "6b": _Exercise(
        _finds_best_tree,
        "For some profits it returns no spanning tree, or not a best one. Go through the paths by "
        "falling profit, negative ones too, and take each that joins two components.",
        "Your algorithm was explored for all profits, and proved to return a best spanning tree.",
    ),
    "6c": _Exercise(
        _picks_three,
        "It must return five zeros and ones, with ones for the three least weights of any sign.",
        "With the joys negated as the numerator, min_ratio picks bread, cheese and cake.",
    ),
    "7a": _Exercise(
        _number(100),
        "Look at the last variable in the table above, as n grows.",
        "The distance grows with n, so no window around the naive optimum is safe.",
    ),
    "7b": _Exercise(
        _is_longest_graver_element,
        "It must be in the kernel, and not a sum of two kernel vectors with its own signs. Try "
        "the circuits, which have only two non-zero entries.",
        "So G = 8 for this block, however large its right-hand side is.",
    ),
    "7c": _Exercise(
        _stays_near,
        "Use each step once, and take a step down as soon as the bound allows it.",
        "In one dimension greed is enough. The lemma says that some order works in any dimension.",
    ),
    "7d": _Exercise(
        _orders_steps,
        "Use each step once. While the sum is positive, some negative step is left.",
        "So the walk stays in an interval whose length does not depend on the number of steps.",
    ),
    "8a": _Exercise(
        _cooks_in_time,
        "Every dish must be cooked, and the work adds up to 54, so no oven may stand idle.",
        "All three ovens are full, so this is optimal.",
    ),
    "8b": _Exercise(
        _number(4),
        "Delete the middle row, which leaves two chains of 7 rows, and go on in each.",
        "Halving gives depth 4, so a chain of m rows has treedepth about log m.",
    ),
}
