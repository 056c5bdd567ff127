import pickle
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from random import Random

import pandas
import pytest
import sympy
import z3
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lp_reference import assert_certified, assert_right, exact, satisfiable
from polyhedra import dot, halfspace, holds, is_irredundant, program_vertices, term, vertices
from random_models import integer_points, random_model
from small_trees import text_of, z3_verdict

import blockopt
import linquery
from blockopt import build_model, regions, solve
from linquery import Form, Inequality, InputError, LimitError, Tree, verify
from linquery.errors import MemoryLimitError, WorkersLostError
from linquery.trees.structure import Structure

SHAPES = [[(1, 3)], [(2, 4)], [(1, 2), (1, 2)], [(3, 3)]]


def random_task(rng, integer=False, open_sides=0.0):
    """Small entries make ties of every kind."""
    model = random_model(rng, rng.choice(SHAPES), integer=integer, open_sides=open_sides, wild=0.03)
    model = replace(model, costs=tuple(rng.randint(-2, 2) for _ in model.costs))
    k = rng.randint(1, 3)
    columns = {
        f"t{i}": [rng.choice([-2, -1, 0, 0, 1, 1, Fraction(1, 2)]) for _ in model.costs]
        for i in range(k)
    }
    sides = [(t, s) for t in Form.costs(k) for s in (1, -1)]
    share = rng.choice([0, 0.5, 1, 1])
    where = [Inequality(s * t - rng.randint(0, 3)) for t, s in sides if rng.random() < share]
    if rng.random() < 0.4:
        form = Form([rng.randint(-1, 2) for _ in range(k)], rng.randint(-1, 1))
        where += rng.choice(
            [[Inequality(form, strict=True)], [Inequality(form), Inequality(-form)]]
        )
    return model, columns, where


def probes(rng, tree):
    """Random points, and the corners, edges and middles of the regions within a box."""
    k = tree.dimension
    box = [[s * (j == i) for j in range(k)] + [9] for i in range(k) for s in (1, -1)]
    points = {tuple(Fraction(rng.randint(-12, 12), 4) for _ in range(k)) for _ in range(15)}
    for region in rng.sample(tree.regions, min(3, len(tree.regions))):
        corners = vertices([*box, *(halfspace(one, k) for one in region.where)], k)
        for some in [corners, *combinations(corners[:5], 2), *combinations(corners, 1)]:
            points.add(tuple(sum(entries) / len(some) for entries in zip(*some)))
    return [point for point in sorted(points) if point and tree.domain.admits(point)]


def assert_no_hole_and_no_overlap(tree):
    domain = list(map(holds, tree.domain.inequalities))
    parts = [*tree.regions, *tree.unbounded_regions]
    inside = [z3.And([z3.BoolVal(True), *map(holds, part.where)]) for part in parts]
    assert not satisfiable(*domain, z3.Not(z3.Or(inside)))
    assert all(is_irredundant(part.where) for part in parts)
    for region, facts in zip(tree.regions, inside):
        others = [term(other.objective - region.objective) for other in tree.regions]
        others.pop(tree.regions.index(region))
        sense = 1 if tree.program.maximize else -1
        assert satisfiable(*domain, facts, *(sense * lead < 0 for lead in others))
        assert not satisfiable(facts, z3.Or([z3.BoolVal(False), *(sense * a > 0 for a in others)]))


