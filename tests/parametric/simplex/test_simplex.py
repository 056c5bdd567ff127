"""The sparse simplex method against z3, enumeration, its certificates and the tree checker."""

from fractions import Fraction
from itertools import combinations
from operator import mul
from random import Random

import pytest
import sympy
from block_programs import problems
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_certified, assert_solves_lp
from one_rule import assert_needs_only_the_answers
from random_models import random_model
from small_trees import z3_verdict

import blockopt
import linquery
from linquery import Form
from linquery.checker.answers import dual_bound
from linquery.driver import drive, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Program, Row
from parametric import solve
from parametric.simplex import dual, factors, ties, vectors, violations
from parametric.simplex.basis import Basis
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.method import Simplex, Start
from parametric.simplex.solves import Solves

POLYHEDRA = ("interval", "interval", "polyhedron")


@pytest.fixture(autouse=True)
def always_simplex(monkeypatch):
    for name in ("_FEW_ROWS", "NARROW"):
        monkeypatch.setattr(f"parametric.auto.method.{name}", -1)


def assert_right_and_provable(solution):
    assert_solves_lp(solution)
    assert linquery.verify(solution.tree).verdict == "proved"
    assert_needs_only_the_answers(solution)
    assert {query.step.name for query in solution.path} <= {"simplex", "certificate", "ray"}


@pytest.mark.parametrize(("r", "most", "depth"), [(0, 2, 0), (2, 4, 0), (5, 6, 0), (3, 3, 1)])
@settings(max_examples=80)
@given(data=st.data())
def test_degenerate_unbounded_and_infeasible_programs(r, most, depth, data):
    assert_right_and_provable(solve(*data.draw(problems(r, most, depth, POLYHEDRA))))


@pytest.mark.parametrize("shape", [[(8, 14)], [(3, 3), (2, 4)], [(12, 6)]], ids=str)
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_less_degenerate_programs(shape, seed):
    options = {"open_sides": seed % 4 / 4, "wild": seed % 3 / 20, "entries": 7}
    assert_right_and_provable(
        blockopt.solve(random_model(Random(seed), shape, integer=False, **options))
    )


@settings(max_examples=150)
@given(problems(2, 4, 0, POLYHEDRA))
def test_ties_fall_as_with_the_papers_method_even_among_unbounded_optima(problem):
    ours, theirs = solve(*problem), solve(*problem, "npt")
    assert ours.status == theirs.status
    assert ours.status != "optimal" or ours.x == theirs.x


def vertices(program):
    n = len(program.names)
    sides = [
        ([row.terms.get(j, 0) for j in range(n)], row.lower, row.upper) for row in program.rows
    ]
    sides += [
        ([int(i == j) for j in range(n)], program.lower[i], program.upper[i]) for i in range(n)
    ]
    planes = {(tuple(a), b) for a, *ends in sides for b in ends if b is not None}
    for chosen in combinations(planes, n):
        if (A := sympy.Matrix([a for a, _ in chosen])).det():
            x = [Fraction(str(v)) for v in A.LUsolve(sympy.Matrix([b for _, b in chosen]))]
            values = [(sum(p * q for p, q in zip(a, x)), low, high) for a, low, high in sides]
            if all(
                (low is None or low <= v) and (high is None or v <= high) for v, low, high in values
            ):
                yield x


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_the_lexicographically_best_of_all_vertices(seed):
    rng = Random(seed)
    A = [[rng.randint(-2, 2) for _ in range(3)] for _ in range(4)]
    b = [rng.randint(0, 2) for _ in A]
    model = blockopt.build_model([0] * 3, A, b, upper=2, maximize=seed % 2 == 0)
    points, best = list(vertices(model.program)), max if model.program.maximize else min
    for c in ([0, 0, 0], *A, [1, 1, 1], [0, -1, 1]):
        expected = best(points, key=lambda x: (sum(p * q for p, q in zip(c, x)), x))
        assert list(blockopt.solve(model, costs=c).x) == expected


def test_the_full_tree_is_proved_for_all_costs():
    A = [[1, 2, 0], [0, 1, -1], [1, 0, 1], [2, 1, -1]]
    model = blockopt.build_model([1] * 3, A, [4, 1, (1, None), 4], lower=[0, 0, None])
    tree = blockopt.explore(model)
    assert {leaf.result.status for leaf in tree.leaves} == {"optimal", "unbounded"}
    assert linquery.verify(tree).complete and z3_verdict(tree) == "unsat"


def maximum(program, c, lower, upper, start=None):
    monitor, n = Monitor(), len(c)
    algorithm = Simplex(program.rows, n).maximize(Form.costs(n), lower, upper, monitor, start)
    return run(algorithm, ExactOracle(c), monitor)


