"""One function reads every float, as the number that its author meant."""

import random
from fractions import Fraction
from itertools import product

import gmpy2
import numpy as np
import pytest
import sympy
from gmpy2 import mpq

import linquery
from linquery.rationals import rational


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (1 / 3, "1/3"),
        (0.1 * 3, "3/10"),
        (1.1 * 50, "55"),
        (1.1 - 1, "1/10"),
        (1 + 2.0**-20, "1.0000009536743164"),
        (float(np.float32(0.1)), "1/10"),
        (4 / 3 - 1 / 6, "7/6"),
        (-1e-9 / 3, "-1/3000000000"),
        (1234.56 / 7, "30864/175"),
        (0.333333333333, "333333333333/1000000000000"),
        (0.999999999999999, "999999999999999/1000000000000000"),
        (2.0**60, str(2**60)),
        (1e23, str(10**23)),
        (np.float32(2**27), str(2**27)),
        (np.float32(0.1), "1/10"),
        (np.float32(0.333333), "333333/1000000"),
        (np.float32(1) / 3, "1/3"),
        (np.float16(0.1), "1/10"),
        (np.float16(65504), "65504"),
        (np.longdouble(1) / 3, "1/3"),
        (np.longdouble(0.1), "1/10"),
        (sympy.Float(0.1 * 3), "3/10"),
        (sympy.Float("0.1", 5), "1/10"),
        (sympy.Float("0.10000000000000000000001"), "10000000000000000000001/1" + "0" * 23),
        (gmpy2.mpfr(2) / 3, "2/3"),
        (Fraction(np.int64(3), 10), "3/10"),
    ],
)
def test_what_a_float_means(value, meant):
    assert rational(value) == mpq(meant) and type(rational(value)) in (int, mpq)


def test_typed_decimals_stay_and_computed_ones_come_back():
    draw = random.Random(0).randrange
    for _ in range(3000):
        text = f"{draw(1, 10 ** draw(1, 16))}e{draw(-20, 0)}"
        assert rational(float(text)) == mpq(text)
        p, q = draw(1, 1000), draw(1, 1000)
        assert rational(p / q) == mpq(p, q) and rational(p / 10 * (q / 100)) == mpq(p * q, 1000)


def test_a_domain_a_claim_and_a_result_read_a_third_alike():
    tree = linquery.explore(sum, 1, where=lambda c: [c[0] <= 1 / 3])
    assert linquery.verify(tree, lambda c, total: c[0] <= 1 / 3)
    assert linquery.verify(tree, lambda c, total: c[0] < 1 / 3).failure.counterexample == (
        mpq(1, 3),
    )
    tenth = np.float32(0.1)
    tree = linquery.explore(sum, 1, where=lambda c: [c[0] <= tenth])
    assert linquery.verify(tree, lambda c, total: tenth > c[0]).verdict == "invalid"
    run = linquery.trace(lambda c: [c[0] * (1 / 3), np.float32([0.1])], [0.1 * 3])
    assert run.result == [mpq(1, 10), [mpq(1, 10)]]


def test_grahams_bound_with_floats():
    def longest_first(c):
        loads = [0, 0]
        for job in c:
            loads[loads[1] < loads[0]] += job
        return max(loads)

    def best(c):
        loads = (sum(a * b for a, b in zip(c, split)) for split in product([0, 1], repeat=4))
        return min(max(load, sum(c) - load) for load in loads)

    jobs = linquery.explore(longest_first, 5, where=lambda c: map(sympy.Ge, c, [*c[1:], 0]))
    assert not linquery.verify(jobs, lambda c, span: c[0] == 0 or span < 7 / 6 * best(c)).valid
    assert linquery.verify(jobs, lambda c, span: span <= (4 / 3 - 1 / (3 * 2)) * best(c))