@pytest.mark.parametrize("integer", [False, True])
@settings(max_examples=60)
@given(seed=st.integers(0, 10**6))
def test_regions_agree_with_vertex_enumeration(integer, seed):
    rng = Random(seed)
    model, columns, where = random_task(rng, integer)
    tree, program = regions(model, columns, where=where), model.program
    points = integer_points(program) if integer else program_vertices(program)
    report = verify(tree)
    assert report.complete and report.verdict == ("proved" if tree.leaves else "unproved")
    if not (points and tree.leaves):
        assert not tree.regions and all(leaf.result.status == "infeasible" for leaf in tree.leaves)
        return
    assert_no_hole_and_no_overlap(tree)
    for at in probes(rng, tree):
        costs = [c + dot(entries, at) for c, *entries in zip(model.costs, *columns.values())]
        best = (max if program.maximize else min)(dot(costs, x) for x in points) + program.offset
        replay = tree.replay(at=at)
        assert (replay.how, replay.objective, list(replay.costs)) == ("path", best, costs)
        around = [region for region in tree.regions if at in region]
        assert replay.x in points and replay.x in [region.x for region in around]
        for region in tree.regions:
            assert (region in around) == (region.objective.evaluate(at) == best)
            assert dot(costs, region.x) + program.offset == region.objective.evaluate(at)
        if not integer:
            assert_certified(replay, program)
            off_the_boundary = all(one.form.evaluate(at) for one in around[0].where)
            assert not off_the_boundary or replay.x == solve(model, costs=costs).x


@pytest.mark.parametrize("integer", [False, True])
@settings(max_examples=50)
@given(seed=st.integers(0, 10**6))
def test_programs_with_open_sides_agree_with_z3(integer, seed):
    rng = Random(seed)
    model, columns, where = random_task(rng, integer, open_sides=rng.choice([0.3, 0.8]))
    tree = regions(model, columns, where=where)
    report = verify(tree, budget=2000, search_time=0.2)
    assert report.complete and (integer or not tree.leaves or report.verdict == "proved")
    if tree.regions or tree.unbounded_regions:
        assert_no_hole_and_no_overlap(tree)
    for at in probes(rng, tree)[::3]:
        replay, solution = tree.replay(at=at), solve(model, parameters=columns, at=at)
        assert_right(solution)
        assert (replay.how, replay.status, replay.objective) == (
            "path",
            solution.status,
            solution.objective,
        )
        unbounded = sum(at in part for part in tree.unbounded_regions)
        assert unbounded == (solution.status == "unbounded")


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_the_file_the_exports_and_explore_say_the_same(tmp_path_factory, seed):
    rng = Random(seed)
    model, columns, where = random_task(rng, open_sides=0.2)
    tree, path = regions(model, columns, where=where), tmp_path_factory.mktemp("tree") / "t.json"
    tree.save(path)
    loaded, module = blockopt.load(path), {}
    assert text_of(loaded) == text_of(tree) and loaded.regions == tree.regions
    assert z3_verdict(loaded, complete=True) == "unsat"
    exec(loaded.export("python"), module)
    for at in probes(rng, tree):
        decided, replay = module["decide"](dict(zip(columns, at))), tree.replay(at)
        assert (decided["x"], decided["objective"]) == (replay.x, replay.objective)
    explored = blockopt.explore(model, parameters=columns, where=where)
    assert verify(explored).verdict == verify(loaded).verdict
    assert z3_verdict(explored, complete=True) == "unsat"
    assert {frozenset(r.where) for r in explored.regions} == {
        frozenset(r.where) for r in tree.regions
    }


