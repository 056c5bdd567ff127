import copy
import heapq
import math
import random
import sys
import threading
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from gmpy2 import mpq
from plain_algorithms import dijkstra, kruskal

import linquery
from linquery import Form, InputError, NonLinearError, NotRepeatableError, trace
from linquery.driver import drive
from linquery.oracles import ExactOracle
from linquery.running.algorithms import Step, hide_infinitesimals, lockstep
from linquery.running.functions import as_algorithm

LINEAR = [
    sorted,
    min,
    max,
    sum,
    lambda c: [abs(x) for x in c],
    lambda c: [bool(x) for x in c],
    lambda c: [c[0] < c[1], c[0] <= c[1], c[0] > c[1], c[0] >= c[1], c[0] == c[1], c[0] != c[1]],
    lambda c: [1 < c[0], Fraction(1) <= c[0], mpq(1) == c[0], numpy.int64(1) > c[0]],  # noqa: SIM300
    lambda c: heapq.nsmallest(2, c),
    lambda c: c.index(max(c)),
    lambda c: (
        Fraction(1, 3) * c[0] - c[1] / Fraction(2) + (1 - c[2]) * mpq(2) + numpy.int64(2) * c[0]
    ),
    lambda c: numpy.sort(numpy.array(c, dtype=object) * 2).tolist(),
    lambda c: int(numpy.argmax(numpy.array([[1, 2, 0], [0, 1, 1]]) @ numpy.array(c, dtype=object))),
    lambda c: [c[0] < math.inf, c[0] > -math.inf, c[0] == math.inf, Decimal("inf") <= c[0]],
    lambda c: [c[0] + math.inf, c[0] - math.inf, math.inf - c[0], min(float("inf"), c[1])],
    lambda c: {"low": (min(copy.deepcopy(c)), "text", None), "set": {1, 2}},
]


@pytest.mark.parametrize("c", [[3, 1, 2], [1, 1, 0], [0, 0, 0], [Fraction(-1, 2), 4, -7]])
@pytest.mark.parametrize("fn", LINEAR)
def test_linear_code_gives_what_it_gives_on_numbers(fn, c):
    assert trace(fn, c).result == fn(list(c))


def test_floats_and_decimals_are_read_as_printed():
    run = trace(lambda c: [0.1 * c[0] + Decimal("0.2") == 0.3, numpy.float64(0.1) * c[0]], [1])
    assert run.result == [True, Fraction(1, 10)]


def test_numpy_arrays_are_built_without_asking_for_values():
    assert trace(lambda c: numpy.maximum(numpy.array(c), 0), [-1, 2]).result == [0, 2]


def test_kruskal_and_dijkstra_are_linear():
    c = [4, 1, 2, 5, 8]
    assert trace(kruskal, c).result == kruskal(c)
    run = trace(dijkstra, c)
    assert run.result == dijkstra(c)
    assert run.symbolic[4] == math.inf
    assert run.stats.queries == len(run.path) > 0


@pytest.mark.parametrize(
    "fn",
    [
        lambda c: c[0] * c[1],
        lambda c: c[0] / c[1],
        lambda c: 1 / c[1],
        lambda c: float(c[0]),
        lambda c: int(c[0]),
        lambda c: round(c[0]),
        lambda c: round(c[0], 2),
        lambda c: math.floor(c[0]),
        lambda c: math.ceil(c[0]),
        lambda c: math.trunc(c[0]),
        lambda c: math.sqrt(c[0]),
        lambda c: c[0] // 2,
        lambda c: 2 // c[0],
        lambda c: c[0] % 2,
        lambda c: 2 % c[0],
        lambda c: divmod(c[0], 2),
        lambda c: c[0] ** 2,
        lambda c: 2 ** c[0],
        lambda c: {c[0]},
        lambda c: c[c[0]],
        lambda c: c[0] * math.inf,
        lambda c: numpy.array(c, dtype=float),
    ],
)
def test_non_linear_code_is_refused_with_its_place(fn):
    with pytest.raises(
        NonLinearError, match=f"test_functions.py:{fn.__code__.co_firstlineno}: in "
    ):
        trace(fn, [1, 2])


