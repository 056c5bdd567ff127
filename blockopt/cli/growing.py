"""What `explore` and `regions` share: a tree that is continued, and saved however the work ends."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from blockopt.cli.models import read_task, varied
from blockopt.cli.output import Exit, say, stopped_by, warn
from blockopt.cli.progress import progress_bar
from blockopt.cli.saving import check_output, locked, refusal, saved
from blockopt.cli.workers import executor_for
from blockopt.files.conditions import read_condition
from blockopt.trees import empty_tree, load
from linquery.errors import InputError, LimitError, prefixed
from linquery.monitor import Monitor
from linquery.rounded.hinges import RoundingError
from linquery.support.storage import is_stream
from linquery.support.text import counted
from linquery.trees.exploration import Progress
from linquery.trees.structure import REGIONS, RELAXED
from linquery.trees.tree import Tree


def grown_tree(
    arguments: Namespace, clock: Monitor, unit: str, check: Callable[[Tree], object] = bool
) -> tuple[Tree, Exit]:
    """Explore within the limits, with a progress bar that counts in this unit, and save the tree.

    `check` sees the tree before the work starts.
    """
    with executor_for(arguments) as executor, locked(arguments.tree, clock):
        file = clock.enforce(lambda: _TreeFile(arguments))
        check(tree := file.tree)
        try:
            cause, status = _explore(tree, arguments, clock, executor, unit)
            path = file.save()
        except BaseException as error:
            if tree.leaves and not isinstance(error, RoundingError) and (path := file.save()):
                say(f"the tree is in {path}" if tree.complete else _continuing(path))
            raise
    if arguments.tree is not None and path is None:
        return tree, Exit.BAD_INPUT
    if not tree.complete:
        more = " if its limit allows" * (arguments.max_leaves is not None)
        say(f"{cause}; {_continuing(path) + more if path else 'with --tree it could be continued'}")
    elif not tree.leaves:
        what = "costs" if tree.parameters is None else "values of the parameters"
        warn(f"no {what} satisfy --where, so the tree is empty")
    return tree, Exit.ANSWER if tree.complete else status


def _explore(
    tree: Tree, arguments: Namespace, clock: Monitor, executor: Executor | None, unit: str
) -> tuple[str, Exit]:
    """Extend the tree, and return what has stopped that if it is not complete."""
    latest = Progress(0, 0)

    def listener(event: Progress) -> None:
        nonlocal latest
        latest = event
        if show is not None:
            show(event)

    try:
        with progress_bar(unit) as show:
            tree.explore(
                max_leaves=arguments.max_leaves,
                time_limit=clock.remaining(),
                memory_limit=arguments.memory_limit,
                executor=executor,
                listener=listener,
            )
    except (LimitError, KeyboardInterrupt) as error:
        has_nothing = isinstance(error, LimitError) and not (tree.ends or error.found)
        if tree.complete or has_nothing:  # a complete one is still unchecked
            raise
        return stopped_by(error)
    return "a limit was reached" + f" at {latest}" * (latest.estimate is not None), Exit.LIMIT


class _TreeFile:
    """The tree to go on with: the stored one of the very same task, or an empty one.

    While it is unfinished and --tree holds other work, it is kept in a file beside that.
    """

    def __init__(self, arguments: Namespace) -> None:
        path: str | None = arguments.tree
        self._path = self._unfinished = path
        self._size: int | None = None  # of a finished tree that is in its file already
        self.tree = fresh = _empty(arguments)
        if path is None:
            return
        check_output(path, "tree", arguments)
        old = _stored(path, arguments.force)
        is_same = old is not None and _task(old) == _task(fresh)
        if old is not None and is_same and not arguments.restart:
            if not old.complete:
                self._continue(old, path)
            elif not arguments.force:
                say(f"using {path}, which is finished; --restart does the work again")
                self.tree, self._size = old, len(old.ends)
        elif old is not None and not arguments.force and (old.complete or not is_same):
            for k in count(1):
                mark = ".unfinished" + f"-{k}" * (k > 1)
                self._unfinished = beside = re.sub(
                    r"(\.json)?(\.gz)?$", rf"{mark}\g<0>", path, count=1
                )
                if not os.path.lexists(beside):
                    break
                if (old := _stored(beside, True)) and _task(old) == _task(fresh):
                    if not arguments.restart:
                        self._continue(old, beside)
                    break

    def save(self) -> str | None:
        """Write the tree, and return where it is unless that fails."""
        tree = self.tree
        path = self._path if tree.complete else self._unfinished
        if path is None or self._size == len(tree.ends):
            return path
        if not saved(path, lambda: tree.save(path)):
            return None
        if self._unfinished is not None and self._unfinished != path:
            with suppress(OSError):
                os.unlink(self._unfinished)
        elif path != self._path:
            say(f"{self._path} holds other work, so it stays as it is until this is finished")
        return path

    def _continue(self, tree: Tree, path: str) -> None:
        say(f"continuing {path}, which has {counted(len(tree.leaves), 'leaf', 'leaves')}")
        self.tree = tree


def _empty(arguments: Namespace) -> Tree:
    task = read_task(arguments)
    vary = None if arguments.vary is None else varied(arguments.vary, task[0].program.names)
    tree = empty_tree(task, vary, None, for_regions=arguments.command == "regions")
    solver: Any = tree.solver
    if solver.method != "auto" and solver.structure and solver.fallback:  # it may refuse the model
        warn(solver.fallback)
    with prefixed("--where"):
        where = [one for text in arguments.where for one in read_condition(text, tree.names or ())]
    tree.domain = replace(tree.domain, inequalities=tuple(where))
    return tree


def _stored(path: str, may_be_damaged: bool) -> Tree | None:
    """The tree in a file, if there is one."""
    if is_stream(path) or not (os.path.exists(path) and os.path.getsize(path)):
        return None
    try:
        return load(path)
    except InputError as error:
        if may_be_damaged:
            return None
        raise refusal(path, str(error).removeprefix(f"{path}: ")) from None


def _task(tree: Tree) -> tuple[object, ...]:
    stated = {
        key: value for key, value in tree.settings.items() if key != RELAXED and value is not None
    }
    settings = {key: key == REGIONS or value for key, value in stated.items()}
    return tree.program, tree.parameters, tree.costs, tree.domain, settings


def _continuing(path: str) -> str:
    return f"the unfinished tree is in {path}, and the same command continues it"