def boxes(n, k, integer=False, seed=0):
    rng = Random(seed)
    A = [[rng.randint(1, 99) for _ in range(n)] for _ in range(2 - integer)]
    c = [rng.randint(0, 99) for _ in range(n)]
    model = build_model(c, A, [sum(row) // 2 for row in A], upper=1, integer=integer)
    columns = {f"t{i}": [rng.randint(-99, 99) for _ in c] for i in range(k)}
    return model, columns, [f"0 <= {name} <= 1" for name in columns]


def test_the_tree_is_shallow_and_its_file_holds_differences(tmp_path):
    model, columns, where = boxes(40, 2)
    tree = regions(model, columns, where=where)
    count, depth = len(tree.regions), max(len(trail.answers) for _, _, trail in tree.walk())
    assert count > 100 and len(tree.leaves) < 2 * count and depth <= 2 * count.bit_length()
    assert text_of(tree).count('"like"') > 0.9 * len(tree.leaves)
    tree.save(tmp_path / "tree.json")
    loaded, module = blockopt.load(tmp_path / "tree.json"), {}
    assert loaded.leaves == tree.leaves and verify(loaded).verdict == "proved"
    exec(tree.export("python"), module)
    assert all(module["decide"](leaf.witness)["x"] == leaf.result.x for leaf in tree.leaves)
    assert pickle.loads(pickle.dumps(tree)).regions == tree.regions


def test_with_one_parameter_the_intervals_are_in_order_and_ties_fall_as_in_a_solve():
    model, columns, _ = boxes(30, 1)
    for maximize in (True, False):
        model = replace(model, program=replace(model.program, maximize=maximize))
        tree = regions(model, columns)
        lows, highs = zip(*(region.interval for region in tree.regions))
        assert (None, *highs) == (*lows, None) and list(lows[1:]) == sorted(set(lows[1:]))
        assert len(tree.leaves) == len(lows)
        for t in lows[1:]:
            assert tree.replay([t]).x == solve(model, parameters=columns, at=[t]).x


def test_along_a_line_of_two_parameters_the_regions_are_in_order():
    model, columns, _ = boxes(12, 2)
    found = regions(model, columns, where=["t0 + t1 = 1", "0 <= t0 <= 1"]).regions
    ends = [vertices([halfspace(one, 2) for one in region.where], 2) for region in found]
    assert len(ends) > 3 and [(0, 1), *(b for _, b in ends)] == [*(a for a, _ in ends), (1, 0)]


def test_a_degenerate_vertex_is_one_region_however_many_bases_it_has():
    rng, n = Random(1), 5
    rows = [{n * i + j: 1 for j in range(n)} for i in range(n)]
    rows += [{n * i + j: 1 for i in range(n)} for j in range(n)]
    model = build_model([rng.randint(0, 9) for _ in range(n * n)], rows, [1] * 2 * n, "=")
    tree = regions(model, {"t": [rng.randint(-9, 9) for _ in model.costs]})
    assert len(tree.leaves) == len(tree.regions) > 4 and verify(tree).verdict == "proved"


def test_a_value_that_is_finite_on_a_line_only():
    model = build_model([0, 1], [[0, 1]], [1], lower=[None, -1], names=["free", "y"])
    tree = regions(model, {"s": {"free": 1}, "t": {"y": 1}})
    assert [(region.x[1], len(region.where)) for region in tree.regions] == [(-1, 3), (1, 3)]
    assert len(tree.unbounded_regions) == 2 and verify(tree).verdict == "proved"


@pytest.mark.parametrize("integer", [False, True])
def test_a_search_that_is_stopped_again_and_again_ends_with_the_same_regions(integer, tmp_path):
    model, columns, where = boxes(12, 2, integer)
    whole, tree = (
        regions(model, columns, where=where),
        regions(model, columns, where=where, time_limit=0),
    )
    assert not tree.leaves and not tree.complete
    for wanted in range(2, len(whole.regions) + 4, 4):
        tree.save(tmp_path / "tree.json")
        tree = blockopt.load(tmp_path / "tree.json").explore(max_leaves=wanted)
        assert min(wanted, len(whole.regions)) <= len(tree.regions) <= wanted + 4
        assert {r.where for r in tree.regions} <= {r.where for r in whole.regions}
        assert verify(tree).verdict == "proved"
        assert tree.replay([1, 1]).objective == whole.replay([1, 1]).objective
    assert tree.complete and len(tree.regions) == len(whole.regions)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6))
@example(seed=4430)  # the two searches find different duals at one corner
def test_an_unfinished_tree_is_right_wherever_it_has_a_leaf(seed):
    rng = Random(seed)
    model, columns, where = random_task(rng, open_sides=0.1)
    whole = regions(model, columns, where=where)
    tree = regions(model, columns, where=where, max_regions=rng.randint(1, 4))
    assert verify(tree).verdict == verify(whole).verdict
    assert all(region in whole.regions for region in tree.regions)
    assert all(tree.replay(at).objective == whole.replay(at).objective for at in probes(rng, whole))
    assert tree.explore().regions == whole.regions


