import gzip
import json
import os
import runpy
import shlex
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
import z3

import blockopt
import linquery
from blockopt.cli import progress

COMMAND = [sys.executable, "-m", "blockopt"]


def model(text, name="model.lp"):
    Path(name).write_text(text, encoding="utf-8")


def knapsack(n, rows, **options):
    rng = Random(0)
    A = [[rng.randint(1, 1000) for _ in range(n)] for _ in range(rows)]
    c = [sum(column) + rng.randint(0, 99) for column in zip(*A)]
    built = blockopt.build_model(c, A, [sum(row) // 2 for row in A], upper=1, **options)
    blockopt.write(built, "knapsack.lp")


@pytest.mark.parametrize("method", ["auto", "megiddo", "npt"])
@pytest.mark.parametrize("dec", ["", "--dec workshops.dec"])
def test_solve_as_json(run, method, dec):
    result = run(f"solve workshops.lp {dec} --method {method} --cost prices.csv --json")
    assert (result["status"], result["objective"]) == ("optimal", "1903/8")
    assert result["x"] == {"chairs": "7", "tables": "29/4", "shelves": "47/4", "stools": "10"}
    assert result["structure"] == {"r": 2, "blocks": 2, "depth": 2, "detected": not dec}
    assert (
        result["stats"]["queries"] > result["stats"]["rounds"] > 0 < result["stats"]["evaluations"]
    )
    assert run.errors == ""


def test_certificates(run):
    model("max\n 2 x + y\nst\n cap: x + y <= 4\nend")
    result = run("solve model.lp --json --certificate --ranges")
    assert (result["duals"], result["dual_forms"]) == ({"cap": "2"}, {"cap": "c[x]"})
    assert result["objective_form"] == "4*c[x]"
    assert result["ranges"] == {"x": ["1", None], "y": [None, "2"]}
    model("max\n x\nst\n low: x - y <= 1\nend")
    result = run("solve model.lp --json")
    assert (result["status"], result["objective"]) == ("unbounded", None)
    assert result["ray"] == {"x": "1", "y": "1"}
    assert "an improving ray" in run("solve model.lp")
    model("max\n x\nst\n low: x + y <= -1\nend")
    assert run("solve model.lp --json")["farkas"] == {"low": "1"}
    assert "infeasible" in run("solve model.lp")


def test_integer_models_and_their_relaxation(run):
    whole, relaxed = run("solve picnic.lp --json"), run("solve picnic.lp --relax --json")
    assert (whole["objective"], whole["proof"]) == ("22", "enumeration")
    assert (relaxed["objective"], "proof" in relaxed) == ("24", False)


def test_long_lists_are_cut_unless_asked_for(run):
    knapsack(200, 1)
    assert "more (--all" in run("solve knapsack.lp")
    listed = run("solve knapsack.lp --all").count("\n  x")
    assert listed == len(run("solve knapsack.lp --json")["x"]) > 30


def test_ten_thousand_digits_from_file_to_output(run):
    big = "9" * 10_000
    for kind in ("", "general\n x y\n"):
        model(f"max\n {big} x + y\nst\n x + 2 y <= {big}\n{kind}end")
        result = run("solve model.lp --tree t.json --json --certificate")
        assert result["x"] == {"x": big}
        assert result["objective"] == "9" * 9999 + "8" + "0" * 9999 + "1"
        assert big in run("solve model.lp --ranges --certificate")
        assert run("verify t.json --json")["verdict"] == "proved"
        model(f"y,{big}0\n", "c.csv")
        assert "y" in run("replay t.json --cost c.csv")
        for language in ("smt2", "python", "dot"):
            refused = kind and language == "smt2"
            run(f"export t.json --to {language} -o out.{language}", status=2 if refused else 0)
        run("show t.json -o out.html")


def test_replay_leaves_the_tree_and_grows_it(run):
    run("solve workshops.lp --tree t.json.gz")
    before = Path("t.json.gz").read_bytes()
    first = run("replay t.json.gz --cost prices.csv --json")
    assert (first["followed"], first["objective"], first["still_optimal"]) == (
        False,
        "1903/8",
        False,
    )
    assert "c[tables]" in first["changed"]
    assert Path("t.json.gz").read_bytes() == before
    run("replay t.json.gz --cost prices.csv --grow")
    again = run("replay t.json.gz --cost prices.csv --json")
    assert (again["followed"], again["x"], again["stats"]["evaluations"]) == (True, first["x"], 0)
    assert json.loads(gzip.decompress(Path("t.json.gz").read_bytes()))["version"] == 3
    assert run("verify t.json.gz --model workshops.lp --json")["valid"]


@pytest.mark.parametrize("jobs", ["", "--jobs 2"])
def test_replay_of_a_table(run, jobs):
    run("solve workshops.lp --tree t.json")
    results = run(f"replay t.json --cost scenarios.csv {jobs} --json")["results"]
    assert [(r["label"], r["objective"], r["followed"]) for r in results[:2]] == [
        ("today", "235", True),
        ("dear tables", "1855/6", False),
    ]


def test_a_tree_with_vertex_lists_replays(run):
    from parametric import BlockLP, Interval, Vertices, solve

    lp = BlockLP([Interval(0, 1), Vertices([[0, 2], [3, 0]])], [[1, 1, 1]], [3], "<=")
    solve(lp, [1, 1, 1]).tree.save("t.json")
    model('{"x0": 0, "x1": 5}', "c.json")
    assert run("replay t.json --cost c.json --grow --json")["objective"] == "15"
    assert run("verify t.json --json")["verdict"] == "proved"


def test_explore_stops_continues_and_exports(run):
    line = "explore picnic.lp --relax --vary bread,tea --tree t.json --json"
    assert run(line + " --max-leaves 3", status=3)["leaves"] == 3
    assert run("verify t.json --json")["complete"] is False
    result = run(line)
    assert "continuing t.json, which has 3 leaves" in run.errors
    assert result["complete"]
    assert sum(solution["leaves"] for solution in result["solutions"]) == result["leaves"]
    assert run(line + " --jobs 2")["leaves"] == result["leaves"]
    report = run("verify t.json --model picnic.lp --relax --json")
    assert (report["verdict"], report["complete"]) == ("proved", True)
    run("export t.json --to smt2 --complete -o t.smt2")
    solver = z3.Solver()
    solver.from_file("t.smt2")
    assert solver.check() == z3.unsat
    run("export t.json --to python -o exported.py")
    assert any(map(callable, runpy.run_path("exported.py").values()))
    run("show t.json -o t.html")
    assert "bread" in Path("t.html").read_text(encoding="utf-8")


def test_explore_over_a_polyhedron_with_commas_in_names(run):
    model("max\n x(1,2) + y\nst\n x(1,2) + y <= 1\nend")
    line = "explore model.lp --vary x(1,2),y --tree t.json --json"
    result = run(line, "--where", "x(1,2) - y >= 1", "--where", "y >= 0")
    assert [solution["x"] for solution in result["solutions"]] == [{"x(1,2)": "1"}]
    model("y,5", "c.csv")
    assert run("replay t.json --cost c.csv --grow --json")["x"] == {"y": "1"}
    assert "outside the tree's domain" in run.errors


def test_a_failed_check_has_status_1(run):
    run("solve workshops.lp --tree t.json")
    assert run("verify t.json --model picnic.lp --json", status=1)["valid"] is False
    tree = linquery.load("t.json")
    tree.yes[0], tree.no[0] = tree.no[0], tree.yes[0]
    tree.save("t.json")
    assert "invalid: node" in run("verify t.json", status=1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve missing.lp --tree kept", "missing.lp"),
        ("solve bad.lp --tree kept --json", "bad.lp:4"),
        ("solve huge.lp --tree kept", "huge.lp:2"),
        ("solve picnic.lp --cost prices.csv --tree kept", "prices.csv:2"),
        ("solve picnic.lp --dec workshops.dec --tree kept", "workshops.dec:6"),
        ("solve picnic.lp --tree picnic.lp", "also an input"),
        ("solve picnic.lp --tree nowhere/t.json", "nowhere"),
        ("solve picnic.lp --time-limit nan", "not a number of seconds"),
        ("solve picnic.lp --encoding martian", "martian"),
        ("solve mixed.lp --method npt --tree kept", "--relax"),
        ("explore mixed.lp --method npt --tree kept", "--relax"),
        ("explore picnic.lp --vary bred --tree kept", 'did you mean "bread"'),
        ("explore picnic.lp --where tea --tree kept", '--where "tea"'),
        ("explore picnic.lp --jobs 0 --tree kept", "positive integer"),
        ("replay picnic.lp --cost prices.csv", "picnic.lp"),
        ("replay function.json --cost prices.csv", "not about a model"),
        ("verify prices.csv", "prices.csv"),
        ("export picnic.lp --to dot -o kept", "picnic.lp"),
        ("show function.json -o function.json", "also an input"),
        ("explore picnic.lp --jobs 1000000000000 --tree kept", "at most 1,024"),
        ("verify function.json --model=", "cannot read"),
        ("solve picnic.lp \x1b[2J", "\\x1b[2J"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_gets_one_line_and_spares_the_output(run, line, cause):
    model("max\n x\nst\n x <= <= 1\nend", "bad.lp")
    model("max\n 1e999999999 x\nst\nend", "huge.lp")
    model("max\n x + y\nst\n 2 x + y <= 1\ngeneral\n x\nend", "mixed.lp")
    model("precious", "kept")
    linquery.trace(sorted, [2, 1]).tree.save("function.json")
    assert run(line, status=2) == ""
    assert cause in run.errors
    assert run.errors.count("\n") == 1
    assert Path("kept").read_text() == "precious"


def test_a_condition_is_not_dropped_in_silence(run):
    line = "explore workshops.lp --vary tables --tree t.json --where"
    run(line, "tables <= 3\nBounds\ntables <= 1", status=2)
    run(line, "desks <= 3")
    assert "no costs satisfy --where" in run.errors


def test_replay_reports_a_limit_as_json(run):
    run("solve workshops.lp --tree t.json")
    line = "replay t.json --cost prices.csv --time-limit 0 --json"
    assert run(line, status=3) == {"status": "limit", "warnings": []}


def test_replay_does_not_drop_integrality_beside_hulls(run):
    from parametric import BlockLP, Vertices, solve

    tree = solve(BlockLP([Vertices([[0], [3]])], [[2]], [3], "<="), [-1]).tree
    tree.program = replace(tree.program, integer=frozenset([0]))
    tree.save("t.json")
    model('{"x0": 1}', "c.json")
    run("replay t.json --cost c.json", status=2)
    assert "hulls and integer" in run.errors


def test_names_cannot_forge_a_line_of_a_report(run):
    blockopt.solve(blockopt.build_model([1], upper=1, names=["a\nvalid"])).tree.save("t.json")
    Path("t.json").write_text(Path("t.json").read_text().replace('"x":[1]', '"x":[2]'))
    assert run("verify t.json", status=1).count("\n") == 1


@pytest.mark.skipif(os.name != "posix", reason="needs pipes")
@pytest.mark.parametrize(
    ("line", "status"), [("verify t.json --model picnic.lp", 1), ("export t.json --to dot -o -", 0)]
)
def test_a_reader_that_leaves_does_not_change_the_status(run, line, status):
    run("solve workshops.lp --tree t.json")
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run([*COMMAND, *line.split()], stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (status, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("redirection", "status", "lines"), [(">/dev/full", 2, 1), (">&-", 0, 0), ("2>&-", 0, 0)]
)
def test_full_and_closed_streams(redirection, status, lines):
    line = f"{shlex.join(COMMAND)} solve workshops.lp {redirection}"
    done = subprocess.run(line, shell=True, capture_output=True)
    assert (done.returncode, done.stderr.count(b"\n")) == (status, lines)


def test_standard_output_is_appended_to_and_not_replaced(run):
    run("solve workshops.lp --tree t.json")
    model("kept\n", "log")
    with open("log", "ab") as log:
        subprocess.run([*COMMAND, "export", "t.json", "--to=dot", "-o/dev/stdout"], stdout=log)
    assert Path("log").read_text(encoding="utf-8").startswith("kept\ndigraph")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGKILL"])
def test_busy_workers_end_with_the_command(run, stop):
    knapsack(60, 12, integer=True)
    line = "explore knapsack.lp --tree t.json --jobs 2 --time-limit"
    run(line, "0", status=3)
    with subprocess.Popen([*COMMAND, *line.split(), "40"], stderr=subprocess.PIPE) as process:
        assert b"continuing" in process.stderr.readline()
        time.sleep(0.7)
        process.send_signal(getattr(signal, stop))
        _, errors = process.communicate(timeout=15)  # the workers hold the pipe open too
    assert b"Traceback" not in errors


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: blockopt.solve("picnic.lp"), "expected a model"),
        (lambda read: blockopt.explore(read, where=[True]), '"True" is not'),
        (lambda read: linquery.verify(blockopt.solve(read).tree, read.program), "model="),
        (lambda _: linquery.explore(sorted, [2, 1]), "number of costs"),
    ],
)
def test_likely_slips_in_python_are_explained(call, cause):
    with pytest.raises(linquery.InputError, match=cause):
        call(blockopt.read("picnic.lp"))


def test_a_doubtful_file_gets_a_one_line_warning(run):
    Path("model.lp").write_bytes("max\n café\nst\n café <= 1\nend".encode("cp1252"))
    assert run("solve model.lp --json")["x"] == {"café": "1"}
    assert run.errors.startswith("linquery: warning: model.lp:2")


def test_names_cannot_steer_the_terminal(run):
    built = blockopt.build_model([1], upper=1, names=["a\x1b[2J\nstatus"])
    blockopt.solve(built).tree.save("t.json")
    model("{}", "c.json")
    assert "a\\x1b[2J\\nstatus" in run("replay t.json --cost c.json")


@pytest.mark.parametrize("limit", ["--time-limit 1", "--memory-limit 1"])
def test_a_limit_has_status_3_and_reports_what_is_known(run, limit):
    knapsack(60, 12, integer=True)
    result = run(f"solve knapsack.lp {limit} --tree t.json --json", status=3)
    assert (result["status"], "bound" in result, "objective" in result) == ("limit", True, True)
    assert "limit" in run.errors
    assert not Path("t.json").exists()
    assert "bound" in run(f"solve knapsack.lp {limit}", status=3)


@pytest.mark.parametrize(("line", "unit"), [("solve", "queries"), ("explore --vary tea", "leaves")])
def test_a_long_run_on_a_terminal_shows_progress(run, monkeypatch, line, unit):
    monkeypatch.setattr(progress, "_DELAY", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    run(f"{line} picnic.lp --tree t.json --json")
    assert unit in run.errors


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_an_interrupted_exploration_is_saved(run, stop):
    knapsack(14, 3)
    run("explore knapsack.lp --tree t.json --max-leaves 2", status=3)
    line = [*COMMAND, "explore", "knapsack.lp", "--tree", "t.json", "--time-limit", "100"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=restore) as process:
        assert "continuing" in process.stderr.readline()
        time.sleep(1)
        process.send_signal(getattr(signal, stop))
        assert "unfinished tree is in t.json" in process.stderr.read()
    assert process.returncode == 130
    assert run("verify t.json --json")["verdict"] == "proved"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("when", "leaves"), [("before", 1), ("after", 2)])
def test_a_kill_during_grow_leaves_the_old_tree_or_the_new_one(run, when, leaves):
    run("solve workshops.lp --tree t.json")
    script = f"""
import os, signal
from blockopt.cli import main
rename = os.replace
def killed(*paths):
    if {when == "after"}:
        rename(*paths)
    os.kill(os.getpid(), signal.SIGKILL)
os.replace = killed
main("replay t.json --cost prices.csv --grow".split())
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    tree = linquery.load("t.json")
    assert (len(tree.leaves), linquery.verify(tree).verdict) == (leaves, "proved")


def test_the_process_reports_its_version_and_copes_with_an_ascii_terminal():
    assert subprocess.check_output([*COMMAND, "--version"], text=True).startswith("linquery 0.")
    model("max\n café\nst\n café <= 1\nend")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert b"caf\\xe9" in subprocess.check_output([*COMMAND, "solve", "model.lp"], env=environment)


@pytest.mark.parametrize("name", ["workshops.lp", "picnic.lp"])
def test_threads_can_solve_at_once(name):
    shared = blockopt.read(name)
    tasks = [(method, [k, 9 - k, 3, k * k % 7, 2]) for k in range(8) for method in ("auto", "npt")]

    def solved(task):
        solution = blockopt.solve(shared, task[0], costs=task[1])
        return solution.answer, list(solution.path)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(solved, tasks))
    finally:
        sys.setswitchinterval(interval)
    assert together == list(map(solved, tasks))


def test_the_output_says_when_a_papers_method_does_not_run(run):
    knapsack(3, 4)
    result = run("solve knapsack.lp --method npt --json")
    assert result["structure"]["r"] == 4 and result["stats"]["tests"] == 0
    assert f"note       {result['notes'][0]}" in run("solve knapsack.lp --method npt")
    run("explore knapsack.lp --method npt --vary x0 --tree tree.json")
    assert "simplex method ran in place of npt" in run.errors
    knapsack(1, 4)
    full = run("solve knapsack.lp --method npt --full-recursion --json")
    assert "notes" not in full and full["stats"]["tests"] > 0
