"""No command loses work, and each keeps to its limits."""

import json
import os
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import blockopt.cli.solve
import linquery

COMMAND = [sys.executable, "-m", "blockopt"]
MAP = "regions workshops.lp --vary tables,desks --tree t.json --json"
WRITERS = {
    "solve picnic.lp --tree": "out",
    "explore workshops.lp --vary desks --tree": "out",
    "regions workshops.lp --vary desks --tree": "out",
    "regions workshops.lp --vary desks --plot": "out.svg",
    "export s.json --to smt2 -o": "out",
    "export s.json --to python -o": "out",
    "export s.json --to dot -o": "out",
    "show s.json -o": "out",
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and devices")


@pytest.fixture(autouse=True)
def solved(run, scratch):
    run("solve workshops.lp --tree s.json")


def leaves(path):
    return len(linquery.load(path).leaves)


@pytest.mark.parametrize(("line", "out"), WRITERS.items())
def test_an_output_replaces_only_an_empty_file_or_its_own_kind(run, line, out):
    precious = Path("dairies.lp").read_text()
    Path(out).write_text(precious)
    assert run(line, out, status=2) == "" and "--force" in run.errors
    assert Path(out).read_text() == precious
    run(line, out, "--force")
    run(line, out)
    written = Path(out).stat().st_size
    Path(out).write_text("")
    run(line, out)
    assert Path(out).stat().st_size == pytest.approx(written, rel=0.1)


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_a_picture_is_drawn_again_but_not_from_an_unfinished_map(run, kind):
    line = f"regions workshops.lp --vary desks --plot map.{kind}"
    run(line)
    run(line)
    before = Path(f"map.{kind}").read_bytes()
    run(line + " --max-regions 1", status=3)
    assert Path(f"map.{kind}").read_bytes() == before


@pytest.mark.parametrize(
    "command", ["show", *(f"export --to {x}" for x in ("smt2", "python", "dot"))]
)
def test_the_export_of_an_unfinished_tree_replaces_only_its_like(run, command):
    run(MAP + " --max-regions 2", status=3)
    os.rename("t.json", "part.json")
    run(MAP)
    for tree, status in (("part", 0), ("part", 0), ("t", 0), ("part", 2), ("s", 0)):
        run(f"{command} {tree}.json -o out", status=status)


def test_someone_elses_figure_is_not_a_plot_of_regions(run):
    Figure().savefig("mine.png")
    run("regions workshops.lp --vary desks --plot mine.png", status=2)


def test_a_solve_spares_a_tree_that_was_finished_meanwhile(run, monkeypatch):
    run(MAP)
    os.rename("t.json", "map.json")
    solve = blockopt.cli.solve.run_solver
    monkeypatch.setattr(
        "blockopt.cli.solve.run_solver",
        lambda *task: os.rename("map.json", "t.json") or solve(*task),
    )
    assert "235" in run("solve workshops.lp --tree t.json", status=2)
    assert linquery.load("t.json").complete


def test_an_interrupt_keeps_the_leaves_that_are_finished():
    calls = count()

    def impatient(c):
        if next(calls) == 30:
            raise KeyboardInterrupt
        return sorted(c)

    tree = linquery.explore(impatient, 4, max_leaves=0, cross_check=False)
    with pytest.raises(KeyboardInterrupt):
        tree.explore()
    assert len(tree.leaves) == 15 and len(tree.explore().solutions()) == 24


def test_the_listing_and_the_plot_of_regions_keep_to_the_limit(run, monkeypatch):
    run(MAP)
    monkeypatch.setattr("linquery.plots.regions.plot_regions", endless)
    monkeypatch.setattr("blockopt.cli.regions.region_data", lambda _: time.sleep(0.3) or {})
    found = run(MAP + " --time-limit 0.5 --plot map.svg", status=3)
    assert found["status"] == "limit" and 0 < len(found["regions"]) < 17
    assert "was not drawn" in run.errors and not Path("map.svg").exists()


def test_an_export_replaces_neither_a_tree_nor_another_export(run):
    run("solve picnic.lp --tree other.json.gz")
    run("export s.json --to dot -o out")
    for out in ("other.json.gz", "out"):
        run("export s.json --to smt2 -o", out, status=2)


def test_a_finished_tree_is_used_again_and_never_lost(run):
    found = run(MAP)
    before = Path("t.json").read_bytes()
    assert run(MAP + " --time-limit 0 --max-regions 2") == found and "using" in run.errors
    run(MAP + " --restart --max-regions 2", status=3)
    run("solve workshops.lp --tree t.json", status=2)
    assert Path("t.json").read_bytes() == before
    assert not run(MAP + " --force --max-regions 2", status=3)["complete"]
    assert not linquery.load("t.json").complete


@pytest.mark.parametrize("first", [MAP, MAP + " --max-regions 3"])
def test_unfinished_work_waits_beside_that_of_another_task(run, first):
    run(first, status=0 if first == MAP else 3)
    before = Path("t.json").read_bytes()
    lines = [f"explore workshops.lp --vary {x} --tree t.json" for x in ("desks", "tables")]
    for line in lines:
        run(line + " --max-leaves 2", status=3)
    assert Path("t.json").read_bytes() == before
    assert leaves("t.unfinished.json") == leaves("t.unfinished-2.json") == 2
    run(lines[0])
    assert "continuing t.unfinished.json" in run.errors and linquery.load("t.json").complete
    assert [path.name for path in Path().glob("t.unf*")] == ["t.unfinished-2.json"]


def test_a_tree_that_cannot_be_read_is_kept(run):
    text = json.dumps(json.loads(Path("s.json").read_text()) | {"version": 99})
    Path("t.json").write_text(text)
    run(MAP, status=2)
    assert Path("t.json").read_text() == text


@posix
@pytest.mark.parametrize("command", ["solve", "explore --vary desks", "regions --vary desks"])
def test_the_answer_is_printed_if_the_tree_cannot_be_written(run, command):
    if not os.path.exists("/dev/full"):
        pytest.skip("needs /dev/full")
    assert "chairs" in run(f"{command} workshops.lp --tree /dev/full", status=2)
    assert "cannot write" in run.errors


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize(
    "line",
    [
        "solve picnic.lp --tree t.json",
        MAP,
        "replay t.json --at tables=99 --grow",
        "show s.json -o p",
    ],
)
def test_a_signal_during_the_last_save_loses_nothing(run, monkeypatch, stop, line):
    if line.startswith("replay"):
        os.rename("s.json", "t.json")
    before = set(os.listdir())
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(getattr(signal, stop)))
    run(line)
    assert set(os.listdir()) - before <= {"t.json", "p"}
    assert Path("p").stat().st_size if "show" in line else leaves("t.json") > ("grow" in line)


