"""`linquery regions`."""

from __future__ import annotations

import json
import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import partial
from io import BytesIO
from typing import Any

from blockopt.cli.answers import SHOWN, ends_text, field, listed, more_text, point_text
from blockopt.cli.growing import grown_tree
from blockopt.cli.output import Exit, print_json, print_lines, say, stopped_by, warn
from blockopt.cli.saving import PLOT, check_output, check_unfinished_output, saved
from linquery.display.notation import TEXT
from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from linquery.rationals import format_rational
from linquery.regions.table import Region
from linquery.support.names import printable
from linquery.support.storage import write_atomically
from linquery.support.text import counted
from linquery.trees.differences import changed_entries
from linquery.trees.tree import Tree

_PICTURES = ("png", "svg", "pdf")


def run(arguments: Namespace, clock: Monitor) -> int:
    """Find the regions, save their tree, and list them."""
    tree, status = grown_tree(arguments, clock, "regions", partial(_check_plot, arguments))
    left = clock.remaining()  # what is finished gets a moment to be shown, even at the limit
    seconds = None if left is None else max(left, 1 + arguments.time_limit / 10)
    clock, cut = Monitor(None, seconds, arguments.memory_limit), dict[str, str]()

    def texts(regions: list[Region]) -> Iterator[str]:
        try:
            for region in regions:
                clock.check()
                yield json.dumps(region_data(region))
        except LimitError as error:
            cut["status"] = "limit"
            warn(f"{error} before all regions were listed")

    if arguments.json:
        optimal, unbounded = clock.enforce(lambda: (tree.regions, tree.unbounded_regions))
        print_json(_data(tree) | {"regions": texts(optimal), "unbounded": texts(unbounded)}, cut)
    else:
        print_lines(clock.enforce(lambda: [*_summary(tree), *_listing(tree, arguments.all)]))
    status = Exit.LIMIT if cut else status
    return status if arguments.plot is None else _plot(tree, arguments, clock) or status


def region_data(region: Region) -> dict[str, Any]:
    """The JSON object of a region."""
    return region._data(format_rational, zeros=False)


def where_text(region: Region) -> str:
    """The conditions of a region in one line."""
    return ", ".join(TEXT.conditions(region.where, region._cell.names)) or "everywhere"


def _plot(tree: Tree, arguments: Namespace, clock: Monitor) -> Exit:
    """Draw the picture, unless it would replace that of a finished map."""
    path = arguments.plot
    try:
        if not tree.complete:
            check_unfinished_output(path, _kind(path), arguments)
    except InputError as error:
        say(str(error))
        return Exit.ANSWER
    try:
        picture = clock.enforce(lambda: _picture(tree, path))
    except (LimitError, KeyboardInterrupt) as error:
        cause, status = stopped_by(error)
        say(f"{cause}, so {path} was not drawn")
        return status
    return Exit.ANSWER if saved(path, lambda: write_atomically(path, picture)) else Exit.BAD_INPUT


def _check_plot(arguments: Namespace, tree: Tree) -> None:
    """Fail now for all that could go wrong with the picture in the end."""
    if (path := arguments.plot) is None:
        return
    from linquery.plots.regions import free_axes

    if _kind(path) not in _PICTURES:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    if arguments.tree is not None and os.path.realpath(path) == os.path.realpath(arguments.tree):
        raise InputError(f"{path}: is also the tree's file; give the picture another name")
    check_output(path, _kind(path), arguments)
    free_axes(tree)


def _picture(tree: Tree, path: str) -> bytes:
    from linquery.plots.regions import plot_regions

    title = {"Title": PLOT + ", unfinished" * (not tree.complete)}
    try:
        plot_regions(tree).savefig(file := BytesIO(), format=_kind(path), dpi=150, metadata=title)
    except OverflowError:
        raise InputError(f"{path}: the numbers are too large to be drawn") from None
    return file.getvalue()


def _kind(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _is_infeasible(tree: Tree) -> bool:
    return any(leaf.result.status == "infeasible" for leaf in tree.leaves)


def _data(tree: Tree) -> dict[str, Any]:
    return {
        "complete": tree.complete,
        "infeasible": _is_infeasible(tree),
        "parameters": tree.names,
        "leaves": len(tree.leaves),
    }


def _summary(tree: Tree) -> Iterator[str]:
    found = f"{len(tree.regions):,}"
    if _is_infeasible(tree):
        found = "none: the program is infeasible"
    elif parts := len(tree.unbounded_regions):
        found += f", and unbounded in {counted(parts, 'more', 'more')}"
    yield field("regions", found + ("" if tree.complete else ", so far"))
    yield field("domain", tree.domain.describe(tree.dimension, tree.names))
    depth = max((len(trail.answers) for _, _, trail in tree.walk()), default=0)
    yield field("tree", f"{counted(len(tree.leaves), 'leaf', 'leaves')}, depth {depth}")
    if any(leaf.result.corners and leaf.result.lacks_certificate for leaf in tree.leaves):
        yield field("on trust", "the tree holds no proof of integer optima; see linquery verify")


def _listing(tree: Tree, everything: bool) -> Iterator[str]:
    regions = [*tree.regions, *tree.unbounded_regions]
    numbers = {id(region): str(k) for k, region in enumerate(tree.regions, 1)}
    if tree.dimension == 1:
        regions.sort(key=_from_left)
    shown = regions if everything else regions[:SHOWN]
    if shown:
        lines = _breakpoints if tree.dimension == 1 else _polyhedra
        yield from lines(tree, [(numbers.get(id(one), ""), one) for one in shown], everything)
    if len(shown) < len(regions):
        yield more_text(len(regions) - len(shown))


def _from_left(region: Region) -> tuple[Any, ...]:
    low, high = region.interval or (None, None)
    return low is not None, low or 0, high is None, high or 0


def _breakpoints(tree: Tree, regions: Sequence[tuple[str, Region]], everything: bool) -> list[str]:
    """A line for each interval, with the variables that differ from the line before."""
    names, before = tree.result_names or (), None
    rows = [("", f"{(tree.names or ('',))[0]} from", "to", "objective", "x, and then its changes")]
    for number, region in regions:
        ends = ends_text(*region.interval or (None, None))
        if region.objective is None:
            rows.append((number, *ends, "unbounded", _ray_text(names, region, everything)))
            continue
        x = region.x
        if before is None:
            text = point_text(names, x, everything)
        else:
            new = changed_entries(x, before).items()
            steps = [
                f"{names[j]}: {format_rational(before[j])} -> {format_rational(a)}" for j, a in new
            ]
            text = listed(steps, everything)
        rows.append((number, *ends, region.objective.format(tree.names), text))
        before = x
    return ["", *TEXT.grid(list(zip(*(map(printable, row) for row in rows)))).split("\n")]


def _polyhedra(
    tree: Tree, regions: Sequence[tuple[str, Region]], everything: bool
) -> Iterator[str]:
    names = tree.result_names or ()
    for number, region in regions:
        yield ""
        if region.objective is None:
            yield field("unbounded", _ray_text(names, region, everything))
        else:
            yield field(f"region {number} ", "objective " + region.objective.format(tree.names))
            yield field("  x", point_text(names, region.x, everything))
        yield field("  where", where_text(region))


def _ray_text(names: Sequence[str], region: Region, everything: bool) -> str:
    return "along " + point_text(names, region.ray or (), everything)
