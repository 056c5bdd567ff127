import json
import re
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

import blockopt

KINKS = "Max\n p + 9 q + r\nst\n a: p + 2 q + 3 r <= 9\n b: 3 p + 2 q + 2 r <= 15\nEnd\n"
MARKETS = "workshops.lp --parameters markets.csv"
SQUARE = ["--where", "0 <= oil <= 4", "--where", "-1<=dollar<=1"]


@pytest.fixture(autouse=True)
def kinks(scratch):
    Path("kinks.lp").write_text(KINKS)


def test_one_parameter_gives_intervals_in_order(run):
    found = run("regions kinks.lp --vary q --tree t.json --json")
    assert found["complete"] and found["unbounded"] == []
    assert [(r["from"], r["to"]) for r in found["regions"]] == [
        (None, "6/7"),
        ("6/7", "2"),
        ("2", None),
    ]
    middle = found["regions"][1]
    assert middle["objective"] == {"constant": "3", "slopes": {"q": "3"}}
    assert (middle["where"], middle["x"]) == (["q >= 6/7", "q <= 2"], {"p": "3", "q": "3"})
    assert re.search(r"3 +2 +inf +9/2\*q +p: 3 -> 0, q: 3 -> 9/2", run("regions kinks.lp --vary q"))
    assert (
        run("verify t.json --model kinks.lp --strict --json")["costs_in_domain"] and not run.errors
    )
    replay = run("replay t.json --at q=3/2 --json --certificate")
    assert (replay["how"], replay["objective"], replay["at"]) == ("path", "15/2", {"q": "3/2"})
    assert replay["duals"] == {"a": "5/8", "b": "1/8"}
    assert run("replay t.json --at q=1 --at p=50 --json")["how"] == "warm"


def test_explore_says_where_each_solution_is_optimal(run):
    solutions = run("explore kinks.lp --vary q --tree t.json --json")["solutions"]
    assert {(s["from"], s["to"]) for s in solutions} == {(None, "6/7"), ("6/7", "2"), ("2", None)}
    assert "optimal where c[q] >= 6/7, c[q] <= 2" in run("explore kinks.lp --vary q --tree t.json")
    partial = run("explore kinks.lp --tree u.json --max-leaves 2 --json", status=3)
    assert [s["where"] for s in partial["solutions"]] == [None] * len(partial["solutions"])


def test_the_conditions_of_a_region_can_be_given_back(run):
    for region in run(f"regions {MARKETS} --json", *SQUARE)["regions"]:
        where = [part for row in region["where"] for part in ("--where", row)]
        assert run(f"regions {MARKETS} --json", *where)["regions"] == [region]


def test_a_line_of_parameters_and_a_part_that_is_unbounded(run):
    line = run(f"regions {MARKETS} --plot line.svg", "--where", "oil + dollar = 1")
    assert "oil + dollar = 1" in line and "Optimal value" in Path("line.svg").read_text()
    Path("open.lp").write_text("Minimize\n x - y\nSubject To\n x - y >= -1\nEnd\n")
    found = run("regions open.lp --vary x --json --plot open.png")
    assert [(r["from"], r["to"]) for r in found["regions"]] == [("1", None)]
    assert [(r["where"], r["objective"]) for r in found["unbounded"]] == [(["x < 1"], None)]
    assert re.search(r"-inf +1 +unbounded +along x = 1, y = 1\n", run("regions open.lp --vary x"))
    assert "unbounded  along" in run("regions open.lp --vary x,y --plot open.pdf")
    Path("none.lp").write_text("Minimize\n x\nSubject To\n x <= -1\nEnd\n")
    assert run("regions none.lp --vary x --json --plot none.png")["infeasible"]
    run("regions kinks.lp --vary q --plot no.png", "--where", "2 <= q <= 1")
    assert "no values of the parameters satisfy" in run.errors


def test_every_command_takes_parameters(run):
    solved = run(
        f"solve {MARKETS} --at oil=1,dollar=1/2 --tree s.json --certificate --ranges --json"
    )
    assert solved["at"] == {"oil": "1", "dollar": "1/2"} and "oil" in solved["objective_form"]
    run(f"explore {MARKETS} --tree e.json", *SQUARE)
    line = run(f"regions {MARKETS} --json", "--where", "dollar = 1/2")["regions"]
    assert any(f"oil >= {solved['ranges']['oil'][0]}" in region["where"] for region in line)
    run(f"regions {MARKETS} --tree r.json --plot map.svg", *SQUARE)
    ElementTree.parse("map.svg")
    Path("table.csv").write_text("label,oil,dollar\nsame,1,0.5\nother,3.5,-1\n")
    other = run(f"solve {MARKETS} --at oil=3.5,dollar=-1 --json")["objective"]
    for tree in ("s.json", "e.json", "r.json"):
        assert run(f"verify {tree} --model {MARKETS} --at oil=1,dollar=0.5") and not run.errors
        results = run(f"replay {tree} --cost table.csv --grow --json")["results"]
        assert [one["objective"] for one in results] == [solved["objective"], other]
        assert run(f"replay {tree} --cost prices.csv --json")["objective"] != solved["objective"]
        run(f"export {tree} --to dot -o tree.dot")
        assert "oil" in Path("tree.dot").read_text() and run(f"verify {tree} --strict")
    run(f"regions {MARKETS} --cost prices.csv --tree o.json")
    assert "made for other base costs" in run(f"verify o.json --model {MARKETS}", status=1)
    assert run(f"verify o.json --model {MARKETS} --cost prices.csv").startswith("proved")
    Path("markets.csv").write_text("name,oil,dollar\nchairs,1,1\n")
    assert "moves the costs in another way" in run(f"verify r.json --model {MARKETS}", status=1)
    run("verify r.json --model kinks.lp", status=1)


