"""Integer programs with their proofs: solving, writing the tree, and `verify --strict`."""

from __future__ import annotations

import json
import tempfile
from fractions import Fraction
from pathlib import Path

from benchmarks.families import family
from benchmarks.files import Table, dec_option, listed, written
from benchmarks.processes import Timing, command, highs, linquery

LIMIT = 120  # seconds

_COLUMNS = ["linquery", "MB", "HiGHS", "with `--tree`", "File, MB", "`verify`", "MB"]


def _measured(path: Path, optimum: str = "") -> list[object]:
    """The `_COLUMNS` of one model. A wrong or unproved answer ends the benchmark."""
    options = ["--time-limit", str(LIMIT), *dec_option(path)]
    ours, floats = linquery(path, *options, limit=2 * LIMIT), highs(path, may_fail=True)
    result = json.loads(ours.output)
    if result["status"] == "limit":
        best, bound = (
            result[k] and f"{float(Fraction(result[k])):.6g}" for k in ("objective", "bound")
        )
        return [f"limit: best {best}, bound {bound}", ours.megabytes, floats, "", "", "", ""]
    error = abs((ours.objective or 0) - Fraction(optimum or ours.objective or 0))
    if error > abs(Fraction(optimum or 0)) / 10**7:
        raise SystemExit(f"the optimum of {path.name} is {optimum}, not {ours.objective}")
    with tempfile.TemporaryDirectory() as scratch:
        tree = Path(scratch) / "tree.json"
        writing = linquery(path, *options[2:], "--tree", str(tree), limit=4 * LIMIT)
        check = command("verify", str(tree), "--strict", "--json", limit=12 * LIMIT)
        if json.loads(check.output)["verdict"] != "proved":
            raise SystemExit(f"the tree of {path.name} is not proved: {check.output}")
        size = tree.stat().st_size / 2**20
    return [
        ours.seconds,
        ours.megabytes,
        floats,
        writing.seconds,
        size,
        check.seconds,
        check.megabytes,
    ]


def proofs() -> Table:
    """Targets: all proved, `--tree` in 3 times the solve, and `verify` in 3 times that."""
    yield ["Models", *_COLUMNS, "`--tree` ÷ solve", "`verify` ÷ `--tree`"]
    groups: dict[str, list[list[object]]] = {}
    for path, row in listed("instances"):
        if row["tier"] != "lp":
            title = path.stem if row["tier"] == "stretch" else "`ip` and `mixed`, the most of each"
            groups.setdefault(title, []).append(_measured(path, row["objective"]))
    with written(family("nfold", 10_000, integer=True)) as path:
        groups["nfold, 10,000 blocks"] = [_measured(path)]
    for title, runs in sorted(groups.items()):
        for run in runs:
            run += ["", ""] if run[3] == "" else [run[3] / run[0], run[5] / run[3]]  # type: ignore[operator]
        yield [title, *(max(cells, key=_size) for cells in zip(*runs))]


def _size(cell: object) -> object:
    return cell.seconds if isinstance(cell, Timing) else cell


def branching() -> Table:
    """Public block models. Target: each of the tier `ip` proved, and solved in 120 s and 1 GB."""
    yield ["Model", "Tier", "Optimum", *_COLUMNS]
    for path, row in listed("real"):
        if row["tier"] in ("ip", "stretch"):
            optimum = f"{float(row['objective']):.6g}"
            yield [path.stem, row["tier"], optimum, *_measured(path, row["objective"])]
