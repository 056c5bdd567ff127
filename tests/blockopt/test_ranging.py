from fractions import Fraction
from random import Random

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import constraints, satisfiable, variables
from random_models import random_model, treacherous_lp

from blockopt import build_model, cost_ranges, regions, solve
from linquery import InputError


@pytest.mark.parametrize("integer", [False, True])
@settings(max_examples=60)
@given(seed=st.integers(0, 10**6))
def test_x_is_optimal_at_each_end_and_not_beyond(integer, seed):
    open_sides = 0 if integer else seed % 3 / 3
    model = random_model(Random(seed), [(2, 4)], integer=integer, open_sides=open_sides, wild=0)
    solution = solve(model)
    if solution.status != "optimal":
        with pytest.raises(InputError, match="no cost ranges"):
            cost_ranges(solution)
        return

    def stays_optimal(name, cost):
        other = solve(model, costs={name: cost})
        value = sum(a * v for a, v in zip(other.costs, solution.x)) + model.program.offset
        return other.objective == value

    for name, ends in cost_ranges(solution).items():
        for end, outwards in zip(ends, (-1, 1)):
            assert stays_optimal(name, outwards * 10**12 if end is None else end)
            assert end is None or not stays_optimal(name, end + Fraction(outwards, 10**9))


@pytest.mark.parametrize("integer", [list(range(10)), list(range(8))], ids=["pure", "mixed"])
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_an_integer_point_outlives_its_certificate(integer, seed):
    rng = Random(seed)
    weights = [rng.randint(3, 20) for _ in range(10)]
    costs = [a + rng.randint(0, 9) for a in weights]
    model = build_model(costs, [weights], [sum(weights) // 2], upper=1, integer=integer)
    solution = solve(model)
    for j, (low, high) in enumerate(cost_ranges(solution, solution.program.names[:3]).values()):
        # The end is where the best point with the other value of x_j draws level.
        value = solution.x[j]
        ends = {side: [default] * 10 for side, default in (("lower", 0), ("upper", 1))}
        ends["lower"][j] = ends["upper"][j] = 1 - value
        other = build_model(costs, [weights], [sum(weights) // 2], integer=integer, **ends)
        lead = solution.objective - solve(other).objective
        assert (low, high) == ((costs[j] - lead, None) if value else (None, costs[j] + lead))


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_z3_confirms_the_ends_on_degenerate_and_badly_scaled_programs(seed):
    model = treacherous_lp(rng := Random(seed))
    solution = solve(model, rng.choice(["auto", "guided"]))
    if solution.status != "optimal":
        return
    z = variables(model.program)
    feasible, sense = constraints(model.program, z, ""), 1 if model.program.maximize else -1

    def is_beaten(j, cost):
        costs = [sense * (cost if k == j else a) for k, a in enumerate(model.costs)]
        value = sum(z3.RealVal(str(a)) * (v - z3.RealVal(str(b))) for a, v, b in zip(costs, z, x))
        return satisfiable(*feasible, value > 0)

    x, ranges = solution.x, list(cost_ranges(solution).values())
    for j in rng.sample(range(len(x)), 2):
        for end, outwards in zip(ranges[j], (-1, 1)):
            assert not is_beaten(j, outwards * 10**2000 if end is None else end)
            assert end is None or is_beaten(j, end + Fraction(outwards, 10**2000))


def test_a_degenerate_vertex_outlives_each_of_its_bases():
    model = build_model([3, 1], [[1, 1]], [2], upper=1, names=["a", "b"])
    assert cost_ranges(solve(model), ["b"]) == {"b": (0, None)}


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6))
def test_the_range_of_a_parameter_is_where_x_is_as_good_as_the_regions(seed):
    rng = Random(seed)
    model = random_model(rng, [(2, 4)], integer=seed % 3 == 0, wild=0)
    columns = {"t": [rng.randint(-2, 2) for _ in model.costs]}
    solution = solve(model, parameters=columns, at=[Fraction(rng.randint(-9, 9), 97)])
    pieces = regions(model, columns).regions
    same = [one.interval for one in pieces if one.objective == solution.objective_form]
    assert [cost_ranges(solution)["t"]] == (same or [(solution.at["t"],) * 2])
