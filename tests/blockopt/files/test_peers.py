"""Other programs' readers agree with ours, and we read what their writers write."""

import re
import shutil
import subprocess
from fractions import Fraction
from math import inf
from random import Random

import highspy
import pytest

from blockopt import solve
from blockopt.build import build_model
from blockopt.files import read, write

# HiGHS drops a constant on the left of a row, does not repeat blank names, and takes a column
# named OBJSENSE for a heading.
NOT_FOR_HIGHS = {"highs_1451.lp", "glpk_plan.mps", "glpk_alloy.mps", "highs_silly-names.mps"}


def highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver


def as_highs_reads(path):
    lp = highs(path).getLp()
    names, matrix = lp.col_names_, lp.a_matrix_
    start, index, value = matrix.start_, matrix.index_, matrix.value_
    rows = [({}, low, high) for low, high in zip(lp.row_lower_, lp.row_upper_)]
    for j, name in enumerate(names):
        for k in range(start[j], start[j + 1]):
            rows[index[k]][0][name] = value[k]
    integer = {name for name, kind in zip(names, lp.integrality_) if kind.value}
    columns = dict(zip(names, zip(lp.col_cost_, lp.col_lower_, lp.col_upper_)))
    rows = [(terms, pytest.approx(low), pytest.approx(high)) for terms, low, high in rows]
    return lp.sense_ == highspy.ObjSense.kMaximize, lp.offset_, columns, rows, integer


def in_floats(model):
    def sides(lower, upper):
        return -inf if lower is None else float(lower), inf if upper is None else float(upper)

    program, names = model.program, model.program.names
    columns = {
        name: (float(cost), *sides(lower, upper))
        for name, cost, lower, upper in zip(names, model.costs, program.lower, program.upper)
    }
    rows = [
        ({names[j]: float(a) for j, a in row.terms.items()}, *sides(row.lower, row.upper))
        for row in program.rows
    ]
    integer = {names[j] for j in program.integer}
    return program.maximize, float(program.offset), columns, rows, integer


@pytest.mark.filterwarnings("error")
def test_public_models_are_read_as_highs_reads_them(instances):
    paths = [*instances.glob("*/*.lp"), *instances.glob("*/*.mps")]
    assert paths
    for path in paths:
        dec = path.with_suffix(".dec")
        model = read(path, dec if dec.exists() else None)
        assert bool(model.blocks) == dec.exists()
        if path.name not in NOT_FOR_HIGHS:
            assert in_floats(model) == as_highs_reads(path), path


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
@pytest.mark.parametrize("name", ["glpk_plan.mps", "glpk_alloy.mps", "glpk_samp1.mps"])
def test_fixed_mps_is_read_as_glpk_reads_it(instances, tmp_path, name):
    path, copy = instances / "formats" / name, tmp_path / "copy.mps"
    command = ["glpsol", "--mps", path, "--check", "--wfreemps", copy]
    subprocess.run(command, check=True, capture_output=True)
    assert in_floats(read(path)) == as_highs_reads(copy)


MODEL = build_model(
    [1, 2.5, -1, 0, 3],
    [[1, 1, 0, 1, 0], [1, 0, -1e-7, 0, 0], [0, 1, 0, 0, -2]],
    [4, -1, 0],
    ["<=", ">=", "="],
    lower=[None, 0, 0, None, 2],
    upper=[-3, None, 1, None, None],
    integer=["y", "z", "w", "v"],
    names=["x", "y", "z", "w", "v"],
)


def expressions(variables):
    """The objective of MODEL and its rows, in a modelling library's variables."""
    x, y, z, w, v = variables
    return x + 2.5 * y - z + 3 * v, [x + y + w <= 4, x - 1e-7 * z >= -1, y - 2 * v == 0]


def glpk_optimum(path, *options):
    form = options or ["--lp" if path.suffix == ".lp" else "--freemps"]
    command = ["glpsol", *form, path, "-o", "/dev/stdout"]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return float(re.search(r"Objective: .*= (\S+)", report)[1])


