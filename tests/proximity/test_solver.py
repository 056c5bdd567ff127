"""The integer solver against enumeration and z3, with each of its searches on its own too."""

from functools import partial
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_right
from one_rule import assert_needs_only_the_answers
from random_models import assert_matches_enumeration, integer_points, random_model
from searches import assert_proved, by_tables, held_back, searched

import blockopt
import linquery
import proximity
from linquery import InputError, LimitError
from linquery.running.path import Round
from parametric import Stopped
from proximity.auto.plugins import DEFAULT
from proximity.auto.searches import branching, tables
from proximity.rounding.dynamic_program import LevelBuilt
from proximity.search import pipeline
from proximity.search.scheduler import Search
from proximity.structure import enumeration
from proximity.tables import sweep
from proximity.tables.deepening import deepen
from proximity.tables.relaxation import find_losses

METHODS = ["auto", "megiddo", "npt"]
seeds = st.integers(0, 10**6)


@settings(max_examples=150)
@given(seed=seeds)
def test_tiny_programs_are_enumerated(seed):
    model = random_model(Random(seed), [(2, 4)], integer=True, reach=1)
    solution = blockopt.solve(model)
    assert_matches_enumeration(solution)
    assert solution.proof == "enumeration" or solution.status == "infeasible"
    assert solution.status == "optimal" or solution.stats.queries == 0
    assert_proved(solution)
    assert_needs_only_the_answers(solution)


def test_a_tiny_program_is_listed_once_whatever_the_order_of_its_blocks(monkeypatch, tmp_path):
    monkeypatch.delattr(pipeline, "integer_points")
    path = tmp_path / "interleaved.lp"
    path.write_text(
        "Maximize\n 5 a + 2 b + 3 c + 7 d\nSubject To\n a + 2 c <= 3\n 3 b + d <= 4\n"
        " a + b + c + d <= 5\nGeneral\n a b c d\nEnd\n"
    )
    solution = blockopt.solve(blockopt.read(path))
    assert (solution.x, solution.proof) == ((1, 0, 0, 4), "enumeration")
    assert_proved(solution)


@pytest.fixture(params=["listed", "recursive"])
def hulls(request, monkeypatch):
    if request.param == "recursive":
        monkeypatch.setattr(enumeration, "MOST_POINTS", 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "shape", [[(1, 6)], [(2, 5)], [(1, 2), (1, 3)], [(1, 1), (1, 2), (1, 3)]], ids=str
)
@settings(max_examples=15)
@given(seed=seeds)
def test_small_programs_agree_with_enumeration(hulls, method, shape, seed):
    solution = searched(random_model(Random(seed), shape, integer=True), method)
    assert_matches_enumeration(solution)
    assert solution.proof is not None
    assert_proved(solution)
    assert_needs_only_the_answers(solution)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(seed=seeds)
def test_treedepth_three_through_the_front_end(hulls, method, seed):
    rng = Random(seed)
    supports = [range(8), range(4), range(4, 8), (0, 1), (2, 3), (4, 5), (6, 7)]
    A = [
        [rng.randint(-1, 2) * (j in own) for j in range(8)] for own in supports[: rng.randint(3, 7)]
    ]
    point = [rng.randint(0, 2) for _ in range(8)]
    b = [sum(a * x for a, x in zip(row, point)) + (rng.random() < 0.05) for row in A]
    c = [rng.randint(-3, 3) * (seed % 4 > 0) for _ in point]
    solution = searched(proximity.bounded_treedepth(A, b, 0, 2), method, c)
    assert_matches_enumeration(solution)
    assert_proved(solution)


FIRST = {
    "lattice": partial(tables, sweep=False),
    "sweep": partial(tables, lattice=False),
    "branching": branching,
}


@pytest.mark.parametrize("first", FIRST)
@pytest.mark.parametrize(
    "shape", [[(1, 9)], [(2, 7)], [(2, 4), (1, 3)], [(1, 2), (1, 2), (1, 3)]], ids=str
)
@settings(max_examples=8)
@given(seed=seeds)
def test_each_search_of_auto_is_right(hulls, first, shape, seed):
    model = random_model(Random(seed), shape, integer=True, reach=4, wild=0.05, entries=5)
    solution = searched(model, searches=[FIRST[first], *map(held_back, DEFAULT.searches)])
    assert_right(solution)
    assert_proved(solution)


