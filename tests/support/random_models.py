"""Seeded random models with tree-shaped rows, and the optimum of small ones by enumeration."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

from gmpy2 import mpq

from blockopt import build_model
from linquery.program import Row
from linquery.rationals import simplify

SMALL = [[(1, 6)], [(2, 8)], [(2, 3), (1, 3)], [(1, 2), (1, 2), (1, 3)], [(1, 4)], [(3, 10)]]
"""Shapes of models with 4 to 15 variables."""


def random_model(rng, shape, *, integer, reach=2, open_sides=0.0, wild=0.15, entries=3):
    """`shape` has, for each level from the top, the rows of a node and its number of children.

    The children of the last level are variables. Rows hold at a hidden point unless they are wild.
    """
    A, b, point = [], [], []

    def node(level):
        if level == len(shape):
            point.append(rng.randint(-reach, reach))
            return [len(point) - 1]
        rows, children = shape[level]
        own = [j for _ in range(children) for j in node(level + 1)]
        own += node(len(shape)) if level + 1 < len(shape) and rng.random() < 0.3 else []
        for _ in range(rows):
            unit = rng.choice([1, 1, 1, 2, Fraction(1, 2)])
            A.append({j: unit * rng.randint(-entries + 1, entries) for j in own})
            value = sum(a * point[j] for j, a in A[-1].items()) + (rng.random() < wild)
            above, below = value + rng.randint(0, 3), value - Fraction(rng.randint(0, 5), 2)
            b.append(
                rng.choice([(value, value)] * 3 + [(None, above), (below, None), (below, above)])
            )
        return own

    node(0)

    def bound(value, side):
        return None if rng.random() < open_sides else value + side * rng.randint(0, reach)

    spread = rng.choice([0, 1, 1, 3, 20, 20, 1000])
    tied = rng.random() < 0.2 and A
    costs = [rng.randint(-spread, spread) * (not tied or rng.random() < 0.3) for _ in point]
    if tied:  # nearly a multiple of a linking row, so that many moves lose nothing
        costs = [cost + 2 * A[-1].get(j, 0) for j, cost in enumerate(costs)]
    if integer == "some":
        integer = [j == 0 or rng.random() < 0.5 for j in range(len(point))]
    return build_model(
        costs,
        A,
        b,
        lower=[bound(value, -1) for value in point],
        upper=[bound(value, 1) for value in point],
        maximize=rng.random() < 0.5,
        integer=integer,
        offset=rng.randint(0, 1),
    )


def on_a_plateau(rng, shape):
    """Mostly open bounds, and costs that are a sum of rows and bounds: many rays cost nothing."""
    integer, open_sides = rng.choice([True, "some", "some"]), rng.choice([0.5, 0.7])
    drawn = random_model(
        rng, shape, integer=integer, reach=4, open_sides=open_sides, wild=0.05, entries=5
    ).program
    costs = [0] * len(drawn.lower)
    for row in drawn.rows:
        times = rng.choice([0, 1, 2, -1])
        if (row.upper if times > 0 else row.lower) is not None:
            costs = [cost + times * row.terms.get(j, 0) for j, cost in enumerate(costs)]
    for j, (low, high) in enumerate(zip(drawn.lower, drawn.upper)):
        if rng.random() < 0.3 and (low, high) != (None, None):
            costs[j] += rng.randint(1, 3) * (-1 if high is None else 1)
    return build_model(
        costs,
        [dict(row.terms) for row in drawn.rows],
        [(row.lower, row.upper) for row in drawn.rows],
        lower=list(drawn.lower),
        upper=list(drawn.upper),
        integer=sorted(drawn.integer),
    )


def integer_points(program):
    """Every feasible point of a program with finite bounds."""
    ranges = [range(low, high + 1) for low, high in zip(program.lower, program.upper)]
    return [z for z in product(*ranges) if all(_holds(row, z) for row in program.rows)]


def _holds(row, z):
    value = sum(a * z[j] for j, a in row.terms.items())
    return (row.lower is None or row.lower <= value) and (row.upper is None or value <= row.upper)


def assert_matches_enumeration(solution):
    program = solution.program
    values = {
        z: sum(a * v for a, v in zip(solution.costs, z)) + program.offset
        for z in integer_points(program)
    }
    assert solution.status == ("optimal" if values else "infeasible")
    if values:
        best = (max if program.maximize else min)(values.values())
        assert values[solution.x] == solution.objective == best


def treacherous_lp(rng, shapes=([(2, 4)], [(4, 7)], [(2, 3), (1, 3)])):
    """A degenerate LP. Two in three are then rescaled or nudged, beyond what floats can see."""
    model = random_model(
        rng, rng.choice(shapes), integer=False, open_sides=rng.choice([0, 0.2, 0.6]), wild=0.03
    )
    program, kind = model.program, rng.choice(["plain", "scaled", "nudged"])
    digits = rng.choice([6, 12, 30, 400]) if kind == "scaled" else 0
    units = [mpq(10) ** rng.randint(-digits, digits) for _ in program.names]

    def changed(number, factor=1):
        nudge = mpq(rng.choice([-1, 0, 0, 1]), 10**13) if kind == "nudged" else 0
        return None if number is None else simplify(mpq(number + nudge) * factor)

    rows = []
    for name, terms, low, high in program.rows:
        k = mpq(10) ** rng.randint(-digits, digits)
        terms = {j: changed(a, k * units[j]) for j, a in terms.items()}
        sides = [changed(low, k)] * 2 if low == high else [changed(low, k), changed(high, k)]
        rows.append(Row(name, terms, *sides))
    lower, upper = (
        tuple(a and simplify(a / unit) for a, unit in zip(side, units))
        for side in (program.lower, program.upper)
    )
    program = replace(program, rows=tuple(rows), lower=lower, upper=upper)
    return replace(model, program=program, costs=tuple(map(changed, model.costs, units)))
