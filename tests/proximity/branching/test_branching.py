"""Branch and price against z3 and enumeration, each answer with its proof."""

from fractions import Fraction
from functools import partial
from itertools import product
from operator import mul
from random import Random

import pytest
from block_models import along_a_free_ray, assignment, mixed_blocks, packing
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_right
from one_rule import assert_needs_only_the_answers
from random_models import SMALL, on_a_plateau, random_model
from searches import assert_proved, by_branching, kinds, rules_without, searched

import blockopt
from blockopt.api import solver_for
from linquery import Form, LimitError
from linquery.checker.steps import StepChecker
from linquery.driver import run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Row
from linquery.running.path import Round
from parametric import Stopped
from parametric.prepare.layout import Layout
from proximity.auto.plugins import DEFAULT
from proximity.branching.relaxations.dense import DenseRelaxation
from proximity.branching.relaxations.knapsack import best_packing
from proximity.branching.relaxations.pricing import best_listed
from proximity.branching.relaxations.sparse import SparseRelaxation
from proximity.branching.rules.coordinates import Coordinates
from proximity.branching.rules.listing import SmallNodes
from proximity.branching.rules.shifts import Shifts
from proximity.branching.rules.variables import PseudoCosts
from proximity.branching.symmetry import equal_costs
from proximity.structure.strength import promise_much, strong_blocks

seeds = st.integers(0, 10**6)

MODELS = {
    "bins": lambda rng: packing(rng, 6, 4),
    "cutting": lambda rng: packing(rng, 3, 4, most=3),
    "assignment": lambda rng: assignment(rng, 3, 6),
    "mixed": mixed_blocks,
}


@pytest.mark.parametrize("dives", [True, False])
@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=12)
@given(seed=seeds)
def test_block_models_agree_with_z3(name, dives, seed):
    solution = by_branching(MODELS[name](Random(seed)), heuristics=DEFAULT.heuristics * dives)
    assert_needs_only_the_answers(solution)
    assert_right(solution)
    assert_proved(solution)


@settings(max_examples=150)
@given(seed=seeds, side=st.sampled_from([1, -1]), one_cost=st.booleans())
def test_a_knapsack_agrees_with_enumeration(seed, side, one_cost):
    rng = Random(seed)
    weights, costs = ([rng.randint(-4, 9) for _ in range(4)] for _ in range(2))
    lower = [rng.randint(-2, 1) for _ in weights]
    upper = [low + rng.randint(0, 3) for low in lower]
    points = list(product(*(range(a, b + 1) for a, b in zip(lower, upper))))
    weights[0] = 1  # so that the row is in lowest terms
    limit = sum(map(mul, weights, rng.choice(points)))
    row = Row("", {j: a for j, a in enumerate(weights) if a}, *(None, limit)[::side])
    objective = [a * Form.cost(0) for a in costs] if one_cost else Form.costs(4)
    c = [-2, 0, 0, 0] if one_cost else costs
    x, proof = run(best_packing(row, side, objective, lower, upper, Monitor()), ExactOracle(c))
    values = [form.evaluate(c) for form in objective]
    fitting = {p: sum(map(mul, values, p)) for p in points if side * (row.activity(p) - limit) <= 0}
    assert fitting[x] == max(fitting.values())
    program = blockopt.build_model(
        costs, [weights], [row[2:]], lower=lower, upper=upper, integer=True
    ).program
    assert all(f.evaluate(c) <= 0 for f in StepChecker(program).conditions(proof(), objective, x))


@given(st.lists(st.integers(-2, 3), min_size=1, max_size=12), st.integers(0, 6))
def test_equal_costs_are_found(c, most):
    shared = run(equal_costs(Form.costs(len(c)), most), ExactOracle(c))
    assert (shared is None) == (len(set(c) - {0}) > most)
    if shared is not None:
        assert [form.evaluate(c) for form in shared] == c
        assert len(set(map(id, shared))) == len(set(c))


def test_a_sample_shows_that_there_are_many_different_costs():
    n, monitor = 1000, Monitor()
    assert run(equal_costs(Form.costs(n), 3), ExactOracle(range(n)), monitor) is None
    assert monitor.queries < 100
    c = [1, 2, 3, 4, *[1] * (n - 4)]  # the sample misses three values
    assert run(equal_costs(Form.costs(n), 3), ExactOracle(c)) is None
    assert [form.evaluate(c) for form in run(equal_costs(Form.costs(n), 4), ExactOracle(c))] == c


