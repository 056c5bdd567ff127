"""`minimize` against brute force, on numbers and on symbolic costs."""

import math
from fractions import Fraction
from itertools import combinations, product
from random import Random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import linquery
from linquery import CrossCheckError, InputError, LimitError, NonLinearError
from linquery.driver import drive
from linquery.monitor import Monitor
from linquery.oracles import RecordedOracle
from parametric import BlockLP, Custom, minimize, parallel_map, parallel_max, solve

METHODS = pytest.mark.parametrize("method", ["megiddo", "npt"])


def height(piece, lam):
    return sum(a * x for a, x in zip(piece, lam)) + piece[-1]


def sum_of_maxima(groups, each=map, best=max):
    return lambda lam: sum(each(lambda group: best([height(p, lam) for p in group]), groups))


def least_in_box(groups, d, size):
    """A minimum in a box is at a crossing of d kinks or sides."""
    planes = {tuple(a - b for a, b in zip(p, q)) for g in groups for p, q in combinations(g, 2)}
    planes |= {(*(int(i == k) for i in range(d)), s) for k in range(d) for s in (size, -size)}
    values = []
    for chosen in combinations(planes, d):
        matrix = sympy.polys.matrices.DomainMatrix.from_list(list(map(list, chosen)), sympy.QQ)
        reduced, pivots = matrix.rref()
        point = [-Fraction(str(row[-1])) for row in reduced.to_list()]
        if pivots == tuple(range(d)) and all(abs(x) <= size for x in point):
            values.append(sum_of_maxima(groups)(point))
    return min(values)


@METHODS
@pytest.mark.parametrize(("d", "terms", "examples"), [(1, 12, 60), (2, 4, 40), (3, 2, 10)])
def test_agrees_with_brute_force(method, d, terms, examples):
    piece = st.tuples(*[st.integers(-3, 3)] * (d + 1))

    @settings(max_examples=examples)
    @given(st.lists(st.lists(piece, min_size=1, max_size=3), max_size=terms), st.booleans())
    def check(groups, bounded):
        groups += [
            [(*(5 * s * (i == k) for i in range(d)), 0) for s in (1, -1)]
            for k in range(d * bounded)
        ]
        found = minimize(sum_of_maxima(groups, parallel_map, parallel_max), d, method)
        near, far = (least_in_box(groups, d, size) for size in (10**5, 10**6))
        assert found.status == ("optimal" if near == far else "unbounded")
        if near == far:
            assert found.value == near == sum_of_maxima(groups)(found.point)
        else:
            assert found.point is found.value is None

    check()


def distances(lam, c):
    return sum(abs(lam[0] - a) for a in c)


def test_the_tree_holds_for_every_cost_vector():
    found = minimize(distances, 1, costs=[7, 1, 4], names=["a", "b", "c"])
    assert (found.point, found.value) == ((4,), 6)
    assert "c[a] - c[b] = 6" in str(found)

    def claim(c, result):
        return [result["value"] == max(c) - min(c), result["point"][0] == sorted(c)[1]]

    tree = found.tree.explore()
    assert tree.complete and linquery.verify(tree, claim).verdict == "proved"
    again, _ = drive(found.solver(Monitor()), RecordedOracle(found.path.answers()))
    assert again == found.symbolic


def test_a_function_may_jump_where_a_cost_is_zero():
    def fn(lam, c):
        return abs(lam[0] - (5 if c[0] == 0 else 1 if c[0] > 0 else -1))

    assert [minimize(fn, 1, costs=[a]).point for a in (-2, 0, 2)] == [(-1,), (5,), (1,)]


@METHODS
def test_ties_among_costs_are_exact(method):
    def fn(lam, c):
        return max(abs(lam[0] - c[0]), abs(lam[1] - c[1]), abs(lam[0] + lam[1] - c[2]))

    for c in product((-1, 0, 1), repeat=3):
        assert 3 * minimize(fn, 2, method, costs=c).value == abs(c[0] + c[1] - c[2])