@settings(max_examples=150)
@given(seed=st.integers(0, 10**6))
def test_any_start_leads_to_the_same_answer(seed):
    rng = Random(seed)
    model = random_model(rng, [(6, 9)], integer=False, open_sides=seed % 3 / 4, wild=0.03)
    program, c, lower, upper = (
        model.program,
        list(model.costs),
        model.program.lower,
        list(model.program.upper),
    )
    earlier = maximum(program, c, lower, upper).start
    c[rng.randrange(9)] += rng.randint(-9, 9)
    upper[rng.randrange(9)] = rng.choice([None, 0, 1, -1])
    junk = Start(
        tuple(rng.sample(range(15), rng.randint(0, 15))), frozenset(rng.sample(range(15), 5))
    )
    cold = maximum(program, c, lower, upper).answer
    for start in (earlier, junk):
        warm = maximum(program, c, lower, upper, start).answer
        assert warm.status == cold.status
        assert cold.status != "optimal" or warm.x == cold.x


def test_infinitesimals_rank_around_the_ties_as_everywhere():
    c, e = Form.costs(2), Form.epsilon
    simplex = Simplex([Row("", {0: 1, 1: 1}, 1, 1)], 2)
    for objective, x in [
        ([c[0], c[1] + e(0)], (0, 1)),
        ([c[0], c[1] + e(1)], (1, 0)),
        ([c[0] + e(2), c[0] + e(1)], (0, 1)),
    ]:
        algorithm = simplex.maximize(objective, (0, 0), (1, 1), Monitor())
        assert run(algorithm, ExactOracle([5, 5])).answer.x == x


@pytest.fixture
def pivots(monkeypatch):
    exchange, made = Basis.exchange, []
    monkeypatch.setattr(Basis, "exchange", lambda *args: made.append(exchange(*args)))
    return made


def test_a_warm_start_needs_few_pivots(pivots):
    rng = Random(0)
    A = [[rng.randint(0, 9) for _ in range(60)] for _ in range(30)]
    model = blockopt.build_model([rng.randint(50, 99) for _ in range(60)], A, [200] * 30)
    program, c, upper = model.program, list(model.costs), [None] * 60
    answer, start = maximum(program, c, program.lower, upper)
    cold, j = len(pivots), max(range(60), key=answer.x.__getitem__)
    assert maximum(program, c, program.lower, upper, start).answer.x == answer.x
    assert len(pivots) == cold
    upper[j] = answer.x[j] * 9 / 10
    assert maximum(program, c, program.lower, upper, start).answer.x[j] == upper[j]
    assert 0 < len(pivots) - cold < cold / 4


def test_one_long_step_solves_a_knapsack(pivots):
    rng, n = Random(0), 100
    weights = [rng.randint(1, 99) for _ in range(n)]
    model = blockopt.build_model([rng.randint(1, 999) for _ in weights], [weights], [999], upper=1)
    assert_certified(solution := blockopt.solve(model))
    assert len(pivots) == 1 and solution.stats.queries < 10 * n


def test_a_chain_of_bounds_needs_no_pivot(pivots):
    n = 300
    rows = [{j: 1, j + 1: -1} for j in range(n - 1)]
    solution = blockopt.solve(
        blockopt.build_model([1] * n, rows, [1] * (n - 1), upper=[None] * (n - 1) + [5])
    )
    assert solution.x == tuple(range(n + 4, 4, -1)) and not pivots


def test_beales_example_ends_from_either_side():
    A = [["1/4", -8, -1, 9], ["1/2", -12, "-1/2", 3], [0, 0, 1, 0]]
    c = ["3/4", -20, "1/2", -6]
    primal = blockopt.build_model(c, A, [0, 0, 1])
    transposed = blockopt.build_model([0, 0, 1], list(zip(*A)), c, ">=", maximize=False)
    assert (
        blockopt.solve(primal).objective == blockopt.solve(transposed).objective == Fraction(5, 4)
    )


@settings(max_examples=60)
@given(problems(5, 6, 0, POLYHEDRA))
def test_blands_rule_finds_the_same_answers(problem):
    expected = solve(*problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dual, "hash", lambda _: 0, raising=False)  # every basis seems to come back
        patch.setattr(dual, "_HISTORY", 0)
        patch.setattr(ties, "_PATIENCE", -1)
        assert_right_and_provable(solution := solve(*problem))
    assert solution.status != "optimal" or solution.x == expected.x


@pytest.mark.parametrize("junk", [float("nan"), 0.0, -1e90, 3.0])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_no_float_decides_an_answer(junk, seed):
    model = random_model(Random(seed), [(7, 10)], integer=False, open_sides=0.2, wild=0.05)
    expected, finish = blockopt.solve(model), factors.Factors.finish

    def spoiled(self, *arguments):
        return {i: junk if type(a) is float else a for i, a in finish(self, *arguments).items()}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(factors.Factors, "finish", spoiled)
        patch.setattr(violations, "_NOISE", -1)
        assert_solves_lp(solution := blockopt.solve(model))
    assert solution.status != "optimal" or solution.x == expected.x