def awkward_model(rng):
    """It is bounded, and feasible at the origin."""

    def numbers(count, least=-9):
        return [Fraction(rng.randint(least, 9), rng.choice([1, 2, 3, 7])) for _ in range(count)]

    names = ["x[1]", "x_1", "1", "a b", "é", "end", "NAME", "$a", "obj", "RHS", "a:b", "w" * 300]
    sides = [(-low, high) for low, high in zip(numbers(5, 0), numbers(5, 0))]
    return build_model(
        numbers(5),
        [numbers(5) for _ in range(4)],
        [sides[0], (None, sides[1][1]), (sides[2][0], None), (None, None)],
        lower=[-bound for bound in numbers(5, 0)],
        upper=numbers(5, 0),
        maximize=rng.random() < 0.5,
        integer=[rng.random() < 0.3 for _ in range(5)],
        names=rng.sample(names, 5),
        row_names=rng.sample(names, 4),
        offset=numbers(1)[0],
    )


@pytest.mark.filterwarnings("ignore:.*is multiplied by")
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
@pytest.mark.parametrize("seed", range(12))
def test_others_find_our_optimum_in_a_portable_file(tmp_path, name, seed):
    model, path = awkward_model(Random(seed)), tmp_path / name
    optimum = write(model, path, portable=True).objective_factor * solve(model).objective
    assert solve(read(path)).objective == optimum
    (solver := highs(path)).run()
    assert solver.getObjectiveValue() == pytest.approx(float(optimum))
    if shutil.which("glpsol"):
        assert glpk_optimum(path) == pytest.approx(float(optimum))


@pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")
@pytest.mark.parametrize("option", ["--mps", "--freemps"])
def test_our_mps_is_both_fixed_and_free(tmp_path, option):
    model = build_model(
        [-1, -2], [[1, 1]], [(1, 4.5)], upper=[2, None], integer=[1], maximize=False
    )
    write(model, tmp_path / "a.mps")
    assert glpk_optimum(tmp_path / "a.mps", option) == -8.5


@pytest.mark.filterwarnings("ignore:.*that it maximises")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_to_highs_and_back(tmp_path, name):
    write(MODEL, ours := tmp_path / f"ours_{name}")
    assert as_highs_reads(ours) == in_floats(MODEL)
    solver = highs(ours)
    solver.changeObjectiveOffset(-3)
    solver.writeModel(str(tmp_path / name))
    assert in_floats(read(tmp_path / name)) == (True, -3, *in_floats(MODEL)[2:])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("method", ["writeLP", "writeMPS"])
def test_from_pulp(tmp_path, method):
    import pulp

    program, problem = MODEL.program, pulp.LpProblem("plan", pulp.LpMaximize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    objective, rows = expressions(
        variable(name, low, high, "Integer" if name != "x" else "Continuous")
        for name, low, high in zip(program.names, program.lower, program.upper)
    )
    for part in (objective, *rows):
        problem += part
    getattr(problem, method)(str(tmp_path / "model"))
    assert in_floats(read(tmp_path / "model")) == in_floats(MODEL)


@pytest.mark.parametrize("name", ["a.lp", "a.mps"])
def test_from_pyomo(tmp_path, name):
    from pyomo import environ

    program, problem = MODEL.program, environ.ConcreteModel()
    for key, low, high in zip(program.names, program.lower, program.upper):
        domain = environ.Integers if key != "x" else environ.Reals
        problem.add_component(key, environ.Var(bounds=(low, high), domain=domain))
    objective, rows = expressions(map(problem.component, program.names))
    problem.objective = environ.Objective(expr=objective, sense=environ.maximize)
    problem.rows = environ.Constraint(range(3), rule=lambda _, i: rows[i])
    problem.write(str(tmp_path / name), io_options={"symbolic_solver_labels": True})
    assert in_floats(read(tmp_path / name)) == in_floats(MODEL)
