"""Benchmarks of `linquery solve` on files, beside other solvers on the same files."""

from __future__ import annotations

import csv
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import blockopt
from benchmarks.families import COSTS, family
from benchmarks.processes import Timing, glpk, highs, linquery, qsopt

Table = Iterator[list[Any]]
"""The header, then the rows."""

SIZES = {"box": 100_000, "choice": 30_000, "nfold": 10_000}


@contextmanager
def written(model: blockopt.Model) -> Iterator[Path]:
    """The model as an LP file in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.lp"
        blockopt.write(model, path)
        yield path


def _median(path: Path, *options: str) -> Timing:
    return sorted((linquery(path, *options) for _ in range(3)), key=lambda t: t.seconds)[1]


def peers() -> Table:
    """Seconds at r = 2. Targets: at most 2, 2 and 4 times HiGHS, a fifth of the exact peers."""
    yield [
        *("Family, n", "linquery", "MB", "HiGHS", "QSopt_ex", "glpsol --xcheck"),
        *("÷ HiGHS", "÷ faster exact peer"),
    ]
    for name, n in SIZES.items():
        with written(family(name, n)) as path:
            ours, floats, *exact = _median(path), highs(path), qsopt(path), glpk(path, "--xcheck")
        ratios = ours.over(floats), ours.over(min(exact, key=lambda timing: timing.seconds))
        yield [f"{name}, {n:,}", ours, ours.megabytes, floats, *exact, *ratios]


def saving() -> Table:
    """Of seven pairs of runs, the one with the median ratio. Target: --tree adds at most half."""
    yield ["Family, n", "Without", "With `--tree`", "Ratio", "MB", "File, MB"]
    for name, n in SIZES.items():
        with written(family(name, n)) as path:
            tree = path.with_suffix(".json")
            pairs = [(linquery(path), linquery(path, "--tree", str(tree))) for _ in range(7)]
            plain, saved = sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)[3]
            size = tree.stat().st_size >> 20
        yield [f"{name}, {n:,}", plain, saved, saved.over(plain), saved.megabytes, size]


def crossover() -> Table:
    """Seconds on smaller files, where the peers win."""
    yield ["Family, n", "linquery", "HiGHS", "QSopt_ex", "glpsol --xcheck"]
    for name in SIZES:
        for n in (100, 1000, 3000):
            with written(family(name, n)) as path:
                ours, others = _median(path), [highs(path), qsopt(path), glpk(path, "--xcheck")]
            for other in others:
                ours.over(other)
            yield [f"{name}, {n:,}", ours, *others]


def scaling() -> Table:
    """Targets: ten times the blocks cost at most 13 times as much, and no costs 3 times as much."""
    others = [costs for costs in COSTS if costs != "random"]
    yield ["Family, n", "Time ÷ at n/10", "Memory ÷ at n/10", *(f"{c} ÷ random" for c in others)]
    for name, n in SIZES.items():
        runs = []
        for size, costs in ((n // 10, "random"), *((n, costs) for costs in COSTS)):
            with written(family(name, size, costs=costs)) as path:
                runs.append(_median(path))
        small, large, *rest = runs
        ratios = [large.seconds / small.seconds, large.megabytes / small.megabytes]
        yield [f"{name}, {n:,}", *ratios, *(run.seconds / large.seconds for run in rest)]


def rows() -> Table:
    """More linking rows, and the paper's method. Targets: 60, 10 and 120 seconds."""
    yield ["Method", "Family, r, n", "Seconds", "Queries a variable", "÷ HiGHS"]
    cases = [("box", 1, 10_000), ("box", 2, 10_000), ("choice", 2, 100), ("choice", 2, 1000)]
    for method, kind, r, n in [("auto", "box", 10, 2000), *(("megiddo", *one) for one in cases)]:
        with written(model := family(kind, n, r=r)) as path:
            ours, floats = linquery(path, "--method", method), highs(path)
        queries = json.loads(ours.output)["stats"]["queries"] / len(model.costs)
        yield [method, f"{kind}, {r}, {n:,}", ours, queries, ours.over(floats)]


def integers() -> Table:
    """The integer nfold family. Targets: at most 13 times the time, and at 10,000 below HiGHS."""
    yield ["Blocks", "linquery", "MB", "HiGHS, gap 0", "÷ HiGHS", "÷ at 1,000"]
    first = None
    for n in (1000, 10_000):
        with written(family("nfold", n, integer=True)) as path:
            ours, floats = _median(path), highs(path)
        first = first or ours
        yield [n, ours, ours.megabytes, floats, ours.over(floats), ours.seconds / first.seconds]


def instances() -> Table:
    """The relaxations of the public models in $LINQUERY_INSTANCES: the slowest, and the largest."""
    yield ["Models", "As expected", "Seconds", "MB"]
    runs = [_relaxation(path, row) for path, row in listed("instances")]
    timings = [timing for _, timing in runs]
    right = sum(is_right for is_right, _ in runs)
    yield [len(runs), right, max(t.seconds for t in timings), max(t.megabytes for t in timings)]


def listed(name: str) -> list[tuple[Path, dict[str, str]]]:
    """Each model of the public folder "instances" or "real", with its row of expected results."""
    folder = Path(os.environ.get(f"LINQUERY_{name.upper()}", f"../shared/{name}"))
    if not folder.is_dir():
        raise SystemExit(f"there is no folder {folder}: set LINQUERY_{name.upper()}")
    with open(folder / "expected.csv", newline="") as table:
        return [(folder / row["file"], row) for row in csv.DictReader(table)]


def dec_option(path: Path) -> list[str]:
    """The option that names a model's .dec file, if it has one."""
    return ["--dec", str(path.with_suffix(".dec"))] * path.with_suffix(".dec").exists()


def _relaxation(path: Path, row: dict[str, str]) -> tuple[bool, Timing]:
    timing = linquery(path, "--relax", *dec_option(path))
    if not row["relaxation"] or timing.objective is None:
        return not row["relaxation"] and json.loads(timing.output)["status"] == row[
            "status"
        ], timing
    expected = Fraction(row["relaxation"])
    return abs(timing.objective - expected) <= abs(expected) / 10**9, timing
