from fractions import Fraction

import numpy as np
import pytest
import sympy

from linquery.errors import InputError
from proximity.inputs.matrices import integer_matrix, integer_vector
from proximity.structure.matrices import Matrix


@pytest.mark.parametrize("convert", [list, np.array, sympy.Matrix, lambda m: np.array(m, float)])
def test_every_kind_of_matrix_gives_plain_ints(convert):
    matrix = integer_matrix(convert([[1, -2, 0], [3, 4, -5]]))
    assert matrix == Matrix(((1, -2, 0), (3, 4, -5)), 3)
    assert {type(a) for row in matrix.rows for a in row} == {int}
    assert matrix.delta == 5


@pytest.mark.parametrize("empty", [np.zeros((0, 3)), sympy.zeros(0, 3)])
def test_a_matrix_without_rows_keeps_its_width(empty):
    assert integer_matrix(empty).columns == [(), (), ()]


def test_a_sympy_column_is_a_vector():
    assert integer_vector(sympy.Matrix([1, 2])) == (1, 2)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (3, "A must be a list of rows, not int"),
        ("12", "A must be a list of rows, not str"),
        ([1, 2], "row 0 of A must be a list of numbers"),
        ([{0: 1}], "row 0 of A must be a list of numbers, not dict"),
        ([[1, 2], [3]], "row 1 of A has length 1, but must have length 2"),
        ([[Fraction(1, 3)]], "entry 0 of row 0 of A is 1/3, not an integer"),
        ([[1, float("nan")]], "entry 1 of row 0 of A: .* not a finite number"),
        ([[sympy.Symbol("t")]], "t is not a rational number"),
    ],
)
def test_bad_matrices_are_named(matrix, message):
    with pytest.raises(InputError, match=message):
        integer_matrix(matrix, "A")
