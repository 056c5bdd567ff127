"""The regions of a function's tree, against the function itself at exact points."""

import inspect
import json
from functools import partial
from itertools import combinations, pairwise, product
from random import Random

import pytest
import sympy
from gmpy2 import mpq

import linquery
from linquery import InputError, argmin
from linquery.running.results import evaluate

explore = partial(linquery.explore, cross_check=False)


def seeded(seed, dimension):
    """A function of the signs of some lines, and the lines. Its results have all kinds of sets."""
    rng = Random(seed)
    lines = [[rng.randint(-2, 2) for _ in range(dimension + 1)] for _ in range(4)]
    table = {signs: rng.choice("aaab") for signs in product((-1, 0, 1), repeat=4)}
    gaps = [[a - b for a, b in zip(p, q)] for p, q in combinations(lines, 2)]

    def function(c):
        values = [sum(a * x for a, x in zip(line, [*c, 1])) for line in lines]
        signs = tuple((value > 0) - (value < 0) for value in values)
        if seed % 3 == 0:
            return table[signs]
        return sum(signs) > 0 if seed % 3 == 1 else [argmin(values) % 3, min(values[:2])]

    return function, lines + gaps * (seed % 3 == 2)


def around(values):
    """The values, and one in each gap and beyond each end."""
    ordered = sorted({mpq(0), *values})
    return [ordered[0] - 1, *ordered, *((a + b) / 2 for a, b in pairwise(ordered)), ordered[-1] + 1]


def samples(lines):
    """A point in each vertex, edge and cell of the arrangement of the lines."""
    if len(lines[0]) == 2:
        return [[x] for x in around(mpq(-k, a) for a, k in lines if a)]
    crossings = [
        mpq(b * m - e * k, a * e - b * d)
        for (a, b, k), (d, e, m) in combinations([*lines, (0, 1, 0)], 2)
        if a * e != b * d
    ]
    return [
        [x, y]
        for x in around(crossings)
        for y in around(-(a * x + k) / b for a, b, k in lines if b)
    ]


def assert_true(tree, function, points):
    regions = tree.regions
    for c in points:
        found = [region for region in regions if all(one.holds_at(c) for one in region.where)]
        is_covered = tree.domain.admits(c) and tree.replay(c).followed
        assert [evaluate(region.result, c) for region in found] == [function(c)] * is_covered
    assert all(region._cell.irredundant() == region._cell for region in regions)


@pytest.mark.parametrize("seed", range(18))
def test_one_cost_gives_maximal_intervals_in_order(seed):
    function, lines = seeded(seed, 1)
    tree = explore(function, 1)
    assert_true(tree, function, samples(lines))
    assert tree.regions[0].interval[0] is None and tree.regions[-1].interval[1] is None
    for left, right in pairwise(tree.regions):
        assert left.interval[1] == right.interval[0] and left.result != right.result


@pytest.mark.parametrize("seed", range(18))
def test_two_costs_give_each_point_its_result_once(seed):
    function, lines = seeded(seed, 2)
    where = (lambda c: [c[0] > -1, c[0] + c[1] <= 2]) if seed % 2 else None
    tree = explore(function, 2, where=where, max_leaves=9 if seed % 5 == 4 else None)
    points = samples([*lines, (1, 0, 1), (1, 1, -2)])
    assert_true(tree, function, points)
    assert len(tree.regions) <= 2 * len(tree.leaves)


def with_detours(function):
    """The same function, after comparisons that cut its cells for nothing."""
    return lambda c: [sorted([c[0], 2 * c[1], 1 - c[0] - c[1], c[1] - 1]), function(c)][1]


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda c: abs(c[0]) + abs(c[1]) < 2, [[(-2, 0), (0, -2), (2, 0), (0, 2)]]),
        (lambda c: min(c) >= 0 and 0 < sum(c) <= 1, [[(0, 0), (1, 0), (0, 1)]]),
        (lambda c: c[0] == c[1] and -3 < c[0] <= 3, [[(-3, -3), (3, 3)]]),
        (lambda c: c[0] == 1 and c[1] == 5, [[(1, 5)]]),
        (lambda c: c[0] + c[1] > 3, [[]]),
        (lambda c: max(c) < -1 or min(c) > 1, [[(-1, -1)], [(1, 1)]]),
        (lambda c: (c[0], c[1]) >= (0, 2), [[(0, 2)], []]),
    ],
)
def test_a_convex_set_is_one_region_unless_ties_forbid_it(function, expected):
    tree = explore(with_detours(function), 2)
    assert [list(region.vertices) for region in tree.regions if region.result] == expected
    assert_true(tree, function, product([mpq(k, 2) for k in range(-6, 11)], repeat=2))


def test_fixed_costs_are_put_into_the_results():
    tree = explore(lambda c: (c[1] if c[0] < 0 else c[2], max(c)), 3, costs=[0, 4, 4], vary=[0])
    assert len(tree.solutions()) > 2
    assert list(map(repr, tree.regions)) == [
        "<Region: result (4, 4), where c0 < 4>",
        "<Region: result (4, c0), where c0 >= 4>",
    ]
    assert {0: 4} in tree.regions[1] and [4, 4, 5] not in tree.regions[1]
    assert [region.result for region in explore(max, 2, fixed={0: 1, 1: 2}).regions] == [2]


def test_an_equation_takes_a_cost_away():
    tree = explore(max, 2, where=lambda c: [sympy.Eq(c[0] + 2 * c[1], 1), c[1] > 0])
    assert [region.interval for region in tree.regions] == [(None, mpq(1, 3)), (mpq(1, 3), 1)]
    assert_true(tree, max, [[mpq(k, 3), (1 - mpq(k, 3)) / d] for k in range(5) for d in (1, 2)])
    tree = explore(max, 3, where=lambda c: [c[0] <= c[1], c[1] <= c[2], c[2] <= c[0]])
    assert [region.interval for region in tree.regions] == [(None, None)]
    assert explore(max, 2, where=lambda c: [c[0] < c[1], c[1] < c[0]]).regions == []


def test_the_regions_follow_a_tree_as_it_grows():
    tree = linquery.trace(lambda c: c[0] <= 1 and c[0] <= 2, [0]).tree
    assert [region.interval for region in tree.regions] == [(None, 1)]
    assert [region.result for region in tree.explore().regions] == [True, False]


def test_more_costs_are_refused_but_may_be_probed():
    tree = explore(max, 30, max_leaves=1, where=lambda c: [(x >= 0) & (x <= 1) for x in c])
    with pytest.raises(InputError, match="here 30 vary"):
        _ = tree.regions
    assert not hasattr(tree, "regions") and inspect.getmembers(tree)


def test_a_region_as_data_and_on_display():
    tree = explore(lambda c: {"<b>": max(*c, mpq(1, 2))}, 2, names=["tea", "jam"])
    region = next(region for region in tree.regions if [2, 1] in region)
    assert json.loads(json.dumps(region.to_dict())) == {
        "result": {"<b>": "tea"},
        "where": ["tea - jam >= 0", "tea >= 1/2"],
        "vertices": [["1/2", "1/2"]],
    }
    tea, jam = sympy.symbols("tea jam")
    assert region.to_sympy() == [jam <= tea, sympy.Integer(1) <= 2 * tea]
    assert str(region).startswith("Result: {'<b>': c[tea]}, where")
    assert "<b>" not in region._repr_markdown_() and not hasattr(region, "x")
    assert region.interval is None
    data = explore(lambda c: abs(c[0] - 0.5), 1).regions[0].to_dict(float)
    assert data["result"] == "-c0 + 1/2" and (data["from"], data["to"]) == (None, 0.5)
