"""A trace is what the function does on numbers, or else it says what is in the way."""

import contextvars
import decimal
import numbers
import statistics
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import gmpy2
import munkres
import networkx
import numpy
import pytest
import sympy
from plain_algorithms import below_a_rounded_price

import linquery
from linquery import CrossCheckError, NonLinearError, NotRepeatableError, explore, trace


@pytest.mark.parametrize("kind", [numbers.Number, numbers.Complex, numbers.Real])
def test_a_form_is_a_real_number(kind):
    def cheapest(c):
        return min((x.real + x.imag for x in c if isinstance(x, kind)), default=None)

    run = trace(cheapest, [3, 1, 2])
    assert (run.result, run.cross_checked, run.tree.cross_checked) == (1, True, True)
    with pytest.raises(NonLinearError, match="product"):
        trace(lambda c: c[0] * c[1] if isinstance(c[0], kind) else c[0], [3, 2])


def product_of_ints(c):
    return c[0] * c[1] if isinstance(c[0], (int, float)) else c[0]


def product_of_rationals(c):
    return c[0] * c[1] if isinstance(c[0], numbers.Rational) else c[0]


def halved_if_whole(c):
    return [x / 2 for x in c if isinstance(x, int)] + [c[0] / 3]


def by_text(c):
    return sorted(c, key=str)


def forgiving(c):
    try:
        return Fraction(c[0])
    except TypeError:
        return 0


def by_exact_type(c):
    return c[0] if type(c[0]) is int else c[1]


DIFFERENT = [
    (product_of_ints, "tests the type"),
    (product_of_rationals, "tests the type"),
    (halved_if_whole, "tests the type"),
    (by_text, "into text"),
    (forgiving, "TypeError is caught"),
]


@pytest.mark.parametrize(("fn", "cause"), DIFFERENT)
def test_a_difference_is_reported_with_its_cause_and_line(fn, cause):
    lines = "|".join(str(fn.__code__.co_firstlineno + k) for k in (1, 2))
    with pytest.raises(
        CrossCheckError, match=rf"test_cross_check.py:({lines}): .*{cause}"
    ) as error:
        trace(fn, [3, 2])
    assert isinstance(error.value, NonLinearError) and isinstance(error.value, NotRepeatableError)


@pytest.mark.parametrize("fn", [*(fn for fn, _ in DIFFERENT), by_exact_type])
def test_a_witness_at_which_all_agree_does_not_hide_it(fn):
    for attempt in (lambda: explore(fn, 2), lambda: trace(fn, [0, 0])):
        with pytest.raises(CrossCheckError, match="on plain numbers"):
            attempt()


@pytest.mark.parametrize("c", [[3, 2], [3.5, 2.5]])
@pytest.mark.parametrize("fn", [product_of_ints, by_exact_type, forgiving])
@pytest.mark.parametrize("finish", [lambda x: x, lambda x: x / 2, lambda x: 0.1 * x])
def test_neither_fractional_costs_nor_a_division_hide_it(finish, fn, c):
    with pytest.raises(CrossCheckError, match="cross_check=False"):
        trace(lambda c: finish(fn(c)), c)


def test_a_rounded_tie_beside_a_harmless_type_test_is_no_difference():
    def assignment(c):
        return munkres.Munkres().compute([[x / 10 for x in c[:2]], [x / 10 for x in c[2:]]])

    assert trace(assignment, [1, 3, 0, 2]).cross_checked and explore(assignment, 4).cross_checked


def test_a_loop_that_would_never_end_in_floats():
    def tenths(c):
        left, count = c[0], 0
        while left:
            left, count = left - 0.1, count + 1
        return count

    assert trace(tenths, [1]).result == 10


def test_other_tie_breaking_on_ints_is_reported_but_no_error():
    def best(c):
        return c.index(max(c)) if type(c[0]) is int else 1 - c[::-1].index(max(c))

    tree = explore(best, 2)
    assert tree.complete and "break a tie" in tree.cross_check_obstacle
    assert len(explore(numpy.argsort, 4).solutions()) == 24


def test_an_overflow_is_an_error_only_at_the_users_own_costs():
    weights = numpy.array([1000, 2000, 3000], dtype=numpy.int32)

    def value(c):
        with numpy.errstate(over="ignore"):
            return sum(a * x for a, x in zip(weights, sorted(c)))

    assert trace(value, [10_000, 10_001, 10_002]).result == 60_008_000
    with pytest.raises(CrossCheckError, match="overflow"):
        trace(value, [10**6, 2 * 10**6, 3 * 10**6])


def test_replay_cross_checks_what_it_solves_afresh():
    tree = trace(lambda c: by_text(c) if c[0] > 5 else c, [1, 2]).tree
    with pytest.raises(CrossCheckError):
        tree.replay([7, 3])


def test_no_number_outside_the_domain_is_tried():
    seen = []
    explore(lambda c: seen.append(list(c)), 3, fixed={0: 5}, where=lambda c: [c[1] >= 0, c[2] <= 9])
    points = [c for c in seen if not isinstance(c[0], linquery.Form)]
    assert len(points) > 1 and all(a == 5 and b >= 0 and d <= 9 for a, b, d in points)


