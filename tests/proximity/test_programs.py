from math import inf

import numpy as np
import pytest
import sympy

from linquery.errors import InputError
from proximity.programs import bounded_treedepth, few_rows, nfold, tree_fold
from proximity.structure.forests import check_forest


def dense(problem):
    """The rows with their right-hand sides, after checking what every front end promises."""
    program = problem.program
    columns = range(len(program.names))
    assert check_forest([row.terms for row in program.rows], problem.parents) == problem.parents
    assert program.integer == set(columns)
    assert len({row.name for row in program.rows}) == len(program.rows)
    assert all(row.lower == row.upper and all(row.terms.values()) for row in program.rows)
    return [[*(row.terms.get(j, 0) for j in columns), row.lower] for row in program.rows]


def test_few_rows():
    problem = few_rows(
        np.array([[1, 0], [0, 0], [0, -2]]),
        [3, 0, 4],
        lower=[-inf, -1],
        upper=[5, None],
        maximize=False,
        names=["a", "b"],
    )
    program = problem.program
    assert dense(problem) == [[1, 0, 3], [0, 0, 0], [0, -2, 4]]
    assert problem.parents == (None, 0, 1)
    assert (program.lower, program.upper) == ((None, -1), (5, None))
    assert (program.names, program.maximize) == (("a", "b"), False)


def test_a_given_tree_is_checked_and_kept():
    A = [[1, 1, 0], [0, 1, 1], [0, 0, 1]]
    assert bounded_treedepth(A, [1, 1, 1], tree=[None, 0, 1]).parents == (None, 0, 1)
    with pytest.raises(InputError, match="rows 1 and 2 share column 2"):
        bounded_treedepth(A, [1, 1, 1], tree=[None, 0, 0])


def test_blocks_of_different_sizes():
    problem = nfold(
        [[[1, 2], [0, 1]], [[3], [0]], [[4, 5], [6, 7]]],
        [[[1, 1], [1, -1]], [], [[0, 2]]],
        [8, 9],
        [[2, 0], [], [4]],
        upper=[[1, 2], [3], [4, None]],
    )
    assert dense(problem) == [
        [1, 2, 3, 4, 5, 8],
        [0, 1, 0, 6, 7, 9],
        [1, 1, 0, 0, 0, 2],
        [1, -1, 0, 0, 0, 0],
        [0, 0, 0, 0, 2, 4],
    ]
    assert problem.parents == (None, 0, 1, 2, 1)
    assert [(b.offset, b.upper) for b in problem.blocks] == [(0, (1, 2)), (2, (3,)), (3, (4, None))]
    assert problem.split(range(5)) == [(0, 1), (2,), (3, 4)]


@pytest.mark.parametrize("convert", [list, np.array, sympy.Matrix])
def test_one_matrix_stands_for_all_blocks(convert):
    A, B = [[1, 2]], [[3, 4]]
    expected = nfold([A, A], [B, B], [5], [[6], [7]], upper=[1, 2, 1, 2])
    assert nfold(convert(A), [convert(B)] * 2, convert([5]), [[6], [7]], upper=[1, 2]) == expected
    assert nfold(np.array([A, A]), B, [5], convert([[6], [7]]), upper=[[1, 2]] * 2) == expected


def test_no_linking_rows():
    problem = nfold([], [[1, 1]], [], [[1], [2]])
    assert dense(problem) == [[1, 1, 0, 0, 1], [0, 0, 1, 1, 2]]
    assert problem.parents == (None, None)


def test_tree_fold():
    tree = ([9], [([5], [([1], []), ([2], [])]), ([4], [([3], [])])])
    problem = tree_fold([[[[1]], [[2]], [[3]]], [[4]], [[5]]], tree)
    assert dense(problem) == [
        [1, 2, 3, 9],
        [4, 4, 0, 5],
        [5, 0, 0, 1],
        [0, 5, 0, 2],
        [0, 0, 4, 4],
        [0, 0, 5, 3],
    ]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: few_rows([[1]], [1, 2]), "b has length 2, but must have length 1"),
        (lambda: few_rows([[1]], [1], upper=[1, 2]), "upper has length 2"),
        (lambda: few_rows([[1]], [1], lower=inf), "lower: .* not a finite number"),
        (lambda: few_rows([[1, 1]], [1], names=["a", "a"]), 'names has "a" twice'),
        (lambda: few_rows([[1, 1]], [1], names=["a"]), "names has length 1"),
        (lambda: nfold([[[1]]], [[1]], [1], [[1], [1]]), "A_blocks has length 1"),
        (lambda: nfold([[1, 1]], [[1]], [1], [[1]]), "block 0 has 2 variables, but 1 in B_blocks"),
        (lambda: nfold([[1]], [[1]], [1, 2], [[1]]), '"link" has length 2, but .* has 1 rows'),
        (lambda: nfold([[1]], [[1]], [1], [1]), r"b_blocks\[0\] must be a list of numbers"),
        (lambda: tree_fold([[[1]], [[1]]], ([1], [])), "node is on level 0 and has 0 subtrees"),
        (lambda: tree_fold([], ([1], [])), "an entry for each level"),
    ],
)
def test_bad_input_is_explained(build, message):
    with pytest.raises(InputError, match=message):
        build()
