from fractions import Fraction
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st
from polyhedra import vertices

from linquery.algebra.cones import Cone, dot, facets, opposite


def cut_by(rows, size):
    cone = Cone.whole(size)
    for row in rows:
        cone = cone.cut(row)
    return cone


def random_rows(rng, size):
    rows = [tuple(rng.randint(-1, 1) for _ in range(size)) for _ in range(rng.randint(0, 7))]
    return rows + [opposite(row) for row in rows if rng.random() < 0.1]


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_vertices_are_those_of_brute_force(seed):
    rng = Random(seed)
    n = rng.randint(1, 4)
    box = [(*(s * (j == k) for j in range(n)), -1) for k in range(n) for s in (1, -1)]
    rows = [*box, *random_rows(rng, n + 1)]
    rng.shuffle(rows)
    cone = cut_by(rows, n + 1)
    found = sorted(tuple(Fraction(a, ray[-1]) for a in ray[:-1]) for ray in cone.rays)
    assert not cone.lines and found == vertices([[*row[:-1], -row[-1]] for row in rows], n)


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_generators_are_canonical_and_their_facets_give_the_cone_back(seed):
    rng = Random(seed)
    size = rng.randint(1, 5)
    rows = random_rows(rng, size)
    cone = cut_by(rows, size)
    assert set(cut_by(rows[::-1], size).generators) == set(cone.generators)
    sides, equations = facets(cone.generators, size)
    assert len(sides) <= len(rows)
    for point in ([rng.randint(-2, 2) for _ in range(size)] for _ in range(60)):
        inside = all(dot(a, point) <= 0 for a in sides) and not any(
            dot(a, point) for a in equations
        )
        assert inside == all(dot(row, point) <= 0 for row in rows)