@pytest.mark.parametrize(
    ("method", "shape", "integer"),
    [
        *((method, [(1, 4)], True) for method in METHODS),
        ("auto", [(2, 5)], True),
        ("auto", [(1, 2), (1, 3)], True),
        ("auto", [(2, 6)], "some"),
        ("auto", [(1, 2), (1, 3)], "some"),
    ],
    ids=str,
)
@settings(max_examples=30)
@given(seed=seeds)
def test_open_bounds_and_continuous_variables(method, shape, integer, seed):
    solution = searched(random_model(Random(seed), shape, integer=integer, open_sides=0.3), method)
    assert_right(solution)
    assert_proved(solution)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("A", "b", "proof"),
    [
        ([[4, -2, 6]], [1_000_001], "lattice"),
        ([[1, 1, 0], [1, -1, 2]], [10**9, 1], "lattice"),
        ([[1, 1, 1]], [-1], "relaxation bound"),
    ],
)
def test_infeasible_programs_say_why(method, A, b, proof):
    solution = searched(proximity.few_rows(A, b, upper=[None, None, 10**9]), method, [1, -1, 0])
    assert (solution.status, solution.proof) == ("infeasible", proof)
    assert (solution.farkas is not None) == (proof == "relaxation bound")
    assert_proved(solution)


@pytest.mark.parametrize(
    ("method", "upper"), [*((method, 5) for method in METHODS), ("auto", 400), ("auto", None)]
)
@pytest.mark.parametrize("odd", ["in all", "in one"])
def test_an_empty_relaxation_over_hulls_is_its_own_proof(method, upper, odd):
    """The third variable of each block is odd. The LP has points all the same."""
    n = 12
    rows = [{3 * k: 2, 3 * k + 1: -2, 3 * k + 2: 1} for k in range(n)]
    rows += [{3 * k + 2: 1 for k in range(n)}, {3 * k: 1 + k % 3 for k in range(n)}]
    sides = [(1, 1)] * n + [(None, n - 1 if odd == "in all" else 5 * n), (1, None)]
    if odd == "in one":
        rows, sides = [*rows, {0: 1, 1: -1, 2: 9}], [*sides, (1, 8)]
    model = blockopt.build_model([-1] * (3 * n), rows, sides, upper=upper, integer=True)
    solution = by_tables(model, method)
    assert (solution.status, solution.farkas) == ("infeasible", None)
    assert_proved(solution)


@pytest.mark.parametrize("method", METHODS)
def test_an_unbounded_relaxation_may_have_no_integer_point(method):
    def solved(b):
        model = blockopt.build_model([0, 0, 1], [[3, 5, 0]], [b], "=", integer=True)
        return searched(model, method)

    assert solved(7).status == "infeasible"
    assert (solved(8).status, solved(8).x[:2], solved(8).ray) == ("unbounded", (1, 1), (0, 0, 1))


def test_a_dive_along_an_open_range_comes_back():
    # Rounding x0 and x1 up in turn keeps the relaxation feasible for ever.
    model = blockopt.build_model(
        [-1, -1, -10, 0],
        [[2, -2, 1, 0], [1, 1, 1, 1]],
        [1, (0, None)],
        "=",
        upper=[None, None, None, "1/2"],
        integer=[0, 1, 2],
    )
    solution = searched(model)
    assert solution.objective == -10
    assert solution.stats.queries < 1000


@pytest.mark.parametrize("integer", [True, [0, 1]])
def test_an_optimum_on_a_line_is_not_taken_from_its_far_end(integer):
    model = blockopt.build_model(
        [30, -50, 0], [[30, -50, 1]], [77], "=", lower=[None, None, 0], integer=integer
    )
    solution = searched(model)
    assert solution.objective == 70
    assert max(map(abs, solution.x)) < 10


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=120)
@given(seed=seeds)
def test_sparse_rows_and_open_bounds(method, seed):
    """Rows may be empty or have one variable, so blocks fall apart and have no end."""
    rng = Random(seed)
    n = rng.randint(1, 6 if method == "auto" else 3)
    entries = [-3, -2, -1, 1, 1, 2, 5]
    A = [{j: rng.choice(entries) for j in range(n) if rng.random() < 0.35} for _ in range(3)]
    sides = [rng.choice([(b, b), (b, None), (None, b)]) for b in rng.choices(range(-3, 6), k=3)]
    lower, upper = rng.choices([None, 0, 0, 1], k=n), rng.choices([None, None, 4], k=n)
    costs = rng.choices(range(-3, 2), k=n)
    model = blockopt.build_model(costs, A, sides, lower=lower, upper=upper, integer=True)
    solution = searched(model, method)
    assert_right(solution)
    assert_proved(solution)
    assert solution.stats.queries < 50_000


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("c", "A", "b", "status"),
    [
        ([-1, 0], [[1, 0], [0, 1]], [(1, None), (2, None)], "optimal"),
        ([1], [[0]], [(1, None)], "infeasible"),
        ([1, 0], [[0, 1], [0, 1]], [(2, None), (None, 1)], "infeasible"),
    ],
)
def test_variables_that_nothing_bounds(method, c, A, b, status):
    solution = searched(blockopt.build_model(c, A, b, integer=True), method)
    assert solution.status == status
    assert_proved(solution)