@pytest.mark.parametrize("power", [15, 150, 5000])
@pytest.mark.parametrize("seed", range(4))
def test_numbers_beyond_the_range_of_floats(power, seed):
    rng = Random(seed)

    def number():
        return Fraction(10) ** (power * rng.randint(-1, 1)) * rng.randint(1, 9) + rng.randint(0, 1)

    A = [[number() if rng.random() < 0.6 else 0 for _ in range(6)] for _ in range(5)]
    A += [{j: number(), j + 1: -number()} for j in range(3)]
    model = blockopt.build_model(
        [number() for _ in range(6)], A, [number() for _ in A], upper=[number(), None] * 3
    )
    solution = blockopt.solve(model)
    assert_certified(solution)
    assert linquery.verify(solution.tree).verdict == "proved"


@pytest.mark.parametrize("few", [0, -100])
@settings(max_examples=30)
@given(seed=st.integers(0, 10**6))
def test_updated_factors_solve_as_the_matrix_multiplies(few, seed):
    rng, n, m = Random(seed), 14, 9
    size = rng.choice([3, 10**9])
    rows = [
        Row("", {j: rng.randint(1, size) for j in rng.sample(range(n), 4)}, 0, 1) for _ in range(m)
    ]
    matrix = ConstraintMatrix(rows, n)
    basis = Basis(matrix, rng.sample(range(n), 7), Monitor())
    basis.settle([0] * (n + m), [1] * (n + m), dict.fromkeys(basis.nonbasic(), 0))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(factors, "_FEW_OPERATIONS", few)
        patch.setattr("parametric.simplex.basis._ELIMINATION_COST", 10**9)
        for _ in range(25):
            entering = rng.choice([j for j in basis.nonbasic() if matrix.columns[j]])
            rates, scale = basis.rates(spike := basis.spike(entering))
            column = {i: scale * a for i, a in matrix.columns[entering].items()}
            assert vectors.combination(rates, matrix.columns) == column
            leaving = rng.choice(sorted(rates))
            y, scale = basis.multipliers({leaving: 1})
            for j in basis.heading:
                assert sum(a * y.get(i, 0) for i, a in matrix.columns[j].items()) == scale * (
                    j == leaving
                )
            basis.exchange(entering, spike, leaving)
        patch.setattr("parametric.simplex.basis._MOST_GROWTH", 10**9)
        costs = Form.costs(n + m)
        duals = basis.duals(costs, hurried=True)
        assert not basis.fresh
        assert duals == basis.duals(costs)


@settings(max_examples=150)
@given(seed=st.integers(0, 10**6))
def test_each_of_many_solves_agrees_with_a_fresh_one(seed):
    """Mostly the bounds narrow. Now and then they widen, or the objective or the start changes."""
    rng, n = Random(seed), 6
    rows = [
        Row("", {j: rng.choice([-2, -1, 1, 3]) for j in rng.sample(range(n), 3)}, -6, high)
        for high in rng.choices([None, 0, 5], k=5)
    ]
    c, objective = [rng.randint(-2, 2) for _ in range(n)], Form.costs(n)
    oracle, matrix, solves = ExactOracle(c), ConstraintMatrix(rows, n), Solves(Monitor())
    bounds = [rng.choice([(0, 4), (-3, 3), (None, 2), (0, None), (None, None)]) for _ in c]
    starts = [None]
    for _ in range(10):
        lower, upper = zip(*bounds)
        start = starts[-1] if rng.random() < 0.8 else rng.choice(starts)
        found = run(solves.optimize(matrix, objective, lower, upper, start), oracle)
        fresh = run(Simplex(rows, n).maximize(objective, lower, upper, Monitor()), oracle).answer
        answer = found.answer
        if answer.status == "unbounded":  # it does not look for a point
            assert fresh.status != "optimal"
        else:
            assert answer.status == fresh.status
        if answer.status == "optimal":
            prices = [form.evaluate(c) for form in objective]
            value = sum(map(mul, prices, fresh.x))
            assert sum(map(mul, prices, answer.x)) == value
            program = Program(("",) * n, lower, upper, tuple(rows))
            assert dual_bound(program, prices, [y.evaluate(c) for y in answer.duals], "") == value
        starts.append(found.start)
        j, way = rng.randrange(n), rng.random()
        low, high = bounds[j]
        cut = rng.randint(-4 if low is None else low, 4 if high is None else high)
        bounds[j] = (low, cut) if way < 0.4 else (cut, high) if way < 0.85 else (None, high)
        if rng.random() < 0.1:
            objective = [*objective[:j], -objective[j], *objective[j + 1 :]]


def test_a_narrower_solve_asks_nothing_if_the_optimum_stays():
    matrix, c = ConstraintMatrix([Row("", {0: 2, 1: 3, 2: 4}, None, 4)], 3), Form.costs(3)
    solves, oracle = Solves(Monitor()), ExactOracle([5, 6, 1])
    first = run(solves.optimize(matrix, c, (0, 0, 0), (1, 2, 2)), oracle)
    second, path = drive(solves.optimize(matrix, c, (0, 0, 0), (1, 1, 1), first.start), oracle)
    assert (second.answer.x, len(path)) == ((1, Fraction(2, 3), 0), 0)
