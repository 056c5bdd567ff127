"""The tests of finiteness pass, however they are written, and no other conversion slips through."""

import math
import threading
from math import isinf
from math import isnan as renamed

import pytest

from linquery import NonLinearError, trace


class Settings:
    test = math.isfinite


def with_locals(c):
    test, weights = math.isnan, {"a": c[0]}
    return [test(c[0]), [test(x) for x in c], (lambda: test(weights.get("a", 1)))()]


def in_a_hot_loop(c):
    return sum(math.isfinite(c[k % 2]) for k in range(500))  # Python rewrites code that runs often


@pytest.mark.parametrize(
    "fn",
    [
        lambda c: [math.isnan(c[0]), math.isinf(c[0]), math.isfinite(c[0])],
        lambda c: [renamed(c[0]), isinf(-c[1]), Settings.test(c[0])],
        lambda c: math.isnan(max(c[0], 2 * c[1], key=abs) + sum(x for x in c)),
        lambda c: math.isinf(c[0] if c[0] < c[1] else c[1]),
        lambda c: math.isinf(c[0] or c[1]),
        lambda c: [math.isinf(c[0] if 0 < c[1] < 9 and c[0] else c[1]), len(c), len(c), len(c)],
        lambda c: math.isinf(sum([x for x in c if x > 0])),
        lambda c: [math.isinf(c[0] + math.inf), math.isinf(min(c[0], math.inf))],
        lambda c: [any(map(math.isnan, c)), all(map(math.isfinite, c)), list(filter(isinf, c))],
        lambda c, test=math.isnan: any(map(test, c)),
        lambda c: not math.isnan(c[0] if all(x > 0 for x in c) else c[1]) and len(c) + len(c),
        with_locals,
        in_a_hot_loop,
    ],
)
def test_finiteness_is_known_without_asking(fn):
    assert trace(fn, [3, 2], cross_check=False).result == fn([3, 2])


def shadowed(c):
    isinf = float
    return isinf(c[0])


def lazily(c):
    floats = map(float, c)
    return list(filter(math.isfinite, floats))


@pytest.mark.parametrize(
    "fn",
    [
        lambda c: math.isnan(float(c[0])),
        lambda c: math.isnan(math.sqrt(c[0])),
        lambda c: [math.isnan, float(c[0])][1],
        lambda c: (float if len(c) else math.isnan)(c[0]),
        lambda c: (math.isnan and float)(c[0]),
        lambda c: float(c[0] if len(c) else math.isnan(c[0])),
        lambda c: float(math.isnan(c[0]) or c[0]),
        lambda c: list(map(float, c)),
        lambda c, convert=float: list(map(convert, c)),
        lambda c: [list(map(float, c) if len(c) else map(math.isnan, c)), len(c), len(c), len(c)],
        lambda c: [(float if len(c) else math.isnan)(c[0]), len(c), len(c), len(c)],
        lambda c: [(float or math.isnan)(c[0]), len(c), len(c), len(c)],
        lambda c: list(filter(math.isfinite, map(float, c))),
        lambda c: math.fsum(filter(math.isfinite, c)),
        lambda c: math.copysign(math.isnan(c[0]) + 1, c[0]),
        lambda c: "%f" % c[0],  # noqa: UP031
        shadowed,
        lazily,
    ],
)
def test_a_true_conversion_stays_an_error(fn):
    with pytest.raises(NonLinearError, match="conversion to float"):
        trace(fn, [3, 2], cross_check=False)


def test_a_spelling_that_is_not_recognised_gets_a_way_out():
    with pytest.raises(NonLinearError, match=r"call that directly: isfinite\(x\)"):
        trace(lambda c: min(filter(math.isfinite, c)), [3, 2])


def test_one_threads_test_of_finiteness_gives_another_no_float():
    barrier, outcomes = threading.Barrier(2), {}

    def tests(c):
        return [math.isnan(barrier.wait(10) * 0 + c[0]) for _ in range(20)]

    def converts(c):
        for _ in range(20):
            with pytest.raises(NonLinearError):
                float(barrier.wait(10) * 0 + c[0])

    def work(fn):
        try:
            outcomes[fn] = trace(fn, [1], cross_check=False).result
        except (NonLinearError, threading.BrokenBarrierError) as error:
            outcomes[fn] = type(error)

    def once(fn):  # a trace runs its function twice, and the other thread's only once
        done = []
        return lambda c: done[0] if done else done.append(fn(c)) or done[0]

    first = once(tests)
    threads = [threading.Thread(target=work, args=(fn,)) for fn in (first, converts)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert outcomes == {first: [False] * 20, converts: NonLinearError}
