"""`linquery explore`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from blockopt.cli.answers import SHOWN, field, point_text, table
from blockopt.cli.growing import grown_tree
from blockopt.cli.output import print_json, print_lines, warn
from blockopt.cli.regions import region_data, where_text
from linquery.errors import LimitError
from linquery.monitor import Monitor
from linquery.outputs.plain import named
from linquery.regions.table import Region, RegionTable
from linquery.support.text import counted
from linquery.trees.tree import Group, Tree

_LEAST_SECONDS = 10
"""For finding where solutions are optimal, unless exploring took longer. With many free costs that
can be far harder than the tree, which is saved by then."""


def run(arguments: Namespace, clock: Monitor) -> int:
    """Explore, save the tree, and list its solutions."""
    tree, status = grown_tree(arguments, clock, "leaves")
    groups, everything = tree.solutions(), arguments.all or arguments.json
    shown = groups if everything else groups[:SHOWN]
    seconds, left = max(_LEAST_SECONDS, clock.elapsed()), clock.remaining()
    left = seconds if left is None else left
    places = _places(tree, shown, Monitor(None, min(seconds, left), arguments.memory_limit))
    if arguments.json:
        solutions = [_data(group, place, tree) for group, place in zip(groups, places)]
        print_json({"leaves": len(tree.leaves), "complete": tree.complete, "solutions": solutions})
    else:
        print_lines(_lines(tree, groups, places, everything))
    return status


def _places(tree: Tree, groups: Sequence[Group], limits: Monitor) -> Sequence[Region | None]:
    """Where each x is optimal, which only a complete tree can tell."""
    if not tree.complete:
        return [None] * len(groups)
    regions = RegionTable(tree)
    answers = [g.result if g.result.status == "optimal" else None for g in groups]
    try:
        return limits.enforce(lambda: [answer and regions.of(answer) for answer in answers])
    except LimitError:
        warn("a limit was reached before it was found where each solution is optimal")
        return [None] * len(groups)


def _data(group: Group, place: Region | None, tree: Tree) -> dict[str, Any]:
    answer = group.result
    x = named(tree.result_names or (), answer.x or ()) if answer.ray is None else {}
    where = {"objective": None, "where": None} if place is None else region_data(place)
    return {"status": answer.status, "x": x, "leaves": len(group.leaves)} | where


def _lines(
    tree: Tree, groups: Sequence[Group], places: Sequence[Region | None], everything: bool
) -> Iterator[str]:
    """The summary, and as many solutions as there are `places`."""
    state = counted(tree.open_branches, "open branch", "open branches")
    yield field("tree", f"{_leaves(tree.leaves)}, {'complete' if tree.complete else state}")
    yield field("domain", tree.domain.describe(tree.dimension, tree.names))
    rows, names = [], tree.result_names or ()
    for group, place in zip(groups, places):
        x, status = group.result.x, group.result.status
        text = point_text(names, x, everything) if status == "optimal" else status
        rows.append((_leaves(group.leaves), text))
        if place is not None:
            rows.append(("", f"optimal {'where ' * bool(place.where)}{where_text(place)}"))
    hidden = len(groups) - len(places)
    yield from table(counted(len(groups), "solution"), rows, len(rows) + hidden, True)


def _leaves(leaves: Sequence[object]) -> str:
    return counted(len(leaves), "leaf", "leaves")
