"""What `megiddo` adds to the paper: samples, the region, and leaving settled blocks out."""

from itertools import product
from math import log2
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linquery
from linquery import Form
from linquery.algebra.forms import written_terms
from linquery.algebra.symbols import unknown_symbol
from linquery.driver import compute, run
from linquery.monitor import Monitor
from linquery.running.algorithms import Step
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices, events, solve
from parametric.paper import sampling
from parametric.paper.region import Region

UNIT = Interval(0, 1)
CHOICE = Vertices([[1, 0, 0], [0, 1, 0], [0, 0, 1]])


def pick(profit):
    best = max(range(3), key=profit.__getitem__)
    return [j == best for j in range(3)]


def program(blocks, r, seed, spread=99):
    """Rows with a random point of the blocks on them, and random costs."""
    rng, size = Random(seed), sum(block.size for block in blocks)
    A = [[rng.randint(-spread, spread) for _ in range(size)] for _ in range(r + 2)]
    x = solve(BlockLP(blocks), A.pop()).x
    c = A.pop()
    return BlockLP(blocks, A, [sum(a * v for a, v in zip(row, x)) for row in A]), c


KINDS = [
    UNIT,
    CHOICE,
    Polyhedron([[1, 2]], [3]),
    Custom(pick, 3),
    BlockLP([UNIT] * 2, [[1, 2]], [2]),
]


@pytest.mark.parametrize("patience", [0, 2], ids=["fall-back", "samples"])
@pytest.mark.parametrize(("r", "copies", "spread"), [(1, 6, 99), (1, 6, 1), (2, 2, 1)])
def test_every_kind_of_block_settles_at_its_optimal_point(r, copies, spread, patience, monkeypatch):
    monkeypatch.setattr(sampling, "_PATIENCE", patience)
    (lp, c), seen = program(KINDS * copies, r, 1, spread), []
    solution, x = solve(lp, c, "megiddo", listener=seen.append), solve(lp, c).x
    (unchecked,) = linquery.verify(solution.tree).unchecked
    assert solution.x == x and "only through a user's algorithm" in unchecked
    for event in seen:
        if isinstance(event, events.Settled) and event.depth == event.level == 0:
            assert all(x[lp.starts[i] : lp.starts[i + 1]] == own for i, own in event.points)


@pytest.mark.parametrize(("block", "n", "r", "most"), [(UNIT, 1000, 1, 15), (UNIT, 100, 2, 300)])
def test_the_queries_for_each_variable_are_few(block, n, r, most):
    lp, c = program([block] * n, r, 0)
    assert solve(lp, c, "megiddo").stats.queries <= most * lp.size


class Adversary:
    """Keeps each cost huge until it meets another such. So all that is sampled turns out least."""

    def __init__(self, ratio):
        self.costs, self.ratio = {}, ratio

    def ask(self, queries):
        answers = []
        for form in queries:
            terms = written_terms(form)
            huge = {j: a for j, a in terms.items() if j not in self.costs}
            if len(huge) == 1:
                answers.append(sum(huge.values()) < 0)
            else:
                self.fix(huge)
                answers.append(sum(a * self.costs[j] for j, a in terms.items()) <= 0)
        return answers

    def fix(self, indices):
        for j in indices:
            self.costs.setdefault(j, self.ratio ** len(self.costs))


def crafted(lp, ratio):
    adversary = Adversary(ratio)
    run(solve(lp, [0] * lp.size, "megiddo").solver(Monitor()), adversary)
    adversary.fix(range(lp.size))
    return [adversary.costs[j] for j in range(lp.size)]


def test_costs_that_are_crafted_against_the_samples_cannot_make_the_search_deep(monkeypatch):
    n, bits = 250, 8
    lp = BlockLP([UNIT] * n, [[2] * n], [1])
    solution = solve(lp, c := crafted(lp, 2), "megiddo")
    assert solution.objective * 2 == max(c)
    assert 2 * bits < solution.stats.tests <= 3 * bits + 1
    assert solution.stats.rounds <= 5 * bits**2
    monkeypatch.setattr(sampling, "_PATIENCE", n)  # without the fall-back, they would
    assert solve(lp, crafted(lp, 2), "megiddo").stats.rounds > 5 * bits**2


def test_the_fall_back_takes_over_from_spoilt_samples_in_the_plane(monkeypatch):
    monkeypatch.setattr(sampling, "_PATIENCE", 1 / 6)  # or it would take thousands of blocks
    n = 60
    lp = BlockLP([UNIT] * n, [[2] * n, [j * j % 13 - 6 for j in range(n)]], [1, 0])
    c, seen = crafted(lp, 2**32), []
    solution = solve(lp, c, "megiddo", listener=seen.append)
    pairs = [len(event.pairs) for event in seen if isinstance(event, events.Paired)]
    assert max(pairs) > pairs[0]  # more than any sample has
    assert solution.x == solve(lp, c).x
    assert solution.stats.rounds <= 30 * log2(n) ** 3


def test_a_block_goes_on_while_others_wait():
    seen = []
    solve(*program([CHOICE] * 50, 1, 0), "megiddo", listener=seen.append)
    first, second, *_ = (e.blocks for e in seen if isinstance(e, events.QueriesPosed))
    assert len(set(first)) == 50 and len(set(second)) < 25


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_region_locates_just_the_lines_that_miss_it(seed):
    rng, (x, y) = Random(seed), map(Form.unknown, (1, 2))
    walls = [(1, 0, 1), (-1, 0, 1), (0, 1, 1), (0, -1, 1), (1, 0, 2), (1, 1, 2)]
    walls += rng.sample([(a, b, 1) for a, b in product((1, -1), repeat=2)], rng.randint(0, 4))
    rng.shuffle(walls)
    region = Region([unknown_symbol(1), unknown_symbol(2)], Step())
    for a, b, k in walls:
        compute(region.cut(a * x + b * y + k))
    grid = product((-1, 0, 1), repeat=2)  # it has all the vertices
    points = [(p, q) for p, q in grid if all(a * p + b * q + k >= 0 for a, b, k in walls)]
    for a, b, k in product((-2, 0, 1), (-1, 3), range(-5, 6)):
        bounds = region.bounds(a * x + b * y + k, region.corners)
        found = {side for side, value in bounds if side * value.constant >= 0}
        values = [a * p + b * q + k for p, q in points]
        assert found == {side for side in (1, -1) if min(side * v for v in values) >= 0}
