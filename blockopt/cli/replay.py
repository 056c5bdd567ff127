"""`linquery replay`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import Any

from blockopt.cli.answers import answer_data, check_ranges, field, find_ranges, print_answer
from blockopt.cli.models import read_values
from blockopt.cli.output import Exit, print_json, print_lines, print_text, say, stopped_by, warn
from blockopt.cli.progress import progress_bar
from blockopt.cli.results import STDOUT, PlanNumbers, ResultsTable, check_results_name
from blockopt.cli.saving import locked, saved
from blockopt.cli.workers import executor_for
from blockopt.files.tables.reading import read_vectors
from blockopt.trees import load
from linquery.errors import InputError, LimitError, LinqueryError
from linquery.monitor import Monitor
from linquery.rationals import Rational
from linquery.replaying.baseline import Baseline
from linquery.replaying.batch import Replayer
from linquery.replaying.result import WAYS, Replay
from linquery.replaying.scenario import Scenario
from linquery.running.limits import SharedLimits
from linquery.support.floats import LONG, Precision
from linquery.support.names import printable
from linquery.support.parallel import pipeline
from linquery.support.storage import check_writable
from linquery.support.text import counted, number_text
from linquery.trees.exploration import Progress
from linquery.trees.structure import RELAXED
from linquery.trees.tree import Tree

_RELAXED = "the tree is about the model's relaxation, without its integrality"

_LEFT = {
    "certificate": "answered by a stored certificate",
    "warm": "solved by a warm start",
    "fresh": "solved afresh",
}


def run(arguments: Namespace, clock: Monitor) -> int:
    """Replay one cost vector or a table of them, and save the tree if it has grown."""
    path, status = arguments.tree, Exit.ANSWER
    with locked(path if arguments.grow else None, clock), ExitStack() as resources:
        tree, scenarios, labels = clock.enforce(lambda: _prepare(arguments))
        size, printer = len(tree.ends), _ResultPrinter(tree, labels, arguments, resources)
        try:
            with executor_for(arguments) as executor, pipeline(executor, None) as tasks:
                limits = SharedLimits.after(clock.remaining(), arguments.memory_limit)
                replayer = Replayer(tree, arguments.grow, limits, Precision(LONG))
                replayer.each(scenarios, printer.add, tasks)
        except (LinqueryError, KeyboardInterrupt) as error:
            if labels is None or not printer.count:
                raise
            cause, status = stopped_by(error)
            say(f"{cause} after {printer.count:,} of {counted(len(labels), 'cost vector')}")
        finally:
            if len(tree.ends) > size and not saved(path, lambda: tree.save(path)):
                status = Exit.BAD_INPUT
            elif len(tree.ends) > size and printer.count < len(labels or [0]):
                say(f"the paths found so far are in {path}, and the same command goes on")
        if printer.has_outsiders:
            warn("costs outside the tree's domain were solved, but not added to it")
        if not printer.save():
            status = status or Exit.BAD_INPUT
    if labels is None and arguments.output != STDOUT:
        return _print_one(printer.last, arguments, clock) or status
    printer.close()
    return status


class _ResultPrinter:
    """Prints each result of a table as it comes, and keeps only the `last`."""

    last: Replay

    def __init__(
        self, tree: Tree, labels: list[str] | None, arguments: Namespace, resources: ExitStack
    ) -> None:
        self._tree, self._arguments, self._is_table = tree, arguments, labels is not None
        self._labels, self._table = labels or ["1"], None
        self._plans = PlanNumbers(with_cells=arguments.output is not None)
        self._width = min(max(map(len, self._labels)), 40)
        self.count = self._followed = 0
        self.has_outsiders = False
        if arguments.output is not None:
            spool = resources.enter_context(TemporaryFile("w+", encoding="utf-8", newline=""))  # noqa: SIM115
            self._table = ResultsTable(tree.program.names if tree.program else (), spool, arguments)
        is_quiet = self._table is not None or not sys.stdout.isatty()  # or the rows show progress
        self._show = resources.enter_context(progress_bar("scenarios")) if is_quiet else None

    def add(self, replay: Replay) -> None:
        label, plan, text = self._labels[self.count], self._plans.of(replay), ""
        if self._is_table and self._arguments.json:
            data = {"label": label, "plan": plan[0]} | answer_data(replay, self._arguments)
            text = (", " if self.count else '{"results": [') + json.dumps(data)
        elif self._is_table and self._table is None:
            text = printable(f"  {label:<{self._width}}  {_one_line(replay, plan[0])}") + "\n"
        if self._table is not None:
            self._table.add(label, replay, plan)
        self.last, self.count = replay, self.count + 1
        if text:
            print_text(text)
        self._followed += replay.followed
        if self._arguments.grow and not Baseline.of(self._tree).admits(replay._scenario):
            self.has_outsiders = True
        if self._show is not None:
            self._show(Progress(self.count, len(self._labels) - self.count))

    def save(self) -> bool:
        table = self._table
        return table is None or saved(self._arguments.output, lambda: table.save(self._labels))

    def close(self) -> None:
        if self._arguments.json:
            unfinished = {"status": "limit"} if self.count < len(self._labels) else {}
            print_json({"plans": len(self._plans)} | unfinished, opening="], ")
        else:
            line = f"{self._followed:,} of {self.count:,} cost vectors followed the tree"
            line += f" ({_RELAXED})" * (RELAXED in self._tree.settings)
            line += f"; {counted(len(self._plans), 'different plan')}"
            say(line) if self._arguments.output == STDOUT else print_lines([line])


def _print_one(replay: Replay, arguments: Namespace, clock: Monitor) -> Exit:
    ranges: dict[str, Any] = {}
    status = Exit.ANSWER
    try:
        find_ranges(ranges, replay, arguments, clock)
    except (LimitError, KeyboardInterrupt) as error:
        cause, status = stopped_by(error)
        say(f"{cause} after the replay, so some ranges are missing")
    print_answer(replay, ranges, arguments, {}, _path_lines(replay))
    return status


def _prepare(arguments: Namespace) -> tuple[Tree, Iterable[Scenario], list[str] | None]:
    """The tree and what is to be replayed, with labels if that is a table.

    In a file, a name that is both a variable's and a parameter's is the variable's.
    """
    tree = load(arguments.tree)
    if (program := tree.program) is None or tree.costs is None:
        raise InputError(
            f"{arguments.tree}: the tree is not about a model with costs; "
            "replay it in Python, with linquery.load"
        )
    if arguments.grow:
        check_writable(arguments.tree)
    if arguments.output is not None:
        check_results_name(arguments)
    check_ranges(program, arguments)
    baseline, n = Baseline.of(tree), len(program.names)
    if arguments.cost is None:
        return tree, [baseline.scenario(read_values(arguments.at))], None
    names = list(dict.fromkeys([*program.names, *(tree.names or ())]))
    changes, labels, is_table = read_vectors(arguments.cost, names, arguments.encoding, False)
    if is_table and (arguments.ranges or arguments.rhs_ranges):
        raise InputError(f"{arguments.cost}: is a table, but ranges are for one cost vector")

    def scenario(change: Mapping[int, Rational]) -> Scenario:
        if tree.parameters is not None:
            parts = (
                {names[j]: a for j, a in change.items() if (j < n) == k} for k in (True, False)
            )
            return baseline.scenario(*parts)
        found = Scenario(change, baseline.own)
        return found if len(changes) > 1 else Scenario(found.vector)  # an index would not pay

    return tree, map(scenario, changes), labels if is_table else None


def _path_lines(replay: Replay) -> Iterator[str]:
    path = (
        "followed to a recorded leaf"
        if replay.followed
        else f"left the tree, and {_LEFT[replay.how]}"
    )
    yield field("path", path)
    if replay.relaxation:
        yield field("relaxed", _RELAXED)
    if replay._on_trust:
        yield field("on trust", "the tree holds no proof of this answer; see linquery verify")
    if replay.changed is not None:
        yield field("changed", str(replay.changed))
        if replay.still_optimal is not None:
            yield field("old x", "still optimal" if replay.still_optimal else "no longer optimal")


def _one_line(replay: Replay, plan: int | None) -> str:
    value = replay.status if replay.objective is None else number_text(replay.objective)
    notes = ["followed" if replay.followed else WAYS[replay.how]]
    notes += ["on trust"] * replay._on_trust
    if replay.still_optimal is not None:
        notes.append("old x still optimal" if replay.still_optimal else "new x")
    notes += [] if plan is None else [f"plan {plan}"]
    return f"{value}  ({', '.join(notes)})"
