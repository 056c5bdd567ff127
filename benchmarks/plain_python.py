"""Other people's algorithms on forms. Run as a script, it does one of them and prints its value."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress
from random import Random
from typing import Any

Edges = list[tuple[int, int]]


def _graph(nodes: int, size: int, rng: Random) -> Edges:
    """A path through all the nodes, and random edges besides."""
    edges = dict.fromkeys((k, k + 1) for k in range(nodes - 1))
    while len(edges) < size:
        u, v = rng.sample(range(nodes), 2)
        if (v, u) not in edges:
            edges[u, v] = None
    return list(edges)


def _kruskal(edges: Edges, nodes: int, profit: Sequence[Any], sort: Any = sorted) -> list[int]:
    parent, chosen = list(range(nodes)), [0] * len(edges)

    def root(u: int) -> int:
        while parent[u] != u:
            parent[u] = u = parent[parent[u]]
        return u

    for e in sort(range(len(edges)), key=profit.__getitem__, reverse=True):
        u, v = map(root, edges[e])
        if u != v:
            parent[u], chosen[e] = v, 1
    return chosen


def spanning_tree(size: int, symbolic: bool) -> Any:
    """The best mixture of spanning trees within a budget; on numbers, only the best tree."""
    rng, nodes = Random(0), size // 4
    edges = _graph(nodes, size, rng)
    c, weights = ([rng.randint(1, 1000) for _ in edges] for _ in range(2))
    if not symbolic:
        return sum(a for a, used in zip(c, _kruskal(edges, nodes, c)) if used)
    from parametric import BlockLP, Custom, solve

    block = Custom(lambda profit: _kruskal(edges, nodes, profit), size)
    return solve(BlockLP([block], [weights], [300 * nodes], "<="), c).objective


def ratio_tree(size: int, symbolic: bool, sort: Any = sorted) -> Any:
    """The spanning tree of least ratio; on numbers, by Dinkelbach's method in fractions."""
    rng, nodes = Random(0), size // 4
    edges = _graph(nodes, size, rng)
    c, d = ([rng.randint(1, 1000) for _ in edges] for _ in range(2))

    def lightest(weights: Sequence[Any]) -> list[int]:
        return _kruskal(edges, nodes, [-w for w in weights], sort)

    if symbolic:
        from parametric import min_ratio

        return min_ratio(lightest, c, d).ratio
    ratio, before = Fraction(0), None
    while ratio != before:
        x = lightest([a - ratio * b for a, b in zip(c, d)])
        ratio, before = Fraction(sum(compress(c, x)), sum(compress(d, x))), ratio
    return ratio


def parallel_ratio_tree(size: int, symbolic: bool) -> Any:
    """The same with a sort that asks in rounds."""
    from parametric import parallel_sorted

    return ratio_tree(size, symbolic, parallel_sorted)


def maximum_flow(size: int, symbolic: bool) -> Any:
    """networkx's Edmonds–Karp, from a source with many arcs to a sink with as many."""
    import networkx
    from networkx.algorithms.flow import edmonds_karp

    rng, nodes, ends = Random(0), size // 10, size // 100
    arcs = _graph(nodes, size - 2 * ends, rng)
    arcs += [(-1, v) for v in range(ends)] + [(nodes - 1 - v, -2) for v in range(ends)]
    c = [rng.randint(1, 1000) for _ in arcs]

    def flow(capacities: Sequence[Any]) -> Any:
        graph = networkx.DiGraph()
        graph.add_weighted_edges_from(((*arc, a) for arc, a in zip(arcs, capacities)), "capacity")
        return edmonds_karp(graph, -1, -2).graph["flow_value"]

    if not symbolic:
        return flow(c)
    import linquery

    return linquery.trace(flow, c).result


if __name__ == "__main__":
    name, size, mode = sys.argv[1:]
    print("objective", globals()[name](int(size), mode == "forms"))