def table(rows):
    lines = [f"{k},{5 + k % 23},{3 + k % 17}" for k in range(rows)]
    Path("c.csv").write_text("\n".join(["label,tables,desks", *lines]))


@posix
def test_a_polite_kill_saves_the_paths_of_a_replay_and_prints_its_results(run, monkeypatch):
    table(50)
    calls, dumps = count(), json.dumps

    def kill_later(data):
        if "label" in data and next(calls) == 20:
            signal.raise_signal(signal.SIGTERM)
        return dumps(data)

    monkeypatch.setattr("blockopt.cli.replay.json", type("json", (), {"dumps": kill_later}))
    assert len(run("replay s.json --cost c.csv --grow --json", status=130)["results"]) == 20
    assert leaves("s.json") > 1


def test_two_commands_that_grow_one_file_keep_each_others_paths():
    table(200)
    Path("d.csv").write_text(Path("c.csv").read_text().replace("tables,desks", "chairs,stools"))
    lines = [[*COMMAND, "replay", "s.json", "--cost", f"{x}.csv", "--json"] for x in "cd"]
    both = [subprocess.Popen([*line, "--grow"], stdout=subprocess.DEVNULL) for line in lines]
    assert [process.wait() for process in both] == [0, 0]
    assert not list(Path().glob(".*"))
    for line in lines:
        assert all(one["followed"] for one in json.loads(subprocess.check_output(line))["results"])


@pytest.mark.parametrize(
    "line", [*map(" ".join, WRITERS.items()), "verify s.json", "replay s.json --at desks=1"]
)
def test_every_command_stops_at_its_memory_limit(run, line):
    run(line + " --memory-limit 1 --time-limit 60", status=3)
    assert "memory limit of 1 MB" in run.errors and not Path("out").exists()


def test_warnings_are_in_the_json_of_every_command(run):
    Path("m.lp").write_text("Max\n x\nst\n x <= 1\nBounds\n x <= 3e25\nEnd")
    for line in ("solve m.lp", "explore m.lp", "regions m.lp --vary x"):
        (warning,) = run(f"{line} --tree t.json --force --json")["warnings"]
        assert "3e25" in warning and warning in run.errors
    assert run("verify t.json --model m.lp --json")["warnings"] == [warning]
    assert run("replay t.json --at x=1 --json")["warnings"] == []


def endless(*_):
    while True:
        pass


def test_verify_and_worst_ratio_take_limits():
    tree = linquery.explore(max, 2)
    for check in (linquery.verify, linquery.worst_ratio):
        with pytest.raises(linquery.LimitError, match="time"):
            check(tree, endless, time_limit=0)
        with pytest.raises(linquery.LimitError, match="memory"):
            check(tree, endless, memory_limit=1)


def test_stored_answers_do_not_outlast_the_limit():
    tree = blockopt.load("s.json")
    with pytest.raises(linquery.LimitError) as stopped:
        tree.replay_many(({} for _ in count()), time_limit=0.2)
    assert stopped.value.found[0].objective == 235


def test_the_ranges_that_are_finished_are_given(run, monkeypatch):
    whole = run("solve workshops.lp --ranges --json")["ranges"]
    from blockopt.sensitivity.ranging import _Ranging

    def end(self, j, direction, own=_Ranging.end):
        if j == 2:
            raise linquery.LimitError("the time limit was reached")
        return own(self, j, direction)

    monkeypatch.setattr(_Ranging, "end", end)
    found = run("solve workshops.lp --ranges --json", status=3)
    assert found["objective"] == "235" and found["ranges"] == dict(list(whole.items())[:2])
    with pytest.raises(linquery.LimitError) as stopped:
        blockopt.cost_ranges(blockopt.solve(blockopt.read("workshops.lp")))
    assert list(stopped.value.found) == ["chairs", "tables"]
