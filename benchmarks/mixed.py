"""Public mixed programs beside exact SCIP and HiGHS. They are read from $LINQUERY_REAL."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

from benchmarks.files import Table
from benchmarks.processes import Timing, command, highs, linquery, scip, viprchk
from benchmarks.real import LIMIT, checked, models, summary, verified

_PLANS = tuple(f"plans/{name}" for name in ("lot_sizing", "facility", "commitment", "roster"))


def _with_tree(path: Path, options: list[str], expected: Fraction, limit: float = LIMIT) -> Timing:
    tree = ["--tree", str(path.with_suffix(".json")), "--force"]
    return checked(linquery(path, *options, *tree, limit=limit), expected)


def mixed() -> Table:
    """With `--tree`. Targets: more solved than SCIP, in 0.75 of its mean, all proofs checked."""
    yield ["Model", "guided", "Exact SCIP", "HiGHS", "`verify`", "Its MB", "Export", "`viprchk`"]
    timings, ratios = [], []
    for path, _, expected in models(("miplib/", *_PLANS), relax=False):
        ours = _with_tree(path, ["--method", "guided"], expected)
        timings.append([ours, checked(scip(path, LIMIT), expected), highs(path, limit=LIMIT)])
        proof: list[object] = [""] * 4
        if ours.objective is not None:
            checking = verified(path, path.with_suffix(".json"), [])
            ratios.append(checking.seconds / ours.seconds)
            proof = [checking.seconds, checking.megabytes, *_exported(path, expected)]
        yield [path.stem, *timings[-1], *proof]
    for label, cells in summary(timings):
        yield [label, *cells, *[""] * 4]
    yield ["`verify` over the solve, geometric mean", *[""] * 3, geometric_mean(ratios), *[""] * 3]


def _exported(path: Path, expected: Fraction) -> Iterator[float]:
    tree, proof = path.with_suffix(".json"), path.with_suffix(".vipr")
    yield command("export", str(tree), "--to", "vipr", "-o", str(proof), quiet=True).seconds
    yield checked(viprchk(proof), expected).seconds


def mixed_auto() -> Table:
    """`auto` with `--tree`. Targets: 7 of MIPLIB's models, and three kinds of plan in 30 s each."""
    yield ["Model", "auto"]
    for folders, limit in (("miplib/", LIMIT), (_PLANS[:3], 30)):
        for path, _, expected in models(folders, relax=False):
            yield [path.stem, _with_tree(path, [], expected, limit)]


def guided_blocks() -> Table:
    """With `--tree`. Target: `guided` solves every block model that `auto` does."""
    yield ["Model", "auto", "guided"]
    for path, options, expected in models("blocks/", relax=False):
        methods = ([*options, "--method", method] for method in ("auto", "guided"))
        yield [path.name, *(_with_tree(path, own, expected) for own in methods)]
