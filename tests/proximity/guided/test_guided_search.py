"""The method `guided` on integer programs, with starts, gaps and replay."""

import threading
from dataclasses import replace
from fractions import Fraction
from operator import mul
from random import Random

import numpy as np
import pytest
from block_models import along_a_free_ray, assignment, packing
from lp_reference import assert_right
from mixed_models import best_value, corners, cut_at_once, lot_sizing, mixed
from one_rule import assert_needs_only_the_answers
from random_models import random_model
from searches import assert_proved, kinds
from vipr_reader import assert_exports

import blockopt
import linquery
import proximity
from linquery import InputError, monitor
from linquery.certificates.steps import Derived
from linquery.checker.steps import StepChecker
from linquery.program import Answer
from linquery.replaying import guide
from proximity.auto import exhaustive
from proximity.cuts import restart
from proximity.guided import searches

READ = ("The method guided read the costs to find this answer, and then proved it exactly.",)


@pytest.fixture(autouse=True)
def nothing_is_tiny(monkeypatch):
    monkeypatch.setattr(exhaustive, "TINY", 0)


@pytest.mark.parametrize("cuts", [False, True])
def test_it_matches_enumeration_and_others_can_check_it(cuts, monkeypatch):
    if cuts:
        cut_at_once(monkeypatch)
    found = set()
    for seed in range(60):
        solution = blockopt.solve(model := mixed(Random(seed + 1000 * cuts)), "guided")
        assert solution.objective == best_value(model) and solution.notes == READ
        assert_proved(solution)
        assert_exports(solution)
        found |= kinds(solution.answer.certificate) if solution.answer.certificate else set()
    assert {"derived", "derived.uses" if cuts else "combination.fixed"} <= found


def test_open_bounds_and_rays():
    statuses = set()
    for seed in range(40):
        model = random_model(Random(seed), [(2, 4)], integer="some", open_sides=0.5, wild=0.1)
        assert_right(solution := blockopt.solve(model, "guided"))
        assert_proved(solution)
        statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}
    model = along_a_free_ray(Random(3))
    assert blockopt.solve(model, "guided").objective == blockopt.solve(model).objective


@pytest.mark.parametrize("part", ["duals", "point", "farkas", "run"])
def test_a_wrong_guide_costs_only_time(part, monkeypatch):
    rng, true = np.random.default_rng(0), getattr(guide.NodeGuide, part)

    def wrong(*arguments):
        found = true(*arguments)
        if part == "run":
            return (rng.choice(["optimal", "infeasible", "cut off", "failed"]), *found[1:])
        return found + rng.choice([0, 1e-7, 0.3]) * rng.standard_normal(len(found))

    monkeypatch.setattr(guide.NodeGuide, part, wrong)
    cut_at_once(monkeypatch)
    for seed in range(12):
        solution = blockopt.solve(model := mixed(Random(seed)), "guided", time_limit=30)
        assert solution.objective == best_value(model) and solution.notes == READ


def test_a_proposed_point_is_checked_and_its_thread_ends(monkeypatch):
    model, asked = lot_sizing(Random(2)), []
    expected, true = blockopt.solve(model, "guided").objective, guide.PointSearch.result
    monkeypatch.setattr(searches, "_HEAD_START", 0)
    monkeypatch.setattr(searches, "_FIRST_WAIT", 1)
    for x in (None, (0,) * 54, (7,) * 54, (1,) * 54):

        def result(*arguments, x=x):
            asked.append(true(*arguments))
            return asked[-1] if x is None else Answer("optimal", x)

        monkeypatch.setattr(guide.PointSearch, "result", result)
        assert blockopt.solve(model, "guided").objective == expected
    assert [one.status for one in asked] == ["optimal"] * 4
    for thread in [one for one in threading.enumerate() if one.name == "HiGHS"]:
        thread.join(10)
        assert not thread.is_alive()


def test_a_false_proof_is_not_believed(monkeypatch):
    model = lot_sizing(Random(2), 2, 4)
    expected = blockopt.solve(model).objective
    monkeypatch.setattr(searches.GuidedRelaxation, "_closed", lambda self, relaxed: relaxed)
    solution = blockopt.solve(model, "guided")
    assert solution.objective == expected and "had no proof" in solution.notes[-1]


@pytest.mark.parametrize("size", [10**15, 10**400])
def test_costs_that_floats_cannot_tell_apart(size):
    costs, weights = [size * w + k % 3 for k, w in enumerate(range(11, 20))], range(11, 20)
    model = blockopt.build_model(costs, [list(weights)], [58], upper=1, integer=True)
    solution = blockopt.solve(model, "guided")
    assert solution.objective == best_value(model) and solution.notes == READ
    assert_exports(solution)


def test_hulls_serve_where_they_are_far_stronger():
    for model in (packing(Random(1), 14, 9), assignment(Random(1))):
        solution = blockopt.solve(model, "guided", time_limit=60)
        assert solution.objective == blockopt.solve(model).objective and solution.notes == READ
        assert_proved(solution)


