"""Other people's algorithms, unchanged. This makes the table of docs/libraries.md.

To write the table anew, run it with LINQUERY_WRITE_DOCS=1.
"""

import bisect
import heapq
import os
import re
import statistics
import sys
from functools import cache
from importlib.metadata import version
from itertools import combinations
from pathlib import Path
from random import Random

import munkres
import networkx as nx
import numpy
import pytest
import scipy.optimize
import sortedcontainers
from networkx.algorithms import approximation, flow

import linquery

PAGE = Path(__file__).resolve().parents[3] / "docs" / "libraries.md"
PAIRS = list(combinations(range(6), 2))
INPUTS = [
    Random(0).sample(range(50, 100), len(PAIRS)),
    [f"{Random(k).randint(20, 39)}/7" for k in range(len(PAIRS))],
    [1 + k % 2 for k in range(len(PAIRS))],
]


def graph(c, kind=nx.Graph, key="weight"):
    made = kind()
    made.add_weighted_edges_from([(u, v, a) for (u, v), a in zip(PAIRS, c)], key)
    return made


def dag(c):
    return graph(c, nx.DiGraph)


def edges(found):
    return sorted(tuple(sorted(edge[:2])) for edge in getattr(found, "edges", found))


def spanning(algorithm):
    return lambda c: edges(nx.minimum_spanning_tree(graph(c), algorithm=algorithm))


def maximum_flow(method):
    return lambda c: nx.maximum_flow(graph(c, nx.DiGraph, "capacity"), 0, 5, flow_func=method)


def transport(c):
    made = dag(c)
    nx.set_edge_attributes(made, 2, "capacity")
    nx.set_node_attributes(made, {0: -5, 5: 5}, "demand")
    return made


def matrix(c):
    return [c[0:3], c[3:6], c[6:9]]


def floyd_warshall(c):
    return {u: dict(row) for u, row in nx.floyd_warshall(graph(c)).items()}


LINEAR = {
    "networkx `minimum_spanning_tree`, Kruskal": spanning("kruskal"),
    "networkx `minimum_spanning_tree`, Prim": spanning("prim"),
    "networkx `minimum_spanning_tree`, Borůvka": spanning("boruvka"),
    "networkx `maximum_spanning_tree`": lambda c: edges(nx.maximum_spanning_tree(graph(c))),
    "networkx `christofides`": lambda c: approximation.christofides(graph(c)),
    "networkx `steiner_tree`": lambda c: edges(approximation.steiner_tree(graph(c), [0, 3, 5])),
    "networkx `greedy_tsp`": lambda c: approximation.greedy_tsp(graph(c)),
    "networkx `single_source_dijkstra`": lambda c: nx.single_source_dijkstra(graph(c), 0),
    "networkx `bidirectional_dijkstra`": lambda c: nx.bidirectional_dijkstra(graph(c), 0, 5),
    "networkx `astar_path`": lambda c: nx.astar_path(graph(c), 0, 5),
    "networkx `single_source_bellman_ford`": lambda c: nx.single_source_bellman_ford(dag(c), 0),
    "networkx `goldberg_radzik`": lambda c: nx.goldberg_radzik(dag(c), 0),
    "networkx `johnson`": lambda c: nx.johnson(dag(c)),
    "networkx `floyd_warshall`": floyd_warshall,
    "networkx `shortest_simple_paths`": lambda c: list(
        nx.shortest_simple_paths(dag(c), 0, 5, "weight")
    ),
    "networkx `dag_longest_path`": lambda c: nx.dag_longest_path(dag(c)),
    "networkx `diameter`": lambda c: nx.diameter(graph(c), weight="weight"),
    "networkx `edmonds_karp`": maximum_flow(flow.edmonds_karp),
    "networkx `dinitz`": maximum_flow(flow.dinitz),
    "networkx `preflow_push`": maximum_flow(flow.preflow_push),
    "networkx `shortest_augmenting_path`": maximum_flow(flow.shortest_augmenting_path),
    "networkx `boykov_kolmogorov`": maximum_flow(flow.boykov_kolmogorov),
    "networkx `gomory_hu_tree`": lambda c: edges(nx.gomory_hu_tree(graph(c), "weight")),
    "networkx `stoer_wagner`": lambda c: nx.stoer_wagner(graph(c))[0],
    "networkx `network_simplex`": lambda c: nx.network_simplex(transport(c)),
    "networkx `capacity_scaling`": lambda c: nx.capacity_scaling(transport(c)),
    "networkx `max_weight_matching`": lambda c: edges(nx.max_weight_matching(graph(c))),
    "networkx `maximum_branching`": lambda c: edges(nx.maximum_branching(dag(c))),
    "networkx `minimum_cycle_basis`": lambda c: nx.minimum_cycle_basis(graph(c), "weight"),
    "munkres `Munkres.compute`": lambda c: munkres.Munkres().compute(matrix(c)),
    "numpy `argsort`, on objects": lambda c: numpy.argsort(numpy.array(c, object), kind="stable"),
    "sortedcontainers `SortedList`": lambda c: list(sortedcontainers.SortedList(c)),
    "heapq `nsmallest`": lambda c: heapq.nsmallest(4, c),
    "bisect `bisect`": lambda c: bisect.bisect(sorted(c[1:]), c[0]),
    "statistics `median`": lambda c: statistics.median(c[1:]),
}
NOT_LINEAR = {
    "networkx `closeness_centrality`": lambda c: nx.closeness_centrality(graph(c), 0, "weight"),
    "networkx `clustering`": lambda c: nx.clustering(graph(c), 0, "weight"),
    "networkx `floyd_warshall_numpy`": lambda c: nx.floyd_warshall_numpy(graph(c)),
    "scipy `linear_sum_assignment`": lambda c: scipy.optimize.linear_sum_assignment(matrix(c)),
    "statistics `mean`": statistics.mean,
}


