"""Limits stop any part of a solve, and a long run keeps no questions. Benchmarks time them."""

import json
import pickle
import threading
import time
import tracemalloc
from contextlib import suppress
from itertools import count
from random import Random

import pytest

import blockopt
import linquery
import parametric
import proximity
from blockopt.cli import main
from linquery import InputError, LimitError
from linquery.monitor import Monitor
from linquery.support.watchdog import resident_bytes
from parametric import BlockLP, Custom, Interval, Stopped


def endless(*_):
    for _ in count():
        with suppress(Exception):
            sum(range(100))


def hungry(*_):
    hoard = []
    while len(hoard) < 100_000:
        hoard.append([0] * 2000)
    pytest.fail("1.6 GB went unnoticed")


@pytest.fixture
def model_file(tmp_path):
    blockopt.write(blockopt.build_model([1, 2], [[1, 1]], [1]), tmp_path / "model.lp")
    return str(tmp_path / "model.lp")


def limit_flags(work):
    if work is endless:
        return ["--time-limit", "0.2"], "time limit"
    return ["--memory-limit", str((resident_bytes() >> 20) + 50)], "memory limit"


@pytest.mark.parametrize("work", [endless, hungry])
@pytest.mark.parametrize(
    ("part", "has_structure"),
    [
        ("blockopt.cli.models.read", False),
        ("proximity.structure.finder.Finder.layout", False),
        ("parametric.prepare.linking.Linking.of", True),
    ],
)
def test_reading_detection_and_set_up_are_stopped(
    part, has_structure, work, model_file, monkeypatch, capsys
):
    monkeypatch.setattr(part, work)
    flags, word = limit_flags(work)
    assert main(["solve", model_file, "--json", *flags]) == 3
    out, errors = capsys.readouterr()
    assert json.loads(out)["status"] == "limit" and word in errors
    assert bool(json.loads(out)["structure"]) == has_structure


def test_a_limit_while_the_tree_is_written_loses_neither_answer_nor_old_file(
    model_file, tmp_path, monkeypatch, capsys
):
    (tree := tmp_path / "t.json").write_text("old")
    monkeypatch.setattr("linquery.trees.files.writing._program", endless)
    options = ["--json", "--tree", str(tree), "--force", "--time-limit", "2"]
    assert main(["solve", model_file, *options]) == 3
    out, errors = capsys.readouterr()
    assert json.loads(out)["objective"] == "2" and "no tree was written" in errors
    assert tree.read_text() == "old" and len(list(tmp_path.iterdir())) == 2


def test_a_file_too_large_for_the_limit_is_not_copied(tmp_path, monkeypatch, capsys):
    (file := tmp_path / "large.lp").write_bytes(b"Maximize\n" + b"+ x " * 2**23)
    monkeypatch.setattr("blockopt.files.reading._model", None)
    before = resident_bytes()  # what earlier tests have left may be freed meanwhile
    monkeypatch.setattr("linquery.monitor.resident_bytes", lambda: max(before, resident_bytes()))
    assert main(["solve", str(file), "--memory-limit", str((before >> 20) + 60)]) == 3
    assert "memory limit" in capsys.readouterr().err


def test_a_users_block_is_stopped_and_the_watcher_goes():
    threads = threading.active_count()
    with pytest.raises(Stopped, match="time limit"):
        parametric.solve(BlockLP([Custom(endless, 1)]), [1], time_limit=0.1)
    with pytest.raises(Stopped, match="memory limit"):
        parametric.solve(
            BlockLP([Custom(hungry, 1)]), [1], memory_limit=resident_bytes() + 50 * 2**20
        )
    with pytest.raises(LimitError, match="time limit"):
        linquery.trace(endless, [1], monitor=Monitor(time_limit=0.1))
    assert not linquery.explore(endless, 1, time_limit=0.1).complete
    assert threading.active_count() == threads


def test_an_interruption_that_is_swallowed_comes_again():
    def stubborn(_):
        for _ in range(3):
            with suppress(BaseException):
                hungry()
        endless()

    with pytest.raises(Stopped, match="memory limit"):
        parametric.solve(BlockLP([Custom(stubborn, 1)]), [1], memory_limit=resident_bytes() + 2**25)


def test_a_swallowed_interruption_comes_again_although_it_is_kept(monkeypatch):
    monkeypatch.setattr("linquery.support.watchdog._UNWINDING", 1000)
    kept = []  # as by sys.unraisablehook, when one lands in a finaliser

    def stubborn(_):
        while len(kept) < 3:
            try:
                hungry()
            except BaseException as error:
                kept.append(type(error).__name__ == "Interrupted" and error)
        endless()

    with pytest.raises(Stopped, match="memory limit"):
        parametric.solve(BlockLP([Custom(stubborn, 1)]), [1], memory_limit=resident_bytes() + 2**25)
    assert all(kept)


