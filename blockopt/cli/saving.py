"""Output files. One replaces only its own kind, and never work that would be lost by it."""

from __future__ import annotations

import os
import re
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from blockopt.cli.output import say
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.support.storage import MAX_BYTES, check_writable, is_stream, read_bytes

_INPUTS = ("model", "dec", "cost", "parameters", "start")

PLOT = "Regions by linquery"
"""The title in the metadata of a plot."""

_KINDS = {  # what each is called, and a pattern that only such a file has
    "tree": ("a tree", rb'(?s)\A[^{]{0,99}\{.*?"format"\s*:\s*"linquery-tree"'),
    "results": ("a table of results", rb"\Ascenario,status,objective,plan,how,"),
    "smt2": ("an SMT-LIB export", rb"\A; A comparison tree exported by linquery"),
    "vipr": ("a VIPR export", rb"\A% A certificate exported by linquery"),
    "python": ("a Python export", rb'\A"""A comparison tree exported by linquery'),
    "dot": ("a Graphviz export", rb'\Adigraph tree \{\s*node \[fontname="Helvetica"\]; edge'),
    "html": ("the page of a tree", rb"(?s)\A<!DOCTYPE html>.{0,999}<title>Comparison tree: "),
    **dict.fromkeys(("png", "svg", "pdf"), ("a plot of regions", b"(?s).*" + PLOT.encode())),
}

_UNFINISHED = {  # a pattern that only the output of an incomplete tree has
    "smt2": rb"(?m)^; It says NOTHING about the costs",
    "python": rb"\nROOT = -1\n|\nNODES = \([^=]*, -1[,)]",
    "dot": rb'(?m)^  \w+ \[label="\?", shape=circle',
    "html": rb"<title>[^<]*open branch",
    **dict.fromkeys(("png", "svg", "pdf"), PLOT.encode() + b", unfinished"),
}


def check_output(path: str, kind: str, arguments: Namespace) -> bytes:
    """Fail before a long run if its result may not be written there.

    Returns what the file holds now, unless that need not be kept.
    """
    inputs = [getattr(arguments, key, None) for key in _INPUTS]
    for other in [*inputs, None if kind == "tree" else arguments.tree]:
        if other and all(map(os.path.exists, (other, path))) and os.path.samefile(other, path):
            raise InputError(f"{path}: is also an input; give the output another name")
    check_writable(path)
    if arguments.force or is_stream(path) or not os.path.exists(path):
        return b""
    name, pattern = _KINDS[kind]
    try:
        content = read_bytes(path, expansion=MAX_BYTES)
    except InputError as error:
        raise refusal(path, str(error).removeprefix(f"{path}: ")) from None
    if content and not re.match(pattern, content):
        raise refusal(path, f"exists, and is not {name}")
    return content


def check_output_of_one_run(arguments: Namespace) -> None:
    """`check_output` for the tree of a solve, which is less than any other tree."""
    content = check_output(arguments.tree, "tree", arguments)
    is_more = re.search(rb'"closed"\s*:|"regions"\s*:|"strict"\s*:|"fixed"\s*:\s*\[\s*\d', content)
    if is_more or len(re.findall(rb'"witness"\s*:', content)) > 1:
        raise refusal(arguments.tree, "holds a tree of more than one solve")


def check_unfinished_output(path: str, kind: str, arguments: Namespace) -> None:
    """`check_output` for an export or a plot of an unfinished tree."""
    content = check_output(path, kind, arguments)
    if content and not re.search(_UNFINISHED[kind], content):
        raise refusal(path, "was made from a complete tree, and this one is unfinished")


def refusal(path: str, cause: str) -> InputError:
    """The error for a file that stays as it is."""
    return InputError(f"{path}: {cause}; give another name, or --force to replace it")


def saved(path: str, write: Callable[[], None], at_signal: Callable[[], object] = bool) -> bool:
    """Write a file to its end, whatever signal comes. If that fails, say why and return False.

    Only a stream, which may block for ever, can be interrupted.
    """
    try:
        with nullcontext() if is_stream(path) else handling_signals(at_signal):
            write()
    except InputError as error:
        say(str(error))
        return False
    return True


@contextmanager
def handling_signals(handle: Callable[[], object]) -> Iterator[None]:
    """Call a function at Ctrl-C, and at a polite kill such as a batch system's."""
    numbers = [signal.SIGINT, signal.SIGTERM, *filter(None, [getattr(signal, "SIGHUP", None)])]
    before: dict[int, Any] = {}
    try:
        for number in numbers if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                before[number] = signal.signal(number, lambda *_: handle())
        yield
    finally:
        for earlier in before.items():
            signal.signal(*earlier)


@contextmanager
def locked(path: str | None, clock: Monitor) -> Iterator[None]:
    """Keep other commands from a tree that is read, extended and written back."""
    folder, name = os.path.split(os.path.realpath(path or ""))
    if path is None or is_stream(path) or not os.access(folder, os.W_OK):
        yield
        return
    from filelock import FileLock, Timeout

    lock = FileLock(os.path.join(folder, f".{name[-200:]}.lock"))
    try:
        lock.acquire(timeout=1)
    except Timeout:
        say(f"waiting for another command to finish with {path}")
        clock.enforce(lock.acquire)
    try:
        yield
    finally:
        with suppress(OSError):  # a command that waits for this file then locks a new one
            os.unlink(lock.lock_file)
        lock.release()
