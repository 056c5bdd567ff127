"""Tables of prices and ranges on the planning models, which are read from $LINQUERY_REAL."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import geometric_mean

import highspy
import numpy as np

import blockopt
from benchmarks.files import Table, listed
from benchmarks.trees import timed


def _plans(tier: str = "plan-lp") -> Iterator[tuple[Path, blockopt.Model]]:
    return ((path, blockopt.read(path)) for path, row in listed("real") if row["tier"] == tier)


def scenarios() -> Table:
    """Milliseconds a scenario. Targets: 8 times HiGHS if all prices move, and 0.5 if five do."""
    yield ["Model", "Prices", "Scenarios", "Plans", "Solves", "linquery", "HiGHS, warm", "Ratio"]
    ratios = []
    for path, model in _plans():
        row = _compared(path, model, range(len(model.costs)), 200, Random(0))
        ratios.append(row[-1])
        yield [path.stem, "all", *row]
    yield ["Geometric mean", "all", *[""] * 5, geometric_mean(ratios)]
    path, model = next(plan for plan in _plans() if plan[0].stem == "production")
    selling = [j for j, name in enumerate(model.program.names) if name.startswith("sell")]
    rows = [_compared(path, model, r.sample(selling, 5), 10_000, r) for r in map(Random, range(5))]
    yield from ([path.stem, "five", *row] for row in rows)
    yield ["Geometric mean", "five", *[""] * 5, geometric_mean(row[-1] for row in rows)]


def mixed_scenarios() -> Table:
    """Milliseconds for each of 50 scenarios in which all prices move. Target: 4 times HiGHS."""
    yield ["Model", "Scenarios", "Plans", "Solves", "linquery", "HiGHS, in a loop", "Ratio"]
    ratios = []
    for path, model in _plans("plan-mixed"):
        if not path.stem.startswith("roster"):
            row = _compared(path, model, range(len(model.costs)), 50, Random(0))
            ratios.append(row[-1])
            yield [path.stem, *row]
    yield ["Geometric mean", *[""] * 5, geometric_mean(ratios)]


def _compared(path, model, moving, count, rng) -> list:
    """Each price moves by up to 10%, in whole cents. The tree is fresh from its file."""
    names, own = model.program.names, [float(model.costs[j]) for j in moving]
    table = [[round(a * rng.uniform(0.9, 1.1), 2) for a in own] for _ in range(count)]
    highs = _solved(path)
    place = {name: k for k, name in enumerate(highs.getLp().col_names_)}
    columns = np.array([place[names[j]] for j in moving], dtype=np.int32)

    def loop():
        for prices in table:
            highs.changeColsCost(len(columns), columns, np.array(prices))
            highs.run()
            yield highs.getObjectiveValue()

    values, peer = timed(lambda: list(loop()))
    with tempfile.TemporaryDirectory() as folder:
        blockopt.solve(model).tree.save(f"{folder}/tree.json")
        tree = blockopt.load(f"{folder}/tree.json")
    if len(own) < len(names):
        table = [{names[j]: a for j, a in zip(moving, prices)} for prices in table]
    found, ours = timed(lambda: [(r.objective, r.x, r.how) for r in tree.replay_many(table)])
    if any(abs(value - float(one[0])) > abs(value) / 10**7 for value, one in zip(values, found)):
        raise SystemExit(f"replay and HiGHS differ on {path.name}")
    plans = len(set({id(x): x for _, x, _ in found}.values()))
    solves = sum(how in ("warm", "fresh") for _, _, how in found)
    return [count, plans, solves, 1000 * ours / count, 1000 * peer / count, ours / peer]


def ranges() -> Table:
    """Seconds for all ranges. HiGHS gives both kinds, but only for as long as its basis lasts."""
    yield ["Model", "Solve", "Costs", "Right-hand sides", "HiGHS, solve and ranges"]
    for path, model in _plans():
        solution, solving = timed(partial(blockopt.solve, model))
        kinds = blockopt.cost_ranges, blockopt.rhs_ranges
        peer = timed(lambda path=path: _solved(path).getRanging())[1]
        yield [path.stem, solving, *(timed(partial(kind, solution))[1] for kind in kinds), peer]


def _solved(path: Path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs
