"""--ranges and --rhs-ranges, which `solve` and `replay` share."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import TYPE_CHECKING, Any

from blockopt.cli.answers import SHOWN
from linquery.errors import InputError
from linquery.monitor import Monitor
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
