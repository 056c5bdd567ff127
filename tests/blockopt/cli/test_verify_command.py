"""The verdict of `linquery verify`, its exit status, and what it says of the domain."""

import json
from pathlib import Path

import pytest
from false_trees import KNAPSACK, MIXED, optimal, tree_of, without_certificates

import blockopt
from linquery import Form, Inequality
from linquery.program import Answer


def saved(model, tree):
    blockopt.write(model, "model.lp")
    tree.save("t.json")


@pytest.mark.parametrize(
    ("model", "answer", "reason"),
    [
        (KNAPSACK, optimal(*[0] * 24), "its objective is 0, and a feasible point has 222"),
        (KNAPSACK, Answer("infeasible"), "has a feasible point"),
        (MIXED, optimal(1, 0), "its objective is 3, and a feasible point has 13/2"),
    ],
)
def test_a_false_tree_is_invalid_with_its_counterexample(run, model, answer, reason):
    saved(model, tree_of(model, (answer, model.costs)))
    report = run("verify t.json --json", status=1)
    assert (report["verdict"], report["valid"]) == ("invalid", False)
    assert reason in report["failure"]["reason"]
    assert report["failure"]["counterexample"] == list(map(str, model.costs))
    best = blockopt.solve(model).values
    assert report["failure"]["point"] == {name: str(a) for name, a in best.items() if a}


def test_the_models_costs_are_tried_in_any_order_of_its_variables(run):
    saved(MIXED, tree_of(MIXED, (optimal(0, 0), (-1, -1))))
    Path("model.lp").write_text("Maximize\n q + 3 p\nSubject To\n 2 p + 2 q <= 5\nGeneral\n p\nEnd")
    assert run("verify t.json").startswith("unproved (complete)")
    text = run("verify t.json --model model.lp", status=1)
    assert text.startswith("invalid") and "c = (3, 1)" in text and "p  2" in text
    assert run("verify t.json --model model.lp --search-time 0").startswith("unproved")


def test_a_tree_cannot_escape_by_its_settings(run):
    tree = tree_of(MIXED, (optimal(0, 0), MIXED.costs))
    tree.settings = {"method": "npt", "blocks": [["no such row"]]}
    saved(MIXED, tree)
    assert run("verify t.json --json", status=1)["verdict"] == "invalid"


@pytest.mark.parametrize(
    ("relax", "verdict", "strict"), [(True, "proved", 0), (False, "unproved", 1)]
)
def test_strict_fails_on_anything_but_proved(run, relax, verdict, strict):
    saved(MIXED, without_certificates(blockopt.solve(MIXED, relax=relax).tree))
    assert run("verify t.json --strict", status=strict).split()[0] == verdict
    report = run("verify t.json --model model.lp --json")
    assert (report["verdict"], report["valid"], report["relaxation"]) == (verdict, True, relax)
    assert report["costs_in_domain"] is True and not run.errors


def test_an_empty_domain_proves_nothing(run):
    run(
        "explore picnic.lp --vary cake --tree t.json",
        "--where",
        "cake >= 1",
        "--where",
        "cake <= 0",
    )
    assert "no c lies in its domain" in run("verify t.json --strict", status=1)


def test_costs_outside_the_domain_get_a_warning_and_the_json_has_all_of_it(run):
    p = Form.cost(0)
    where = [*(Inequality(p - 10**k) for k in range(1, 12)), Inequality(p, strict=True)]
    saved(MIXED, blockopt.explore(MIXED, relax=True, vary=["p"], where=where))
    report = run("verify t.json --model model.lp --json")
    assert "outside the tree's domain" in run.errors and "c[p] < 0" in run.errors
    assert report["costs_in_domain"] is False and report["domain"]["fixed"] == {"q": "1"}
    assert report["domain"]["inequalities"] == [one.format(["p", "q"]) for one in where]


def test_replay_says_when_it_takes_an_answer_on_trust(run):
    Path("c.json").write_text(json.dumps({"p": 3}))
    saved(MIXED, tree_of(MIXED, (optimal(0, 0), MIXED.costs), costs=MIXED.costs))
    assert "holds no proof" in run("replay t.json --cost c.json")
    assert run("replay t.json --cost c.json --json")["on_trust"] is True
    saved(MIXED, blockopt.solve(MIXED, relax=True).tree)
    assert run("replay t.json --cost c.json --json")["on_trust"] is False
