"""Known theorems about small algorithms, proved for all inputs by linquery and by z3."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise, permutations, product
from math import inf
from typing import Any

import linquery
from benchmarks.files import Table
from benchmarks.trees import timed
from linquery import argmin
from linquery.running.results import map_forms

_LIMIT = 60  # seconds

EDGES = list(combinations(range(5), 2))


def not_negative(c: Sequence[Any]) -> list[Any]:
    return [x >= 0 for x in c]


def falling(c: Sequence[Any]) -> list[Any]:
    return [a >= b for a, b in zip(c, [*c[1:], 0])]


def longest_first(c: Sequence[Any]) -> Any:
    loads = [0, 0, 0]
    for job in c:
        loads[argmin(loads)] += job
    return max(loads)


def against_schedule(
    c: Sequence[Any], makespan: Any, machines: Sequence[int], most: Any = max
) -> Any:
    return makespan, most(*(sum(job for job, m in zip(c, machines) if m == k) for k in range(3)))


def within_bound(*arguments: Any) -> Any:
    own, other = against_schedule(*arguments)
    return 9 * own <= 11 * other


def flow_time(c: Sequence[Any], order: Sequence[int], most: Any) -> Any:
    first = second = 0
    for job in order:
        first += c[2 * job]
        second = most(first, second) + c[2 * job + 1]
    return second


def johnson(c: Sequence[Any]) -> list[int]:
    jobs = range(len(c) // 2)
    early = [job for job in jobs if c[2 * job] < c[2 * job + 1]]
    late = [job for job in jobs if job not in early]
    return sorted(early, key=lambda j: c[2 * j]) + sorted(late, key=lambda j: -c[2 * j + 1])


def no_later(c: Sequence[Any], order: Sequence[int], other: Sequence[int], most: Any = max) -> Any:
    return flow_time(c, order, most) <= flow_time(c, other, most)


def length(c: Sequence[Any], u: int, v: int) -> Any:
    return c[EDGES.index((min(u, v), max(u, v)))]


def dijkstra(c: Sequence[Any]) -> list[Any]:
    distance, left = [0, inf, inf, inf, inf], list(range(5))
    while left:
        u = left.pop(argmin([distance[v] for v in left]))
        for v in left:
            distance[v] = min(distance[v], distance[u] + length(c, u, v))
    return distance


def no_longer(c: Sequence[Any], distance: Sequence[Any], path: Sequence[int], *_: Any) -> Any:
    return distance[path[-1]] <= sum(length(c, u, v) for u, v in pairwise(path))


def kruskal(c: Sequence[Any]) -> list[int]:
    part, chosen = list(range(5)), []
    while joining := [e for e, (u, v) in enumerate(EDGES) if part[u] != part[v]]:
        chosen.append(joining[argmin([c[e] for e in joining])])
        u, v = (part[end] for end in EDGES[chosen[-1]])
        part = [u if own == v else own for own in part]
    return sorted(chosen)


def is_spanning(edges: Sequence[int]) -> bool:
    reached = {0}
    for _ in edges:
        reached |= {end for e in edges if reached & set(EDGES[e]) for end in EDGES[e]}
    return len(reached) == 5


def no_heavier(c: Sequence[Any], chosen: Sequence[int], other: Sequence[int], *_: Any) -> Any:
    return sum(c[e] for e in chosen) <= sum(c[e] for e in other)


PATHS = [(0, *rest) for k in range(1, 5) for rest in permutations(range(1, 5), k)]
SPANNING = [edges for edges in combinations(range(10), 4) if is_spanning(edges)]
SCHEDULES = list(product(range(3), repeat=7))
THEOREMS: dict[str, tuple[Callable[..., Any], int, Any, Callable[..., Any], list[Any]]] = {
    "Longest job first, 11/9": (longest_first, 7, falling, against_schedule, SCHEDULES),
    "Johnson's rule, four jobs": (johnson, 8, not_negative, no_later, [*permutations(range(4))]),
    "Dijkstra on K5": (dijkstra, 10, not_negative, no_longer, PATHS),
    "Kruskal on K5": (kruskal, 10, None, no_heavier, SPANNING),
}


def theorems() -> Table:
    """Seconds within one process. Target: under 30 each. z3 gets the tree and the claim."""
    yield ["Theorem", "Leaves", "Alternatives", "Explore", "Prove", "z3", "Ours ÷ z3"]
    for name, (fn, dimension, where, claim, items) in THEOREMS.items():
        tree, exploring = timed(partial(linquery.explore, fn, dimension, where=where))
        is_ratio = claim is against_schedule
        prove = linquery.worst_ratio if is_ratio else linquery.verify
        found, proving = timed(partial(prove, tree, claim, over=items))
        if not (9 * found.ratio == 11 if is_ratio else found):
            raise SystemExit(f"{name}: {found}")
        ended, peer = timed(partial(_by_z3, tree, within_bound if is_ratio else claim, items))
        against = [peer, proving / peer] if ended else [f"over {_LIMIT}", ""]
        yield [name, len(tree.leaves), len(items), exploring, proving, *against]


def _by_z3(tree: linquery.Tree, claim: Callable[..., Any], items: list[Any]) -> bool:
    """Whether z3 proves the claim on every leaf in time."""
    import z3

    c, end = z3.RealVector("c", tree.dimension), time.monotonic() + _LIMIT

    def term(form: linquery.Form) -> Any:
        return z3.Sum([int(a) * c[j] for j, a in form.coefficients.items()]) + int(form.constant)

    def greatest(*values: Any) -> Any:
        return reduce(lambda a, b: z3.If(a >= b, a, b), map(z3.RealVal(0).__add__, values))

    for leaf in tree.leaves:
        solver, result = z3.Solver(), map_forms(leaf.result, term)
        for one in tree.cell(leaf).inequalities:
            solver.add(term(one.form) < 0 if one.strict else term(one.form) <= 0)
        for item in items:
            if time.monotonic() > end:
                return False
            if solver.check(z3.Not(claim(c, result, item, greatest))) != z3.unsat:
                raise SystemExit("z3 does not agree")
    return True
