"""Replay at real size, beside a fresh solve and HiGHS going on from its basis."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from random import Random
from statistics import median

import highspy

import blockopt
from benchmarks.families import family
from benchmarks.files import Table, written
from benchmarks.trees import timed

_SINGLE, _ALL = 41, 7  # cost vectors of each kind


def replays() -> Table:
    """Median milliseconds in one process, at 10,000 blocks, from a loaded file.

    Targets: with one cost changed by 1% no slower than HiGHS, and with all moved by up to 0.1% at
    most half of a fresh solve.
    """
    yield ["Family", "Changed", "First call", "Replay", "HiGHS, warm", "Fresh solve", "Ways"]
    for name in ("box", "nfold"):
        model, rng = family(name, 10_000), Random(0)
        with tempfile.TemporaryDirectory() as folder:
            blockopt.solve(model).tree.save(f"{folder}/tree.json")
            tree = blockopt.load(f"{folder}/tree.json")
        costs, peer = list(enumerate(model.costs)), _highs(model)
        single = [
            {j: a * Fraction(rng.choice((99, 101)), 100)} for j, a in rng.sample(costs, _SINGLE)
        ]
        every = [
            {j: a * Fraction(10**6 + rng.randint(-1000, 1000), 10**6) for j, a in costs}
            for _ in range(_ALL)
        ]
        for label, changes in (("one", single), ("all", every)):
            yield [name, label, *_compared(model, tree, peer, changes)]


def _compared(model, tree, peer, changes) -> list[object]:
    def replay(c):
        replayed = tree.replay(c)
        return replayed.how, replayed.x, replayed.objective

    def solve(c):
        solution = blockopt.solve(model, costs=c)
        return solution.x, solution.objective

    ours, floats, fresh, ways = [], [], [], []
    for k, change in enumerate(changes):
        vector = [change.get(j, a) for j, a in enumerate(model.costs)]
        (how, *found), seconds = timed(partial(replay, change if len(change) == 1 else vector))
        value, peer_seconds = peer(change)
        if abs(value - found[1]) > abs(value) / 10**7:
            raise SystemExit(f"replay gives {float(found[1])}, and HiGHS {value}")
        if k < _ALL:
            solved, solving = timed(partial(solve, vector))
            fresh.append(solving)
            if list(solved) != found:
                raise SystemExit("replay and solve differ")
        ours.append(seconds)
        floats.append(peer_seconds)
        ways.append(how)
    times = [1000 * a for a in (ours[0], median(ours), median(floats), median(fresh))]
    return [*times, ", ".join(f"{ways.count(way)} {way}" for way in sorted(set(ways)))]


def _highs(model: blockopt.Model) -> Callable[[dict[int, Fraction]], tuple[float, float]]:
    """A function that solves with some costs changed, from the model's own optimal basis."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with written(model) as path:
        highs.readModel(str(path))
    place = {name: k for k, name in enumerate(highs.getLp().col_names_)}
    highs.run()

    def run(change: dict[int, Fraction]) -> tuple[float, float]:
        places = [place[model.program.names[j]] for j in change]
        new, old = list(map(float, change.values())), [float(model.costs[j]) for j in change]

        def work(costs: list[float]) -> float:
            highs.changeColsCost(len(places), places, costs)
            highs.run()
            return highs.getObjectiveValue()

        found = timed(partial(work, new))
        work(old)
        return found

    return run
