"""Seeded models keep their optimum on the way through other programs' readers and writers."""

import re
import shutil
import subprocess
from fractions import Fraction
from random import Random

import highspy
import pytest

from blockopt import build_model, read, solve, write

pytestmark = pytest.mark.filterwarnings("error::UserWarning", 'ignore:.*"x6" is in no row')

SEEDS = range(6)


def seeded_model(seed, maximize):
    """It has each kind of bound and row, an empty row and column, and an optimum."""
    rng = Random(seed)

    def size():
        return Fraction(rng.randint(1, 9), rng.choice([1, 2, 3]))

    bounds = [(None, None), (None, size()), (-size(), None), (-size(), size()), (0, None), (0, 1)]
    bounds = [*rng.sample(bounds, 6), (0, 0)]
    sides = [(None, size()), (-size(), None), (-size(), size()), (0, 0), (None, None)]
    rows = [[rng.choice([0, 1, -1]) * size() for _ in range(6)] + [0] for _ in sides]
    rows += [[int(j == k) for j in range(7)] for k in range(6)]
    return build_model(
        [Fraction(rng.randint(-9, 9), 2) for _ in range(6)] + [0],
        [*rows, [0] * 7],
        [*sides, *[(-12, 12)] * 6, (None, 1)],
        lower=[low for low, _ in bounds],
        upper=[high for _, high in bounds],
        integer=[rng.random() < 0.3 for _ in bounds],
        maximize=maximize,
        offset=rng.choice([-7, 3]),
    )


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    options = {"check": True, "capture_output": True, "text": True, "stdin": subprocess.DEVNULL}
    return subprocess.run([program, *arguments], **options).stdout


def through_highs(path, copy):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.writeModel(str(copy))
    solver.run()
    return solver.getObjectiveValue()


def through_glpk(path, copy):
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    saving = "--wlp" if copy.suffix == ".lp" else "--wfreemps"
    report = run("glpsol", form, path, saving, copy, "-o", "/dev/stdout")
    return float(re.search(r"OPTIMAL\nObjective: .*= (\S+)", report)[1])


def through_cbc(path, copy):
    answer = copy.with_name("answer")
    run(
        "cbc",
        path,
        "-presolve",
        "off",
        "-preprocess",
        "off",
        "export",
        copy,
        "solve",
        "solu",
        answer,
    )
    for packed in copy.parent.glob(f"{copy.name}.gz"):
        packed.rename(copy)
    return float(re.match(r"Optimal - objective value (\S+)", answer.read_text())[1])


@pytest.mark.parametrize("through", [through_highs, through_glpk, through_cbc])
@pytest.mark.parametrize(("ours", "theirs"), [("a.lp", "b.mps"), ("a.mps", "b.lp")])
def test_what_we_write_by_default_and_what_comes_back(tmp_path, through, ours, theirs):
    for seed in SEEDS:
        model = seeded_model(seed, maximize=ours == "a.lp" and seed % 2 == 1)
        optimum = pytest.approx(float(solve(model).objective), abs=1e-5)
        write(model, path := tmp_path / ours)
        assert read(path) == model
        assert through(path, copy := tmp_path / theirs) == optimum, seed
        if through is through_highs or not model.program.maximize:  # the others lack OBJSENSE
            assert float(solve(read(copy)).objective) == optimum, seed


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", ["writeLP", "writeMPS"])
@pytest.mark.parametrize("seed", SEEDS)
def test_what_pulp_writes(tmp_path, method, seed):
    pulp, rng = pytest.importorskip("pulp"), Random(seed)
    problem = pulp.LpProblem("plan", pulp.LpMaximize if seed % 2 else pulp.LpMinimize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    names = rng.sample(["gen", "bin", "end", "st", "x[-1]", "New-York", "e1", "RHS", "free"], 5)
    kinds = [(None, None), (None, -1), (-3, None), (0, None), (0, 1)]
    optimum, objective = 0, []
    for name, (low, high) in zip(names, kinds):
        x, cost = variable(name, low, high, "Integer"), rng.choice([-3, -1, 2, 0.5])
        problem += 2 * x <= 9
        problem += 2 * x >= -9
        objective.append(cost * x)
        points = range(-4 if low is None else low, 1 + (4 if high is None else high))
        optimum += (max if seed % 2 else min)(cost * point for point in points)
    problem += pulp.lpSum(objective)
    getattr(problem, method)(str(tmp_path / "model"))
    assert float(solve(read(tmp_path / "model")).objective) == optimum
