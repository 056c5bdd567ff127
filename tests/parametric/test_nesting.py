"""Deep nesting is solved at once by the default method, and refused past the stated limits."""

from itertools import product
from random import Random

import pytest

import proximity
from linquery import InputError, verify
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices, solve

POINTS = [[0, 0], [1, 2], [2, 1]]
LEAVES = [
    Interval(0, 1),
    Interval(0, None),
    Interval(None, 2),
    Polyhedron([[1, 2]], [3]),
    Vertices(POINTS),
    Custom(lambda c: max(POINTS, key=lambda x: x[0] * c[0] + x[1] * c[1]), 2),
]


def chain(block, levels):
    for _ in range(levels):
        block = BlockLP([block], [[1] * block.size], [1], "<=")
    return block


def ladder(levels, upper):
    """Each level has a pair of variables with a row of its own, and a row over all below."""
    rows, parents = [], []
    for k in range(levels):
        rows.append([(j >= 2 * k) * (1 + j % 2) for j in range(2 * levels)])
        rows.append([int(j // 2 == k) for j in range(2 * levels)])
        parents += [2 * k - 2 if k else None, 2 * k]
    return proximity.bounded_treedepth(rows, list(map(sum, rows)), 0, upper, parents)


@pytest.mark.parametrize("leaf", LEAVES)
def test_a_hundred_levels(leaf):
    assert solve(chain(leaf, 100), [1] * leaf.size).objective == 1


def test_deep_programs_agree_with_their_flat_forms():
    statuses = set()
    for seed in range(20):
        rng = Random(seed)
        leaves = rng.choices(LEAVES, k=rng.randint(5, 9))
        lp, size = leaves[0], sum(leaf.size for leaf in leaves)
        rows, sides = [], []
        for leaf in leaves[1:]:
            row = [rng.randint(-1, 3) for _ in range(lp.size + leaf.size)]
            sides.append(rng.randint(-3, 9))
            rows.append(row + [0] * (size - len(row)))
            lp = BlockLP([lp, leaf], [row], sides[-1:], "<=")
        c = [rng.randint(-2, 9) for _ in range(size)]
        deep, flat = solve(lp, c), solve(BlockLP(leaves, rows, sides, "<="), c)
        assert (deep.status, deep.objective) == (flat.status, flat.objective)
        report = verify(deep.tree)
        assert report.valid and (report.verdict == "proved" or LEAVES[-1] in leaves)
        statuses.add(deep.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("upper", [3, None])
def test_a_deep_integer_program(upper):
    # The two rows of a level leave its pair only (1, 1), once the levels below are settled.
    solution = proximity.solve(ladder(40, upper), range(80))
    assert solution.x == (1,) * 80 and verify(solution.tree).verdict == "proved"


def test_more_than_a_hundred_levels_are_refused():
    tree = ([1], [])
    for _ in range(2000):
        tree = ([1], [tree])
    for call in (
        lambda: chain(LEAVES[0], 101),
        lambda: proximity.tree_fold([[[1]]] * 2001, tree),
        lambda: proximity.solve(ladder(102, 1), [1] * 204),
    ):
        with pytest.raises(InputError, match="nested more than 100 levels"):
            call()


def test_the_recursive_methods_take_sixteen_levels():
    lp = Interval(0, 1)
    for _ in range(16):
        lp = BlockLP([lp])
    for method in ("npt", "megiddo"):
        assert solve(lp, [3], method).objective == 3
        with pytest.raises(InputError, match=r'more than 16 levels.*"auto"'):
            solve(chain(LEAVES[0], 100), [1], method)
    for call, method in product((proximity.solve, proximity.solve_relaxation), ("npt", "megiddo")):
        with pytest.raises(InputError, match="more than 16 levels"):
            call(ladder(17, 1), [1] * 34, method)
