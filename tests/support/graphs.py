"""Plain algorithms on graphs, which know nothing of forms, and brute force to check them by."""

from fractions import Fraction
from itertools import combinations, permutations
from operator import mul


def connected_graph(rng, n, m):
    edges = [(rng.randrange(v), v) for v in range(1, n)]
    return edges + [tuple(rng.sample(range(n), 2)) for _ in range(m - len(edges))]


def kruskal(n, edges, sort=sorted):
    def spanning_tree(weights):
        parent, x = list(range(n)), [0] * len(edges)

        def root(v):
            while parent[v] != v:
                parent[v], v = parent[parent[v]], parent[v]
            return v

        for k in sort(range(len(edges)), key=weights.__getitem__):
            a, b = map(root, edges[k])
            if a != b:
                parent[a], x[k] = b, 1
        return x

    return spanning_tree


def all_spanning_trees(n, edges):
    for chosen in combinations(range(len(edges)), n - 1):
        reached = {0}
        for _ in range(n):
            reached |= {v for k in chosen if reached & set(edges[k]) for v in edges[k]}
        if len(reached) == n:
            yield [int(k in chosen) for k in range(len(edges))]


def bellman_ford(n, arcs):
    def negative_cycle(weights):
        distance, entering, last = [0] * n, [None] * n, None
        for _ in range(n):
            last = None
            for k, (u, v) in enumerate(arcs):
                if distance[u] + weights[k] < distance[v]:
                    distance[v], entering[v], last = distance[u] + weights[k], k, v
        if last is None:
            return None
        for _ in range(n):
            last = arcs[entering[last]][0]
        x = [0] * len(arcs)
        while not x[entering[last]]:
            x[entering[last]] = 1
            last = arcs[entering[last]][0]
        return x

    return negative_cycle


def all_cycles(n, arcs):
    for length in range(1, n + 1):
        for nodes in permutations(range(n), length):
            used = set(zip(nodes, nodes[1:] + nodes[:1]))
            if used <= set(arcs):
                yield [int(arc in used) for arc in arcs]


def least_ratio(points, c, d):
    return min((Fraction(sum(map(mul, c, x)), sum(map(mul, d, x))) for x in points), default=None)
