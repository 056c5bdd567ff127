"""A cluster that goes away. Each is started here, on loopback."""

import asyncio
import gc
import random
import socket
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest

import blockopt
import linquery
from linquery.support.parallel import Pipeline, pipeline

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

CLUSTER = {
    "n_workers": 1,
    "threads_per_worker": 1,
    "processes": False,
    "protocol": "tcp://",
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}
SERVE = f"""
from distributed import LocalCluster
cluster = LocalCluster(**{CLUSTER})
print(cluster.scheduler_address, flush=True)
input()
"""
UNTIL_DONE = "import time\nwhile not done.exists(): time.sleep(0.01)"


@pytest.fixture
def after_a_result(monkeypatch):
    """Takes something to do as soon as the workers have delivered their first result."""
    get, actions = Pipeline.get, []

    def get_and_act(*arguments):
        result = get(*arguments)
        while actions:
            actions.pop()()
        return result

    monkeypatch.setattr(Pipeline, "get", get_and_act)
    return actions.append


@pytest.fixture
def doomed(after_a_result):
    """The address of a scheduler that is killed after its first result."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", SERVE], text=True, **pipes) as server:
        after_a_result(lambda: (server.kill(), server.wait()))
        yield server.stdout.readline().strip()
        server.kill()


@pytest.fixture
def impatient():
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        yield


@pytest.fixture(autouse=True)
def model(scratch):
    for name, integer in (("m.lp", False), ("i.lp", True)):
        model = blockopt.build_model([1] * 5, [[7, 6, 1, 5, 9]], [15], upper=1, integer=integer)
        blockopt.write(model, name)


@pytest.mark.parametrize("command", ["explore m.lp", "regions i.lp --vary x0,x1"])
def test_a_killed_scheduler_leaves_a_tree_that_is_continued(run, doomed, command, caplog):
    line = f"{command} --tree t.json --json"
    assert not run(line, "--scheduler", doomed, status=3)["complete"]
    assert run.errors == (
        f'linquery: the Dask scheduler at "{doomed}" was lost; '
        "the unfinished tree is in t.json, and the same command continues it\n"
    )
    assert not caplog.records
    assert run(line)["complete"] and "continuing t.json" in run.errors
    run("verify t.json")


def test_a_killed_scheduler_leaves_the_paths_of_a_replay(run, doomed):
    rng = random.Random(0)
    rows = [",".join(str(rng.randint(-1, 0)) for _ in range(5)) for _ in range(600)]
    Path("c.csv").write_text("\n".join(["x0,x1,x2,x3,x4", *rows]))
    run("solve m.lp --tree t.json")
    line = "replay t.json --cost c.csv --grow --json"
    found = run(line, "--scheduler", doomed, status=3)
    assert found["status"] == "limit" and 0 < len(found["results"]) < 600
    assert "so far are in t.json" in run.errors and "was lost" in run.errors
    assert run(line)["results"][0]["followed"]


def test_an_unreachable_scheduler_leaves_the_saved_tree(run, impatient):
    run("explore m.lp --tree t.json --max-leaves 3", status=3)
    saved = Path("t.json").read_bytes()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    run("explore m.lp --tree t.json --scheduler", address, status=3)
    assert f'cannot reach a Dask scheduler at "{address}"' in run.errors
    assert Path("t.json").read_bytes() == saved
    run("explore m.lp --scheduler tcp://127.0.0.1:port", status=2)


@pytest.mark.parametrize("message", ["has had no workers for 1 s", "keep dying"])
def test_a_users_own_client_loses_its_workers(impatient, message, tmp_path):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(**CLUSTER) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        pipeline(client.get_executor(pure=False), None) as tasks,
    ):
        with pipeline(client, None) as failing, pytest.raises(ValueError, match="its own error"):
            failing.put(partial(int, "its own error"))
            failing.get()
        tasks.put(partial(exec, UNTIL_DONE, {"done": tmp_path / "done"}))
        with pytest.raises(linquery.LimitError, match="time limit"):
            tasks.get(0)
        [(address, worker)] = cluster.scheduler.workers.items()
        while not worker.processing:
            time.sleep(0.001)
        retired = "no workers" in message
        cluster.sync(cluster.scheduler.remove_worker, address, stimulus_id="", expected=retired)
        (tmp_path / "done").touch()
        with pytest.raises(linquery.LimitError, match=message):
            tasks.get()


def test_dropping_a_task_whose_result_is_on_its_way_spares_the_client(monkeypatch):
    with (
        distributed.LocalCluster(**CLUSTER) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        fetch, asked, dropped = client._gather_remote, threading.Event(), threading.Event()

        async def slowly(*arguments):
            asked.set()
            while not dropped.is_set():
                await asyncio.sleep(0.001)
            return await fetch(*arguments)

        monkeypatch.setattr(client, "_gather_remote", slowly)
        with pipeline(client, None) as tasks:
            tasks.put(partial(abs, -1))
            with pytest.raises(linquery.LimitError, match="time limit"):
                tasks.get(0)
            assert asked.wait(60)
        client.sync(asyncio.sleep, 0.01)  # the client's thread hears of it first
        dropped.set()
        assert len(linquery.explore(sorted, 3, executor=client).solutions()) == 6


def test_a_dropped_task_that_has_not_run_leaves_the_scheduler(tmp_path):
    with (
        distributed.LocalCluster(**CLUSTER) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        with pipeline(client, None) as tasks, pytest.raises(linquery.LimitError):
            for _ in range(3):
                tasks.put(partial(exec, UNTIL_DONE, {"done": tmp_path / "done"}))
            tasks.get(0.1)
        del tasks
        for _ in range(600):
            if not (left := client.futures or cluster.scheduler.tasks):
                break
            gc.collect()
            time.sleep(0.05)
        (tmp_path / "done").touch()
        assert not left
