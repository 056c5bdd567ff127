"""Wherever a solve is stopped, its point is feasible and its bound is not beyond the optimum."""

from dataclasses import replace
from itertools import count
from operator import mul
from random import Random

import pytest
from block_models import assignment, mixed_blocks
from random_models import integer_points, random_model
from searches import assert_proved, stopping_at

import blockopt
from parametric import Stopped

TURNS = """Min
 50 turn2 + pos1
Subject To
 50 turn0 + pos1 - pos0 >= 7
 50 turn1 - 50 turn0 + pos2 - pos1 >= 10
 pos2 - 2 half2 <= 0
 50 turn2 - 50 turn1 + pos1 - 2 half2 >= 9
General
 pos0 pos1 pos2 turn0 turn1 turn2 half2
End
"""


def stops(solve, rounds=None):
    """What a solve reports when it is stopped at each of these events, or at every one."""
    for last in rounds or count():
        try:
            solve(listener=stopping_at(last))
        except Stopped as stopped:
            yield stopped
        else:
            return


def test_a_bound_on_the_open_nodes_is_no_bound_on_the_best_point(tmp_path):
    (tmp_path / "turns.lp").write_text(TURNS)
    model = blockopt.read(tmp_path / "turns.lp")
    found = list(stops(lambda **own: blockopt.solve(model, **own), range(40, 800, 40)))
    assert max(one.bound for one in found if one.bound is not None) == 57 == found[-1].objective


def small_model(seed):
    rng = Random(seed)
    if seed % 2:
        return assignment(rng, 2, 5)
    return random_model(rng, [(2, 9)], integer=True, reach=1, wild=0, entries=6)


@pytest.mark.parametrize(
    ("seed", "method"), [*((seed, "auto") for seed in range(8)), (0, "megiddo"), (2, "npt")]
)
def test_every_round_against_enumeration(seed, method):
    model = small_model(seed)
    program, shift = model.program, seed % 3
    costs = [model.costs[0] + shift, *model.costs[1:]]
    moved = {"parameters": {"t": {program.names[0]: 1}}, "at": [shift]} if shift else {}
    values = {z: sum(map(mul, costs, z), program.offset) for z in integer_points(program)}
    sense = 1 if program.maximize else -1
    rounds = None if method == "auto" else (k**3 for k in count())
    for stopped in stops(lambda **own: blockopt.solve(model, method, **moved, **own), rounds):
        assert stopped.objective == (stopped.x and values[stopped.x])
        if stopped.bound is not None:
            assert all(sense * stopped.bound >= sense * value for value in values.values())


@pytest.mark.parametrize(("seed", "sense"), [(29, -1), (37, 1), (20, 1)])
def test_every_round_of_a_mixed_program_against_its_proved_optimum(seed, sense):
    drawn = mixed_blocks(Random(seed), 2)
    program = replace(drawn.program, maximize=sense > 0, offset=3)
    model = blockopt.Model(program, [-sense * a for a in drawn.costs])
    assert_proved(solution := blockopt.solve(model))
    found = list(stops(lambda **own: blockopt.solve(model, **own)))
    assert min(sense * one.bound for one in found if one.bound) == sense * solution.objective
    for x, objective in {(one.x, one.objective) for one in found if one.x}:
        assert objective == sum(map(mul, model.costs, x), 3)
        assert all(x[j].denominator == 1 for j in program.integer)
        sides = [(row.lower, row.activity(x), row.upper) for row in program.rows]
        for low, value, high in [*sides, *zip(program.lower, x, program.upper)]:
            assert (low is None or low <= value) and (high is None or value <= high)