def test_the_error_quotes_the_expression():
    with pytest.raises(NonLinearError) as caught:
        trace(lambda c: 1 + c[0] * c[1] + 2, [1, 2])
    assert ('in "c[0] * c[1]"' if sys.version_info >= (3, 11) else "c[0] * c[1]") in str(
        caught.value
    )


@pytest.mark.parametrize("afterwards", [lambda c: 0, max, lambda c: 1 / 0])
def test_catching_the_error_does_not_help(afterwards):
    def sly(c):
        try:
            return float(c[0])
        except Exception:
            return afterwards(c)

    with pytest.raises(NonLinearError, match="float"):
        trace(sly, [1, 2])


def test_constant_forms_act_as_numbers():
    def fn(c):
        three = c[0] - c[0] + 3
        return [
            three * c[1],
            c[1] / three,
            float(three),
            three // 2,
            2**three,
            "abcd"[three],
            {three},
        ]

    assert trace(fn, [5, 6]).result == [18, 2, 3, 1, 8, "d", {3}]


def test_randomness_is_reported():
    rng = random.Random(1)
    with pytest.raises(NotRepeatableError, match="question 1"):
        trace(lambda c: c[0] < rng.random(), [1])
    with pytest.raises(NotRepeatableError, match="another result"):
        trace(lambda c: rng.random(), [1])
    turns = iter([2, 1])
    with pytest.raises(NotRepeatableError, match="fewer questions"):
        trace(lambda c: all(x > 0 for x in c[: next(turns)]), [1, 1])


def test_a_hidden_copy_of_the_costs_is_reported():
    hidden = [1, 2]

    def cheat(c):
        return c[0] > 0 if hidden[0] > 0 else c[1] > 0

    tree = trace(cheat, hidden).tree
    hidden[0] = -1
    with pytest.raises(NotRepeatableError, match="hidden copy"):
        tree.replay(hidden, grow=True)
    with pytest.raises(NotRepeatableError, match="hidden copy"):
        tree.explore()


def test_exploration_reports_a_function_that_changes_between_runs():
    calls = iter(range(100))
    with pytest.raises(NotRepeatableError, match="later run"):
        linquery.explore(lambda c: c[0] > next(calls) // 2, 1, cross_check=False)
    calls = iter(range(100))
    with pytest.raises(NotRepeatableError):
        linquery.explore(lambda c: c[0] > next(calls) // 2, 1)


def test_a_form_cannot_be_compared_outside_its_run():
    kept = []
    trace(kept.extend, [1, 2])
    with pytest.raises(linquery.LinqueryError, match="only while its algorithm runs"):
        sorted(kept)


def test_results_hold_plain_data():
    run = trace(lambda c: (x for x in c), [1])
    assert [type(form) for form in run.symbolic] == [Form]
    with pytest.raises(InputError, match="cannot hold a object"):
        trace(lambda c: object(), [1])
    loop = []
    loop.append(loop)
    with pytest.raises(InputError, match="nested"):
        trace(lambda c: loop, [1])


def test_functions_run_in_lockstep_on_forms_with_infinitesimals():
    c, epsilon = Form.costs(3), Form.epsilon()
    inputs = [[c[0], c[1], c[2]], [c[0] + epsilon, c[0]], [c[2], c[1]]]
    inner = [hide_infinitesimals(as_algorithm(sorted, forms), 1) for forms in inputs]
    outer = lockstep([lockstep(inner, Step()), as_algorithm(max, c)], Step())
    (orders, best), path = drive(outer, ExactOracle([3, 1, 2]))
    assert orders == [[c[1], c[2], c[0]], [c[0], c[0] + epsilon], [c[1], c[2]]]
    assert best == c[0]
    assert len(path.rounds) < len(path)


def test_an_abandoned_function_is_unwound():
    cleaned = []

    def fn(c):
        try:
            return max(c)
        finally:
            cleaned.append(True)

    algorithm = as_algorithm(fn, Form.costs(2))
    next(algorithm)
    algorithm.close()
    assert cleaned


def test_threads_trace_at_once():
    results = {}
    inputs = [random.Random(seed).sample(range(1000), 200) for seed in range(3)]
    threads = [
        threading.Thread(target=lambda k=k: results.update({k: trace(sorted, inputs[k]).result}))
        for k in range(3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert results == dict(enumerate(map(sorted, inputs)))
