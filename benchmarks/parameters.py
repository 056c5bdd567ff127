"""The map of solutions over parameters, beside PPOPT, and on public knapsacks."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from statistics import median

import blockopt
from benchmarks.families import family
from benchmarks.files import Table, written
from benchmarks.processes import command
from benchmarks.trees import timed

Columns = dict[str, list[int]]


def _parametric(name: str, n: int, k: int, seed: int = 0) -> tuple[blockopt.Model, Columns]:
    """Costs in 0..1000, and k parameters with entries in −1000..1000."""
    model, rng = family(name, n, seed=seed), Random(seed + 1)
    model = replace(model, costs=tuple(rng.randint(0, 1000) for _ in model.costs))
    return model, {f"t{i + 1}": [rng.randint(-1000, 1000) for _ in model.costs] for i in range(k)}


def _unit_cube(columns: Columns) -> list[str]:
    return [f"0 <= {name} <= 1" for name in columns]


def regions() -> Table:
    """Whole processes. Targets: 30 seconds each, and `verify` at most twice as long."""
    yield ["Family, n", "Parameters", "Regions", "Leaves", "Depth", "Seconds", "MB", "`verify`"]
    for name, n, k in (("box", 100, 2), ("box", 20, 3), ("box", 2000, 1), ("nfold", 500, 1)):
        model, columns = _parametric(name, n, k)
        with written(model) as path:
            table, tree = path.with_suffix(".csv"), path.with_suffix(".json")
            with open(table, "w", newline="") as file:
                rows = zip(model.program.names, *columns.values())
                csv.writer(file).writerows([("name", *columns), *rows])
            where = [part for row in _unit_cube(columns) for part in ("--where", row)]
            options = ["--parameters", str(table), *where, "--tree", str(tree), "--json"]
            ours = command("regions", str(path), *options)
            checking = command("verify", str(tree), "--json")
            depths = [len(trail.answers) for _, _, trail in blockopt.load(tree).walk()]
        report = json.loads(checking.output)
        if (report["verdict"], report["complete"]) != ("proved", True):
            raise SystemExit(f"the tree is not proved: {report}")
        sizes = [len(json.loads(ours.output)["regions"]), len(depths), max(depths)]
        yield [f"{name}, {n:,}", k, *sizes, ours.seconds, ours.megabytes, checking.seconds]


def ppopt() -> Table:
    """30 box variables, two parameters: the median of three runs in one process. Target: half."""
    yield ["Seed", "Regions", "linquery", "PPOPT's regions", "PPOPT", "Ratio"]
    for seed in range(3):
        model, columns = _parametric("box", 30, 2, seed)
        find = partial(blockopt.regions, model, columns, where=_unit_cube(columns))
        ours = [timed(lambda: len(find().regions)) for _ in range(3)]  # noqa: B023
        theirs = [timed(partial(_geometric, model, columns)) for _ in range(3)]
        mine, peer = (median(seconds for _, seconds in runs) for runs in (ours, theirs))
        yield [seed, ours[0][0], mine, theirs[0][0], peer, mine / peer]


def _geometric(model: blockopt.Model, columns: Columns) -> int:
    """The number of regions that PPOPT's geometric algorithm finds. It minimises, over A·x ≤ b."""
    import numpy as np
    from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
    from ppopt.mplp_program import MPLP_Program

    n, k, rows = len(model.costs), len(columns), model.program.rows
    links = [[row.terms.get(j, 0) for j in range(n)] for row in rows]
    A = np.vstack([np.array(links, float), np.eye(n), -np.eye(n)])
    b = np.array([[row.upper for row in rows] + [1] * n + [0] * n], float).T
    c, H = -np.array([model.costs], float).T, -np.array(list(columns.values()), float).T
    cube = np.vstack([np.eye(k), -np.eye(k)]), np.array([[1] * k + [0] * k], float).T
    with contextlib.redirect_stdout(io.StringIO()):
        equations = list(range(len(rows)))
        program = MPLP_Program(A, b, c, H, *cube, np.zeros((len(A), k)), equality_indices=equations)
        return len(solve_mpqp(program, mpqp_algorithm.geometric).critical_regions)


def tradeoffs() -> Table:
    """Knapsacks with two objectives, from $LINQUERY_REAL. Whole processes."""
    yield ["Model", "Regions", "Expected", "Seconds", "With `--jobs 2`"]
    folder = Path(os.environ.get("LINQUERY_REAL", "../shared/real"))
    with open(folder / "expected.csv", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["tier"] == "tradeoff"]
    for row in rows:
        path = folder / row["file"]
        options = ["--parameters", str(path.with_suffix(".csv")), "--where", "0 <= t <= 1"]
        one, two = (
            command(
                "regions",
                str(path),
                *options,
                "--tree",
                os.devnull,
                "--json",
                "--jobs",
                jobs,
                limit=600,
            )
            for jobs in "12"
        )
        found = len(json.loads(one.output)["regions"])
        yield [path.stem, found, int(row["regions"]), one.seconds, two.seconds]
