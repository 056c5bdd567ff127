"""Theorem 11 on its own, its depth, and the paper's methods on long ranges."""

from itertools import count, product
from operator import mul
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from one_rule import assert_needs_only_the_answers
from random_models import assert_matches_enumeration
from searches import assert_proved, searched, stopping_at

import blockopt
import linquery
import proximity
from linquery import Form, InputError
from linquery.driver import run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.running.algorithms import Batch
from parametric import Stopped
from proximity import round_vertex, solve_relaxation
from proximity.search.scheduler import Search
from proximity.tables.budgets import Budgets
from proximity.tables.ranking import Ranking

seeds = st.integers(0, 10**6)


def small_problem(rng, maximize=True):
    A = [[[2 * rng.randint(-1, 2) for _ in range(2)]] for _ in range(3)]
    B = [[[rng.randint(1, 2), -rng.randint(1, 2)]] for _ in range(3)]
    z = [[rng.randint(0, 3) for _ in range(2)] for _ in range(3)]
    b0 = sum(sum(map(mul, a[0], p)) for a, p in zip(A, z))
    b = [[sum(map(mul, row[0], p))] for row, p in zip(B, z)]
    return proximity.nfold(A, B, [b0], b, upper=3, maximize=maximize), A, B, b


def by_trying_all(A, B, b, choose=max):
    def block_algorithm(variables, costs, d):
        i = variables[0] // 2
        sums = lambda z: [sum(map(mul, row[i][0], z)) for row in (A, B)]  # noqa: E731
        points = [z for z in product(range(4), repeat=2) if sums(z) == [*d, *b[i]]]
        return choose(points, key=lambda z: sum(map(mul, costs, z)), default=None)

    return block_algorithm


@pytest.mark.parametrize("own_algorithm", [False, True])
@settings(max_examples=40)
@given(seed=seeds, maximize=st.booleans())
def test_it_agrees_with_enumeration(own_algorithm, seed, maximize):
    rng = Random(seed)
    problem, *data = small_problem(rng, maximize)
    c = [rng.randint(-4, 4) for _ in range(6)]
    algorithm = by_trying_all(*data) if own_algorithm else None
    solution = round_vertex(problem, solve_relaxation(problem, c).x, c, algorithm)
    assert_matches_enumeration(solution)
    assert_proved(solution)
    assert_needs_only_the_answers(solution)


GAP = proximity.nfold([[[2, 2, 0]], [[3, 3, 0]]], [[1, 1, 1]], [5], [[2], [2]], upper=2)
COSTS = [1, 2, 0, 9, 8, 0]


def one_of_two(choose):
    def block_algorithm(variables, costs, d):
        k, rest = divmod(d[0], 2 + variables[0] // 3)
        points = [] if rest or k > 2 else [(a, k - a, 2 - k) for a in range(k + 1)]
        return choose(points, key=lambda z: sum(map(mul, costs, z)), default=None)

    return block_algorithm


def test_a_block_algorithm_is_used_and_held_to_account():
    x = solve_relaxation(GAP, COSTS).x
    assert any(a.denominator > 1 for a in x)
    assert round_vertex(GAP, x, COSTS, one_of_two(max)).x == (0, 1, 1, 1, 0, 1)
    with pytest.raises(InputError, match="missed a better point"):
        round_vertex(GAP, x, COSTS, one_of_two(min))
    with pytest.raises(InputError, match="missed a better point"):
        round_vertex(GAP, x, COSTS, lambda *arguments: None)
    with pytest.raises(InputError, match="no integer point of that block"):
        round_vertex(GAP, x, COSTS, lambda *arguments: [2, 2, 2])


def test_a_wrong_block_algorithm_does_not_move_the_bound_at_a_limit():
    x, bounds = solve_relaxation(GAP, COSTS).x, set()
    with pytest.raises(InputError, match="missed a better point"):
        for last in count():
            try:
                round_vertex(GAP, x, COSTS, one_of_two(min), listener=stopping_at(last))
            except Stopped as stopped:
                bounds.add(stopped.bound)
    assert min(bounds - {None}) >= 11


@settings(max_examples=30)
@given(seed=seeds, n=st.integers(1, 3))
def test_a_block_algorithm_gets_the_variables_that_its_rows_leave_out(seed, n):
    rng = Random(seed)
    A, B = [[[rng.randint(1, 3), 2]] for _ in range(n)], [[[rng.randint(0, 1), 0]]] * n
    b = [B[0][0][:1]] * n
    problem = proximity.nfold(A, B, [sum(sum(a[0]) for a in A)], b, upper=3)
    c = [rng.randint(-4, 4) for _ in range(2 * n)]
    solution = round_vertex(problem, solve_relaxation(problem, c).x, c, by_trying_all(A, B, b))
    assert_matches_enumeration(solution)
    assert_proved(solution)


def test_the_relaxation_stops_at_a_limit():
    problem = with_large_blocks(64)
    with pytest.raises(linquery.LimitError):
        solve_relaxation(problem, range(len(problem.program.names)), "npt", time_limit=0.05)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([0, 0, 2, 0, "5/3", "1/3"], "not optimal for the relaxation"),
        ([1, 0, 1, 1, 0, 1], "not optimal for the relaxation"),
        ([0, 0, 2, 0, 0, 2], "no point of the relaxation"),
        ([0, 0], "x"),
    ],
)
def test_other_points_are_refused(x, message):
    with pytest.raises(InputError, match=message):
        round_vertex(GAP, x, COSTS)


