"""The `linquery` command. Each subcommand is a module with a function `run`, loaded on demand."""

from __future__ import annotations

import gc
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from blockopt.cli.arguments import parse
from blockopt.cli.output import Exit, say
from linquery.errors import LimitError, LinqueryError


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = parse(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            status: int = import_module(f"blockopt.cli.{arguments.command}").run(arguments)
            return status
    except LinqueryError as error:
        say(str(error))
        return Exit.LIMIT if isinstance(error, LimitError) else Exit.BAD_INPUT
    except MemoryError:
        say("the memory ran out")
        return Exit.LIMIT
    except KeyboardInterrupt:
        say("interrupted")
        return Exit.INTERRUPTED


def launch() -> None:
    """The entry point of the process."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed before the process started
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        getattr(sys, name).reconfigure(errors="backslashreplace")
    if sys.argv[1:2] not in (["explore"], ["regions"], ["replay"]):
        gc.disable()  # one run keeps almost all that it allocates
    status = main()
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(int(status))