def test_it_runs_within_a_traced_function():
    def spread(c):
        return minimize(lambda lam: distances(lam, c), 1).value

    tree = linquery.explore(spread, 3)
    assert tree.cross_checked
    assert linquery.verify(tree, lambda c, value: [value == max(c) - min(c)]).verdict == "proved"


def test_it_runs_within_itself_and_within_a_block():
    def f(x, y):
        return max(x + y, 3 - x, 2 * x - 3 * y, 1 - y / 2, x - 4 * y - 1)

    nested = minimize(lambda a: minimize(lambda b: f(a[0], b[0]), 1).value, 1)
    assert nested.value == minimize(lambda lam: f(*lam), 2).value

    def best(profit):  # the square [0, 1]², by way of a search
        least = minimize(lambda lam: max(lam[0], profit[0] - lam[0]), 1).value
        return [least > 0, profit[1] > 0]

    assert solve(BlockLP([Custom(best, 2)], [[2, 3]], [4], "<="), [5, 6], "npt").objective == 9


def test_a_nested_search_has_no_tree_of_its_own():
    with pytest.raises(InputError, match="within a call on forms"):
        linquery.trace(lambda c: minimize(distances, 1, costs=c).tree, [1, 2])


def test_independent_comparisons_take_few_tests():
    def fn(lam):
        return sum(parallel_map(lambda a: abs(lam[0] - a), range(201)))

    together, singly = minimize(fn, 1), minimize(fn, 1, "npt")
    assert together.point == singly.point == (100,)
    assert together.stats.tests <= 8 and singly.stats.tests == 101


@pytest.mark.parametrize(
    ("fn", "d"),
    [
        (lambda lam: -abs(lam[0]), 1),
        (lambda lam: min(abs(lam[0]), abs(lam[0] - 5) - 1), 1),
        (lambda lam: min(abs(lam[0]), 3), 1),
        (lambda lam: abs(abs(lam[0]) - 2), 1),
        (lambda lam: abs(lam[0]) + (lam[0] > 0), 1),
        (lambda lam: abs(lam[0]) + (lam[0] != 0), 1),
        (lambda lam: abs(lam[0]) + (lam[0] == 0), 1),
        (lambda lam: abs(lam[0]) - abs(lam[1]), 2),
        (lambda lam: min(abs(lam[0]), abs(lam[1])), 2),
        (lambda lam: abs(lam[0] - 3) + 5 * (lam[0] != 0), 1),
        (lambda lam: abs(lam[0]) + abs(lam[1]) - 99 * (lam[0] == 5 and lam[1] > 7), 2),
    ],
)
def test_a_function_that_is_not_convex(fn, d):
    with pytest.raises(InputError, match="not convex"):
        minimize(fn, d)


def test_a_function_with_few_pieces_is_refused_or_minimised_globally():
    rng, refused = Random(3), 0
    for _ in range(60):
        a, place, width, depth = (rng.randint(0, most) for most in (9, 30, 2, 25))

        def fn(lam, c, place=place, width=width, depth=depth):
            return abs(lam[0] - c[0]) - (depth if place <= lam[0] <= place + width else 0)

        least = min(fn([x], [a]) for x in range(40))
        try:
            found = minimize(fn, 1, costs=[a])
        except InputError as error:
            refused += "local minimum" in str(error)
        else:
            assert (found.value, found.assumptions) == (least, ())
    assert refused


def test_only_a_function_that_falls_for_ever_is_unbounded():
    found = minimize(lambda lam: abs(lam[0]) + max(lam[1], 2 * lam[1]), 2)
    assert (found.status, found.assumptions) == ("unbounded", ())
    assert not minimize(lambda lam: abs(lam[0]), 1).tree.replay([]).assumptions


def never_ending_at_one_place(lam):
    value, is_stuck = abs(lam[0] - 3), lam[0] == -7
    while is_stuck:
        pass
    return value