def test_its_tree_replays_for_costs_with_another_vertex():
    tree = round_vertex(GAP, solve_relaxation(GAP, COSTS).x, COSTS).tree
    other = [9, 1, 0, 1, 2, 0]
    assert tree.replay(other, grow=True).objective == proximity.solve(GAP, other).objective == 11


def with_large_blocks(n):
    """Each block has 365 points. Only the first two can make the linking row odd, at a loss."""
    A = [[[0, 2, 4, 2 * (i % 3)]] for i in range(n)]
    A[0][0][3], A[1][0][3] = 1, 3
    return proximity.nfold(A, [[1, 1, 1, 1]], [30 * n + 1], [[14]] * n, upper=8)


@pytest.mark.parametrize("costs", ["random", "increasing", "decreasing", "equal"])
def test_rounds_grow_polylogarithmically(costs):
    rounds = []
    for n in (4, 16, 64):
        c = [Random(j).randint(0, 10**6) for j in range(4 * n)]
        c = c if costs == "random" else sorted(c, reverse=costs == "decreasing")
        c = [1] * len(c) if costs == "equal" else c
        c[3] = c[7] = -(10**5)
        problem = with_large_blocks(n)
        solution = round_vertex(problem, solve_relaxation(problem, c).x, c)
        assert solution.proof == "loss bound"
        rounds.append(solution.stats.rounds)
    assert rounds[2] <= 4 * rounds[0]  # for 16 times as many blocks


class Adversary:
    """McIlroy's against quicksort: it gives the costs their values as late as it can."""

    def __init__(self, n):
        self.values, self.solid, self.candidate = [n] * n, 0, 0

    def ask(self, queries):
        return [
            self._compare(*sorted(form.coefficients, key=form.coefficients.get)) for form in queries
        ]

    def _compare(self, minus, plus):
        values, gas = self.values, len(self.values)
        if values[minus] == values[plus] == gas:
            values[minus if minus == self.candidate else plus] = self.solid
            self.solid += 1
        self.candidate = next((j for j in (minus, plus) if values[j] == gas), self.candidate)
        return values[plus] <= values[minus]


def test_no_costs_make_the_ranking_slow():
    n, monitor = 512, Monitor()
    oracle, ranking = Adversary(n), Ranking(Form.costs(n))
    order = [run(ranking.at(k), oracle, monitor) for k in range(n)]
    assert [oracle.values[j] for j in order] == sorted(oracle.values)
    assert sorted(order) == list(range(n)) and monitor.queries <= n * 10
    first = Monitor()
    run(Ranking(Form.costs(n)).at(0), ExactOracle(range(n)), first)
    assert (first.queries, first.rounds) == (n - 1, 9)


def test_the_ranking_breaks_ties_by_the_perturbation():
    oracle, ranking = ExactOracle([2, 1, 2, 1, 1, 2, 1]), Ranking(Form.costs(7))
    assert [run(ranking.at(k), oracle) for k in range(7)] == [6, 4, 3, 1, 5, 2, 0]


