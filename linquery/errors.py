"""One base error, and a subclass for each cause."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class LinqueryError(Exception):
    """Base of every error that this distribution raises on purpose."""


class InputError(LinqueryError, ValueError):
    """A number, model, file or argument cannot be used. The message says why and where."""


class NonLinearError(LinqueryError):
    """An algorithm tried to learn about the costs by something other than a linear question."""


class NotRepeatableError(LinqueryError):
    """An algorithm asked different questions, or gave another result, after the same answers."""


class CrossCheckError(NonLinearError, NotRepeatableError):
    """A function does not do the same on forms as on plain numbers, so its trace is not its own."""


class LimitError(LinqueryError):
    """A limit on time, memory or size was reached before there was an answer."""

    found: Any = None
    """What was finished by then: the first replays or ranges, or an unfinished tree."""


class MemoryLimitError(LimitError):
    """The limit was that on memory."""


class WorkersLostError(LimitError):
    """The processes or the cluster that did the work are gone. What they had delivered is kept."""


class UnreachableError(WorkersLostError, InputError):
    """No scheduler answers at an address: it is down, or the address is wrong."""


class MissingExtraError(LinqueryError, ImportError):
    """A feature needs an optional package that is not installed."""


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Put a text such as "plan.lp:" before the message of any InputError within the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}") from None
