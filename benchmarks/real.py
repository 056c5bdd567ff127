"""Public LP files beside other exact solvers. They are read from $LINQUERY_REAL."""

from __future__ import annotations

import gzip
import json
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

import blockopt
from benchmarks.files import Table, dec_option, listed
from benchmarks.processes import Timing, command, glpk, linquery, qsopt

LIMIT = 15  # seconds


def _models(subfolder: str) -> Iterator[tuple[Path, list[str], Fraction]]:
    """Each model as a plain file in a scratch folder, with our options and its relaxed optimum."""
    for source, row in listed("real"):
        if not row["file"].startswith(subfolder):
            continue
        data = source.read_bytes()
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / source.name.removesuffix(".gz")
            path.write_bytes(gzip.decompress(data) if source.suffix == ".gz" else data)
            yield path, ["--relax", *dec_option(source)], Fraction(row["relaxation"])


def _checked(timing: Timing, expected: Fraction) -> Timing:
    if timing.objective is not None and abs(timing.objective - expected) > abs(expected) / 10**7:
        raise SystemExit(f"the optimum is {float(expected)}, not {float(timing.objective)}")
    return timing


def blocks() -> Table:
    """The relaxations of public block models. Target: 2 seconds each, and 6 for four_sea."""
    yield ["Model", "linquery", "glpsol --exact"]
    for path, options, expected in _models("blocks/"):
        ours = _checked(linquery(path, *options), expected)
        yield [path.name, ours, glpk(_plain_copy(path), "--exact", "--nomip", limit=LIMIT)]


def _plain_copy(path: Path) -> Path:
    """The model in a dialect of LP, and with names, that GLPK reads."""
    blockopt.write(blockopt.read(path), copy := path.with_name("copy.lp"), portable=True)
    return copy


def netlib() -> Table:
    """Targets: as many solved as glpsol --exact, in twice its mean, and each tree proved."""
    yield [
        "Model",
        "linquery",
        "glpsol --exact",
        "QSopt_ex",
        "with `--tree`",
        "File, MB",
        "`verify`",
    ]
    timings = []
    for path, options, expected in _models("netlib/"):
        ours = _checked(linquery(path, *options, limit=LIMIT), expected)
        timings.append([ours, glpk(path, "--exact", limit=LIMIT), qsopt(path, LIMIT)])
        proof = ["", "", ""] if ours.objective is None else _proof(path, options)
        cells = ["failed" if t.objective is None and t.seconds < LIMIT else t for t in timings[-1]]
        yield [path.stem, *cells, *proof]
    columns = list(zip(*timings))
    solved = [sum(timing.objective is not None for timing in column) for column in columns]
    yield [f"Solved, of {len(timings)}", *solved, "", "", ""]
    seconds = [[LIMIT if t.objective is None else t.seconds for t in column] for column in columns]
    means = [geometric_mean(1 + s for s in column) - 1 for column in seconds]
    yield ["Geometric mean, shifted by 1 s", *means, "", "", ""]


def _proof(path: Path, options: list[str]) -> list[float]:
    tree = path.with_suffix(".json")
    writing = linquery(path, *options, "--tree", str(tree))
    model = ["--model", str(path), *["--relax"] * ("--relax" in options)]
    checking = command("verify", str(tree), *model, "--json", limit=10 * LIMIT)
    report = json.loads(checking.output)
    if (report["verdict"], report["status"]) != ("proved", "optimal"):
        raise SystemExit(f"the tree of {path.name} is not proved: {report}")
    return [writing.seconds, tree.stat().st_size / 2**20, checking.seconds]
