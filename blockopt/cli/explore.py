"""`linquery explore`."""

from __future__ import annotations

import os
import signal
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from blockopt.cli.answers import field, named, table
from blockopt.cli.models import read_model
from blockopt.cli.output import Exit, print_json, print_lines, say
from blockopt.cli.progress import progress_bar
from blockopt.cli.workers import executor_for
from blockopt.files import find_variable
from blockopt.files.lp_reader import read_lp
from blockopt.files.source import LineError, Source
from blockopt.trees import empty_tree, load
from linquery.algebra.forms import Form
from linquery.algebra.inequalities import Inequality
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer
from linquery.support.text import counted
from linquery.trees.tree import Tree


def run(arguments: Namespace) -> int:
    """Explore, and save what there is however the exploration ends."""
    clock = Monitor(time_limit=arguments.time_limit)
    model = clock.enforce(lambda: read_model(arguments))
    names = model.program.names
    index = {name: j for j, name in enumerate(names)}
    vary = None if arguments.vary is None else _varied(arguments.vary, index)
    where = [part for text in arguments.where for part in _condition(text, index)]
    tree = empty_tree(model, arguments.method, arguments.relax, vary, where or None)
    if not arguments.restart:
        tree = _unfinished(arguments.tree, tree) or tree
    with executor_for(arguments) as executor:
        try:
            with _stopped_like_ctrl_c(), progress_bar() as listener:
                tree.explore(
                    max_leaves=arguments.max_leaves,
                    time_limit=clock.remaining(),
                    executor=executor,
                    listener=listener,
                )
        except BaseException as error:
            if tree.leaves or isinstance(error, KeyboardInterrupt):
                tree.save(arguments.tree)
                say(_saved(arguments.tree))
            raise
        tree.save(arguments.tree)
    if not tree.complete:
        say(f"a limit was reached; {_saved(arguments.tree)}")
    elif not tree.leaves:
        say("warning: no costs satisfy --where, so the tree is empty")
    _report(tree, names, arguments.json)
    return Exit.ANSWER if tree.complete else Exit.LIMIT


def _saved(path: str) -> str:
    return f"the unfinished tree is in {path}, and the same command continues it"


def _report(tree: Tree, names: Sequence[str], as_json: bool) -> None:
    groups = tree.solutions()
    if as_json:
        solutions = [_solution_data(g.result, names) | {"leaves": len(g.leaves)} for g in groups]
        print_json({"leaves": len(tree.leaves), "complete": tree.complete, "solutions": solutions})
        return
    state = (
        "complete" if tree.complete else counted(tree.open_branches, "open branch", "open branches")
    )
    rows = (
        (counted(len(g.leaves), "leaf", "leaves"), _solution_text(g.result, names)) for g in groups
    )
    print_lines(
        [
            field("tree", f"{counted(len(tree.leaves), 'leaf', 'leaves')}, {state}"),
            field("domain", tree.domain.describe(tree.dimension, names)),
            *table(counted(len(groups), "solution"), rows, len(groups), False),
        ]
    )


def _solution_data(answer: Answer, names: Sequence[str]) -> dict[str, Any]:
    return {
        "status": answer.status,
        "x": named(names, answer.x or ()) if answer.ray is None else {},
    }


def _solution_text(answer: Answer, names: Sequence[str]) -> str:
    if answer.status != "optimal":
        return answer.status
    values = [f"{name} = {value}" for name, value in named(names, answer.x or ()).items()]
    return ", ".join(values[:8] + ["..."] * (len(values) > 8)) or "all zeros"


def _varied(text: str, index: dict[str, int]) -> list[int]:
    """The variables of a comma-separated list. A name such as x(1,2) may have commas of its own."""
    pieces = [piece.strip() for piece in text.split(",")]
    found = []
    while pieces:
        count = next((k for k in range(len(pieces), 1, -1) if ",".join(pieces[:k]) in index), 1)
        try:
            found.append(find_variable(",".join(pieces[:count]), index))
        except InputError as error:
            raise InputError(f"--vary: {error}") from None
        del pieces[:count]
    return found


def _condition(text: str, index: dict[str, int]) -> Iterator[Inequality]:
    """The inequalities of an LP row, in which a variable's name stands for its cost."""
    row = " ".join(text.split())  # a line break could start a section that is no condition
    try:
        program = read_lp(Source("", f"Maximize\nSubject To\n where: {row}\nEnd\n")).program
        places = [find_variable(name, index) for name in program.names]
    except InputError as error:
        cause = str(error).partition(": ")[2] if isinstance(error, LineError) else error
        raise InputError(f'--where "{text}": {cause}') from None
    for _, terms, low, high in program.rows:
        form = Form({places[j]: a for j, a in terms.items()})
        yield from [] if low is None else [Inequality(low - form)]
        yield from [] if high is None else [Inequality(form - high)]


def _unfinished(path: str, fresh: Tree) -> Tree | None:
    """The tree at the path, if it is an unfinished one for the very same task."""
    try:
        old = load(path) if os.path.isfile(path) else None
    except InputError:
        return None
    if old is None or old.complete or _task(old) != _task(fresh):
        return None
    say(f"continuing {path}, which has {counted(len(old.leaves), 'leaf', 'leaves')}")
    return old


def _task(tree: Tree) -> tuple[object, ...]:
    return tree.program, tree.costs, tree.domain, tree.settings


@contextmanager
def _stopped_like_ctrl_c() -> Iterator[None]:
    """Let a polite kill, such as a batch system's, save the tree too."""
    process = os.getpid()

    def interrupt(number: int, _: object) -> None:
        if os.getpid() != process:  # a forked worker, which has nothing to save
            os._exit(1)
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
