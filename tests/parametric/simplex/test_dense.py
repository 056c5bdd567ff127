"""The dense tableau against z3, and its certificates in plain numbers."""

from operator import mul
from random import Random

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import constraints, satisfiable, variables

import blockopt
from linquery import Form
from linquery.driver import run
from linquery.oracles import ExactOracle
from parametric.prepare.ranges import fits
from parametric.simplex import dense
from parametric.simplex.dense import DenseTableau, first_tableau, optimize

N, M = 5, 3


def random_range(rng):
    low = rng.randint(-3, 2)
    return rng.choice([low, low, None]), rng.choice([low, low + 3, low + 9, None])


def program_of(A, lower, upper):
    sides = list(zip(lower[N:], upper[N:]))
    return blockopt.build_model([0] * N, A, sides, lower=lower[:N], upper=upper[:N]).program


def solved(tableau, A, c, lower, upper):
    """The tableau at the optimum, or None if there is no point. Either is checked."""
    vertex = run(optimize(tableau, Form.costs(N), lower, upper), ExactOracle(c))
    z, x = variables(program := program_of(A, lower, upper)), vertex.values[:N]
    if vertex.farkas is None:
        assert vertex.values[N:] == [sum(map(mul, row, x)) for row in A]
        assert fits(vertex.values, lower, upper)
        better = z3.Sum(list(map(mul, c, z))) > z3.RealVal(str(sum(map(mul, c, x))))
        assert not satisfiable(*constraints(program, z, ""), better)
        return vertex.tableau
    y = [vertex.farkas.get(N + i, 0) for i in range(len(A))]
    factors = [-sum(map(mul, y, column)) for column in zip(*A)] + y
    most = [a * (upper if a > 0 else lower)[j] for j, a in enumerate(factors) if a]
    assert sum(most) == sum(map(mul, factors, vertex.values)) == -vertex.deficit < 0
    return None


@pytest.mark.parametrize("patience", [3, -1], ids=["long steps", "Bland"])
@settings(max_examples=80)
@given(seed=st.integers(0, 10**6))
def test_a_plunge_with_new_rows_and_dropped_columns(patience, seed):
    rng = Random(seed)
    A = [[rng.choice([0, *range(-3, 4)]) for _ in range(N)] for _ in range(M)]
    c = [rng.randint(-2, 2) * (seed % 5 > 0) for _ in range(N)]
    lower, upper = map(list, zip(*[random_range(rng) for _ in range(N + M)]))
    tableau = DenseTableau.of(N)
    for row in A:
        tableau = tableau.with_row(dict(enumerate(row)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dense, "_PATIENCE", patience)
        tableau, ray = run(first_tableau(tableau, Form.costs(N), lower, upper), ExactOracle(c))
        if ray is not None:
            steps = [*ray, *(sum(map(mul, row, ray)) for row in A)]
            assert all((upper if a > 0 else lower)[j] is None for j, a in enumerate(steps) if a)
            assert sum(map(mul, c, ray)) > 0
            return
        while len(A) < M + 3 and (tableau := solved(tableau, A, c, lower, upper)):
            j = rng.randrange(N)
            if lower[j] is None:
                lower[j] = (upper[j] or 0) - 2
            else:
                upper[j] = lower[j]
            fixed = [j for j in tableau.nonbasic if j < N and lower[j] == upper[j] is not None]
            tableau = tableau.without({j: lower[j] for j in fixed})
            A.append([rng.randint(-2, 2) for _ in range(N)])
            tableau = tableau.with_row(dict(enumerate(A[-1])))
            lower, upper = [*lower, rng.randint(-9, 0)], [*upper, None]
