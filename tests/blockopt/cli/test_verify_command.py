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
    assert run("verify t.json", status=1).startswith("unproved (complete)")
    text = run("verify t.json --model model.lp", status=1)
    assert text.startswith("invalid") and "c = (3, 1)" in text and "p  2" in text
    assert run("verify t.json --model model.lp --search-time 0", status=1).startswith("unproved")


def test_a_tree_cannot_escape_by_its_settings(run):
    tree = tree_of(MIXED, (optimal(0, 0), MIXED.costs))
    tree.settings = {"method": "npt", "blocks": [["no such row"]]}
    saved(MIXED, tree)
    assert run("verify t.json --json", status=1)["verdict"] == "invalid"


@pytest.mark.parametrize(
    ("relax", "verdict", "strict"), [(True, "proved", 0), (False, "unproved", 1)]
)
def test_only_proved_passes_unless_one_asks_for_less(run, relax, verdict, strict):
    saved(MIXED, without_certificates(blockopt.solve(MIXED, relax=relax).tree))
    assert run("verify t.json", status=strict).split()[0] == verdict
    assert run("verify t.json --strict", status=strict) == run("verify t.json --no-strict")
    assert run("verify t.json --model model.lp --json", status=1)["verdict"] == "unproved"
    report = run("verify t.json --model model.lp --relax --json", status=strict)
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
    report = run("verify t.json --model model.lp --relax --json")
    assert "c[p] < 0" in report["warnings"][0] and "model's own costs" in report["unchecked"][0]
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


FAULTS = Path(__file__).resolve().parents[2] / "faults"


def two_products(x, y, z=1):
    Path("m.lp").write_text(f"Max\n {x} x + {y} y + {z} z\nst\n x + y <= 4\n z <= 1\nEnd")


def test_a_solve_answers_only_the_costs_that_reach_its_leaf(run):
    two_products(3, 2)
    run("solve m.lp --tree t.json")
    text = run("verify t.json")
    assert text.startswith("proved (one run): at the tree's costs the status is optimal, with")
    assert "objective 13" in text.split("\n")[0] and "not checked" not in text
    two_products(3, 9)
    assert "none of its leaves covers" in run("verify t.json --model m.lp", status=1)
    two_products(30, 20, 10)
    report = run("verify t.json --model m.lp --json")
    assert (report["verdict"], report["status"], report["objective"]) == (
        "proved",
        "optimal",
        "130",
    )
    run("verify t.json --relax", status=2)


@pytest.mark.parametrize("command", ["explore", "regions"])
def test_a_complete_tree_answers_any_model_with_its_other_costs(run, command):
    two_products(3, 2)
    run(f"{command} m.lp --vary x,y --tree t.json")
    two_products(3, 9)
    assert run("verify t.json --model m.lp --json")["objective"] == "37"
    two_products(3, 2, 5)
    assert '"z" has 1 in it and 5 in the model' in run("verify t.json --model m.lp", status=1)


@pytest.mark.parametrize("command", ["explore", "regions"])
def test_costs_that_equations_or_a_partial_list_leave_as_others(run, command):
    two_products(3, 2)
    run(f"{command} m.lp --vary x,y --where y=2 --tree t.json")
    run("solve m.lp --tree s.json")
    two_products(3, 9)
    assert '"y" has 2 in it and 9' in run("verify t.json --model m.lp", status=1)
    run("verify s.json --model m.lp --at x=3", status=1)
    assert run("verify s.json --model m.lp --at y=2 --json")["objective"] == "13"


def test_an_infeasible_program_is_answered_for_all_costs(run):
    for cost in (1, -1):
        Path(f"{cost}.lp").write_text(f"Max\n {cost} x\nst\n x >= 2\n x + y <= 1\nEnd")
    run("solve 1.lp --tree t.json")
    assert run("verify t.json --model ./-1.lp --json")["status"] == "infeasible"


def test_the_report_says_how_the_parameters_move_the_costs(run):
    tree, model = str(FAULTS / "hollow_parameter.json"), str(FAULTS / "two.lp")
    assert "no cost moves with q; the costs are fixed at c[p] = 2, c[q] = 1" in run("verify", tree)
    assert "is not its cost" in run("verify", tree, "--model", model, status=1)
    two_products(3, 2)
    Path("p.csv").write_text("name,t\nx,2\n")
    run("regions m.lp --parameters p.csv --tree t.json")
    assert "the parameters give c[x] = 2*t + 3" in run("verify t.json").split("\n")[0]


def test_replay_substitutes_a_stored_point(run):
    run("replay", str(FAULTS / "edited_point.json"), "--at", "tables=12", status=2)
    assert 'x violates the bounds of "chairs"' in run.errors


def test_replay_says_when_its_tree_is_a_relaxation(run):
    Path("c.csv").write_text("label,cake\na,1\nb,99\n")
    for flag in ("", "--relax"):
        run(f"solve picnic.lp --tree t.json {flag}")
        assert run("replay t.json --at cake=1 --json")["relaxation"] is bool(flag)
        for costs in ("--at cake=99", "--cost c.csv"):
            assert ("relaxation, without" in run(f"replay t.json {costs}")) is bool(flag)


def test_regions_with_proofs_are_not_on_trust(run):
    assert "on trust" not in run("regions picnic.lp --vary cake --tree t.json")
    assert run("verify t.json --model picnic.lp").startswith("proved (complete)")