def test_cleaning_up_after_an_interruption_is_not_interrupted():
    done = []

    def tidy(_):
        try:
            endless()
        finally:
            for _ in range(30):
                time.sleep(0.01)
            done.append(True)

    with pytest.raises(Stopped, match="time limit"):
        parametric.solve(BlockLP([Custom(tidy, 1)]), [1], time_limit=0.01)
    assert done


def test_a_limit_stops_only_its_own_thread():
    stopped = []

    def work():
        with pytest.raises(Stopped) as error:
            parametric.solve(BlockLP([Custom(endless, 1)]), [1], time_limit=0.1)
        stopped.append(error)

    (thread := threading.Thread(target=work)).start()
    while thread.is_alive():
        assert parametric.solve(BlockLP([Interval(0, 1)]), [1], time_limit=1000).objective == 1
    assert stopped


@pytest.mark.parametrize(
    "solve",
    [
        lambda **limits: blockopt.solve(blockopt.build_model([1], upper=1), **limits),
        lambda **limits: parametric.solve(BlockLP([Interval(0, 1)]), [1], **limits),
        lambda **limits: proximity.solve(proximity.few_rows([[1]], [1]), [1], **limits),
    ],
)
def test_every_solve_function_takes_a_memory_limit_in_bytes(solve):
    assert solve(memory_limit=2**40).objective == 1
    with pytest.raises(Stopped, match="memory limit of 300 bytes"):
        solve(memory_limit=300)
    with pytest.raises(InputError, match="memory_limit must be a number"):
        solve(memory_limit="300 MB")


def worst_order(n):
    return BlockLP([Interval(0, 1)] * n, [[1] * n], [n // 10]), range(n)


def test_a_run_that_keeps_no_path_does_not_grow(monkeypatch):
    monkeypatch.setattr("linquery.trees.keeping._SHORT_PATH", 100)
    tracemalloc.start()
    try:
        solution = parametric.solve(*worst_order(150), "npt")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert solution.stats.queries > 50_000 and peak < 20 * solution.stats.queries


@pytest.mark.parametrize("rows", [2, 12])
def test_the_path_is_the_same_whether_it_is_kept_streamed_or_made_again(
    rows, tmp_path, monkeypatch
):
    monkeypatch.setattr("linquery.trees.keeping._SHORT_PATH", 10)
    monkeypatch.setattr("linquery.trees.files.streaming.CHUNK", 7)
    rng = Random(0)
    A = [[rng.randint(0, 9) for _ in range(30)] for _ in range(rows)]
    model = blockopt.build_model([rng.randint(0, 9) for _ in range(30)], A, [40] * rows, upper=1)
    blockopt.write(model, file := tmp_path / "model.lp")
    for method in ["auto", "npt"][: 1 + (rows == 2)]:
        kept, late = (blockopt.solve(model, method, keep_path=keep) for keep in (True, False))
        assert len(late.path) == late.stats.queries == len(kept.path)
        assert list(late.path) == list(kept.path) and late.path.rounds == kept.path.rounds
        assert (
            main(["solve", str(file), "--method", method, "--tree", str(tmp_path / "t.json")]) == 0
        )
        for tree in (late.tree, linquery.load(tmp_path / "t.json")):
            assert linquery.verify(tree).verdict == "proved"
            assert (tree.yes, tree.no, tree.step, tree.block) == (
                kept.tree.yes,
                kept.tree.no,
                kept.tree.step,
                kept.tree.block,
            )
            assert [tree.condition(k, True) for k in tree.query] == [
                linquery.Inequality(query.form) for query in kept.path
            ]


def test_the_path_of_a_users_block_outlasts_changes_to_it(monkeypatch):
    monkeypatch.setattr("linquery.trees.keeping._SHORT_PATH", 5)
    monkeypatch.setattr("linquery.trees.keeping._CHUNK", 7)
    wanted = [10]

    def best_prefix(profit):
        length = max(range(wanted[0], 30), key=lambda k: sum(profit[:k]))
        return [j < length for j in range(30)]

    lp = BlockLP([Custom(best_prefix, 30), Interval(0, 1)], [[1] * 31], [20], "<=")
    c = [j % 7 - 1 for j in range(31)]
    late, kept = (parametric.solve(lp, c, keep_path=keep) for keep in (False, True))
    wanted[0] = 29
    for path in (pickle.loads(pickle.dumps(late.path)), late.path):
        assert len(path) == len(kept.path) > 50 and list(path) == list(kept.path)
        assert pickle.loads(pickle.dumps(path.rounds)) == kept.path.rounds
    assert linquery.verify(late.tree).valid and late.tree.replay().x == kept.x
