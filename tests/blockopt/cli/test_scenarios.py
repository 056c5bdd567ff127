"""`solve --method guided`, `--start`, and what `replay` makes of a table."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

from linquery import LimitError
from linquery.replaying.batch import Replayer

MODEL = "Maximize\n 3 x + 2 plan\nSubject To\n sum: 3 x + 3 plan <= 4\n cap: x <= 1\nEnd\n"
PRICES = "label,x,plan\nown,3,2\n=1+1,1,2\n-5,2,1\nagain,1,3\n"


@pytest.fixture(autouse=True)
def files(scratch):
    Path("m.lp").write_text(MODEL)
    Path("c.csv").write_text(PRICES)


def rows(name="r.csv"):
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def stop_after(monkeypatch, count):
    def one(replayer, scenario):
        if next(left, None) is None:
            raise LimitError("the time limit was reached")
        return original(replayer, scenario)

    original, left = Replayer.one, iter(range(count))
    monkeypatch.setattr(Replayer, "one", one)


def test_guided_says_that_it_read_the_costs_and_is_proved(run):
    assert "read the costs" in run("solve m.lp --method guided")
    found = run("solve m.lp --method guided --tree t.json --json")
    assert found["objective"] == "11/3" and "read the costs" in found["notes"][0]
    assert run("verify t.json --model m.lp --json")["verdict"] == "proved"


def test_auto_names_guided_when_it_is_slow_or_stopped(run, monkeypatch):
    run("solve m.lp")
    assert not run.errors
    monkeypatch.setattr("blockopt.cli.solve._SLOW", 0)
    run("solve m.lp")
    assert run.errors.count("guided") == 1
    run("solve m.lp --time-limit 0 --tree t.json", status=3)
    assert 'so no tree was written; the method "guided"' in run.errors


def test_a_start(run):
    Path("s.csv").write_text("x,1\nplan,0.33333333\n")
    assert run("solve m.lp --start s.csv --json")["start"]["verdict"] == "optimal"
    Path("s.csv").write_text("x,1\n")
    assert "suboptimal, by 2/3" in run("solve m.lp --start s.csv --method guided")
    Path("s.csv").write_text("x,1.25\n")
    assert "start misses\n  cap  by 0.25" in run("solve m.lp --start s.csv")
    run("solve m.lp --start s.csv --tree s.csv --force", status=2)


def test_results_have_a_row_for_each_scenario(run):
    run("solve m.lp --tree t.json")
    assert "2 different plans" in run("replay t.json --cost c.csv -o r.csv")
    header, *found = rows()
    assert header[:4] + header[-2:] == ["scenario", "status", "objective", "plan", "x", "x[plan]"]
    assert [row[0] for row in found] == ["own", "'=1+1", "-5", "again"]
    assert [(row[3], row[6]) for row in found] == [
        *(("1", "11/3"), ("2", "8/3"), ("1", "7/3"), ("2", "4"))
    ]
    assert [float(a) for a in found[0][-2:]] == [1, 1 / 3] and float(found[0][2]) == 11 / 3
    data = run("replay t.json --cost c.csv -o r.csv --json")
    assert [one["plan"] for one in data["results"]] == [1, 2, 1, 2] and data["plans"] == 2


def test_results_replace_only_their_own_kind_and_no_finished_work(run, monkeypatch):
    run("solve m.lp --tree t.json")
    for name in ("c.csv", "t.json", "m.lp"):
        before = Path(name).read_text()
        run(f"replay t.json --cost c.csv -o {name}", status=2)
        assert Path(name).read_text() == before
    with monkeypatch.context() as patch:
        stop_after(patch, 2)
        run("replay t.json --cost c.csv -o r.csv", status=3)
    assert [row[1] for row in rows()[1:]] == ["optimal", "optimal", "limit", "limit"]
    assert len(set(map(len, rows()))) == 1
    run("replay t.json --cost c.csv -o r.csv")
    finished = rows()
    stop_after(monkeypatch, 3)
    run("replay t.json --cost c.csv -o r.csv", status=3)
    assert rows() == finished and finished[-1][1] == "optimal" and "--force" in run.errors


@pytest.mark.parametrize("flag", ["", "--json"])
def test_each_result_is_printed_before_the_next_is_sought(run, monkeypatch, flag):
    def one(replayer, scenario):
        printed.append(sys.stdout.getvalue().count("plan 2" if not flag else '"plan": 2'))
        return original(replayer, scenario)

    run("solve m.lp --tree t.json")
    original, printed = Replayer.one, []
    monkeypatch.setattr(Replayer, "one", one)
    run(f"replay t.json --cost c.csv {flag}")
    assert printed == [0, 0, 1, 1]


def test_a_terminal_gets_a_progress_bar(run, monkeypatch):
    run("solve m.lp --tree t.json")
    monkeypatch.setattr("blockopt.cli.progress._DELAY", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run("replay t.json --cost c.csv -o r.csv")
    assert "1/4" in run.errors and "scenarios" in run.errors


def test_a_replay_is_ranged(run):
    run("solve m.lp --tree t.json")
    found = run("replay t.json --at x=1 --ranges --rhs-ranges --json")
    assert found["ranges"] == {"x": [None, "2"], "plan": ["1", None]}
    assert found["rhs_ranges"]["sum"] == ["0", None]
    run("replay t.json --cost c.csv --ranges", status=2)


def test_the_table_may_go_to_standard_output_but_is_no_workbook(run):
    run("solve m.lp --tree t.json")
    line = [sys.executable, "-m", "blockopt", "replay", "t.json", "--cost", "c.csv", "-o", "-"]
    printed = subprocess.run(line, capture_output=True, text=True, check=True).stdout
    assert [len(row) for row in csv.reader(printed.splitlines())] == [9] * 5
    run("replay t.json --cost c.csv -o - --json", status=2)
    run("replay t.json --cost c.csv -o r.xlsx", status=2)