def test_its_tree_holds_while_the_costs_move_in_favour_of_x():
    model = blockopt.build_model([5, 6, 9, 4], [[2, 3, 4, 3]], [6], upper=1, integer=True)
    solution = blockopt.solve(model, "guided")
    assert solution.x == (1, 0, 1, 0) and solution.stats.rounds == 1
    assert isinstance(solution.answer.certificate.root, Derived)
    assert_needs_only_the_answers(solution)
    assert solution.tree.replay([12, 1, 18, 8]).how == "path"
    assert solution.tree.replay([5, 20, 9, 4]).x == (1, 1, 0, 0)
    assert linquery.verify(solution.tree.explore(max_leaves=5)).valid


def test_replay_keeps_the_cuts_and_proves_each_answer(monkeypatch, tmp_path):
    rng, strengthenings, true = Random(0), [], restart.strengthened
    model = lot_sizing(rng, 4, 8)
    monkeypatch.setattr(searches, "_HEAD_START", 10**12)  # the guided tree alone
    blockopt.solve(model, "guided").tree.save(tmp_path / "tree.json")
    tree = blockopt.load(tmp_path / "tree.json")
    scenarios = [[a * Fraction(rng.randint(90, 110), 100) for a in model.costs] for _ in range(4)]
    expected = [blockopt.solve(model, "guided", costs=c).objective for c in scenarios]
    monkeypatch.setattr(restart, "strengthened", lambda p: strengthenings.append(p) or true(p))
    replays = tree.replay_many(scenarios)
    assert [(one.how, one.objective) for one in replays] == [("warm", a) for a in expected]
    assert not strengthenings
    assert_exports(replays[-1], tree.export("vipr", at=scenarios[-1]))


@pytest.mark.parametrize("in_parameters", [False, True])
def test_replay_checks_the_proof_of_an_answer_that_it_finds_once(in_parameters, monkeypatch):
    model, checked, true = lot_sizing(Random(5), 2, 5), [], StepChecker.conditions
    moves = {"t": {f"x{j}": 10 for j in range(0, 30, 3)}}
    options = {"parameters": moves, "at": [0]} if in_parameters else {}
    tree = blockopt.solve(model, "guided", **options).tree

    def costs(t):
        return [
            a + t * moves["t"].get(name, 0) for name, a in zip(model.program.names, model.costs)
        ]

    def replay(t):
        return tree.replay(at=[t]) if in_parameters else tree.replay(costs(t))

    best = {t: blockopt.solve(model, costs=costs(t)).objective for t in (90, 7, -5)}
    assert replay(90).how == "warm"
    monkeypatch.setattr(StepChecker, "conditions", lambda *a: checked.append(a) or true(*a))
    assert replay(90).how != "warm" and not checked
    assert {t: replay(t).objective for t in best} == best


def test_an_interruption_while_its_thread_starts_stops_highs(monkeypatch):
    model, start, cancelled, cancel = (
        lot_sizing(Random(2)),
        threading.Thread.start,
        [],
        guide._cancel,
    )

    def interrupted(thread):
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    monkeypatch.setattr(guide, "_cancel", lambda highs: cancelled.append(cancel(highs)))
    with pytest.raises(KeyboardInterrupt):
        guide.PointSearch(model.program, model.costs, None)
    assert cancelled


def test_regions_of_a_mixed_program_are_proved():
    model = lot_sizing(Random(5), 2, 5)
    tree = blockopt.regions(
        model, {"t": {f"x{j}": 10 for j in range(0, 30, 3)}}, where=["-5 <= t <= 90"]
    )
    assert len(tree.regions) > 1 and linquery.verify(tree, budget=0).verdict == "proved"
    assert (
        tree.replay(at=[7]).objective
        == blockopt.solve(model, costs=tree.parameters.costs([7])).objective
    )


