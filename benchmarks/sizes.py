"""Long chains, many blocks and other people's code: time, memory, and how well limits hold."""

from __future__ import annotations

import json
from random import Random
from unittest.mock import patch

import blockopt
from benchmarks.families import family
from benchmarks.files import Table, written
from benchmarks.processes import highs, linquery, script
from benchmarks.trees import timed

_CHAIN = 10_000  # rows


def _chain(upper: int | None, signs: bool) -> blockopt.Model:
    """x_i − x_(i+1) ≤ 1. Without upper bounds, the last variable alone is at most 5."""
    rng = Random(0)
    c = [rng.randint(-100 if signs else 1, 100) for _ in range(_CHAIN + 1)]
    rows = [{i: 1, i + 1: -1} for i in range(_CHAIN)]
    bounds = [upper] * _CHAIN + [upper or 5]
    return blockopt.build_model(c, rows, [1] * _CHAIN, upper=bounds)


def chains() -> Table:
    """10,000 rows x_i − x_(i+1) ≤ 1, with x ≥ 0. Target: 20 seconds."""
    yield ["Upper bounds", "Costs", "linquery", "MB", "HiGHS"]
    for upper, signs in ((10, True), (1000, True), (10**6, True), (None, True), (None, False)):
        with written(_chain(upper, signs)) as path:
            ours, floats = linquery(path), highs(path)
        ours.over(floats)
        bounds = f"{upper:,}" if upper else "the last only"
        yield [bounds, "either sign" if signs else "positive", ours, ours.megabytes, floats]


def limits() -> Table:
    """Runs that cannot finish within their limits. Targets: a second and 20% over at most."""
    yield ["Model", "`--time-limit`", "`--memory-limit`", "Seconds", "MB"]
    cases = {
        "chain, bounds of 1,000,000": (_chain(10**6, True), [(5, 300), (60, 100)]),
        "integer box, 200, r = 30": (
            family("box", 200, r=30, integer=True),
            [(5, 300), (60, 60), (30, 20_000)],
        ),
        "box, 1,000,000": (
            family("box", 10**6),
            [(1, 2000), (6, 2000), (60, 100), (60, 250), (60, 500)],
        ),
    }
    for name, (model, settings) in cases.items():
        with written(model) as path:
            for seconds, megabytes in settings:
                run = linquery(
                    path, "--time-limit", str(seconds), "--memory-limit", str(megabytes), limit=90
                )
                if json.loads(run.output)["status"] == "limit":
                    yield [name, seconds, megabytes, run.seconds, run.megabytes]


def million() -> Table:
    """A million box blocks. Target: 700 MB."""
    yield ["Seconds", "MB"]
    with written(family("box", 10**6)) as path:
        ours = linquery(path)
    yield [ours, ours.megabytes]


def plain() -> Table:
    """Plain Python on forms, and once on numbers. Targets: 10 seconds and 300 MB."""
    yield ["Algorithm", "Edges", "On forms", "MB", "On numbers", "MB"]
    for name, size in (("spanning_tree", 2000), ("maximum_flow", 5000), ("maximum_flow", 20_000)):
        runs = [
            script("benchmarks.plain_python", name, str(size), on) for on in ("forms", "numbers")
        ]
        yield [name, size, *(cell for run in runs for cell in (run, run.megabytes))]


def ratios() -> Table:
    """`min_ratio` with Kruskal's algorithm, beside Dinkelbach's method. Target: 30 seconds."""
    yield ["Sort", "Edges", "min_ratio", "MB", "Dinkelbach", "Ratio"]
    for sort, name in (("`sorted`", "ratio_tree"), ("`parallel_sorted`", "parallel_ratio_tree")):
        ours, peer = (
            script("benchmarks.plain_python", name, "2000", on) for on in ("forms", "numbers")
        )
        yield [sort, 2000, ours, ours.megabytes, peer, ours.over(peer)]


def _large_blocks(n: int, size: int) -> blockopt.Model:
    rng = Random(0)
    links = [[rng.randint(0, 99) for _ in range(n * size)] for _ in range(2)]
    rows = [
        {start + j: rng.randint(1, 9) for j in rng.sample(range(size), 8)}
        for start in range(0, n * size, size)
        for _ in range(size // 5)
    ]
    b = [sum(link) // 4 for link in links] + [15] * len(rows)
    return blockopt.build_model(
        [rng.randint(0, 999) for _ in links[0]], [*links, *rows], b, upper=1
    )


def methods() -> Table:
    """Seconds in one process for each of the two methods of `auto`, and which one it chooses."""
    yield ["Model", "Column generation", "Simplex", "Chosen"]
    shapes = [("box", 100, 10), ("box", 2000, 10), ("box", 30_000, 10), ("box", 2000, 30)]
    shapes += [("box", 2000, 50), ("choice", 100, 2), ("choice", 500, 2), ("choice", 100, 10)]
    models = {f"{name}, n = {n:,}, r = {r}": family(name, n, r) for name, n, r in shapes}
    models |= {f"{n} blocks of 50 variables, r = 2": _large_blocks(n, 50) for n in (20, 200)}
    for name, model in models.items():
        seconds = {}
        for simplex in (False, True):
            with (
                patch("parametric.prepare.open_bounds.prefers_simplex", return_value=simplex),
                patch("parametric.auto.method.prefers_simplex", return_value=simplex),
            ):
                solution, seconds[simplex] = timed(lambda: blockopt.solve(model))  # noqa: B023
        chosen = blockopt.solve(model).stats == solution.stats
        yield [name, seconds[False], seconds[True], "simplex" if chosen else "column generation"]
