"""The `linquery` command. Each subcommand is a module with a function `run`, loaded on demand."""

from __future__ import annotations

import gc
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module

from blockopt.cli.arguments import parse
from blockopt.cli.output import Exit, print_json, say, stopped_by, warn, warned
from linquery.errors import LinqueryError

_WINDING_UP = 5  # seconds after a signal, in which another cannot keep the work from being saved


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = parse(argv)
    from blockopt.cli.saving import handling_signals
    from linquery.monitor import Monitor, default_memory_limit

    deaf_until = 0.0

    def interrupt() -> None:
        nonlocal deaf_until
        if clock.elapsed() >= deaf_until:
            deaf_until = clock.elapsed() + _WINDING_UP
            raise KeyboardInterrupt

    megabytes = arguments.memory_limit
    arguments.memory_limit = default_memory_limit() if megabytes is None else megabytes << 20
    clock = Monitor(None, arguments.time_limit, arguments.memory_limit)
    warned.clear()
    try:
        with handling_signals(interrupt), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            status: int = import_module(f"blockopt.cli.{arguments.command}").run(arguments, clock)
            return status
    except (LinqueryError, MemoryError, KeyboardInterrupt) as error:
        cause, status = stopped_by(error)
        say(cause)
        if arguments.json and status != Exit.BAD_INPUT:
            print_json({"status": "limit" if status == Exit.LIMIT else "interrupted"})
        return status


def launch() -> None:
    """The entry point of the process."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed before the process started
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        getattr(sys, name).reconfigure(errors="backslashreplace")
    if sys.argv[1:2] not in (["explore"], ["regions"], ["replay"]):
        gc.disable()  # one run keeps almost all that it allocates
    status = main()
    if any(thread.name == "HiGHS" for thread in threading.enumerate()):  # it may not stop soon
        os._exit(status)  # all output is flushed as it is written
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(int(status))