@pytest.mark.parametrize("method", METHODS)
def test_a_point_near_the_relaxation_is_found_at_once(method):
    rows = [[0, 2], [1, 10], [5, 0], [0, 0]]
    model = blockopt.build_model([-2, 3], rows, [4, 12, -3, 3], lower=None, integer=True)
    solution = searched(model, method)
    assert solution.status == "unbounded"
    assert solution.stats.queries < 200
    assert_right(solution)


@settings(max_examples=25)
@given(seed=seeds)
def test_a_block_without_bounds_is_proved_without_the_box(seed):
    rng = Random(seed)
    a, b, c = (rng.randint(1, 5) for _ in range(3))
    rows = [{0: a, 1: b, 2: -c}, {3: b, 4: c, 5: -a}, dict.fromkeys(range(6), 1)]
    sides = [(a + b - c,) * 2, (b + c - a,) * 2, (1, None)]
    costs = [-1, 0, 0, 0, -1, 0]  # each block has a ray that costs nothing
    solution = by_tables(blockopt.build_model(costs, rows, sides, integer=True))
    assert_right(solution)
    assert_proved(solution)


def test_the_search_for_a_near_point_does_not_creep_along_a_line():
    rows = [[0, -1, 0, -2, "1/2", 0], [-1, 0, 0, 0, "1/2", -2], [0, "1/2", 1, 0, -1, 3]]
    rows.append([0, 2, 0, "1/2", "1/2", -2])
    sides, lower = [(4, None), (0, None), (-3, -3), (None, -2)], [-1, -1, 1, -1, None, None]
    model = blockopt.build_model([3, 0, -3, 1, 3, 2], rows, sides, lower=lower, integer=True)
    solution = searched(model)
    assert solution.status == "infeasible"
    assert_proved(solution)


@pytest.mark.parametrize("integer", [True, [0, 1]])
def test_a_point_of_an_unbounded_program_is_sought_nearby_first(integer):
    for far in (0, 1):  # with 1000 between the points, the small boxes hold none
        A = [[1 + far * 1000, -1000, 0]]
        model = blockopt.build_model([0, 0, 1], A, [999], "=", integer=integer)
        solution = searched(model)
        assert solution.status == "unbounded"
        assert_right(solution)
        assert_proved(solution)


def test_a_mixed_program_with_a_ray_may_have_no_point_in_any_box():
    A, upper = [[3, 5, 1, 0]], [None, None, "1/2", None]
    model = blockopt.build_model([0, 0, 0, 1], A, [7], "=", upper=upper, integer=[0, 1])
    solution = searched(model)
    assert solution.status == "infeasible"
    assert_proved(solution)


@pytest.mark.parametrize("method", ["megiddo", "npt"])
def test_8_lossless_moves_beyond_every_window_are_settled_by_the_radius(method):
    # x0 and x1 trade places for free over a range that no table could hold.
    problem = proximity.few_rows([[2, 2, 1]], [10**12 + 1], upper=10**12)
    solution = proximity.solve(problem, [2, 2, 0], method)
    assert (solution.objective, solution.proof) == (10**12, "proximity radius")
    assert_proved(solution)


def test_8_a_window_that_is_too_small_is_not_taken_for_a_proof():
    # The only solution is 30 steps from the optimum of the relaxation.
    for method in METHODS:
        solution = by_tables(proximity.few_rows([[31, 30]], [900]), method, [40, 30])
        assert solution.x == (0, 30)


@pytest.mark.parametrize("method", ["megiddo", "npt"])
def test_the_radius_grows_with_the_graver_norm_of_the_blocks(hulls, method):
    # The linking row has Δ = 1, but u moves in steps of 7 or 6. The only solution is 35 away from
    # the optimum of the relaxation, and with G = 1 a window of 16 would pass for the radius.
    problem = proximity.nfold([[1, 0]], [[[1, -7]], [[1, -6]]], [36], [[0], [0]], upper=[36, 6])
    solution = proximity.solve(problem, [2, 0, 1, 0], method)
    assert proximity.solve_relaxation(problem, [2, 0, 1, 0]).x[0] == 35
    assert solution.x == (0, 0, 36, 6)


@pytest.mark.parametrize("method", METHODS)
def test_the_relaxation_over_hulls_closes_the_gap_of_proposition_3(hulls, method):
    family = proximity.naive_gap_family(5)
    relaxed = proximity.solve_relaxation(family.problem, family.cost, method)
    assert relaxed.x == proximity.solve(family.problem, family.cost, method).x
    assert relaxed.x == (0, 1) * 4 + (9, 4)
    report = linquery.verify(relaxed.tree)
    assert report.verdict == ("unproved" if relaxed.program.unlisted_hulls else "proved")


