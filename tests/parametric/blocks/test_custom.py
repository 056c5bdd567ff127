"""A user's block is held to its own answers."""

import gc
import statistics
from random import Random
from types import FunctionType, ModuleType

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blockopt
from linquery import InputError, NonLinearError, load
from linquery.algebra.valuation import Valuation
from linquery.driver import drive
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle, RecordedOracle
from parametric import BlockLP, Custom, Interval, Vertices, solve

METHODS = ["auto", "megiddo", "npt"]


def cheapest(prices):
    best = min(range(3), key=lambda j: prices[j])
    return [j == best for j in range(3)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rows", [(), ([[5, 3, 1]], [9], "<="), ([[5, 3, 1]], [2], "=")])
@pytest.mark.parametrize("c", [[1, 4, 9], [0, 0, 5]])
def test_a_block_that_minimises_is_named(method, rows, c):
    with pytest.raises(InputError, match=r"Custom\(cheapest, 3\) does not maximise.*it minimises"):
        solve(BlockLP([Custom(cheapest, 3)], *rows, maximize=False), c, method)


def test_so_it_is_when_nested_or_under_any_oracle():
    block = Custom(lambda p: cheapest([-x for x in p]), 3)
    solution = solve(BlockLP([BlockLP([block], [[1, 2, 3]], [2])]), [1, 4, 9], "npt")
    block.maximizer = cheapest
    with pytest.raises(InputError, match="minimise"):
        drive(solution.solver(Monitor()), RecordedOracle(solution.path.answers()))


def test_a_block_is_judged_at_the_costs_that_parameters_give():
    def short_sighted(profit):
        return [0, 0, 1] if profit[0] > 1000 else cheapest([-x for x in profit])

    lp = BlockLP([Custom(short_sighted, 3)])
    tree = blockopt.regions(lp, {"t": {0: 1}}, costs=[9, 4, 1], max_regions=0)
    assert tree.replay(at=[-70], grow=True).objective == 4
    with pytest.raises(InputError, match=r"for the objective \(2009, 4, 1\)"):
        tree.replay(at=[2000], grow=True)


def test_none_means_that_there_is_no_point_at_all():
    with pytest.raises(InputError, match="None for another"):
        solve(BlockLP([Custom(lambda p: [1] if p[0] > 0 else None, 1)]), [-1])


def test_what_forms_cannot_do_is_our_error():
    with pytest.raises(NonLinearError, match=r"test_custom.py:\d+.*works on numbers"):
        solve(BlockLP([Custom(lambda p: [statistics.mean(p) > 0], 1)]), [1])


def test_the_checks_show_the_block_nothing_of_c():
    def constants_seen(c):
        seen = []

        def pick(profit):
            seen.extend(x.constant for x in profit if x.is_constant)  # numbers have no such name
            return cheapest([-x for x in profit])

        solve(BlockLP([Custom(pick, 3)], [[5, 3, 1]], [4], "<="), c)
        return seen

    assert constants_seen([9, 4, 1]) == constants_seen([900, 401, 99]) != []


def reachable(*roots):
    """All objects that the roots refer to, except through modules, classes and globals."""
    found, waiting = {}, list(roots)
    while waiting:
        item = waiting.pop()
        if id(item) not in found and not isinstance(item, (ModuleType, type)):
            found[id(item)] = item
            if isinstance(item, FunctionType):
                waiting += [item.__closure__, item.__defaults__, item.__kwdefaults__]
            else:
                waiting += gc.get_referents(item)
    return found.values()


SECRET = (900_000_011, 400_000_009, 100_000_007, 300_000_007)


def assert_nothing_leads_to_c(*roots):
    for item in reachable(*roots):
        assert not isinstance(item, (ExactOracle, Valuation))
        assert type(item).__name__ not in ("int", "mpz", "mpq") or item not in SECRET


@pytest.mark.parametrize("method", METHODS)
def test_nothing_that_a_running_solver_holds_leads_to_c(method):
    class Inspected(Custom):
        def best(self, objective, context):
            assert_nothing_leads_to_c(objective, context)
            return super().best(objective, context)

    block = Inspected(lambda profit: cheapest([-x for x in profit]), 3)
    lp = BlockLP([block, Interval(0, 1)], [[5, 3, 1, 2]], [4], "<=")
    solver = solve(lp, SECRET, method).solver
    monitor = Monitor(lambda event: assert_nothing_leads_to_c(algorithm, monitor, event))
    algorithm = solver(monitor)
    assert len(drive(algorithm, ExactOracle(SECRET), monitor)[1]) > 0


def test_a_block_that_does_otherwise_on_numbers_is_caught():
    def best_number(p):
        best = max((j for j in range(3) if isinstance(p[j], int)), key=p.__getitem__, default=2)
        return [j == best for j in range(3)]

    with pytest.raises(InputError, match="does not maximise"):
        solve(BlockLP([Custom(best_number, 3)], maximize=False), [1, 4, 9])


def test_a_tolerance_is_named_and_the_check_can_be_turned_off():
    def roughly(p):
        return [p[0] > 1e-9]

    with pytest.raises(InputError, match=r"no tolerance.*check=False"):
        solve(BlockLP([Custom(roughly, 1)]), ["1e-10"])
    assert solve(BlockLP([Custom(roughly, 1, check=False)]), ["1e-10"]).x == (0,)


def for_ever():
    while True:
        pass


@pytest.mark.parametrize("slip", [lambda: [0, 0, 1], lambda: 1 / 0, for_ever])
def test_a_block_may_be_wrong_for_signs_that_the_run_never_needs(slip):
    def for_losses_only(profit):
        return slip() if max(profit) > 0 else cheapest([-x for x in profit])

    assert solve(BlockLP([Custom(for_losses_only, 3)], maximize=False), [4, 1, 9]).objective == 1


def value(p, x):
    return sum(a * b for a, b in zip(p, x))


CHOOSERS = [
    lambda p, points: max(points, key=lambda x: value(p, x)),
    lambda p, points: max(points, key=lambda x: abs(value(p, x))),
    lambda p, points: max(points, key=lambda x: p[0] * x[0]),
    lambda p, points: max(points, key=lambda x: value([max(a, 0) for a in p], x)),
    lambda p, points: next((x for x in points if value(p, x) > value(p, points[0])), points[0]),
]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=200)
@given(seed=st.integers(0, 10**6))
def test_an_answer_is_optimal_among_all_the_points_that_the_block_has_shown(method, seed):
    rng, shown = Random(seed), set()
    choose, n = rng.choice(CHOOSERS), rng.randint(1, 3)
    points = [tuple(rng.randint(-1, 3) for _ in range(n)) for _ in range(rng.randint(2, 6))]
    A = [[rng.randint(-2, 3) for _ in range(2 * n + 1)] for _ in range(rng.randint(0, 2))]
    rows = A, [rng.randint(0, 5) for _ in A], [rng.choice(["<=", ">=", "="]) for _ in A]
    c, last = [rng.randint(-5, 5) for _ in range(2 * n + 1)], Interval(0, rng.choice([1, None]))

    def block(profit):
        shown.add(x := choose(profit, points))
        return x

    try:
        found = solve(BlockLP([Custom(block, n)] * 2 + [last], *rows), c, method)
    except InputError as error:
        assert choose is not CHOOSERS[0] and "does not maximise" in str(error)
    else:
        right = solve(BlockLP([Vertices(sorted(shown))] * 2 + [last], *rows), c)
        assert (found.status, found.objective) == (right.status, right.objective)


def test_a_solution_and_its_replays_say_that_the_block_is_trusted(tmp_path):
    block = Custom(lambda profit: [profit[0] >= profit[1], profit[0] < profit[1]], 2)
    solution = solve(BlockLP([block], [[1, 3]], [2], "<="), [1, 2])
    solution.tree.save(tmp_path / "tree.json")
    stored = load(tmp_path / "tree.json").replay([1, 2])
    for found in (solution, solution.tree.replay([5, 1]), stored):
        (sentence,) = found.assumptions
        assert found.to_dict()["assumptions"] == [sentence] and "assum" in repr(found)
        assert sentence in str(found) and sentence in found._repr_markdown_()
    listed = solve(BlockLP([Vertices([[1, 0], [0, 1]])], [[1, 3]], [2], "<="), [1, 2])
    assert listed.assumptions == listed.tree.replay([5, 1]).assumptions == ()
