"""Mixed programs on the command line: `guided`, a gap, a start, progress and VIPR."""

import json
import re
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from mixed_models import lot_sizing
from vipr_reader import checked

import blockopt
from linquery import monitor


@pytest.fixture
def best():
    blockopt.write(model := lot_sizing(Random(3), 2, 5), "lots.lp")
    return blockopt.solve(model).objective


def test_a_guided_proof_is_verified_and_exported(run, best):
    assert run("solve lots.lp --method guided --tree t.json --json")["objective"] == str(best)
    assert run("verify t.json --model lots.lp").startswith("proved")
    run("export t.json --to vipr -o t.vipr")
    assert checked(Path("t.vipr").read_text()).range == (best, best)
    dearer = Fraction(run("replay t.json --at x0=500 --json")["objective"])
    run("export t.json --to vipr --at x0=500 -o t.vipr")
    assert checked(Path("t.vipr").read_text()).range == (dearer, dearer) != (best, best)
    run("export t.json --to vipr -o lots.lp", status=2)
    assert "is not a VIPR export" in run.errors


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_a_gap_is_an_answer(run, best, method):
    found = run(f"solve lots.lp --method {method} --gap 0.3 --tree t.json --json")
    objective, bound = Fraction(found["objective"]), Fraction(found["bound"])
    assert found["status"] == "limit" and objective * Fraction(7, 10) <= bound <= best <= objective
    assert "no tree was written" in run.errors and not Path("t.json").exists()
    assert re.search(r"(?m)^bound +\d", run(f"solve lots.lp --method {method} --gap 0.3"))
    run("solve lots.lp --gap 5", status=2)
    assert "0.01 for one per cent" in run.errors


def test_a_start_is_the_point_to_beat(run, best):
    x = run("solve lots.lp --json")["x"]
    Path("start.json").write_text(json.dumps(x))
    found = run("solve lots.lp --method guided --start start.json --json")
    assert found["start"]["verdict"] == "optimal" and found["x"] == x


@pytest.mark.parametrize("method", ["auto", "guided"])
def test_a_long_solve_shows_its_best_value_and_bound(run, best, method, monkeypatch):
    monkeypatch.setattr(monitor, "_INTERIM_INTERVAL", 0)
    run(f"solve lots.lp --method {method}")
    shown = re.findall(r"best found ([\d.]+), bound ([\d.]+)", run.errors)
    assert shown and all(float(low) - 1e-6 <= best <= float(high) + 1e-6 for high, low in shown)
