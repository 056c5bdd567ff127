"""Algorithms as users write them, at the top level of a module so that workers can import them."""

import heapq
import math
import os
import signal
import time
from decimal import Decimal
from itertools import combinations, pairwise
from pathlib import Path

EDGES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def is_sorted(c, output):
    return [a <= b for a, b in pairwise(output)]


def slow_sort(c):
    time.sleep(0.02)
    return sorted(c)


def one_bubble_pass(c):
    c = list(c)
    for k in range(len(c) - 1):
        if c[k] > c[k + 1]:
            c[k], c[k + 1] = c[k + 1], c[k]
    return c


def forest(edges):
    """Those of the edges, taken in order, that close no cycle."""
    component, chosen = list(range(4)), []
    for e in edges:
        u, v = (component[end] for end in EDGES[e])
        if u != v:
            component = [u if label == v else label for label in component]
            chosen.append(e)
    return sorted(chosen)


def kruskal(c):
    return forest(sorted(range(len(EDGES)), key=lambda e: c[e]))


def no_lighter_tree(c, chosen):
    trees = [other for other in combinations(range(len(EDGES)), 3) if len(forest(other)) == 3]
    return all(sum(c[e] for e in chosen) <= sum(c[e] for e in other) for other in trees)


def dijkstra(c):
    """Distances from node 0 along the directed edges. Node 4 cannot be reached."""
    distance = dict.fromkeys(range(5), math.inf)
    distance[0] = 0
    queue = [(0, 0)]
    while queue:
        d, u = heapq.heappop(queue)
        if d > distance[u]:
            continue
        for (tail, head), length in zip(EDGES, c):
            if tail == u and d + length < distance[head]:
                distance[head] = d + length
                heapq.heappush(queue, (distance[head], head))
    return distance


class SortThatKills:
    """Sorts, but kills the first worker process that meets a certain order."""

    def __init__(self, flag):
        self.flag, self.parent = Path(flag), os.getpid()

    def __call__(self, c):
        order = sorted(range(len(c)), key=lambda k: c[k])
        if order[0] == 2 and os.getpid() != self.parent and not self.flag.exists():
            self.flag.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return order


def always_dies(c):
    os._exit(1)


def below_a_rounded_price(c):
    return c[0] <= Decimal("2.679").quantize(Decimal("0.01"))


def distances_round_a_triangle(c):
    import networkx

    graph = networkx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, c[0]), (1, 2, c[1]), (2, 0, c[2])])
    return networkx.single_source_bellman_ford_path_length(graph, 0)