@pytest.mark.parametrize(
    "fn",
    [
        lambda c: [c[0] / 3, 0.1 * c[1]],
        lambda c: c[0] / 10 + c[1] / 5 == (c[0] + 2 * c[1]) / 10,
        lambda c: c[0] * 0.1 + 0.2 <= 0.3,
        lambda c: (c[0] + 1e18) - 1e18,
        lambda c: (c[0] + 1e18) - 1e18 > c[1] - 1,
        lambda c: Decimal("0.1") * c[0] + c[1] / 7,
        lambda c: numpy.array(c) * 0.1 + numpy.array(c) / 3,
        lambda c: [x / 3 for x in c if isinstance(x, numbers.Real)],
        lambda c: sympy.Rational(1, 2) * c[0] < c[1],
        lambda c: max(gmpy2.mpz(3) * c[0], c[1] + gmpy2.mpz(2)),
        lambda c: [sympy.Rational(1, 2) * c[0], c[1] - sympy.Rational(1, 3), sympy.S(2) + c[0]],
        lambda c: max(sympy.Rational(1, 2), c[0], sympy.Integer(2) - c[1]),
    ],
)
@pytest.mark.parametrize("c", [[1, 1], ["1/3", "-2/7"]])
def test_rounding_in_the_plain_run_is_no_difference(fn, c):
    assert trace(fn, c).cross_checked and explore(fn, 2, costs=c).cross_checked


def test_sympy_numbers_scale_a_form():
    assert trace(lambda c: sympy.Rational(1, 2) * c[0], [3]).symbolic == linquery.Form(["1/2"])


def test_a_function_that_needs_forms_works_and_says_that_it_is_not_cross_checked(tmp_path):
    def dearest(c):
        return next(iter(max(c).coefficients))

    run = trace(dearest, [1, 5])
    assert (run.result, run.cross_checked) == (1, False)
    assert not trace(dearest, [1, 5], catch=Exception).cross_checked
    assert "not cross-checked" in repr(run) and "AttributeError" in str(run)
    explore(dearest, 2).save(tmp_path / "tree.json")
    for tree in (run.tree, linquery.load(tmp_path / "tree.json")):
        assert not tree.cross_checked and "not cross-checked" in repr(tree) + str(tree)
        assert any("plain numbers" in line for line in linquery.verify(tree).unchecked)


def test_one_run_that_is_not_cross_checked_marks_the_whole_tree():
    tree = trace(lambda c: c[0].is_constant if c[0] > 0 else None, [-1]).tree
    assert tree.cross_checked
    tree.replay([1], grow=True)
    assert not tree.cross_checked


def test_the_cross_check_can_be_turned_off():
    run = trace(by_text, [3, 2], cross_check=False)
    assert (run.result, run.cross_checked) == ([3, 2], False)
    assert not explore(by_text, 2, cross_check=False).cross_checked


@pytest.mark.parametrize(
    "fn",
    [
        lambda c: statistics.mean(c),
        lambda c: Fraction(c[0]),
        lambda c: Decimal(c[0]),
        lambda c: f"{c[0]:.2f}",
        lambda c: c[0].denominator,
        lambda c: c[0] << 1,
        lambda c: numpy.isnan(c[0]),
        lambda c: sympy.Max(c[0], 1),
    ],
)
def test_what_forms_cannot_do_is_our_error_with_the_line_and_a_way_out(fn):
    place = f"test_cross_check.py:{fn.__code__.co_firstlineno}: in "
    with pytest.raises(NonLinearError, match=f"(?s){place}.*after the run"):
        trace(fn, [3, 1])


def test_a_functions_own_error_stays_its_own():
    with pytest.raises(TypeError, match="has no len"):
        trace(lambda c: len(len(c)), [1])


def test_an_error_in_a_library_names_both_real_lines():
    def centrality(c):
        graph = networkx.Graph([(0, 1, {"w": c[0]})])
        return networkx.closeness_centrality(graph, distance="w")

    line = centrality.__code__.co_firstlineno + 2
    with pytest.raises(NonLinearError, match=rf"check.py:{line}: .*closeness.py:\d+: in") as error:
        trace(centrality, [1])
    assert "argmap" not in str(error.value)


def test_the_function_has_its_callers_context_and_cannot_change_it():
    limit = contextvars.ContextVar("limit")

    def fn(c):
        result = c[0] <= limit.get()
        limit.set(0)
        return result

    limit.set(5)
    assert trace(fn, [3]).result is True and limit.get() == 5
    with ThreadPoolExecutor(1) as threads:
        assert explore(fn, 1, executor=threads).replay([3]).result is True


@pytest.mark.parametrize("jobs", [1, 2])
def test_decimal_rounding_reaches_the_function_in_any_process(jobs):
    with linquery.workers(jobs) as executor:
        assert explore(below_a_rounded_price, 1, executor=executor).replay(["2.68"]).result
        with decimal.localcontext() as context:
            context.rounding = decimal.ROUND_DOWN
            assert trace(below_a_rounded_price, ["2.68"]).result is False
            assert not explore(below_a_rounded_price, 1, executor=executor).replay(["2.68"]).result