def test_replay_says_how(run):
    run("solve workshops.lp --tree t.json")
    ways = [
        run(f"replay t.json --at {at} --json") for at in ("tables=12", "stools=-9", "tables=99")
    ]
    assert [one["how"] for one in ways] == ["path", "certificate", "warm"]
    assert [one["followed"] for one in ways] == [True, False, False]
    assert "answered by a stored certificate" in run("replay t.json --at stools=-9")


def test_a_limit_leaves_a_tree_that_the_same_command_continues(run):
    whole = run(f"regions {MARKETS} --json")
    part = run(f"regions {MARKETS} --tree t.json --max-regions 3 --json", status=3)
    assert not part["complete"] and 3 <= len(part["regions"]) < len(whole["regions"])
    assert all(region in whole["regions"] for region in part["regions"])
    assert run("verify t.json --strict").startswith("proved (incomplete)")
    assert run(f"regions {MARKETS} --tree t.json --jobs 2 --json") == whole
    assert "continuing t.json" in run.errors


def test_a_polite_kill_saves_the_regions(tmp_path):
    rng = Random(0)
    rows = [[rng.randint(1, 999) for _ in range(300)] for _ in range(2)]
    model = blockopt.build_model(
        [rng.randint(0, 999) for _ in rows[0]], rows, [70_000] * 2, upper=1
    )
    blockopt.write(model, "big.lp")
    columns = {t: {x: rng.randint(-999, 999) for x in model.program.names} for t in "stu"}
    Path("big.json").write_text(json.dumps(columns))
    task = "regions big.lp --parameters big.json --tree t.json"
    command = [sys.executable, "-m", "blockopt", *task.split()]
    subprocess.run([*command, "--max-regions", "1"], capture_output=True)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "continuing" in process.stderr.readline()
        time.sleep(1.5)
        process.send_signal(signal.SIGTERM)
        assert "the same command continues it" in process.stderr.read() and process.wait() == 130
    tree = blockopt.load("t.json")
    region = tree.regions[0]
    at = tree.leaves[0].witness
    assert (
        region.x
        and tree.replay(at).objective == blockopt.solve(model, parameters=columns, at=at).objective
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("regions kinks.lp", "one of the arguments --parameters --vary is required"),
        (f"regions {MARKETS} --where oyl<=1", 'no parameter "oyl"; did you mean "oil"'),
        ("regions kinks.lp --vary q --where p<=1", 'no parameter "p"'),
        (
            "regions kinks.lp --vary p,q,r --plot a.png",
            "one or two free parameters, and there are 3",
        ),
        ("regions kinks.lp --vary q --plot a.gif", "must end in .png"),
        ("regions kinks.lp --vary q --plot a.png --tree a.png", "also the tree's file"),
        (f"regions {MARKETS} --tree markets.csv", "is also an input"),
        (f"solve {MARKETS} --at oil=1,5", "write name=value"),
        (f"solve {MARKETS} --at oil=1,oil=2", "given twice"),
        (f"solve {MARKETS} --at oil=cheap", '"cheap" is not a finite number'),
        ("solve kinks.lp --at t=1", "there are none"),
        ("replay t.json", "one of the arguments --cost --at is required"),
    ],
)
def test_bad_input_is_named(run, line, cause):
    run(line, status=2)
    assert cause in run.errors and not Path("a.png").exists()


def test_names_stay_text(run):
    Path("odd.csv").write_text("name,$\\frac{$ price,t\x1b[2J\nq,1,0\np,0,1\n")
    text = run("regions kinks.lp --parameters odd.csv --plot odd.png --tree t.json")
    assert "\x1b" not in text
    assert Fraction(run("replay t.json --json --at", "$\\frac{$ price=1")["objective"]) == 45


def test_the_time_limit_covers_finding_where_solutions_are_optimal(run, monkeypatch):
    def endless(*_):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr("blockopt.cli.explore._LEAST_SECONDS", 10**6)
    monkeypatch.setattr("linquery.regions.table.RegionTable.of", endless)
    found = run("explore kinks.lp --vary q --tree t.json --time-limit 2 --json")
    assert found["complete"] and [one["where"] for one in found["solutions"]] == [None] * 3
    assert "a limit was reached before" in run.errors
