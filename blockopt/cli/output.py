"""Exit statuses and the two streams: answers go to standard output, all else to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import IntEnum
from typing import Any, TextIO

from linquery.errors import InputError, LimitError
from linquery.support.names import printable


class Exit(IntEnum):
    """The exit status."""

    ANSWER = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130


def stopped_by(error: BaseException) -> tuple[str, Exit]:
    """What to say about an error that has ended some work, and the exit status for it."""
    if isinstance(error, KeyboardInterrupt):
        return "interrupted", Exit.INTERRUPTED
    if isinstance(error, MemoryError) and not isinstance(error, LimitError):
        return "the memory ran out", Exit.LIMIT
    return str(error), Exit.LIMIT if isinstance(error, LimitError) else Exit.BAD_INPUT


def say(message: str) -> None:
    """One line on standard error."""
    with suppress(OSError):
        _send(f"linquery: {printable(message)}", sys.stderr)


warned: list[str] = []
"""The warnings of the running command."""


def warn(message: str) -> None:
    """A warning, on standard error and in the JSON."""
    warned.append(message)
    say(f"warning: {message}")


def print_lines(lines: Iterable[str]) -> None:
    """An answer for a person."""
    print_text("\n".join(map(printable, lines)) + "\n")


def print_json(
    data: Mapping[str, Any], last: Mapping[str, Any] | None = None, opening: str = "{"
) -> None:
    """An answer for a program. An iterator is a list of JSON texts, and is printed as it goes.

    `last` has more keys, which may still change meanwhile, as the warnings may. With another
    `opening` it goes on with an object that is begun.
    """
    import json

    print_text(opening)
    for key, value in data.items():
        is_stream = isinstance(value, Iterator)
        print_text(f"{json.dumps(key)}: {'[' if is_stream else json.dumps(value)}")
        for k, text in enumerate(value if is_stream else ()):
            print_text(", " * bool(k) + text)
        print_text("], " if is_stream else ", ")
    print_text(json.dumps({**(last or {}), "warnings": warned})[1:] + "\n")


def print_text(text: str) -> None:
    """Part of an answer. A reader that has seen enough is no error, and changes no exit status."""
    try:
        _send(text, sys.stdout, "")
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _send(text: str, stream: TextIO, end: str = "\n") -> None:
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError:  # what is left in the buffer would fail again when the process ends
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
