"""Models that were built by float arithmetic get the answer that was meant, or an error."""

import json
import runpy
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pulp
import pytest
from float_models import FAMILIES, by_highs, written
from gmpy2 import mpq
from scipy.optimize import linprog

import blockopt
import linquery
import parametric
from linquery import InputError
from parametric import BlockLP, Custom, Interval, Polyhedron

HINGES = "hinges on numbers that may have been rounded"

RESIDUE = """Maximize
 obj: oats + nuts + figs
Subject To
 s1: 0.30000000000000004 oats - 0.7 nuts - 0.7 figs = 0
 s2: -0.2 oats + 0.8 nuts - 0.2 figs = 0
 s3: -0.1 oats - 0.1 nuts + 0.9 figs = 0
Bounds
 oats <= 100
 nuts <= 100
 figs <= 100
End"""


@pytest.fixture
def read(tmp_path):
    def model(text):
        (tmp_path / "model.lp").write_text(text)
        return blockopt.read(tmp_path / "model.lp")

    return model


def agrees(solution, expected):
    status, value = expected
    return solution.status == status and (
        value is None or float(solution.objective) == pytest.approx(value, rel=2e-6, abs=2e-6)
    )


@pytest.mark.parametrize("digits", [None, 12, 17])
@pytest.mark.parametrize("family", FAMILIES)
def test_seeded_models_get_the_answer_of_highs_or_an_error(read, family, digits):
    for seed in range(4):
        data = FAMILIES[family](np.random.default_rng(seed))
        expected, model = by_highs(data), blockopt.from_milp(**data)
        model = model if digits is None else read(written(data, digits))
        try:
            assert agrees(blockopt.solve(model), expected), seed
        except InputError as error:
            assert HINGES in str(error) and family not in ("generic", "fixed_charge", "penalty"), (
                seed
            )
            solution = blockopt.solve(model, numbers="float")
            assert agrees(solution, expected), seed
            stated = replace(model, costs=solution.costs)  # a ray may have been charged for
            assert linquery.verify(solution.tree, model=stated, numbers="float"), seed


def test_simple_values_are_found_through_every_door():
    problem = pulp.LpProblem("mix", pulp.LpMaximize)
    x = [problem.add_variable(name, 0, 100) for name in "abc"]
    problem += pulp.lpSum(x)
    for part, share in zip(x, (0.7, 0.2, 0.1)):
        problem += part == share * pulp.lpSum(x)
    assert blockopt.solve(blockopt.from_pulp(problem)).objective == mpq(1000, 7)
    problem = pulp.LpProblem("crew", pulp.LpMinimize)
    n = problem.add_variable("n", 0, None, "Integer")
    problem += n
    problem += n / 3 >= 2
    assert blockopt.solve(blockopt.from_pulp(problem)).objective == 6
    more = blockopt.from_milp([1], integrality=1, constraints=([[1]], 1.1 * 50, np.inf))
    assert blockopt.solve(more).objective == 55
    tenth = np.float32([0.1])
    for A in ([tenth], pd.DataFrame([tenth]), np.array([tenth])):
        assert blockopt.solve(blockopt.from_linprog([1], A_eq=A, b_eq=tenth)).x == (1,)
    with np.printoptions(legacy="1.13"):
        model = blockopt.build_model([1], np.array([[1.0]]), np.array([123456789012.25]))
    assert blockopt.solve(model).objective == mpq(493827156049, 4)


def test_a_residue_in_a_file_names_its_row_and_both_ways_out(read):
    model = read(RESIDUE)
    with pytest.raises(InputError, match=r'row "s1".*is 0.*142\.857.*numbers float.*numbers exact'):
        blockopt.solve(model)
    assert blockopt.solve(model, numbers="exact").objective == 0
    assert blockopt.solve(model, numbers="float").objective == mpq(1000, 7)
    with pytest.raises(InputError, match='"exact" or "float"'):
        blockopt.solve(model, numbers="floats")


@pytest.mark.parametrize(
    ("third", "least"),
    [("0.33333333333", 7), ("333333333333/1000000000000", 7), ("1/3", 6), ("0.333333333333", None)],
)
def test_only_a_long_decimal_is_in_doubt(read, third, least):
    model = read(f"Min\n n + 0.1234567890123 y\nst\n need: {third} n >= 2\nGeneral\n n\nEnd")
    if least is not None:
        assert blockopt.solve(model).objective == least
        return
    with pytest.raises(InputError, match='row "need"'):
        blockopt.solve(model)
    assert [blockopt.solve(model, numbers=way).objective for way in ("exact", "float")] == [7, 6]


