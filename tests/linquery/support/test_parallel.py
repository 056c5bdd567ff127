import gc
import multiprocessing
import os
import random
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import psutil
import pytest
from plain_algorithms import SortThatKills, always_dies, slow_sort
from small_trees import PLAN, text_of

from blockopt.solver import ModelSolver
from linquery import InputError, LimitError, Tree, explore, trace, verify, workers
from linquery.support.parallel import pipeline
from linquery.support.watchdog import resident_bytes


@pytest.fixture(scope="module", params=["processes", "threads", "dask"])
def executor(request):
    if request.param == "processes":
        with workers(2) as pool:
            yield pool
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    else:
        with (
            pytest.importorskip("distributed").LocalCluster(
                n_workers=2,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            ) as cluster,
            cluster.get_client() as client,
        ):
            yield client


@pytest.mark.parametrize("max_leaves", [None, 100])
def test_exploration_gives_the_serial_tree(executor, max_leaves):
    serial = explore(sorted, 5, max_leaves=max_leaves)
    assert text_of(explore(sorted, 5, max_leaves=max_leaves, executor=executor)) == text_of(serial)


def test_a_program_is_explored_by_workers(executor):
    serial, parallel = (Tree.empty(ModelSolver(PLAN), program=PLAN) for _ in range(2))
    assert text_of(parallel.explore(executor=executor)) == text_of(serial.explore())


@pytest.mark.parametrize("grow", [False, True])
def test_batch_replay_gives_the_serial_results_and_tree(executor, grow):
    rng = random.Random(0)
    table = [[rng.randrange(9) for _ in range(3)] for _ in range(20)]
    outcomes = []
    for where in (None, executor):
        tree = trace(sorted, [1, 2, 3]).tree
        replays = tree.replay_many(table, grow=grow, executor=where)
        assert [replay.result for replay in replays] == list(map(sorted, table))
        outcomes.append((text_of(tree), [(r.followed, r.stats, r.changed) for r in replays]))
    assert outcomes[0] == outcomes[1]


def test_the_time_limit_stops_workers():
    tree = explore(sorted, 12, time_limit=0.3, jobs=2)
    assert not tree.complete and verify(tree).valid


def test_a_killed_worker_loses_nothing(tmp_path):
    fn = SortThatKills(tmp_path / "killed")
    serial = explore(fn, 5)
    assert text_of(explore(fn, 5, jobs=2)) == text_of(serial)
    assert fn.flag.exists()


def test_workers_that_always_die_end_the_exploration():
    with pytest.raises(LimitError, match="keep dying") as lost:
        explore(always_dies, 1, jobs=2)
    tree = lost.value.found
    assert not tree.complete
    with pytest.raises(LimitError, match="keep dying") as lost:
        tree.replay_many([[1]], jobs=2)
    assert lost.value.found == []


DIES_WHILE_SENDING = """
import os, sys
frame = sys._getframe()
while "pipe" not in frame.f_locals:
    frame = frame.f_back
if not os.path.exists(flag):
    os.mkdir(flag)
    os.write(frame.f_locals["pipe"].fileno(), (1 << 20).to_bytes(4, "big"))
    os._exit(1)
"""


def test_a_worker_that_dies_while_it_sends_a_result_is_replaced(tmp_path):
    with pipeline(None, 2) as tasks:
        tasks.put(partial(exec, DIES_WHILE_SENDING, {"flag": tmp_path / "died"}))
        assert tasks.get(60) is None
    assert (tmp_path / "died").exists()


def test_busy_workers_are_gone_after_the_block():
    with workers(2) as pool:
        worker = pool.submit(os.getpid).result()
        busy = [pool.submit(time.sleep, 600) for _ in range(9)]
        assert busy[-2].cancel()
    assert not psutil.pid_exists(worker) and busy[-1].cancelled()


UNGUARDED = """
import collections, functools, importlib.util, multiprocessing, sys, linquery
multiprocessing.set_start_method(sys.argv[1])
print("once")
Pair = collections.namedtuple("Pair", "low high")
spec = importlib.util.spec_from_file_location("from_a_path", sys.argv[2])
spec.loader.exec_module(sys.modules.setdefault(spec.name, importlib.util.module_from_spec(spec)))
top = sys.modules[spec.name].top

@functools.cache
def factorial(n):
    return n * factorial(n - 1) if n else 1

def scaled(k):
    return lambda c: Pair(min(c), factorial(k) * top(c))

with linquery.workers(2) as pool:
    for k in (3, 4):
        tree = linquery.explore(scaled(k), 3, executor=pool)
        assert tree.export("dot") == linquery.explore(scaled(k), 3).export("dot")
        print(*tree.replay([2, 1, 5]).result)
    assert type(pool.submit(Pair, 1, 2).result()) is Pair
    pool.submit(print, "from a worker").result()
"""


@pytest.mark.parametrize("method", sorted({"spawn", multiprocessing.get_start_method()}))
def test_a_script_needs_no_main_guard(tmp_path, method):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    (module := tmp_path / "module.py").write_text("def top(c): return max(c)")
    done = subprocess.run([sys.executable, script, method, module], capture_output=True, text=True)
    assert done.stderr == ""
    assert sorted(done.stdout.splitlines()) == ["1 120", "1 30", "from a worker", "once"]


def test_the_workers_share_the_memory_limit():
    def hold(megabytes):
        sys.held = b"x" * (megabytes << 20)
        time.sleep(0.2)  # so that the other worker gets the next task

    gc.collect()  # what earlier tests have left would make room, if it were freed meanwhile
    with workers(2) as pool:
        assert explore(sorted, 3, executor=pool).complete
        before = resident_bytes()
        list(pool.map(hold, [100, 100]))
        assert not explore(sorted, 3, executor=pool, memory_limit=before + (170 << 20)).leaves
        assert explore(sorted, 3, executor=pool, memory_limit=before + (400 << 20)).complete


def test_bad_set_ups_are_explained():
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent between processes"):
        explore(lambda c: lock and max(c), 2, jobs=2)
    with pytest.raises(InputError, match="top level of a module"), ProcessPoolExecutor(1) as pool:
        explore(lambda c: max(c), 2, executor=pool)
    with pytest.raises(InputError, match="not both"), ThreadPoolExecutor() as pool:
        explore(max, 2, jobs=2, executor=pool)
    with pytest.raises(InputError, match="or a Dask Client"):
        explore(max, 2, executor=2)


def test_what_a_worker_found_by_the_time_limit_is_kept():
    with workers(2) as pool:
        list(pool.map(explore, [slow_sort] * 2, [1, 1]))  # they may take a while to start
        assert explore(slow_sort, 6, time_limit=1, executor=pool).leaves