def test_the_dynamic_program_asks_level_by_level():
    weights, seen = [2 * (j % 3) + 2 for j in range(63)] + [1], []
    problem = proximity.few_rows([weights], [101], upper=1)
    c = [10 * w + j % 2 for j, w in enumerate(weights[:-1])] + [-100]
    proximity.solve(problem, c, "megiddo", listener=seen.append)
    levels = [event for event in seen if isinstance(event, LevelBuilt)]
    rounds = [e for e in seen if isinstance(e, Round) and e.step.name == "rounding"]
    assert max(len(level.sums) for level in levels) == 64
    assert max(level.level for level in levels) == 6
    # One trial's 63 nodes share their rounds, level by level.
    assert len(rounds) < 25 * sum(level.level == 0 for level in levels)
    assert sum(len(asked.answers) for asked in rounds) > 10 * len(rounds)


def test_the_sweep_drops_sums_from_which_the_rows_are_out_of_reach():
    rng = Random(1)
    A = [[rng.randint(1, 40) for _ in range(12)] for _ in range(2)]
    b, c = [sum(row[::2]) for row in A], [rng.randint(1, 99) for _ in range(12)]
    model = blockopt.build_model(c, A, b, "=", upper=1, integer=True)
    solution = searched(model, searches=[FIRST["sweep"]])
    assert_matches_enumeration(solution)
    assert_proved(solution)

    class Unlimited(sweep.SweepTrial):
        reach = sweep.LatticeTrial.reach

    def unlimited(task):
        losses, _ = yield from find_losses(task)
        yield from deepen(Unlimited, losses, task.incumbent)

    other = searched(model, searches=[lambda task: Search(unlimited(task))])
    assert other.stats.queries > 2 * solution.stats.queries


@pytest.mark.parametrize(("last_cost", "completions"), [(31, 0), (30, 1)])
def test_a_lattice_point_is_completed_only_if_some_move_loses(monkeypatch, last_cost, completions):
    started = []
    monkeypatch.setattr(sweep, "changes", lambda trail: started.append(trail) or {})
    weights = [6, 10, 15, 31]
    model = blockopt.build_model(
        [6, 10, 15, last_cost], [weights], [67], "=", upper=9, integer=True
    )
    solution = by_tables(model)
    assert (solution.objective, len(started)) == (67, completions)
    assert_proved(solution)


@pytest.mark.parametrize("method", METHODS)
def test_a_point_that_reaches_the_relaxation_is_the_origin_of_its_proof(method):
    problem = proximity.few_rows([[2, 2, 3]], [7], upper=3)
    assert any(a.denominator != 1 for a in proximity.solve_relaxation(problem, [2, 2, 3]).x)
    solution = by_tables(problem, method, [2, 2, 3])
    assert (solution.objective, solution.proof) == (7, "relaxation bound")
    assert solution.answer.certificate.root.point == {j: a for j, a in enumerate(solution.x) if a}
    assert_proved(solution)


def test_a_stopped_search_reports_its_best_point_and_a_bound():
    rng = Random(5)
    A = [[rng.randint(1, 60) for _ in range(12)] for _ in range(3)]
    c = [-sum(column) - rng.randint(0, 9) for column in zip(*A)]
    model = blockopt.build_model(
        c, A, [sum(row) // 2 for row in A], upper=1, integer=True, maximize=False, offset=7
    )
    solution = blockopt.solve(model)
    rounds = iter(range(solution.stats.rounds - 10, 0, -1))

    def give_up_late(event):
        if isinstance(event, Round) and next(rounds) == 1:
            raise LimitError("enough")

    with pytest.raises(Stopped) as stopped:
        blockopt.solve(model, listener=give_up_late)
    best = stopped.value
    assert best.x in integer_points(model.program)
    assert best.objective == 7 + sum(a * z for a, z in zip(c, best.x))
    assert blockopt.solve(model, relax=True).objective <= best.bound <= solution.objective


def test_the_papers_methods_refuse_mixed_programs():
    model = blockopt.build_model([1, 1], [[2, 1]], [3], integer=[0])
    with pytest.raises(InputError, match=r"mixes integer and continuous.*--relax"):
        blockopt.solve(model, "npt")


@pytest.mark.parametrize("method", METHODS)
def test_the_applications(method):
    plan = proximity.makespan_scheduling([2, 3], [3, 2], 2)
    assert proximity.solve(plan.problem, plan.cost, method).objective == 6
    strings = proximity.closest_string(["aab", "abb"])
    assert proximity.solve(strings.problem, strings.cost, method).objective == 1