def test_fractions_and_text_are_exact_beside_rounded_floats():
    for almost in (Fraction(333333333333, 10**12), "0.333333333333"):
        model = blockopt.build_model([-1, -np.pi], [[almost, 0]], [2], ">=", integer=[0])
        assert blockopt.solve(model).x == (7, 0)
    gain = Fraction(1, 10**15)
    assert (
        blockopt.solve(blockopt.build_model([1 + gain, -1], [[1, -1]], [0])).status == "unbounded"
    )


def test_a_bound_and_a_residue_that_should_be_zero():
    with pytest.raises(InputError, match='bound of "x0"'):
        blockopt.solve(blockopt.build_model([1], upper=9.99999999999998, integer=True))
    model = blockopt.from_linprog([1], A_eq=[[1]], b_eq=[0.3 - 0.1 - 0.2])
    with pytest.raises(InputError, match=r'row "eq0".*infeasible'):
        blockopt.solve(model)
    assert blockopt.solve(model, numbers="float").x == (0,)


def test_a_ray_that_gains_only_a_rounding_error():
    model, costs = blockopt.build_model([0, 0], [[1, -1]], [0]), [np.nextafter(np.pi, 4), -np.pi]
    with pytest.raises(InputError, match=r'costs of "x0", "x1".*unbounded'):
        blockopt.solve(model, costs=costs)
    assert blockopt.solve(model, costs=costs, numbers="float").objective == 0
    assert blockopt.solve(model, costs=[np.pi, -np.e]).status == "unbounded"


def test_an_optimum_that_only_the_tolerance_bounds_is_not_given():
    shares = np.random.default_rng(1).dirichlet([2] * 3)
    model = blockopt.build_model([1] * 3, np.eye(3) - shares[:, None], [0] * 3, "=")
    for numbers in (None, "float"):
        with pytest.raises(InputError, match=HINGES):
            blockopt.solve(model, numbers=numbers)


@pytest.mark.parametrize(
    "solve", [parametric.solve, lambda lp, c, **k: blockopt.solve(lp, costs=c, **k)]
)
def test_block_lps_are_checked_too(solve):
    low, high = np.pi, np.nextafter(np.pi, 0)
    either = Custom(lambda c: [c[0] > 0], 1)
    for lp in (
        BlockLP([Interval(low, 9), either], [[1, 0]], [high], "<="),
        BlockLP([BlockLP([Polyhedron([[1], [1]], [low, high], [">=", "<="])]), Interval(0, 1)]),
        BlockLP([Interval(low, high), Interval(0, 1)]),
    ):
        with pytest.raises(InputError, match=HINGES):
            solve(lp, [1, 1])
        assert solve(lp, [1, 1], numbers="exact").status == "infeasible"
        assert float(solve(lp, [1, 1], numbers="float").objective) == pytest.approx(np.pi + 1)


def test_other_costs_are_checked_in_replay_and_in_trees(read, tmp_path):
    model = read(RESIDUE.replace("oats + nuts + figs", "- oats"))
    blockopt.solve(model).tree.save(tmp_path / "t.json")
    tree = blockopt.load(tmp_path / "t.json")
    assert tree.replay({"oats": -5}).objective == 0
    for grow in (False, True):
        with pytest.raises(InputError, match=HINGES):
            tree.replay({"oats": 5}, grow=grow)
    assert len(tree.leaves) == 1
    with pytest.raises(InputError, match=HINGES):
        blockopt.cost_ranges(blockopt.solve(model))
    for build in (blockopt.regions, blockopt.explore):
        with pytest.raises(InputError, match=HINGES):
            build(model, vary=["oats"])
        assert build(model, vary=["oats"], numbers="float").replay({"oats": 5}).objective == 500
        assert build(model, vary=["oats"], numbers="exact").replay({"oats": 5}).objective == 0


