"""Exit statuses and the two streams: answers go to standard output, all else to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import IntEnum
from typing import Any, TextIO

from linquery.errors import InputError
from linquery.support.names import printable


class Exit(IntEnum):
    """The exit status."""

    ANSWER = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130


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
    _answer("\n".join(map(printable, lines)))


def print_json(data: Mapping[str, Any], last: Mapping[str, Any] | None = None) -> None:
    """An answer for a program. An iterator is a list of JSON texts, and is printed as it goes.

    `last` has more keys, which may still change meanwhile, as the warnings may.
    """
    import json

    _answer("{", end="")
    for key, value in data.items():
        is_stream = isinstance(value, Iterator)
        _answer(f"{json.dumps(key)}: {'[' if is_stream else json.dumps(value)}", end="")
        for k, text in enumerate(value if is_stream else ()):
            _answer(", " * bool(k) + text, end="")
        _answer("], " if is_stream else ", ", end="")
    _answer(json.dumps({**(last or {}), "warnings": warned})[1:])


def _answer(text: str, end: str = "\n") -> None:
    """A reader that has seen enough is no error, and leaves the exit status as it is."""
    try:
        _send(text, sys.stdout, end)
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