def test_ctrl_c_keeps_what_is_finished_and_points_in_the_settings_are_not_trusted():
    model, columns, where = boxes(20, 2)
    tree, events = regions(model, columns, where=where, max_regions=0), []

    def listener(event):
        events.append(event)
        if event.leaves >= 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tree.explore(listener=listener)
    assert len(tree.regions) == events[-1].leaves and verify(tree).verdict == "proved"
    assert len(tree.settings["regions"]) == events[-1].open_branches
    tree.replay([1, 1], grow=True)
    tree.settings["regions"] = [{str(j): "1" for j in range(20)}, {"0": "x"}, 7]
    assert text_of(tree.explore()) == text_of(regions(model, columns, where=where))


@pytest.mark.parametrize("where", [None, [f"0 <= x{j} <= 99" for j in range(24)]])
def test_a_time_limit_holds_in_a_domain_with_millions_of_corners(where):
    rng = Random(1)
    rows = [[rng.randint(1, 8) for _ in range(24)] for _ in range(6)]
    model = blockopt.build_model([1] * 24, rows, [60] * 6, upper=1)
    tree = regions(model, vary=range(24), where=where, time_limit=0.2)
    assert not tree.complete and verify(tree).valid


def test_a_limit_while_the_tree_is_built_keeps_the_better_tree(monkeypatch):
    def stopped_after(leaves):
        def graft(self, branch, chain, end):
            if len(self.ends) == leaves:
                raise MemoryLimitError
            return original(self, branch, chain, end)

        with monkeypatch.context() as patch:
            patch.setattr(Structure, "graft", graft)
            return tree.explore(memory_limit=1 << 40)

    model, columns, where = boxes(14, 2)
    whole, tree = (regions(model, columns, where=where, max_regions=k) for k in (None, 0))
    original, found = Structure.graft, stopped_after(0).regions
    assert not found and len(tree.settings["regions"]) == len(whole.regions)
    found = stopped_after(9).regions
    assert len(tree.leaves) == 9 and all(region in whole.regions for region in found)
    assert verify(tree).verdict == "proved"
    assert stopped_after(2).regions == found == tree.explore(time_limit=0).regions
    assert tree.explore().regions == whole.regions


def test_a_memory_limit_stops_the_search_and_hides_no_other_error(monkeypatch):
    class Broken(ThreadPoolExecutor):
        def submit(self, task):
            raise BrokenExecutor

    model, columns, where = boxes(8, 2)
    assert not regions(model, columns, where=where, memory_limit=1000).complete
    with Broken() as executor, pytest.raises(WorkersLostError):
        knapsack = replace(model, program=replace(model.program, integer=frozenset({0})))
        regions(knapsack, columns, where=where, memory_limit=1 << 40, executor=executor)
    monkeypatch.setattr("linquery.algebra.cones._MOST_PAIRS", 2)
    with pytest.raises(LimitError, match="too many corners"):
        regions(model, columns, where=where, memory_limit=1 << 40)


@pytest.mark.parametrize("integer", [False, True])
def test_workers_find_the_same_tree(integer):
    model, columns, where = boxes(14, 2, integer)
    serial = text_of(regions(model, columns, where=where))
    assert text_of(regions(model, columns, where=where, jobs=2)) == serial
    with ThreadPoolExecutor(3) as threads:
        assert text_of(regions(model, columns, where=where, executor=threads)) == serial


@pytest.mark.parametrize(("name", "count"), [("2KP50-11", 10), ("2KP50-50", 12)])
def test_public_knapsacks_have_their_published_numbers_of_regions(real_files, name, count):
    path = real_files / "tradeoff" / name
    tree = regions(blockopt.read(f"{path}.lp"), f"{path}.csv", where="0 <= t <= 1")
    assert len(tree.regions) == count and verify(tree, budget=1).verdict == "proved"


PLAN = build_model([1, 9, 1], [[1, 2, 3], [3, 2, 2]], [9, 15], names=["p", "q", "r"])