def test_a_widened_tree_answers_the_model_only_as_floats(read, tmp_path):
    text = "Max\n x\nst\n a: x >= 3.14159265359\n b: x <= 3.14159265358\nEnd"
    read(text)

    def run(line):
        command = [sys.executable, "-m", "blockopt", *line.split(), "--json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        return done.returncode, json.loads(done.stdout)

    status, answer = run("solve model.lp --numbers float --tree t.json")
    assert (status, answer["status"]) == (0, "optimal") and "rounding" in answer["notes"][0]
    assert run("verify t.json --model model.lp")[1]["verdict"] == "invalid"
    status, report = run("verify t.json --model model.lp --numbers float")
    assert status == 0 and "widened" in report["unchecked"][0]
    read(text.replace("265358", "260358"))
    assert run("verify t.json --model model.lp --numbers float")[1]["verdict"] == "unproved"


def test_the_exported_rule_reads_floats_and_labels_as_replay_does(tmp_path):
    model = blockopt.build_model([1, 1], [[1, 1]], [1], names=["tea", "coffee"])
    tree = blockopt.regions(model, vary=["tea", "coffee"])
    (tmp_path / "rule.py").write_text(tree.export("python"))
    decide = runpy.run_path(str(tmp_path / "rule.py"))["decide"]
    for c in (
        pd.Series({"coffee": 5, "tea": 2}),
        pd.Series({"coffee": 0.1, "tea": 1 / 3}, dtype="float32"),
        pd.Series([2, 0.1 * 3]),
        {"coffee": 1 / 3, "tea": np.int64(0)},
        [0.1 * 3, "1/7"],
    ):
        replay = tree.replay(c)
        assert (decide(c)["x"], decide(c)["objective"]) == (replay.x, replay.objective)
    with pytest.raises(ValueError, match="tea"):
        decide(pd.Series({"coffee": 5, "cocoa": 2}))


def test_rows_are_widened_only_for_the_points_that_need_it(read):
    text = "Max\n 3 x + 2 y\nst\n 0.333333333333 x + 0.271828182846 y <= 10\n z + x <= 5e10\n"
    model = read(text + "General\n x y\nEnd")
    assert (
        blockopt.regions(model, vary=["x"], where="1 <= x <= 4", numbers="float").replay().objective
        == 90
    )
    transport = blockopt.from_milp(**FAMILIES["transport"](np.random.default_rng(1)))
    tree = blockopt.regions(transport, vary=["x0"], numbers="float")
    assert linquery.verify(tree, model=transport, numbers="float").complete


def test_float32_costs_leave_typed_doubles_exact():
    costs = np.float32([np.pi, np.e])
    model = blockopt.build_model(costs, [[10000.01, 20000.02]], [30000.02], upper=1, integer=True)
    assert blockopt.solve(model).x == (1, 0)


def test_a_fit_to_float32_data_is_not_in_doubt():
    rng = np.random.default_rng(0)
    x = rng.uniform(100, 900, 20)
    A, y = np.c_[np.ones(20), x, np.eye(20), -np.eye(20)], 3 * x + rng.normal(size=20)
    data = (
        [0, 0] + [1] * 40,
        None,
        None,
        np.float32(A),
        np.float32(y),
        [(None, None)] * 2 + [(0, None)] * 40,
    )
    found = blockopt.solve(blockopt.from_linprog(*data)).objective
    assert float(found) == pytest.approx(linprog(*data).fun, rel=1e-3)


def test_pulp_leaves_out_a_twelfth_digit_that_is_zero(tmp_path):
    problem = pulp.LpProblem("crew", pulp.LpMinimize)
    n = problem.add_variable("n", 0, None, "Integer")
    problem += n
    problem += n / 21 >= 2
    problem.writeLP(str(tmp_path / "m.lp"))
    assert blockopt.solve(blockopt.read(tmp_path / "m.lp"), numbers="float").objective == 42


def test_rounded_scenarios_of_an_exact_model_are_checked():
    model = blockopt.build_model([-1, -1], [[1, -1]], [0])
    costs = [np.nextafter(np.pi, 4), -np.pi]
    tree = blockopt.solve(model).tree
    for replay in (tree.replay, lambda c: tree.replay_many([c])):
        with pytest.raises(InputError, match=HINGES):
            replay(costs)
    assert tree.replay(list(map(repr, map(float, costs)))).status == "unbounded"
    assert blockopt.solve(model, numbers="exact").tree.replay(costs).status == "unbounded"


def test_a_fit_whose_residuals_are_as_small_as_the_rounding_is_in_doubt():
    rng = np.random.default_rng(0)
    x = rng.uniform(1e5, 9e5, 5)
    A, y = np.c_[np.ones(5), x, np.eye(5), -np.eye(5)], 3 * x + rng.normal(size=5)
    bounds = [(None, None)] * 2 + [(0, None)] * 10
    model = blockopt.from_linprog([0, 0] + [1] * 10, None, None, *map(np.float32, (A, y)), bounds)
    with pytest.raises(InputError, match=HINGES):
        blockopt.solve(model)
