from fractions import Fraction
from math import inf

import pulp
import pytest

from blockopt import ReadWarning, from_pulp, solve
from linquery import InputError


def test_random_problems(samples, agrees):
    for data in samples:
        problem = pulp.LpProblem("random", pulp.LpMaximize if data.maximize else pulp.LpMinimize)
        x = [
            problem.add_variable(
                f"v{9 - j}",
                *(None if abs(end) == inf else end for end in ends),
                "Integer" if data.integer[j] else "Continuous",
            )
            for j, ends in enumerate(data.bounds)
        ]
        problem += pulp.lpDot(data.c, x) + data.offset
        for row, (low, high) in zip(data.A, data.sides):
            total = pulp.lpDot(row, x) + 1
            if low == high:
                problem += total == low + 1
            if -inf < low < high:
                problem += total + x[0] >= low + 1 + x[0]
            if low < high < inf:
                problem += total <= high + 1
        model = from_pulp(problem)
        problem.solve(pulp.HiGHS(msg=False))
        is_optimal = problem.solverModel.getModelStatus().name in ("kOptimal", "kModelEmpty")
        agrees(model, problem.objective.valueOrDefault() if is_optimal else None)


def test_names_defaults_and_later_changes():
    problem = pulp.LpProblem("plan")
    a, b = problem.add_variable("a"), problem.add_variable("b", cat="Binary")
    problem += a + 0.1 * b >= 2, "need"
    problem += a <= 9
    problem.get_constraint_by_name("need").changeRHS(3)
    model = from_pulp(problem)
    program = model.program
    assert (model.name, model.costs, program.maximize) == ("plan", (0, 0), False)
    assert (program.lower, program.upper, program.integer) == ((None, 0), (None, 1), {1})
    assert program.rows == (
        ("need", {0: 1, 1: Fraction(1, 10)}, 3, None),
        ("_C1", {0: 1}, None, 9),
    )
    problem += a
    b.setInitialValue(0)
    b.fixValue()
    assert solve(from_pulp(problem)).values == {"a": 3, "b": 0}


def test_the_dummy_that_solving_leaves_is_no_variable():
    problem = pulp.LpProblem("constant")
    problem += pulp.lpSum([5])
    problem += problem.add_variable("x") >= 1
    problem.solve(pulp.HiGHS(msg=False))
    assert "__dummy" in problem.variablesDict()
    solution = solve(from_pulp(problem))
    assert (solution.objective, list(solution.values)) == (5, ["x"])


def test_two_variables_of_one_name_stay_two():
    problem = pulp.LpProblem("twins")
    problem += problem.add_variable("x", 1) + problem.add_variable("x", 2)
    with pytest.warns(ReadWarning, match="variable names are repeated"):
        assert solve(from_pulp(problem)).values == {"x": 1, "x_2": 2}


def test_what_is_refused():
    with pytest.raises(InputError, match="expected a PuLP LpProblem, not str"):
        from_pulp("plan.lp")
    problem = pulp.LpProblem("special")
    problem += (x := problem.add_variable("x", cat="integer"))
    if hasattr(problem, "add_sos_group"):  # PuLP 4, which also makes x continuous
        problem.add_sos_group(pulp._rustcore.SosKind.Sos2, "set", {x: 1})
    else:
        with pytest.raises(InputError, match="category 'integer'"):
            from_pulp(problem)
        problem.sos2["set"] = {x: 1}
    with pytest.raises(InputError, match="SOS"):
        from_pulp(problem)
