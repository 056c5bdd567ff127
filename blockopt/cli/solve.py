"""`linquery solve`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from blockopt.api import given_point, prepared
from blockopt.cli.answers import check_ranges, field, find_ranges, print_answer, table, vector_lines
from blockopt.cli.models import read_task
from blockopt.cli.output import Exit, print_json, print_lines, say, stopped_by, warn
from blockopt.cli.progress import progress_bar
from blockopt.cli.saving import check_output_of_one_run, saved
from blockopt.solver import PAPER_LINKS, ModelSolver
from linquery.errors import LimitError
from linquery.monitor import Interim, Monitor
from linquery.outputs.plain import exact, named
from linquery.program import Vector
from linquery.running.path import Round
from linquery.support.storage import write_atomically
from linquery.support.text import counted, decimal_text, number_text
from linquery.trees.parameters import Parameters, costs_at
from linquery.trees.structure import Leaf, Structure
from parametric.api import read_gap
from parametric.solution import (
    TRY_GUIDED,
    Solution,
    Stopped,
    interim_values,
    run_solver,
    suits_guided,
)

if TYPE_CHECKING:
    from blockopt.sensitivity.ranging import Ranges
    from linquery.trees.files.streaming import RunText
    from parametric.guided.start import StartVerdict

_SLOW = 3  # seconds


def run(arguments: Namespace, monitor: Monitor) -> int:
    """Solve, write the tree, and print the answer, all within the limits."""
    texts: list[RunText] = []
    gap, hint, last = read_gap(arguments.gap), False, ""

    def recorder() -> Callable[[Round], None]:
        from linquery.trees.files.streaming import RunText

        texts[:] = [RunText(len(c))]
        return texts[0].add

    def listen(event: object) -> None:
        nonlocal hint, last
        if hint and monitor.elapsed() > _SLOW:
            hint = False
            say(f"this takes a while; {TRY_GUIDED}")
        if isinstance(event, Interim):
            values = interim_values(event, solver.program, costs_at(parameters, c))
            best, bound = ("none yet" if a is None else decimal_text(a)[0] for a in values)
            event = f"best found {best}, bound {bound}"
            if show is None and event != last:
                say(f"after {monitor.elapsed():.0f} s: {(last := event)}")
        if show is not None:
            show(event)

    with progress_bar() as show:
        try:
            solver, settings, parameters, c = monitor.enforce(lambda: _prepare(arguments))
            read = partial(given_point, arguments.start, solver.program, arguments.encoding)
            start = monitor.enforce(read)
            hint = suits_guided(solver.program, settings)
            monitor.listener = listen if hint or solver.program.integer else show
        except LimitError as error:
            return _report_limit(Stopped(str(error)), None, monitor, arguments)
        try:
            recording = None if arguments.tree is None else recorder
            options = False, recording, parameters, start, gap
            solution = run_solver(solver, solver.program, c, monitor, settings, *options)
        except Stopped as stopped:
            return _report_limit(stopped, solver, monitor, arguments)
        ranges: dict[str, Ranges] = {}
        if texts and solution.status == "limit":
            texts.clear()
            say("the solve has ended on its gap, so no tree was written")
        monitor.listener = show
        status, missing, signals = Exit.ANSWER, "no tree was written", list[bool]()
        try:
            save = partial(monitor.enforce, lambda: _save(solution, texts[0], arguments))
            if texts and not saved(arguments.tree, save, lambda: signals.append(True)):
                status = Exit.BAD_INPUT
            missing = "some ranges are missing"
            if signals and (arguments.ranges or arguments.rhs_ranges):
                raise KeyboardInterrupt
            find_ranges(ranges, solution, arguments, monitor)
        except (LimitError, KeyboardInterrupt) as error:
            cause, status = stopped_by(error)
            say(f"{cause} after the solve, so {missing}")
    start_lines = () if solution.start is None else _start_lines(solution.start, arguments.all)
    bound = [field("bound", number_text(solution.bound or 0))] * (solution.status == "limit")
    lines = chain(bound, _method_lines(solver, monitor), start_lines)
    print_answer(solution, ranges, arguments, _method_data(solver, monitor), lines)
    return status


def _prepare(arguments: Namespace) -> tuple[ModelSolver, dict[str, Any], Parameters | None, Vector]:
    """Read the model, find its structure, and make sure that the tree may be written."""
    found = prepared(*read_task(arguments))
    solver = found[0]
    check_ranges(solver.program, arguments)
    blocks = _structure(solver)
    if blocks and blocks["r"] > PAPER_LINKS and solver.follows_paper and not solver.fallback:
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
    cause, *advice = str(stopped).partition("; ")
    say("".join([cause, "" if arguments.tree is None else ", so no tree was written", *advice]))
    names = () if solver is None else solver.program.names
    if arguments.json:
        best = {"objective": exact(stopped.objective), "bound": exact(stopped.bound)}
        best |= {"x": named(names, stopped.x or ()), "stats": asdict(monitor.stats)}
        print_json({"status": "limit"} | best | _method_data(solver, monitor))
        return Exit.LIMIT
    lines = [field("status", "limit")]
    for label, value in (("best found", stopped.objective), ("bound", stopped.bound)):
        lines.append(field(label, "none yet" if value is None else number_text(value)))
    lines += _method_lines(solver, monitor)
    if stopped.x is not None:
        lines += vector_lines("best solution, not proved optimal", names, stopped.x, arguments.all)
    print_lines(lines)
    return Exit.LIMIT


def _structure(solver: ModelSolver | None) -> dict[str, Any] | None:
    """The JSON object of the blocks, unless they are not known or the method does without them."""
    if solver is None or (solver.method == "guided" and not solver.program.integer):
        return None
    layout = solver.structure
    sizes = {"r": len(layout.links), "blocks": layout.block_count, "depth": layout.depth}
    return sizes | {"detected": solver.blocks is None}


def _method_data(solver: ModelSolver | None, monitor: Monitor) -> dict[str, Any]:
    notes = {"notes": list(monitor.notes)} if monitor.notes else {}
    return {"structure": _structure(solver)} | notes


def _method_lines(solver: ModelSolver | None, monitor: Monitor) -> Iterator[str]:
    if found := _structure(solver):
        sizes = f"{counted(found['r'], 'linking row')}, {counted(found['blocks'], 'block')}"
        source = "detected" if found["detected"] else "from the .dec file"
        yield field("structure", f"r = {sizes}, depth {found['depth']} ({source})")
    yield from (field("note", note) for note in monitor.notes)


def _start_lines(start: StartVerdict, everything: bool) -> Iterator[str]:
    gap = "the program is unbounded" if start.gap is None else f"by {number_text(start.gap)}"
    yield field("start", start.verdict + f", {gap}" * (start.verdict == "suboptimal"))
    if start.moved:
        most = decimal_text(start.moved)[0]
        yield field("", f"made exact by moving no variable more than {most}")
    for kind, misses in (("rows", start.rows), ("bounds or integrality", start.variables)):
        if misses:
            rows = ((name, f"by {decimal_text(miss)[0]}") for name, miss in misses.items())
            yield from table(f"{kind} that the start misses", rows, len(misses), everything)
