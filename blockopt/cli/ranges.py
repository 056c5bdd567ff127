"""--ranges and --rhs-ranges, which `solve` and `replay` share."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from blockopt.cli.answers import SHOWN, ends_text, table
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.outputs.named import NamedAnswer
from linquery.program import Program

if TYPE_CHECKING:
    from blockopt.sensitivity.ranging import Ranges


def check_ranges(program: Program, arguments: Namespace) -> None:
    """Fail before the work if the program has no such ranges."""
    if arguments.rhs_ranges and program.integer:
        raise InputError("--rhs-ranges is for linear programs; --relax drops integrality")


def find_ranges(
    found: dict[str, Ranges], result: Any, arguments: Namespace, monitor: Monitor
) -> None:
    """Add the ranges that will be shown, by their JSON key. A limit leaves the finished ones."""
    shown = None if arguments.all or arguments.json else SHOWN
    if result.status == "optimal" and arguments.ranges:
        from blockopt.sensitivity.ranging import each_cost_range

        each = each_cost_range(result, result.symbols[0][:shown], monitor)
        monitor.enforce(partial(found.setdefault("ranges", {}).update, each))
    if result.status == "optimal" and arguments.rhs_ranges:
        from blockopt.sensitivity.rhs_ranging import each_rhs_range

        each = each_rhs_range(result, result._row_names[:shown], monitor)
        monitor.enforce(partial(found.setdefault("rhs_ranges", {}).update, each))


def range_lines(ranges: dict[str, Ranges], result: NamedAnswer, everything: bool) -> Iterator[str]:
    """A table for each kind."""
    moving = "costs" if result.at is None else "values"
    kinds = {
        "ranges": (f"{moving} at which the solution stays optimal", result.symbols[0]),
        "rhs_ranges": ("right-hand sides at which the duals stay optimal", result.program.rows),
    }
    for key, found in ranges.items():
        rows = ((name, " to ".join(ends_text(*ends))) for name, ends in found.items())
        yield from table(kinds[key][0], rows, len(kinds[key][1]), everything)
