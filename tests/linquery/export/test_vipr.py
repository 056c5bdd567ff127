"""VIPR files, checked by a reader of our own, and by viprchk if it is on the PATH."""

import json
from dataclasses import replace
from random import Random

import pytest
from block_models import assignment, packing
from mixed_models import EAGER, cut_at_once, mixed
from random_models import random_model
from searches import by_branching, by_tables, kinds, searched
from vipr_reader import Reader, assert_exports, checked

import blockopt
import linquery
import parametric
from linquery import InputError, LimitError
from parametric import BlockLP, Custom, Interval, Vertices
from proximity.auto.plugins import FOR_ALL_COSTS
from proximity.auto.searches import branching

KNAPSACK = blockopt.build_model([5, 6, 9, 4], [[2, 3, 4, 3]], [6], upper=1, integer=True)


def without_solver(solution):
    tree = solution.tree
    tree.solver = None
    return tree


@pytest.mark.parametrize("method", ["auto", "guided", "megiddo"])
def test_every_leaf_of_an_lp_exports(method):
    statuses = set()
    for seed in range(30):
        model = random_model(
            Random(seed), [(1, 2), (1, 2)], integer=False, open_sides=0.3, wild=0.3
        )
        solution = blockopt.solve(model, method)
        assert_exports(solution, without_solver(solution).export("vipr"))
        statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("side", [3, 40])
def test_listed_hulls_become_weights(maximize, side):
    blocks = [Vertices([[0, 1], [2, 0], [1, 3]]), Vertices([[1], [4]]), Interval(0, 1)]
    lp = BlockLP(blocks, [[1, 1, 1, 1]], [side], "=", maximize=maximize)
    assert_exports(parametric.solve(lp, [3, -1, 2, 1]))


def test_plain_branching_and_cuts_of_auto_need_no_second_solve(monkeypatch):
    cut_at_once(monkeypatch)
    found = set()
    for seed in range(50):
        model = mixed(Random(seed), 5 + seed % 8, 1)
        options = (
            {"reducers": FOR_ALL_COSTS} | EAGER if seed % 2 else {"reducers": (), "separators": ()}
        )
        solution = searched(model, searches=[branching], **options)
        assert_exports(solution, without_solver(solution).export("vipr"))
        found |= kinds(solution.answer.certificate) if solution.answer.certificate else set()
    assert found >= {"split", "propagation", "derived", "bound.fixed", "bound.farkas"}


@pytest.mark.parametrize(
    ("solve", "step"),
    [
        (lambda: blockopt.solve(KNAPSACK), "a listing of points"),
        (lambda: by_tables(replace(KNAPSACK, costs=(5, 8, 9, 7))), "a table"),
        (lambda: by_branching(assignment(Random(2))), "the hulls of blocks"),
        (lambda: by_branching(packing(Random(0), 4, 3)), "blocks"),
    ],
)
def test_other_steps_are_proved_again_or_named(solve, step):
    assert_exports(solution := solve())
    with pytest.raises(InputError, match=f"no counterpart of .*{step}.*blockopt.load"):
        without_solver(solution).export("vipr")


def test_a_limit_says_why_it_was_proving_again():
    with pytest.raises(LimitError, match=r"a listing.*time limit.*before splits and cuts"):
        blockopt.solve(KNAPSACK).tree.export("vipr", time_limit=0)


def test_other_costs_and_parameters():
    tree = blockopt.solve(KNAPSACK, "guided").tree
    assert checked(tree.export("vipr", at={"x1": 20})).range == (25, 25)
    for relax, best in ((False, 14), (True, 15)):
        tree = blockopt.regions(KNAPSACK, {"t": {"x3": 1}}, relax=relax)
        assert checked(tree.export("vipr", at={"t": 4})).range[0] >= best


def test_names_stay_words():
    names = ["% a", "two words", "DER", "é\n"]
    program = replace(KNAPSACK.program, names=tuple(names), integer=frozenset())
    program = replace(program, rows=(program.rows[0]._replace(name="% row 1"),))
    text = blockopt.solve(replace(KNAPSACK, program=program)).tree.export("vipr")
    assert checked(text).names == ["#25#20a", "two#20words", "DER", "#C3#A9#0A"]


def test_what_vipr_cannot_state():
    lp = BlockLP([Custom(lambda c: [c[0] > 0], 1)], [[1]], [1], "<=")
    for tree, cause in (
        (parametric.solve(lp, [1]).tree, "its algorithm"),
        (linquery.explore(max, 2), "a function's"),
    ):
        with pytest.raises(InputError, match=cause):
            tree.export("vipr")
    with pytest.raises(InputError, match="only vipr"):
        linquery.explore(max, 2).export("dot", at=[1, 2])


def test_a_damaged_tree_is_not_exported(tmp_path):
    blockopt.solve(KNAPSACK, relax=True).tree.save(path := tmp_path / "tree.json")
    document = json.loads(path.read_text())
    document["ends"][0]["result"]["duals"] = [[-1, 9]]
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        blockopt.load(path).export("vipr")


def test_the_reader_refuses_a_changed_number():
    words = blockopt.solve(mixed(Random(3), 5, 1), "guided").tree.export("vipr").split(" ")
    weights = [k + 3 for k, word in enumerate(words) if word == "lin" and words[k + 1] != "1"]
    assert weights
    for k in weights:
        with pytest.raises(AssertionError):
            Reader(" ".join([*words[:k], "12345", *words[k + 1 :]])).claim()


def test_a_program_without_any_constraint():
    solution = blockopt.solve(blockopt.build_model([0], lower=None, integer=True))
    assert checked(solution.tree.export("vipr")).range == (0, None)
