"""Integer models beside an earlier commit of this project, $LINQUERY_EARLIER.

By default that is the last one whose solver wrote no proofs. $LINQUERY_SEED is the first seed.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks.files import Table, listed, written
from benchmarks.integer_models import SAMPLES

LIMIT = 1  # second for a seeded model; a public one has twenty
TARGET = 1.5

_ROOT = Path(__file__).resolve().parents[1]
_MOST_REPEATS = 15
_SERVER = """
import json, sys, time, blockopt, parametric
for line in sys.stdin:
    path, method, limit = json.loads(line)
    model, started = blockopt.read(path), time.process_time()
    try:
        solution = blockopt.solve(model, method, time_limit=limit)
    except parametric.Stopped:
        solution = None
    seconds = time.process_time() - started
    print(json.dumps([seconds, solution and f"{solution.status} {solution.objective}"]), flush=True)
"""


class _Run(NamedTuple):
    seconds: float
    result: str | None
    """None at the limit."""


class _Version:
    """A process that solves files with the packages of one folder."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def solve(self, path: Path, method: str, limit: float) -> _Run:
        job = json.dumps([str(path.resolve()), method, limit])
        print(job, file=self._process.stdin, flush=True)
        return _Run(*json.loads(self._process.stdout.readline()))


@contextmanager
def _versions() -> Iterator[tuple[_Version, _Version]]:
    commit = os.environ.get("LINQUERY_EARLIER", "b947ee8")
    archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
    line = [sys.executable, "-c", _SERVER]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with (
            subprocess.Popen(line, cwd=folder, **pipes) as old,
            subprocess.Popen(line, cwd=_ROOT, **pipes) as new,
        ):
            yield _Version(old), _Version(new)


def _pair(versions: tuple[_Version, _Version], path: Path, method: str, limit: float) -> list[_Run]:
    """The best of two runs of each in turn, or of more where the target is in doubt."""
    best = [version.solve(path, method, limit) for version in versions]
    if best[0].result is None:
        return best
    for repeat in range(_MOST_REPEATS):
        if repeat and best[1].seconds < (TARGET - 0.1) * best[0].seconds:
            break
        again = [version.solve(path, method, 2 * limit) for version in versions]
        best = [min(runs, key=lambda r: (not r.result, r.seconds)) for runs in zip(best, again)]
    if best[1].result not in (None, best[0].result):
        raise SystemExit(f"the versions disagree on {path}: {best}")
    return best


def _row(title: str, pairs: list[list[_Run]]) -> list[object]:
    solved = [(old.seconds, new.seconds if new.result else inf) for old, new in pairs if old.result]
    ratios = [new / old for old, new in solved]
    delays = [new - old for old, new in solved if new > TARGET * old]
    counts = [sum(bool(run.result) for run in runs) for runs in zip(*pairs)]
    before, after = map(sum, zip(*solved))
    worst = [max(ratios), len(delays), f"{1000 * max(delays):.0f}" if delays else ""]
    return [title, len(pairs), *counts, after / before, median(ratios), *worst]


def earlier() -> Table:
    """Seconds of the solve alone, now ÷ then. Target: at most 1.5 on each model that it solves."""
    yield [
        *("Models", "Number", "Solved then", "Solved now", "Total", "Median", "Worst"),
        *("Over 1.5", "By at most, ms"),
    ]
    first = int(os.environ.get("LINQUERY_SEED", 0))
    public = [path for path, row in listed("instances") if row["tier"] in ("ip", "mixed")]
    with _versions() as versions, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*other solvers may refuse")
        yield _row("public", [_pair(versions, path, "auto", 20 * LIMIT) for path in public])
        for make, method, number in SAMPLES:
            pairs = []
            for seed in range(first, first + number):
                with written(make(Random(seed))) as path:
                    pairs.append(_pair(versions, path, method, LIMIT))
            yield _row(make.__name__ if method == "auto" else f"by `{method}`", pairs)