def all_budgets(n, oracle, monitor=None):
    budgets, found = Budgets(Form.costs(n)), []
    while (budget := run(budgets.above(Form()), oracle, monitor)) is not None:
        found.append(budget)
    return found


@given(st.lists(st.integers(1, 40), max_size=70))
def test_budgets_go_by_rank(c):
    order = sorted(c)
    expected = [order[k] for k in (8, 16, 32, 64) if k < len(c)]
    expected += [factor * a for a in order[-1:] for factor in (2, 4, 8)]
    assert [budget.evaluate(c) for budget in all_budgets(len(c), ExactOracle(c))] == expected


def test_no_costs_make_the_budgets_slow():
    class Positive(Adversary):
        def ask(self, queries):
            return super().ask(queries) if len(queries[0].coefficients) == 2 else [False]

    n, monitor = 1024, Monitor()
    assert len(all_budgets(n, Positive(n), monitor)) == 7 + 3
    assert monitor.rounds < 250  # quickselect alone takes over 500


@pytest.mark.parametrize("name", ["megiddo", "npt"])
def test_long_ranges(name):
    A, b = [[207, 173], [0, 86]], [2_000_000, 500_000]
    model = blockopt.build_model(["0.1", "0.15"], A, b, ">=", integer=True, maximize=False)
    solution = blockopt.solve(model, name, time_limit=20)
    assert (5 * solution.objective, solution.proof) == (6762, "loss bound")
    assert_proved(solution)


@settings(max_examples=25)
@given(seed=seeds)
def test_few_variables_with_open_ranges(seed):
    rng = Random(seed)
    n, sense = rng.choice([2, 3]), rng.choice(["<=", ">=", "="])
    A = [[rng.randint(1, 300) for _ in range(n)] for _ in range(rng.choice([1, 2]))]
    z = [rng.randint(0, 10**6) for _ in range(n)]
    b, c = [sum(map(mul, row, z)) for row in A], [rng.randint(1, 999) for _ in z]
    model = blockopt.build_model(c, A, b, sense, integer=True, maximize=sense == "<=")
    assert_proved(blockopt.solve(model, "megiddo", time_limit=30))


def test_without_another_proof_the_verdict_names_the_theorem(tmp_path):
    def endless():
        while True:
            yield Batch(())

    problem = proximity.few_rows([[2, 2, 1]], [10**12 + 1], upper=10**12)
    solution = searched(problem, "megiddo", [2, 2, 0], searches=[lambda task: Search(endless())])
    assert (solution.objective, solution.proof) == (10**12, "proximity radius")
    solution.tree.save(tmp_path / "tree.json")
    report = linquery.verify(linquery.load(tmp_path / "tree.json"), budget=1000)
    assert report.verdict == "unproved" and "Theorem 4" in report.unchecked[-1]


@pytest.mark.parametrize(
    ("problem", "c", "x"),
    [
        (
            proximity.nfold([[0, 4]], [[1, 3]], [32], [[9], [8], [10]], upper=4),
            [-1, 1, -1, 0, -1, 0],
            [0, 3, 0, "8/3", 3, "7/3"],
        ),
        (
            proximity.nfold([[1, 1]], [[3, 1]], [3], [[4], [3]], upper=2),
            [0] * 4,
            ["4/3", 0, "2/3", 1],
        ),
    ],
)
def test_a_point_with_the_best_value_is_refused_if_it_is_outside_the_hulls(problem, c, x):
    with pytest.raises(InputError, match="not optimal for the relaxation"):
        round_vertex(problem, x, c)


def test_another_optimal_point_of_the_hulls_is_rounded():
    problem = proximity.nfold([[1, 0]], [[1, 1]], [1], [[1], [1]], upper=1)
    assert_matches_enumeration(round_vertex(problem, ["1/2"] * 4, [1] * 4))


def test_the_relaxation_takes_the_hull_of_a_single_block():
    # Its rows allow (0, 5/3, 1) and (5/2, 0, 1), but its integer points only begin with (1, 1).
    problem, c = proximity.nfold([[0, 0, 1]], [[2, 3, 0]], [1], [[5]], upper=3), [1, 0, 0]
    vertex = solve_relaxation(problem, c).x
    assert vertex == (1, 1, 1)
    assert round_vertex(problem, vertex, c, lambda variables, costs, d: (1, 1, *d)).x == vertex
