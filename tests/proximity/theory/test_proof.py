from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_matrices import dot, matrices_of, norm, sign_compatible, times, vectors

from linquery.errors import InputError, LimitError
from proximity import fractional_blocks, proximity_report
from proximity.programs import nfold
from proximity.theory.faces import block_points, hull_vertex, minimal_face
from proximity.theory.naive_gap import naive_gap_family


@st.composite
def feasible_nfolds(draw):
    """A small n-fold program built around an integer point, and costs with many ties."""
    rng = draw(st.randoms(use_true_random=True))
    r, n = rng.choice([0, 1, 1, 2, 2, 2]), rng.randint(1, 4)
    As, Bs, points = [], [], []
    for _ in range(n):
        t = rng.randint(1, 3)
        As.append([[rng.randint(-3, 3) for _ in range(t)] for _ in range(r)])
        Bs.append([[rng.choice([-2, -1, 1, 2]) for _ in range(t)]] if t > 1 else [])
        points.append([rng.randint(-1, 2) for _ in range(t)])
    b0 = [sum(column) for column in zip(*map(times, As, points))]
    problem = nfold(As, Bs, b0, list(map(times, Bs, points)), -1, 2, maximize=rng.random() < 0.5)
    spread = rng.choice([0, 1, 5, 5])
    return problem, [rng.randint(-spread, spread) for _ in problem.program.names]


def optimal_points(problem, c):
    program = problem.program
    points = (sum(parts, ()) for parts in product(*map(block_points, problem.blocks)))
    feasible = [z for z in points if all(row.activity(z) == row.lower for row in program.rows)]
    best = (max if program.maximize else min)(dot(c, z) for z in feasible)
    return [z for z in feasible if dot(c, z) == best]


def distance(u, v):
    return norm(a - b for a, b in zip(u, v))


@settings(max_examples=100)
@given(feasible_nfolds())
def test_every_step_of_the_proof_holds(case):
    problem, c = case
    report = proximity_report(problem, c)
    r, x, y, z = report.r, report.x, report.y, report.z
    assert all(claim.found <= claim.bound for claim in report.claims)
    assert set(fractional_blocks(problem, x)) <= set(report.non_vertex_blocks)

    optima = optimal_points(problem, c)
    assert z in optima
    assert distance(y, z) == min(distance(y, other) for other in optima)
    assert report.true_distance == min(distance(x, other) for other in optima)

    for i, block in enumerate(problem.blocks):
        assert distance(x[block.columns], y[block.columns]) <= r**2 * report.G
        difference = [a - b for a, b in zip(y, z)][block.columns]
        elements = [step.element for step in report.steps if step.block == i]
        assert all(sign_compatible(h, difference) for h in elements)
        assert [sum(h[k] for h in elements) for k in range(len(difference))] == difference

    sums = {(0,) * r}
    for step in report.steps:
        assert tuple(-a for a in step.image) not in sums  # Lemma 8
        sums |= {tuple(a + b for a, b in zip(total, step.image)) for total in sums}


@given(matrices_of(2, 3, 2), vectors(2, -2, 2))
def test_block_points_agree_with_the_whole_box(B, b):
    block = nfold([], B, [], [b], lower=[-2, 0, -1], upper=[1, 2, 1]).blocks[0]
    box = product(range(-2, 2), range(3), range(-1, 2))
    assert block_points(block) == [p for p in box if times(B, p) == b]


def test_minimal_faces_of_a_triangle():
    triangle = [(u, v) for u in range(4) for v in range(4 - u)]
    assert minimal_face(triangle, (0, 3)) == [(0, 3)]
    assert minimal_face(triangle, (1, 2)) == [(0, 3), (1, 2), (2, 1), (3, 0)]
    assert minimal_face(triangle, (1, 1)) == triangle
    with pytest.raises(InputError, match=r"\(2, 2\) is not in the integer hull"):
        minimal_face(triangle, (2, 2))


def test_the_hulls_close_the_gap_of_proposition_3():
    family = naive_gap_family(7)
    assert hull_vertex(family.problem, family.cost) == family.integer_optimum
    with pytest.raises(InputError, match="not in the integer hull"):
        proximity_report(family.problem, family.cost, family.naive_optimum)


def test_an_optimum_that_is_no_vertex_breaks_the_claims():
    problem = nfold([[1]], [], [3], [[]] * 6, upper=1)
    lemma_5 = proximity_report(problem, [1] * 6, [Fraction(1, 2)] * 6).claims[0]
    assert (lemma_5.found, lemma_5.bound) == (6, 1)


@pytest.mark.parametrize(
    ("problem", "error", "message"),
    [
        (nfold([[2]], [], [1], [[]], upper=1), InputError, "no integer solution"),
        (nfold([[2]], [], [4], [[]], upper=1), InputError, "no integer solution"),
        (nfold([[1]], [], [1], [[]]), InputError, "variable 0 needs finite bounds"),
        (nfold([[1]], [], [1], [[]], upper=10**9), LimitError, "too large to enumerate"),
    ],
)
def test_programs_without_a_report(problem, error, message):
    with pytest.raises(error, match=message):
        proximity_report(problem, [1])
