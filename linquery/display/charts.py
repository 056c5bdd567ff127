"""A picture in the plane as plain data with exact coordinates.

`parametric.stepping.page` draws it as SVG, and `linquery.plots.style` with matplotlib.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from linquery.display.plane import Point, Window


class Mark(NamedTuple):
    """One thing in a chart. Without points it is not drawn."""

    shape: Literal["area", "line", "segments", "dots", "star", "text"]
    """A line joins all its points, and segments join them in pairs. A text has one point."""
    role: str
    """What it stands for, from which each back end chooses its look."""
    points: Sequence[Point]
    words: str = ""
    """What a text says, or what the legend calls another shape. It is never read as markup."""
    opacity: float = 1
    shade: int | None = None
    """A number that tells marks of one role apart by colour."""


class Chart(NamedTuple):
    """Marks in a window with named axes. Later marks cover earlier ones."""

    title: str
    across: str
    up: str
    window: Window
    marks: Sequence[Mark]