@cache
def outcome(name):
    """The table's entry. A run that ends without an error has been cross-checked."""
    try:
        runs = [linquery.trace((LINEAR | NOT_LINEAR)[name], c) for c in INPUTS]
    except linquery.NonLinearError as error:
        *_, (file, code) = re.findall(r'(\S+\.py):\d+: in "(.*?)": ', str(error))
        assert Path(file).is_file() and code in Path(file).read_text(encoding="utf-8")
        place = "the call itself" if file == __file__ else f"`{Path(file).name}`: `{code}`"
        return f"Refused at {place}"
    assert all(run.cross_checked and run.stats.queries for run in runs)
    return "Linear, and equal to the plain run"


@pytest.mark.parametrize("name", LINEAR)
def test_a_linear_algorithm_passes(name):
    assert outcome(name).startswith("Linear")


@pytest.mark.parametrize("name", [name for name in LINEAR if "median" not in name])
def test_its_trace_holds_what_a_plain_call_returns(name):
    def plain(value):
        return value.tolist() if hasattr(value, "tolist") else value

    assert linquery.trace(LINEAR[name], INPUTS[0]).result == plain(LINEAR[name](INPUTS[0].copy()))


@pytest.mark.parametrize("name", NOT_LINEAR)
def test_any_other_is_refused_at_a_real_line(name):
    assert outcome(name).startswith("Refused")


def test_the_page_has_this_table():
    libraries = ("networkx", "munkres", "numpy", "scipy", "sortedcontainers")
    versions = ", ".join(f"{library} {version(library)}" for library in libraries)
    made_with = f"Python {sys.version_info.major}.{sys.version_info.minor}, {versions}."
    rows = [f"| {name} | {outcome(name)} |" for name in LINEAR | NOT_LINEAR]
    table = "\n".join([made_with, "", "| Algorithm | Outcome |", "|---|---|", *rows, ""])
    head, heading, shown = PAGE.read_text(encoding="utf-8").partition("## Outcomes\n\n")
    if os.environ.get("LINQUERY_WRITE_DOCS"):
        PAGE.write_text(head + heading + (shown := table), encoding="utf-8")
    if not shown.startswith(made_with):  # other releases word their lines otherwise
        shown, table = (re.sub(r"^Python.*|Refused.*", "", text) for text in (shown, table))
    assert shown == table
