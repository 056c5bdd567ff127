"""`linquery solve`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from blockopt.api import prepared
from blockopt.cli.answers import (
    SHOWN,
    Presentation,
    ends_text,
    field,
    table,
    vector_lines,
)
from blockopt.cli.models import read_task
from blockopt.cli.output import Exit, print_json, print_lines, say, warn
from blockopt.cli.progress import progress_bar
from blockopt.cli.saving import check_output_of_one_run, saved
from blockopt.solver import PAPER_LINKS, ModelSolver
from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from linquery.outputs.plain import exact, named, plain
from linquery.program import Vector
from linquery.running.path import Round
from linquery.support.storage import write_atomically
from linquery.support.text import counted, number_text
from linquery.trees.parameters import Parameters
from linquery.trees.structure import Leaf, Structure
from parametric.solution import Solution, Stopped, run_solver

if TYPE_CHECKING:
    from blockopt.sensitivity.ranging import Ranges
    from linquery.trees.streaming import RunText


def run(arguments: Namespace, monitor: Monitor) -> int:
    """Solve, write the tree, and print the answer, all within the limits."""
    texts: list[RunText] = []

    def recorder() -> Callable[[Round], None]:
        from linquery.trees.streaming import RunText

        texts[:] = [RunText(len(c))]
        return texts[0].add

    with progress_bar() as monitor.listener:
        try:
            solver, settings, parameters, c = monitor.enforce(lambda: _prepare(arguments))
        except LimitError as error:
            return _report_limit(Stopped(str(error)), None, monitor, arguments)
        try:
            recording = None if arguments.tree is None else recorder
            solution = run_solver(
                solver, solver.program, c, monitor, settings, False, recording, parameters
            )
        except Stopped as stopped:
            return _report_limit(stopped, solver, monitor, arguments)
        ranges: dict[str, Ranges] = {}
        status, missing, signals = Exit.ANSWER, "no tree was written", list[bool]()
        try:
            save = partial(monitor.enforce, lambda: _save(solution, texts[0], arguments))
            if texts and not saved(arguments.tree, save, lambda: signals.append(True)):
                status = Exit.BAD_INPUT
            missing = "some ranges are missing"
            for key, each in _rangings(solution, arguments, monitor):
                if signals:
                    raise KeyboardInterrupt
                monitor.enforce(partial(ranges.setdefault(key, {}).update, each))
        except LimitError as error:
            say(f"{error} after the solve, so {missing}")
            status = Exit.LIMIT
        except KeyboardInterrupt:
            say(f"interrupted after the solve, so {missing}")
            status = Exit.INTERRUPTED
    forms = solution.answer if arguments.certificate else None
    presentation = Presentation(solution, forms, arguments.duals, arguments.all)
    if arguments.json:
        data = presentation.data() | _method_data(solver, monitor)
        print_json(data | plain(ranges))
    else:
        lines = [*presentation.summary(), *_method_lines(solver, monitor), *presentation.details()]
        print_lines([*lines, *_range_lines(ranges, solution, arguments.all)])
    return status


def _rangings(
    solution: Solution, arguments: Namespace, monitor: Monitor
) -> Iterator[tuple[str, Iterator[tuple[str, Any]]]]:
    """The JSON key of each kind that is asked for, and the ranges that will be shown."""
    if solution.status != "optimal":
        return
    shown = None if arguments.all or arguments.json else SHOWN
    if arguments.ranges:
        from blockopt.sensitivity.ranging import each_cost_range

        yield "ranges", each_cost_range(solution, solution.symbols[0][:shown], monitor)
    if arguments.rhs_ranges:
        from blockopt.sensitivity.rhs_ranging import each_rhs_range

        yield "rhs_ranges", each_rhs_range(solution, solution._row_names[:shown], monitor)


def _prepare(arguments: Namespace) -> tuple[ModelSolver, dict[str, Any], Parameters | None, Vector]:
    """Read the model, find its structure, and make sure that the tree may be written."""
    found = prepared(*read_task(arguments))
    solver = found[0]
    if arguments.rhs_ranges and solver.program.integer:
        raise InputError("--rhs-ranges is for linear programs; --relax drops integrality")
    if (
        len(solver.structure.links) > PAPER_LINKS
        and solver.method != "auto"
        and not solver.fallback
    ):
        warn(f"{solver.method} is very slow beyond {PAPER_LINKS} linking rows; auto is not")
    if arguments.tree is not None:
        check_output_of_one_run(arguments)
    return found


def _save(solution: Solution, text: RunText, arguments: Namespace) -> None:
    check_output_of_one_run(arguments)  # another command may have written there meanwhile
    (names, c), settings = solution.symbols, dict(solution.settings)
    empty = Structure(len(c), names, c, solution.program, settings, parameters=solution.parameters)
    write_atomically(arguments.tree, text.text(empty, Leaf(solution.answer, c)))


def _report_limit(
    stopped: Stopped, solver: ModelSolver | None, monitor: Monitor, arguments: Namespace
) -> int:
    say(f"{stopped}" + ("" if arguments.tree is None else ", so no tree was written"))
    names = () if solver is None else solver.program.names
    if arguments.json:
        print_json(
            {
                "status": "limit",
                "objective": exact(stopped.objective),
                "bound": exact(stopped.bound),
                "x": named(names, stopped.x or ()),
                "stats": asdict(monitor.stats),
            }
            | ({"structure": None} if solver is None else _method_data(solver, monitor))
        )
        return Exit.LIMIT
    lines = [field("status", "limit")]
    for label, value in (("best found", stopped.objective), ("bound", stopped.bound)):
        lines.append(field(label, "none yet" if value is None else number_text(value)))
    if solver is not None:
        lines += _method_lines(solver, monitor)
    if stopped.x is not None:
        lines += vector_lines("best solution, not proved optimal", names, stopped.x, arguments.all)
    print_lines(lines)
    return Exit.LIMIT


def _method_data(solver: ModelSolver, monitor: Monitor) -> dict[str, Any]:
    layout = solver.structure
    structure = {
        "r": len(layout.links),
        "blocks": layout.block_count,
        "depth": layout.depth,
        "detected": solver.blocks is None,
    }
    return {"structure": structure} | ({"notes": list(monitor.notes)} if monitor.notes else {})


def _method_lines(solver: ModelSolver, monitor: Monitor) -> Iterator[str]:
    layout = solver.structure
    yield field(
        "structure",
        f"r = {counted(len(layout.links), 'linking row')}, {counted(layout.block_count, 'block')}, "
        f"depth {layout.depth} ({'detected' if solver.blocks is None else 'from the .dec file'})",
    )
    yield from (field("note", note) for note in monitor.notes)


def _range_lines(ranges: dict[str, Ranges], solution: Solution, everything: bool) -> Iterator[str]:
    moving = "costs" if solution.at is None else "values"
    kinds = {
        "ranges": (f"{moving} at which the solution stays optimal", solution.symbols[0]),
        "rhs_ranges": ("right-hand sides at which the duals stay optimal", solution.program.rows),
    }
    for key, found in ranges.items():
        rows = ((name, " to ".join(ends_text(*ends))) for name, ends in found.items())
        yield from table(kinds[key][0], rows, len(kinds[key][1]), everything)
