from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from blockopt.build import build_model
from blockopt.model import Model
from linquery.errors import InputError
from linquery.program import Program, Row


def test_every_argument():
    model = build_model(
        [1, Fraction(1, 2), "1/3"],
        [[1, 1, 0.0], {"a": 2, 1: 0}, [0, 0, 1], {"c": 1}],
        [4, (None, 3), 1, -inf],
        ["=", "=", "≥", ">="],
        lower=[-inf, None, 1],
        upper=5,
        maximize=False,
        integer=["a", 2],
        names=["a", "b", "c"],
        row_names=["p", "q", "r", "s"],
        blocks=[["q"], [], [2, "s"]],
        offset=0.1,
        name="plan",
    )
    rows = (
        Row("p", {0: 1, 1: 1}, 4, 4),
        Row("q", {0: 2}, None, 3),
        Row("r", {2: 1}, 1, None),
        Row("s", {2: 1}, None, None),
    )
    program = Program(("a", "b", "c"), (None, None, 1), (5, 5, 5), rows, False, mpq(1, 10), {0, 2})
    assert model == Model(program, (1, mpq(1, 2), mpq(1, 3)), ((1,), (2, 3)), "plan")


def exact_matrix(rows):
    return sympy.Matrix(rows).applyfunc(lambda v: v if v.is_infinite else sympy.Rational(str(v)))


@pytest.mark.parametrize("make", [np.array, np.float32, exact_matrix, sympy.Matrix])
def test_arrays_and_matrices(make):
    c, A, b, upper = [0.1, 2], [[1, 0], [0.3, 4]], [5, 6], [inf, 1]
    model = build_model(make(c), make(A), make(b), upper=make(upper))
    assert model == build_model(c, A, b, upper=upper)
    assert model.program.rows[1] == Row("r1", {0: mpq(3, 10), 1: 4}, None, 6)
    assert type(model.costs[1]) is int


@pytest.mark.parametrize("make", [list, np.array, sympy.Matrix])
def test_ranges_as_a_matrix_of_two_columns(make):
    for b in ([[1, 2]], [[1, 2], [3, 4]]):
        rows = build_model([1], [[1]] * len(b), make(b)).program.rows
        assert [[row.lower, row.upper] for row in rows] == b


def test_sparse_matrices():
    sparse = pytest.importorskip("scipy.sparse")
    A = [[0, 0.1], [2, 0]]
    assert build_model([1, 1], sparse.csr_matrix(A), [1, 2]) == build_model([1, 1], A, [1, 2])


@pytest.mark.parametrize(
    ("integer", "expected"),
    [(True, {0, 1, 2}), (False, set()), (np.array([True, False, True]), {0, 2}), ({"x1"}, {1})],
)
def test_integer(integer, expected):
    assert build_model([1, 1, 1], integer=integer).program.integer == expected


def test_sympy_symbols_as_names():
    x, y = sympy.symbols("x y")
    program = build_model([1, 1], [{y: 2}], [1], names=[x, y]).program
    assert (program.names, program.rows[0].terms) == (("x", "y"), {1: 2})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"c": 3}, "c must be a list"),
        ({"c": {0: 1, 1: 2}}, "c must be a list"),
        ({"c": [1, nan]}, 'entry 1 of c: "nan"'),
        ({"A": [[1, 2], [3]]}, "row 1 of A has length 1, but must have length 2"),
        ({"A": [1, 2]}, "row 0 of A must be a list"),
        ({"A": [[1, 2], [inf, 0]]}, "entry 0 of row 1 of A"),
        ({"A": [{"z": 1}, {}]}, 'row 0 of A: there is no variable "z"'),
        ({"A": [{"x0": 1, 0: 1}, {}]}, "twice"),
        ({"b": [1]}, "b has length 1, but must have length 2"),
        ({"b": [1, (1, 2, 3)]}, "entry 1 of b has length 3"),
        ({"senses": "<"}, 'the sense of row 0 is "<"'),
        ({"lower": inf}, 'lower bound 0: "inf" is not a finite'),
        ({"upper": [1, nan]}, "upper bound 1"),
        ({"maximize": "min"}, "True or False"),
        ({"offset": nan}, "offset"),
        ({"integer": [1, 1]}, "use True and False"),
        ({"integer": [1, 0]}, "use True and False"),
        ({"integer": [-1]}, "not between 0 and 1"),
        ({"names": ["a", "a"]}, '"a" twice'),
        ({"row_names": ["a", ""]}, "empty name"),
        ({"blocks": [[0], [1]]}, '"x0" is shared by two blocks, in the rows "r0" and "r1"'),
        ({"blocks": [[0, "r0"]]}, 'row "r0" twice'),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError) as caught:
        build_model(**{"c": [1, 2], "A": [[1, 2], [3, 0]], "b": [1, 2], **change})
    assert cause in str(caught.value)
