"""`min_ratio` against brute force, with solvers that know nothing of it."""

from fractions import Fraction
from heapq import heappop, heappush
from itertools import permutations
from random import Random

import networkx
import pytest
from graphs import (
    all_cycles,
    all_spanning_trees,
    bellman_ford,
    connected_graph,
    kruskal,
    least_ratio,
)

import linquery
from linquery import InputError
from parametric import min_ratio, parallel_sorted


def draw(rng, count):
    most = rng.choice([1, 3, 50])  # small numbers have many ties
    return [rng.randint(-most, most) for _ in range(count)], [
        rng.randint(1, most) for _ in range(count)
    ]


def assert_least(found, points, c, d):
    assert found.ratio == least_ratio(points, c, d)
    assert found.status == ("optimal" if points else "infeasible")
    if points:
        assert list(found.x) in points and found.ratio == least_ratio(
            [list(map(int, found.x))], c, d
        )


@pytest.mark.parametrize("method", ["megiddo", "npt"])
@pytest.mark.parametrize("sort", [sorted, parallel_sorted])
def test_spanning_trees(method, sort):
    for rng in map(Random, range(40)):
        n = rng.randint(2, 5)
        edges = connected_graph(rng, n, n + 5)
        c, d = draw(rng, len(edges))
        found = min_ratio(kruskal(n, edges, sort), c, d, method)
        assert_least(found, list(all_spanning_trees(n, edges)), c, d)


def test_cycles_from_a_search_for_negative_cycles():
    statuses = set()
    for rng in map(Random, range(150)):
        arcs = rng.sample(list(permutations(range(5), 2)), rng.randint(1, 11))
        c, d = draw(rng, len(arcs))
        found = min_ratio(bellman_ford(5, arcs), c, d)
        assert_least(found, list(all_cycles(5, arcs)), c, d)
        statuses.add(found.status)
    assert statuses == {"optimal", "infeasible"}


def test_a_library_solver():
    rng, edges = Random(2), list(networkx.complete_graph(5).edges)

    def solver(weights):
        graph = networkx.Graph([(u, v, {"weight": w}) for (u, v), w in zip(edges, weights)])
        tree = networkx.minimum_spanning_tree(graph)
        return [tree.has_edge(*edge) for edge in edges]

    c, d = draw(rng, len(edges))
    assert_least(min_ratio(solver, c, d), list(all_spanning_trees(5, edges)), c, d)


TRIANGLE, D = kruskal(3, [(0, 1), (1, 2), (0, 2)]), [1, 2, 5]


def is_least(c, ratio):
    return [ratio == min((c[i] + c[j]) / (D[i] + D[j]) for i, j in ((0, 1), (0, 2), (1, 2)))]


def test_the_tree_holds_for_every_numerator(tmp_path):
    tree = min_ratio(TRIANGLE, [4, 1, 3], D).tree.explore()
    tree.save(tmp_path / "tree.json")
    loaded = linquery.load(tmp_path / "tree.json")
    assert linquery.verify(loaded, lambda c, found: is_least(c, found["ratio"])).verdict == "proved"
    assert loaded.replay([1, 9, 2]).result["ratio"] == Fraction(1, 2)


def test_it_runs_within_a_traced_function():
    tree = linquery.explore(lambda c: min_ratio(TRIANGLE, c, D).ratio, 3)
    assert tree.cross_checked and linquery.verify(tree, is_least).verdict == "proved"


def test_a_long_path_is_kept():
    rng = Random(0)
    edges = connected_graph(rng, 60, 250)
    c, d = ([rng.randint(1, 999) for _ in edges] for _ in "cd")
    found = min_ratio(kruskal(60, edges, parallel_sorted), c, d)
    assert len(found.path) > 20_000
    replay = found.tree.replay([2 * a for a in c])
    assert replay.followed and replay.result["ratio"] == 2 * found.ratio


def test_a_solver_that_maximises_is_never_believed():
    rng, refused = Random(2), 0
    for _ in range(200):
        c, d = draw(rng, n := rng.randint(1, 4))
        try:
            found = min_ratio(lambda w, n=n: [j == w.index(max(w)) for j in range(n)], c, d)
        except InputError as error:
            refused += "does not minimise" in str(error)
        else:
            assert found.ratio == min(map(Fraction, c, d))
    assert refused > 100


ARCS = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]


def dijkstra(weights):
    done, heap = set(), [(0, 0, ())]
    while (top := heappop(heap))[1] != 4:
        length, u, path = top
        for k, (a, b) in enumerate(ARCS) if u not in done else ():
            if a == u and b not in done:
                heappush(heap, (length + weights[k], b, (*path, k)))
        done.add(u)
    return [k in top[2] for k in range(len(ARCS))]


def test_a_solver_that_needs_positive_weights_is_refused_or_said_to_be_trusted():
    with pytest.raises(InputError, match=r"does not minimise.*any sign"):
        min_ratio(dijkstra, [4, 9, 7, 2, 9, 4, 7], [2, 7, 3, 5, 3, 8, 6])
    found = min_ratio(dijkstra, [1] * 7, [1] * 7)
    (sentence,) = found.assumptions
    assert "any sign" in sentence and found.to_dict()["assumptions"] == [sentence]
    assert sentence in str(found) and sentence in found._repr_markdown_() and "assum" in repr(found)


def test_a_small_solver_is_run_for_all_weights():
    assert min_ratio(TRIANGLE, [4, 1, 3], D).assumptions == ()

    def shy(w):  # it gives the best point away for one weight only
        return [0, 1] if w[1] == -5000 else [1, 0]

    with pytest.raises(InputError, match=r"its own \(0, 1\) is better"):
        min_ratio(shy, [2, 1], [1, 1])
    with pytest.raises(InputError, match="gave up"):
        min_ratio(lambda w: [1] if w[0] == 5000 else None, [1], [1])


def heaviest(weights):
    return TRIANGLE([-w for w in weights])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((heaviest, [4, 1, 3], D), "does not minimise"),
        ((TRIANGLE, [4, 1, 3], [0, 0, 0]), "denominator is 0"),
        ((TRIANGLE, [4, 1, 3], [1, 2]), "denominator has length 2, but must have length 3"),
        ((lambda w: [1], [4, 1, 3], D), "1 coordinates, not 3"),
        ((lambda w: {0, 1}, [4, 1, 3], D), "a list of 3 numbers"),
        ((lambda w: w, [4, 1, 3], D), "must return numbers"),
        ((TRIANGLE, [4, 1, 3], linquery.Form.costs(3)), "plain numbers"),
        ((TRIANGLE, {0: 4}, D), "numerator must be a list"),
    ],
)
def test_mistakes(arguments, message):
    with pytest.raises(InputError, match=message):
        min_ratio(*arguments)