def test_a_count_of_bins_is_rounded_up_by_a_split_on_its_sum():
    # Any two of the 25 items fit in a bin, and no three: the bound is 12.5.
    size, bins = 26, 20
    rows = [
        {b * size: -25, **{b * size + j: 9 + j % 4 for j in range(1, size)}} for b in range(bins)
    ]
    rows += [{b * size + j: 1 for b in range(bins)} for j in range(1, size)]
    costs = [Fraction(7, 3) * (j % size == 0) for j in range(size * bins)]
    sides = [(None, 0)] * bins + [(1, None)] * 25
    model = blockopt.build_model(costs, rows, sides, upper=1, integer=True, maximize=False)
    solution = blockopt.solve(model)
    steps = solution.answer.certificate.encode(str, int)
    assert solution.objective == Fraction(7, 3) * 13 and len(steps) < 12
    assert [(len(s["terms"]) // 2, s["value"]) for s in steps if s["kind"] == "split"] == [(20, 12)]
    assert "block.twins" in kinds(solution.answer.certificate)
    assert_proved(solution)


def test_the_knapsacks_of_an_assignment_are_its_blocks_unless_the_user_says_otherwise():
    model = assignment(Random(1), 5, 30)
    structure = solver_for(model, "auto", False).structure
    assert (len(structure.links), structure.block_count) == (30, 5)
    assert len(solver_for(model, "npt", False).structure.links) == 5
    given = blockopt.Model(model.program, model.costs, tuple((j,) for j in range(30)))
    assert len(solver_for(given, "auto", False).structure.links) == 5


@pytest.fixture(params=["coordinates", "variables"])
def rules(request):
    return rules_without(Coordinates) if request.param == "variables" else DEFAULT.rules


@pytest.mark.parametrize("simplex", [DenseRelaxation, SparseRelaxation])
@settings(max_examples=25)
@given(seed=seeds)
def test_branching_without_blocks_agrees_with_z3(rules, simplex, seed):
    rng = Random(seed)
    integer, open_sides = rng.choice([True, "some"]), rng.choice([0, 0.3])
    model = random_model(rng, [(2, 6)], integer=integer, reach=4, open_sides=open_sides, entries=5)
    solution = by_branching(model, relaxation=simplex, rules=rules)
    assert_needs_only_the_answers(solution)
    assert_right(solution)
    assert_proved(solution)


def test_a_mixed_knapsack_of_many_items_goes_on_without_its_fixed_ones():
    rng, n, sizes = Random(3), 200, []
    weights, costs = ([rng.randint(20, 60) for _ in range(n)] for _ in range(2))
    costs[0], capacity = 1, sum(weights) // 10
    model = blockopt.build_model(costs, [weights], [capacity], upper=1, integer=range(1, n))

    def note(focus, tree):
        sizes.append(len(focus.relaxed.start.nonbasic))
        yield from ()

    solution, best = searched(model, heuristics=[lambda problem: note]), [0] * (capacity + 1)
    for weight, cost in zip(weights[1:], costs[1:]):
        best[weight:] = [max(a, b + cost) for a, b in zip(best[weight:], best)]
    filled = (a + min(1, Fraction(capacity - w, weights[0])) for w, a in enumerate(best))
    assert solution.objective == max(filled)
    assert sizes[0] == n > 4 * min(sizes)
    assert_proved(solution)


@pytest.mark.parametrize("more", [0, 1])
def test_an_equation_with_large_entries_is_split_on_its_coordinates(more):
    # The weights are near multiples of 100,003, so there are long gaps between their sums.
    weights = [100_003 * k + d for k, d in [(1, 1), (2, 3), (3, 1), (5, 8), (7, 3)]]
    total = 100_003 * 40_000 + 64_000 + more  # 8 / 5 for each multiple is the most
    model = blockopt.build_model([1, 4, 2, 3, 5], [weights], [total], "=", integer=True)
    solution = by_branching(model)
    assert solution.x == (None if more else (0, 0, 0, 8_000, 0))
    assert solution.stats.rounds < 200
    assert_proved(solution)


def test_sums_of_equal_costs_do_not_creep_along_a_ray_that_costs_nothing(rules):
    A = [
        [-1, -1, -2, 4, -4, -3, 2, -1, 0, -1, 0],
        [1, -2, 4, -4, 4, -4, -4, 3, 2, 3, 0],
        [0, 2, 2, 1, 2, 0, 2, -1, 0, 2, 1],
    ]
    model = blockopt.build_model(
        [1, 1, 1, -1, 1, 1, 0, -1, -1, 1, 0],
        A,
        [(-27, -23), (9, 10), (None, -1)],
        lower=[-6, 2, 2, -5, -1, None, None, 1, -3, -7, 0],
        upper=[1, None, 4, None, 2, 2, -1, 3, 1, -3, 1],
        integer=range(10),
    )
    solution = searched(model, rules=rules)
    assert solution.status == "optimal"
    assert_right(solution)
    assert_proved(solution)


def test_a_plateau_of_two_open_directions_is_split_across_them():
    A = [
        [2, 3, 1, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, -2, 3, -2, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, -1, 3, 3],
        [5, 0, 3, 2, -2, 2, 0, 3, 5],
        [-1, 1, 2, -4, -4, -2, -4, 4, -1],
    ]
    model = blockopt.build_model(
        [-3, 2, 3, -8, -8, -4, -8, 8, -2],
        A,
        [(Fraction(19, 2), None), (-3, -2), (15, 15), (17, 20), (11, 11)],
        lower=[None, 4, -1, None, None, None, -7, -1, None],
        upper=[None, 6, None, None, None, 0, None, None, 6],
        integer=[0, 3, 4, 7, 8],
    )
    solution = blockopt.solve(model, time_limit=60)
    assert solution.objective == Fraction(53, 2)
    assert solution.stats.rounds < 1000  # splits along them take over 100,000
    assert_proved(solution)


@pytest.mark.parametrize(
    ("seed", "rounds"),
    [
        pytest.param(71860, 200, id="a row that the optimum rests on is narrow"),
        pytest.param(301206, 2000, id="so is such a variable"),
        pytest.param(303014, 2500, id="the ways between optima are short"),
        pytest.param(303081, 1500, id="a ray that loses is not"),
        pytest.param(70425, 50, id="the root is the innermost optimum"),
    ],
)
def test_the_shape_of_a_plateau_guides_the_search(seed, rounds):
    rng = Random(seed)
    solution = blockopt.solve(on_a_plateau(rng, rng.choice(SMALL)), time_limit=60)
    assert solution.status == "optimal" and solution.stats.rounds < rounds
    assert_proved(solution)


@settings(max_examples=25)
@given(seed=seeds)
def test_plateaus_have_the_optimum_of_z3_when_rays_are_soon_looked_for(seed):
    rng = Random(seed)
    model = on_a_plateau(rng, rng.choice([[(1, 4)], [(2, 5)], [(1, 2), (1, 3)]]))
    rules = [partial(Shifts, period=2) if rule is Shifts else rule for rule in DEFAULT.rules]
    solution = by_branching(model, rules=rules)
    assert_right(solution)
    assert_proved(solution)


@settings(max_examples=25)
@given(seed=seeds)
def test_a_ray_that_costs_nothing_does_not_keep_the_search_going(rules, seed):
    model = along_a_free_ray(Random(seed))
    solution = searched(model, rules=rules)
    (row,), most = model.program.rows, model.program.upper[2]
    rests = {row.lower - row.terms[0] * p - row.terms[1] * q for p in range(30) for q in range(30)}
    values = [model.costs[2] * w for w in rests if 0 <= w <= most]
    assert solution.objective == max(values, default=None)
    assert_proved(solution)


def test_points_far_apart_on_a_line_are_reached_at_once():
    A, point = [[542, 683, 359], [147, 391, 12]], [400_000, 300_000, 900_000]
    b = [sum(map(mul, row, point)) for row in A]
    step = [-132173, 46269, 111521]
    assert not any(sum(map(mul, row, step)) for row in A)
    line = ([a + k * d for a, d in zip(point, step)] for k in range(-20, 20))
    model = blockopt.build_model([5, 3, 1], A, b, "=", integer=True)
    solution = blockopt.solve(model, time_limit=20)
    assert solution.objective == max(sum(map(mul, [5, 3, 1], z)) for z in line if min(z) >= 0)
    assert_proved(solution)


@pytest.mark.parametrize(("most", "blocks"), [(7, 0), (5, 3)])
def test_a_switch_is_a_block_only_if_its_hull_is_tighter(most, blocks):
    rows = [{2 * k: 1, 2 * k + 1: -7} for k in range(3)] + [{0: 1, 2: 1, 4: 1}]
    sides = [(None, 0)] * 3 + [(8, None)]
    model = blockopt.build_model([1] * 6, rows, sides, upper=[most, 1] * 3, integer=[1, 3, 5])
    assert len(strong_blocks(model.program, Layout(range(4), (), range(6)))) == blocks


def test_pseudocosts_choose_the_split_that_hurts_both_children():
    history, half, c = PseudoCosts(), Fraction(1, 2), Form.costs(4)
    for k, drop in enumerate(c):
        history.note(k // 2, bool(k % 2), half, drop)

    def chosen(drops, variables=(0, 1)):
        return run(history.choose(variables, [half] * 3), ExactOracle(drops))

    assert chosen([9, 0, 3, 3]) == 1
    assert chosen([3, 3, 0, 9]) == 0
    assert chosen([3, 3, 3, 4]) == 1
    assert chosen([3, 3, 3, 4], (0, 2, 1)) == 2


def test_a_mixed_model_may_have_many_rows():
    n = 300  # whole packs of 3, and what is missing costs more than a pack for 2 units
    rows = [{2 * i: 3, 2 * i + 1: 1} for i in range(n)] + [{2 * i + 1: 1} for i in range(n)]
    sides = [(3 * (i % 4) + Fraction(i % 3), None) for i in range(n)] + [(None, 5)] * n
    model = blockopt.build_model(
        [3, 2] * n, rows, sides, upper=[9, None] * n, integer=range(0, 2 * n, 2), maximize=False
    )
    solution = blockopt.solve(model, time_limit=60)
    assert solution.objective == sum(3 * (i % 4) + (0, 2, 3)[i % 3] for i in range(n))
    assert_proved(solution)


def test_costs_that_equal_the_weights_do_not_stall():
    weights = ["1", "1.584962500721156", "2.321928094887362", "2.807354922057604"]
    weights = list(map(Fraction, [*weights, "3.4594316186372973", "3.700439718141092"]))
    model = blockopt.build_model(weights, [weights], ["29.897352864085125"], integer=True)
    solution = blockopt.solve(model, time_limit=60)
    assert solution.objective == Fraction(14948676426993129, 500000000000000)
    assert solution.stats.rounds < 10_000  # 62,000 if no node is listed


@settings(max_examples=40)
@given(seed=seeds)
def test_listed_nodes_agree_with_z3(seed):
    rng = Random(seed)
    A = [[Fraction(rng.randint(-9, 20), rng.randint(1, 2)) for _ in range(5)] for _ in range(3)]
    sides = [(b - rng.choice([1, 5, 50]), b) for b in (sum(row) * 2 for row in A)]
    c = [rng.randint(-3, 9) for _ in range(5)]
    model = blockopt.build_model(c, A, sides, lower=-1, upper=9, integer=True)

    def as_if_late(problem):
        return lambda focus: SmallNodes(problem)(focus._replace(number=1000 * focus.depth))

    solution = by_branching(model, rules=[as_if_late, *DEFAULT.rules])
    assert_needs_only_the_answers(solution)
    assert_right(solution)
    assert_proved(solution)


@pytest.mark.parametrize(("cost", "best"), [(5, (1,)), (0, (0,)), (-5, (0,))])
def test_a_listed_point_of_no_cost_wins_only_if_it_is_best(cost, best):
    assert run(best_listed([(0,), (1,)], Form.costs(1)), ExactOracle([cost])) == best


def test_at_a_limit_there_is_a_point_and_a_bound_from_the_hulls():
    model = assignment(Random(6), 4, 16)
    solution, plain = blockopt.solve(model), blockopt.solve(model, relax=True)
    rounds = iter(range(solution.stats.rounds - 3, 0, -1))

    def give_up_late(event):
        if isinstance(event, Round) and next(rounds) == 1:
            raise LimitError("enough")

    with pytest.raises(Stopped) as stopped:
        blockopt.solve(model, listener=give_up_late)
    sense = 1 if model.program.maximize else -1
    values = [stopped.value.objective, solution.objective, stopped.value.bound, plain.objective]
    assert values == sorted(values, key=lambda a: sense * a) and values[2] != values[3]


@pytest.mark.parametrize(
    ("items", "link", "links", "lead"),
    [(8, 1, 6, True), (8, 2, 2, True), (8, 2, 3, False)],
    ids=["counts", "few weighted rows", "many weighted rows"],
)
def test_blocks_lead_only_where_they_promise_much(items, link, links, lead):
    own = [range(k * items, (k + 1) * items) for k in range(3)]
    A = [{j: 2 + j % 3 for j in block} for block in own]
    A += [{block[i]: link if block[0] else 1 for block in own} for i in range(links)]
    model = blockopt.build_model([1] * 3 * items, A, [7] * len(A), upper=1, integer=True)
    blocks = [Layout([k], (), block) for k, block in enumerate(own)]
    assert promise_much(model.program, blocks) is lead


@pytest.mark.parametrize("continuous", [None, 0, 23])
def test_a_block_that_needs_a_search_spoils_the_promise_wherever_it_stands(continuous):
    own = [range(k, k + 8) for k in (0, 8, 16)]
    A = [{j: 2 + j % 3 for j in block} for block in own]
    integer = [j for j in range(24) if j != continuous]
    program = blockopt.build_model([1] * 24, A, [7] * 3, upper=1, integer=integer).program
    blocks = [Layout([k], (), block) for k, block in enumerate(own)]
    assert promise_much(program, blocks) is (continuous is None)
