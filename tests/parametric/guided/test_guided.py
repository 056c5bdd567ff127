"""The method `guided`, and replay through the guide, whatever the guide proposes."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import count
from random import Random

import highspy
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lp_reference import assert_certified, assert_solves_lp
from one_rule import assert_needs_only_the_answers
from random_models import treacherous_lp

import blockopt
import parametric
from blockopt import build_model, solve
from linquery import verify
from linquery.replaying.guide import Guide, Proposal

SEEDS = st.integers(0, 10**6)


def misled(patch, kind, rng):
    def junk(guide, costs, start, monitor):
        size = len(costs) + len(guide._program.rows)
        if rng.random() < 0.3:
            return None
        share = rng.choice([0, 0.3, 0.5, 1])
        return Proposal(*(np.array([rng.random() < share for _ in range(size)]) for _ in "bu"))

    if kind == "junk":
        patch.setattr(Guide, "propose", junk)
    elif kind == "broken":
        patch.setattr(highspy.Highs, "getSolution", lambda _: 1 / 0)


@pytest.mark.parametrize("guide", ["honest", "junk", "broken"])
@settings(max_examples=40)
@given(seed=SEEDS)
def test_every_answer_is_right_and_proved(guide, seed):
    model = treacherous_lp(rng := Random(seed))
    with pytest.MonkeyPatch.context() as patch:
        misled(patch, guide, rng)
        solution = solve(model, "guided")
    assert_solves_lp(solution)
    assert_needs_only_the_answers(solution)
    assert solution.stats.rounds <= 1
    assert verify(solution.tree, model=model).verdict == "proved"


@pytest.mark.parametrize("guide", ["honest", "junk", "broken"])
@settings(max_examples=25)
@given(seed=SEEDS)
@example(seed=100564)  # the winner of a tie is far beyond every bound
def test_replay_gives_the_x_of_a_solve(guide, seed):
    model = treacherous_lp(rng := Random(seed))
    tree = solve(model).tree
    factors = [0, 1, 1, 1, -1, 2, 1 + Fraction(1, 10**14)]
    table = [[a * rng.choice(factors) for a in model.costs] for _ in range(4)]
    with pytest.MonkeyPatch.context() as patch:
        misled(patch, guide, rng)
        replays = tree.replay_many(table * 2)
    for replay, solution in zip(replays, [solve(model, costs=costs) for costs in table] * 2):
        assert (replay.status, replay.x) == (solution.status, solution.x)
        assert replay.objective == solution.objective
        assert_certified(replay, model.program)


@settings(max_examples=15)
@given(seed=SEEDS)
def test_its_tree_is_replayed_and_grown_from_a_file(seed, tmp_path_factory):
    model = treacherous_lp(rng := Random(seed))
    parameters = rng.choice([None, {"t": [a * rng.randint(-1, 1) for a in model.costs]}])
    path = tmp_path_factory.getbasetemp() / "guided.json"
    solve(model, "guided", parameters=parameters).tree.save(path)
    tree = blockopt.load(path)
    for grow in (False, True, True):
        values = [(a or 1) * rng.randint(-2, 3) for a in tree.costs]
        replay = tree.replay(values, grow=grow)
        assert replay.objective == solve(model, costs=replay.costs).objective
        assert not grow or tree.replay(values).followed
    assert verify(tree).verdict == "proved"


@pytest.mark.parametrize(
    ("arguments", "status", "objective"),
    [
        (([1, 1 + Fraction(1, 10**15)], [[1, 1]], [1], "<="), "optimal", 1 + Fraction(1, 10**15)),
        (([1], [[1], [-1]], [1, -1 - Fraction(1, 10**12)], "<="), "infeasible", None),
        (([1, Fraction(1, 10**14) - 1], [[1, -1]], [1], "<="), "unbounded", None),
        (([1], [[Fraction(1, 10**14)]], [1], "<="), "optimal", 10**14),
        (([10**400], [[10**500]], [10**600], "<="), "optimal", 10**500),
    ],
)
def test_where_floats_are_wrong(arguments, status, objective):
    solution = solve(build_model(*arguments), "guided")
    assert (solution.status, solution.objective) == (status, objective)
    assert verify(solution.tree)


def test_it_says_whether_it_read_the_costs():
    lp = parametric.BlockLP([parametric.Interval(0, 1)] * 3, [[2, 3, 4]], [4], "<=")
    solution = parametric.solve(lp, [5, 6, 4], "guided")
    assert solution.objective == 9 and "read the costs" in solution.to_dict()["notes"][0]
    assert pickle.loads(pickle.dumps(solution.tree)).explore().complete
    knapsack = solve(build_model([5, 6, 4], [[2, 3, 4]], [4], upper=1, integer=True), "guided")
    assert knapsack.objective == 6 and "default method ran in place of guided" in knapsack.notes[0]


def test_a_limit_names_it_only_where_it_would_help():
    for integer, method in ((False, "auto"), (True, "auto"), (True, "npt")):
        with pytest.raises(parametric.Stopped) as stopped:
            model = build_model([5, 6], [[2, 3]], [4], upper=1, integer=integer)
            solve(model, method, time_limit=0)
        assert ("guided" in str(stopped.value)) == (method == "auto")


def test_a_limit_stops_the_guide(real_files):
    model, started = blockopt.read(real_files / "netlib-large/dfl001.mps.gz"), time.monotonic()
    with pytest.raises(parametric.Stopped, match="time limit"):
        solve(model, "guided", time_limit=0.4)
    assert time.monotonic() - started < 4


@pytest.mark.parametrize(("name", "optimum"), [("etamacro", -755.71523), ("grow15", -106870941.3)])
def test_netlib(real_files, name, optimum):
    solution = solve(model := blockopt.read(real_files / f"netlib/{name}.mps.gz"), "guided")
    assert float(solution.objective) == pytest.approx(optimum, rel=1e-7)
    assert verify(solution.tree, model=model)


@pytest.mark.parametrize("guide", ["honest", "junk"])
@settings(max_examples=20)
@given(seed=SEEDS)
@example(seed=100303)  # numbers of just 64 bits, which numpy would make floats of
def test_the_map_of_one_parameter_has_the_x_of_a_solve(guide, seed):
    model = treacherous_lp(rng := Random(seed))
    parameters = {"t": [(a or 1) * rng.randint(-2, 2) for a in model.costs]}
    where = rng.choice([None, "t >= 0", "t <= 1", "-1 <= t <= 2"])
    with pytest.MonkeyPatch.context() as patch:
        misled(patch, guide, rng)
        tree = blockopt.regions(model, parameters, where=where, max_regions=rng.randint(1, 4))
        assert tree.explore().complete and verify(tree).verdict == "proved"
    for leaf in tree.leaves:
        assert_solves_lp(solution := solve(model, parameters=parameters, at=leaf.witness))
        assert leaf.result.status == solution.status
        if solution.status == "optimal":
            assert leaf.result.objective.evaluate(leaf.witness) == solution.objective
            has_best_tie = None not in model.program.lower + model.program.upper
            assert leaf.result.x == solution.x or not has_best_tie


def test_a_saved_map_depends_neither_on_workers_nor_on_the_clock(tmp_path, monkeypatch):
    rng, ticks = Random(0), count(step=0.01)
    rows = [[rng.randint(0, 3) for _ in range(12)] for _ in range(3)]
    model = build_model([rng.randint(0, 4) for _ in range(12)], rows, [6] * 3, upper=1)
    parameters = {t: [rng.randint(-2, 2) for _ in range(12)] for t in "st"}
    blockopt.regions(model, parameters).save(tmp_path / "first.json")
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks))
    with ThreadPoolExecutor(2) as executor:
        blockopt.regions(model, parameters, executor=executor).save(tmp_path / "second.json")
    assert (tmp_path / "first.json").read_bytes() == (tmp_path / "second.json").read_bytes()
