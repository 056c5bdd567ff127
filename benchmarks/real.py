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


def models(
    subfolder: str | tuple[str, ...], relax: bool = True
) -> Iterator[tuple[Path, list[str], Fraction]]:
    """Each model as a plain file in a scratch folder, with our options and its optimum."""
    for source, row in listed("real"):
        if not row["file"].startswith(subfolder):
            continue
        data = source.read_bytes()
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / source.name.removesuffix(".gz")
            path.write_bytes(gzip.decompress(data) if source.suffix == ".gz" else data)
            optimum = Fraction(row["relaxation" if relax else "objective"])
            yield path, ["--relax"] * relax + dec_option(source), optimum


def checked(timing: Timing, expected: Fraction) -> Timing:
    if timing.objective is not None and abs(timing.objective - expected) > abs(expected) / 10**7:
        raise SystemExit(f"the optimum is {float(expected)}, not {float(timing.objective)}")
    return timing


def blocks() -> Table:
    """The relaxations of public block models. Target: 2 seconds each, and 6 for four_sea."""
    yield ["Model", "linquery", "glpsol --exact"]
    for path, options, expected in models("blocks/"):
        ours = checked(linquery(path, *options), expected)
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
    for path, options, expected in models("netlib/"):
        ours = checked(linquery(path, *options, limit=LIMIT), expected)
        timings.append([ours, glpk(path, "--exact", limit=LIMIT), qsopt(path, LIMIT)])
        proof = ["", "", ""] if ours.objective is None else _proof(path, options)
        cells = ["failed" if t.objective is None and t.seconds < LIMIT else t for t in timings[-1]]
        yield [path.stem, *cells, *proof]
    for label, cells in summary(timings):
        yield [label, *cells, "", "", ""]


def guided() -> Table:
    """With `--tree`. Targets: as many solved as QSopt_ex, in twice its mean, or once if large."""
    yield ["Models", "", "guided", "QSopt_ex", "Ratio"]
    timings: dict[str, list[list[Timing]]] = {"netlib": [], "netlib-large": []}
    for folder, rows in timings.items():
        for path, _, expected in models(f"{folder}/"):
            tree = path.with_suffix(".json")
            ours = linquery(path, "--method", "guided", "--tree", str(tree), limit=LIMIT)
            rows.append([checked(ours, expected), qsopt(path, LIMIT)])
            checking = "" if ours.objective is None else f"{verified(path, tree, []).seconds:.2f}"
            yield [path.stem, f"`verify` {checking}", *rows[-1], ""]
    for name, rows in (*timings.items(), ("both", sum(timings.values(), []))):  # noqa: RUF017
        for label, (ours, peer) in summary(rows):
            yield [name, label, ours, peer, ours / peer]


def summary(timings: list[list[Timing]]) -> Iterator[tuple[str, list]]:
    columns = list(zip(*timings))
    solved = [sum(timing.objective is not None for timing in column) for column in columns]
    yield f"Solved, of {len(timings)}", solved
    seconds = [[LIMIT if t.objective is None else t.seconds for t in column] for column in columns]
    means = [geometric_mean(1 + s for s in column) - 1 for column in seconds]
    yield "Geometric mean, shifted by 1 s", means


def _proof(path: Path, options: list[str]) -> list[float]:
    tree = path.with_suffix(".json")
    writing = linquery(path, *options, "--tree", str(tree))
    checking = verified(path, tree, options)
    return [writing.seconds, tree.stat().st_size / 2**20, checking.seconds]


def verified(path: Path, tree: Path, options: list[str]) -> Timing:
    model = ["--model", str(path), *["--relax"] * ("--relax" in options)]
    checking = command("verify", str(tree), *model, "--json", limit=10 * LIMIT)
    report = json.loads(checking.output)
    if (report["verdict"], report["status"]) != ("proved", "optimal"):
        raise SystemExit(f"the tree of {path.name} is not proved: {report}")
    return checking
