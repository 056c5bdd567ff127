"""The values of L over a line or a plane of multipliers, as arrays of floats for drawing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from linquery.display.plane import Window
from linquery.program import Vector
from linquery.support.extras import require
from parametric.stepping.geometry import SAMPLES, for_drawing, pieces_on
from parametric.stepping.setting import Setting


class Landscape(NamedTuple):
    """Arrays over a grid: its coordinates, and L, which is masked where it is +∞."""

    grid: Sequence[Any]
    values: Any
    boxed: Any
    """L as the search sees it, which the bounds that it puts on open sides keep finite."""


@lru_cache(maxsize=16)
def landscape(setting: Setting, lam: tuple[Vector, ...], window: Window) -> Landscape:
    """L at the points `lam`, whose coordinates are affine functions on the window."""
    numpy = require("numpy", "notebooks")
    ticks = (numpy.linspace(float(a), float(b), SAMPLES[len(window)]) for a, b in window)
    grid = numpy.meshgrid(*ticks)
    finite, boxed = (numpy.full(grid[0].shape, -numpy.inf) for _ in range(2))
    way = 1 if setting.is_convex else -1
    for (*slopes, constant), is_finite in pieces_on(setting, lam, window).items():
        best = finite if is_finite else boxed
        plane = sum(for_drawing(a) * axis for a, axis in zip(slopes, grid)) + for_drawing(constant)
        numpy.maximum(best, way * plane, out=best)
    values = numpy.ma.masked_where(boxed > finite, way * finite)
    return Landscape(grid, values, way * numpy.fmax(boxed, finite))