@pytest.mark.parametrize(
    "search",
    [
        lambda: minimize(lambda lam: sum(parallel_map(lambda a: abs(lam[0] - a), range(99))), 1),
        lambda: minimize(lambda lam: abs(lam[0] - 3) + 0 // int(lam[0] != -7), 1),
        lambda: minimize(never_ending_at_one_place, 1),
        lambda: minimize(lambda lam: abs(lam[0]), 1, cross_check=False),
        lambda: minimize(distances, 1, costs=[7, 1, 4]).tree.replay([1, 2, 3]),
    ],
)
def test_a_result_that_was_not_checked_in_full_says_so(search):
    found = search()
    (sentence,) = found.assumptions
    assert "convex" in sentence and found.to_dict()["assumptions"] == [sentence]
    assert sentence in str(found) and sentence in found._repr_markdown_() and "assum" in repr(found)


def test_of_equally_steep_valleys_only_the_deepest_is_called_optimal():
    rng = Random(1)
    for _ in range(100):
        valleys = [(rng.randint(-20, 20), rng.randint(0, 9)) for _ in range(3)]
        try:
            found = minimize(lambda lam, v=valleys: min(abs(lam[0] - a) + b for a, b in v), 1)
        except InputError:
            continue
        assert found.value == min(b for _, b in valleys)


@pytest.mark.filterwarnings("ignore:the function returned the float")
def test_a_jump_from_rounding_is_put_down_to_floats():
    with pytest.raises(InputError, match=r"not convex.*a float.*Fraction"):
        minimize(lambda lam: max(1, lam[0]) / math.pi, 1)


def test_only_a_float_with_no_simple_value_gives_a_warning(recwarn):
    assert minimize(lambda lam: max(1, lam[0]) / 3, 1).value == Fraction(1, 3)
    found = minimize(lambda lam: 0.1 * max(3, lam[0]) + abs(lam[0]) / 2, 1)
    assert found.value == Fraction(3, 10) and not recwarn
    with pytest.warns(UserWarning, match=r"the float 3\.14.*Fraction"):
        minimize(lambda lam: max(math.pi, abs(lam[0])), 1)


def test_an_exception_of_the_function_stays_its_own():
    def fn(lam):
        if lam[0] > 100:
            raise KeyError("too far")
        return abs(lam[0] - 200)

    with pytest.raises(KeyError, match="too far"):
        minimize(fn, 1)


def test_odd_but_fair_functions():
    assert minimize(lambda lam: 7, 2).point == (0, 0)
    assert minimize(lambda lam: 7, 0).value == 7
    assert minimize(lambda lam: max(0.1 * lam[0], 0.3 - 0.2 * lam[0]), 1).value == Fraction(1, 10)
    assert minimize(lambda lam: max(lam[0], 0) + abs(lam[1] - 10**400), 2).value == 0


@pytest.mark.parametrize(
    ("mistake", "kind", "message"),
    [
        (lambda: minimize(lambda lam: lam[0] * lam[0], 1), NonLinearError, "not linear"),
        (lambda: minimize(lambda lam: abs(Fraction(lam[0])), 1), NonLinearError, "on numbers"),
        (lambda: minimize(lambda lam: math.inf, 1), InputError, "finite everywhere"),
        (lambda: minimize(lambda lam: lam, 1), InputError, "a number, not list"),
        (lambda: minimize(lambda lam: None, 1), InputError, "a number, not NoneType"),
        (lambda: minimize(sum, [0]), InputError, "length of λ"),
        (lambda: minimize(sum, 1, "auto"), InputError, 'no search "auto"'),
        (lambda: minimize(distances, 1, costs=linquery.Form.costs(2)), InputError, "no values"),
        (lambda: minimize(distances, 1, costs=range(50), time_limit=0), LimitError, "time"),
        (
            lambda: minimize(lambda lam: abs(lam[0]) + isinstance(lam[0], (int, Fraction)), 1),
            CrossCheckError,
            "plain numbers",
        ),
    ],
)
def test_mistakes(mistake, kind, message):
    with pytest.raises(kind, match=message):
        mistake()
