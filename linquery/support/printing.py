"""The one dispatcher between objects and their displays.

An object calls `render` and knows no display. The `printers` module of its package knows both, and
is loaded when the first such object is shown, so a program that shows nothing does not pay for it.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, TypeAlias

Medium: TypeAlias = Literal["summary", "text", "markdown", "latex", "svg"]
"""A summary is the one line of `repr`, and text is `str`. The others are for Jupyter."""

PACKAGES = ("linquery", "parametric", "proximity", "blockopt")
_printers: dict[tuple[type, str], Callable[[Any], str]] = {}


def register(kind: type, **printers: Callable[[Any], str]) -> None:
    """Give a class and its subclasses a printer for each `Medium` that is named."""
    _printers.update({(kind, medium): printer for medium, printer in printers.items()})


def render(thing: object, medium: Medium) -> str:
    """The object in a medium."""
    for kind in type(thing).__mro__:
        if (package := kind.__module__.partition(".")[0]) in PACKAGES:
            import_module(f"{package}.printers")
        if (printer := _printers.get((kind, medium))) is not None:
            return printer(thing)
    raise NotImplementedError(f"{type(thing).__name__} has no printer for {medium}")


class Displayed:
    """Gives a class `str` and a typeset display in Jupyter, from its registered printers."""

    __slots__ = ()

    def __str__(self) -> str:
        return render(self, "text")

    def _repr_markdown_(self) -> str:
        return render(self, "markdown")