def test_parameters_in_every_spelling():
    t, q = sympy.symbols("t q")
    spellings = [
        regions(PLAN, {"t": {"q": 2}}, where="t >= -5"),
        regions(PLAN, {t: {q: sympy.Integer(2)}}, where=[t >= -5]),
        regions(PLAN, {"t": [0, 2.0, 0]}, where=lambda symbols: [symbols[0] >= -5]),
        regions(PLAN, costs={"q": 9 + 2 * t}, where=["-5 ≤ t"]),
        regions(PLAN, costs=[1, 2 * (t + sympy.Rational(9, 2)), 1], where=t + 5 >= 0),
    ]
    assert len(set(map(text_of, spellings))) == 1
    first, *_ = spellings[0].regions
    assert first.to_sympy() == [sympy.Le(0, t + 5), sympy.Le(14 * t + 57, 0)]
    assert {t: -4.5} in first and first.values["p"] == Fraction(27, 7)


def test_labels_order_and_strict_conditions_are_respected():
    q, r = sympy.symbols("q r")
    tree = regions(PLAN, vary=["r", "q"], where=sympy.And(q > 0, r <= 5))
    assert tree.names == ("r", "q") and tree.replay([1, 9]).objective == solve(PLAN).objective
    assert sum({} in region for region in tree.regions) == 1
    assert not any({"q": 0} in region for region in tree.regions)
    labelled = pandas.Series({"q": 9, "r": 1})
    assert tree.replay(labelled).at == tree.replay(at=labelled).at == {"q": 9, "r": 1}
    assert solve(PLAN, costs=labelled[::-1]).costs == solve(PLAN).tree.replay(labelled).costs
    assert solve(PLAN, parameters={"t": {"q": 1}}, at=0.5).costs == (1, Fraction(19, 2), 1)


def test_varied_costs_are_parameters_and_replay_takes_costs_too():
    tree = regions(PLAN, vary=["q"])
    assert [exact(region.interval[1]) for region in tree.regions[:2]] == [Fraction(6, 7), 2]
    for c in ({"q": 1}, [1], [1, 1, 1], {"p": 1, "q": 1}):
        replay = tree.replay(c)
        assert (replay.how, replay.at, replay.costs, replay.objective) == (
            "path",
            {"q": 1},
            (1, 1, 1),
            6,
        )
        assert replay.still_optimal is False
    other = tree.replay({"p": 50})
    assert (other.how, other.at, other.x) == ("warm", None, solve(PLAN, costs={"p": 50}).x)
    assert str(other.changed).startswith("c = c(q) no longer") and other.still_optimal is False
    assert "c[p]" in str(other) and "c[" not in str(tree.replay([1]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs parameters, or the costs to vary"),
        (
            {"parameters": {"t": {"qq": 1}}},
            'parameter "t": there is no cost "qq"; did you mean "q"',
        ),
        ({"parameters": {"t": [1, 2]}}, 'parameter "t": its list'),
        ({"parameters": {"q": sympy.Symbol("t")}}, "give expressions as costs="),
        ({"parameters": {"t": {"q": 1}}, "vary": ["p"]}, "not both"),
        ({"parameters": {"t": {"q": 1}}, "where": "s <= 1"}, 'no parameter "s"'),
        ({"parameters": {"t": {"q": 1}}, "where": sympy.Symbol("s") <= 1}, 'no parameter "s"'),
        ({"parameters": ["t"]}, "a mapping like"),
    ],
)
def test_slips_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        regions(PLAN, **options)


def test_a_users_own_setting_called_regions_changes_nothing():
    solver = solve(PLAN).solver
    tree = Tree.empty(solver, program=PLAN.program, settings={"regions": ["north"]}).explore()
    assert tree.complete and tree.settings == {"regions": ["north"]}


@pytest.mark.parametrize(
    ("name", "intervals"),
    [("fixed_parameter", [(None, 0), (0, None)]), ("mixed_leaves", [(0, 2)])],
)
def test_the_regions_of_any_proved_file_are_right(name, intervals):
    tree = linquery.load(Path(__file__).resolve().parents[2] / "faults" / f"{name}.json")
    assert verify(tree) and [region.interval for region in tree.regions] == intervals