@pytest.mark.parametrize("method", ["auto", "guided", "megiddo", "npt"])
def test_a_start_is_judged_and_is_kept_if_it_is_optimal(method):
    problem, c = proximity.few_rows([[2, 2, 2, 3, 1]], [5], upper=1), [4, 4, 4, 5, 0]
    for start in ((1, 0, 0, 1, 0), (0, 0, 1, 1, 0), (0, 1, 0, 1, 0)):
        solution = proximity.solve(problem, c, method, start=start)
        assert (solution.start.verdict, solution.x) == ("optimal", start)
        assert_proved(solution)
    worse = proximity.solve(problem, c, method, start=(1, 1, 0, 0, 1))
    assert (worse.start.verdict, worse.start.gap, worse.objective) == ("suboptimal", 1, 9)
    assert proximity.solve(problem, c, method, start={"x0": 1}).start.verdict == "infeasible"


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_a_gap_ends_at_a_true_bound(method):
    stopped = 0
    for seed in range(60):
        rng = Random(seed)
        model, gap = mixed(rng, 5, rng.choice([0, 0, 1])), Fraction(rng.choice([1, 3, 10]), 10)
        start = min(corners(model.program), default=None) if seed % 2 else None
        solution, best = blockopt.solve(model, method, gap=gap, start=start), best_value(model)
        if solution.status != "limit":
            assert solution.objective == solution.bound == best
            continue
        stopped += 1
        low, high = (solution.objective, solution.bound)[:: 1 if model.program.maximize else -1]
        assert low <= best <= high and 0 < high - low <= gap * abs(solution.objective)
        assert solution.to_dict(str)["bound"] == str(solution.bound)
        assert not solution.start or solution.start.verdict in ("feasible", "suboptimal")
        with pytest.raises(InputError, match="ends on its gap has no tree"):
            _ = solution.tree
    assert stopped >= 8


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_tables_stop_at_a_gap_too(method):
    rng = Random(1)
    weights = [rng.randint(100, 900) for _ in range(200)]
    costs = [w + rng.randint(0, 50) for w in weights]
    model = blockopt.build_model(costs, [weights], [sum(weights) // 2], upper=1, integer=True)
    model = replace(model, program=replace(model.program, offset=5))
    solution, best = blockopt.solve(model, method, gap=0.01), blockopt.solve(model).objective
    assert solution.status == "limit"
    assert solution.objective <= best <= solution.bound <= 1.01 * solution.objective


@pytest.mark.parametrize("gap", [-0.1, 5, "much"])
def test_a_gap_is_a_fraction(gap):
    with pytest.raises(InputError, match="the gap"):
        blockopt.solve(mixed(Random(0)), gap=gap)


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_a_listener_hears_true_points_and_bounds(method, monkeypatch):
    monkeypatch.setattr(monitor, "_INTERIM_INTERVAL", 0)
    model, events = lot_sizing(Random(3), 2, 5), []
    best = blockopt.solve(model, method, listener=events.append).objective
    both = [e for e in events if isinstance(e, linquery.Interim) and e.x and e.bound is not None]
    assert both
    for event in both[:: len(both) // 20 + 1]:
        value = sum(map(mul, model.costs, event.x))
        assert min(value, event.bound.evaluate(model.costs)) <= best <= value


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_the_bound_so_far_heeds_what_a_gap_has_conceded(method, monkeypatch):
    monkeypatch.setattr(monitor, "_INTERIM_INTERVAL", 0)
    for rng in map(Random, range(6)):
        rows = [[rng.randint(10, 99) for _ in range(16)] for _ in range(3)]
        costs, sides = [rng.randint(50, 99) for _ in range(16)], [sum(row) // 3 for row in rows]
        model, events = blockopt.build_model(costs, rows, sides, upper=1, integer=True), []
        blockopt.solve(model, method, gap=0.08, listener=events.append)
        last = [e for e in events if isinstance(e, linquery.Interim) and e.bound is not None][-1]
        value = max(sum(map(mul, costs, last.x or ())), last.bound.evaluate(costs))
        assert value >= blockopt.solve(model, "guided").objective


def test_the_answer_at_a_gap_proves_no_leaf():
    solution = blockopt.solve(lot_sizing(Random(3), 2, 5), "guided", gap=0.5)
    assert solution.status == "limit"
    answer, rest = replace(solution.answer, status="optimal"), {"program": solution.program}
    tree = linquery.Tree.from_path(solution.path, answer, costs=solution.costs, **rest)
    assert linquery.verify(tree).verdict == "invalid"


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_only_the_bound_at_a_gap_can_hinge_on_rounding(method):
    rows = [[5.333333333333333, 7, 4, 6.142857142857143, 4, 5, 7, 2**0.5]]
    options = {"upper": 1, "integer": range(7)}
    model = blockopt.build_model([10, 13, 8, 11, 7, 9, 12, 0.01], rows, [20.5], **options)
    assert blockopt.solve(model, method, gap=0.2).status == "limit"
    rows = [[0.666666666667, 0, 0, 0], [0, 5, 7, 4]]
    model = blockopt.build_model([99, 10, 13, 7], rows, [2, 10], upper=[9, 1, 1, 1], integer=True)
    with pytest.raises(InputError, match="hinges"):
        blockopt.solve(model, method, gap=0.2)


@pytest.mark.parametrize("far", [10**19, 10**25, 10**35])
def test_numbers_that_highs_takes_for_infinite(far):
    rows, sides = [[2, 3, 0], [1, 1, -1]], [(None, 2 * far + 7), (-far, 1)]
    for lower, costs in (([far, 0, 0], [3, 5, -1]), ([0, 0, 0], [far, 1, -1])):
        model = blockopt.build_model(costs, rows, sides, lower=lower, integer=[0, 1])
        solution = blockopt.solve(model, "guided", time_limit=30)
        assert solution.objective == blockopt.solve(model).objective and solution.notes == READ
