"""Seeded families of integer and mixed models, most of which are solved in under a second.

A heuristic or a constant of the integer solver must gain in these means, with a new $LINQUERY_SEED.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from operator import mul
from random import Random
from statistics import geometric_mean

from benchmarks.families import family
from benchmarks.files import Table
from blockopt import Model, build_model, solve
from linquery import LimitError
from linquery.monitor import Monitor
from linquery.replaying.guide import propose_optimum
from tests.support.block_models import assignment, mixed_blocks, packing
from tests.support.random_models import SMALL, on_a_plateau, random_model

LIMIT = 3  # seconds

_LARGER = [[(2, 15)], [(5, 40)], [(1, 8), (1, 4)], [(2, 40), (1, 3)], [(1, 3), (1, 3), (1, 3)]]


def small(rng: Random) -> Model:
    """4 to 15 variables on up to three levels. A third are mixed, and half have open bounds."""
    shape, integer = rng.choice(SMALL), rng.choice([True, True, "some"])
    open_sides = rng.choice([0, 0.4])
    return random_model(rng, shape, integer=integer, reach=4, open_sides=open_sides, entries=5)


def plateaus(rng: Random) -> Model:
    """The like with mostly open bounds, and costs under which many rays lose nothing."""
    return on_a_plateau(rng, rng.choice(SMALL))


def larger(rng: Random) -> Model:
    """Like `small`, with 15 to 121 variables."""
    shape, integer = rng.choice(_LARGER), rng.choice([True, True, "some"])
    return random_model(rng, shape, integer=integer, open_sides=rng.choice([0, 0, 0.1]), wild=0.02)


def knapsack(rng: Random) -> Model:
    """Up to five rows, with profits that are random, near the weights, or a constant above them."""
    m, most = rng.choice([1, 1, 1, 2, 3, 5]), rng.choice([20, 100, 1000])
    n, kind = rng.choice([15, 30, 60, 200, 600] if m == 1 else [15, 25, 40]), rng.randrange(3)
    A = [[rng.randint(1, most) for _ in range(n)] for _ in range(m)]
    noise = [(-most, most), (-most // 10, most // 10), (most // 10, most // 10)][kind]
    c = [max(1, sum(column) // m + rng.randint(*noise)) for column in zip(*A)]
    share, upper = rng.choice([2, 4, 10]), rng.choice([1, 1, 1, 3, None])
    return build_model(c, A, [sum(row) // share for row in A], upper=upper, integer=True)


def wide(rng: Random) -> Model:
    """Up to 2,000 variables, half of them continuous, under up to four rows."""
    n, m = rng.choice([60, 200, 600, 2000]), rng.choice([1, 2, 4])
    c, *A = ([rng.randint(1, 100) for _ in range(n)] for _ in range(m + 1))
    b, integer = [sum(row) // 3 for row in A], [j % 2 == 0 for j in range(n)]
    return build_model(c, A, b, rng.choice(["<=", "="]), upper=rng.choice([1, 3]), integer=integer)


def equations(rng: Random) -> Model:
    """Up to three, with entries up to 1,000, on 4 to 12 variables with ranges up to a million."""
    n, m, most = rng.randint(4, 12), rng.choice([1, 1, 2, 3]), rng.choice([30, 1000])
    reach = rng.choice([3, 20, 1000, 10**6])
    A = [[rng.randint(1, most) for _ in range(n)] for _ in range(m)]
    point, c = ([rng.randint(0, high) for _ in range(n)] for high in (reach, 20))
    b = [sum(map(mul, row, point)) for row in A]
    return build_model(c, A, b, "=", upper=rng.choice([reach, reach, None]), integer=True)


def blocks(rng: Random) -> Model:
    """Bin packing, cutting stock, assignment, mixed blocks, and n-folds of up to 300 blocks."""
    n, name = rng.choice([10, 30, 100, 300]), rng.choice(["box", "choice", "nfold"])
    makers = [
        lambda: packing(rng, rng.randint(5, 9), rng.randint(3, 5)),
        lambda: packing(rng, rng.randint(3, 4), rng.randint(3, 5), most=3),
        lambda: assignment(rng, rng.randint(2, 4), rng.randint(5, 12)),
        lambda: mixed_blocks(rng),
        lambda: family(name, n, rng.randint(1, 3), integer=True, seed=rng.randrange(1000)),
    ]
    return rng.choice(makers)()


def packings(rng: Random) -> Model:
    """Larger models for branch and price: up to 25 bins, 40 jobs or 25 mixed blocks."""
    makers = [
        lambda: packing(rng, rng.randint(10, 22), rng.randint(9, 14)),
        lambda: packing(rng, rng.randint(6, 10), rng.randint(15, 25), most=5),
        lambda: assignment(rng, rng.randint(5, 8), rng.randint(25, 40)),
        lambda: mixed_blocks(rng, rng.randint(10, 25)),
    ]
    return rng.choice(makers)()


def for_the_paper(rng: Random) -> Model:
    """Pure integer models of 4 to 8 variables, or knapsacks with one row."""
    if rng.random() < 0.2:
        n = rng.choice([15, 30, 60, 200])
        c, weights = ([rng.randint(1, 100) for _ in range(n)] for _ in range(2))
        return build_model(c, [weights], [sum(weights) // 3], upper=1, integer=True)
    shape = rng.choice([[(1, 4)], [(1, 6)], [(2, 5)], [(1, 3), (1, 2)], [(1, 2), (1, 3)]])
    return random_model(rng, shape, integer=True, open_sides=rng.choice([0, 0, 0.3]))


SAMPLES: list[tuple[Callable[[Random], Model], str, int]] = [
    (small, "auto", 1500),
    (plateaus, "auto", 300),
    (larger, "auto", 300),
    (knapsack, "auto", 150),
    (wide, "auto", 60),
    (equations, "auto", 100),
    (blocks, "auto", 200),
    (packings, "auto", 60),
    (for_the_paper, "megiddo", 150),
    (for_the_paper, "npt", 150),
]
"""Each family with a method, and how many models are drawn."""


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def _solve(model: Model, method: str, stopped: list[Model]) -> None:
    try:
        solve(model, method, time_limit=LIMIT)
    except LimitError:
        stopped.append(model)


def seeded() -> Table:
    """Geometric means of the milliseconds in one process. HiGHS proves nothing, and gets 1 s."""
    yield ["Family", "Method", "Models", f"Over {LIMIT} s", "linquery", "HiGHS", "Ratio"]
    first = int(os.environ.get("LINQUERY_SEED", "0"))
    for make, method, count in SAMPLES:
        models, stopped = [make(Random(first + k)) for k in range(count)], list[Model]()
        ours = geometric_mean(_seconds(_solve, model, method, stopped) for model in models)
        peer = geometric_mean(
            _seconds(propose_optimum, model.program, model.costs, None, Monitor())
            for model in models
        )
        yield [make.__name__, method, count, len(stopped), 1000 * ours, 1000 * peer, ours / peer]
