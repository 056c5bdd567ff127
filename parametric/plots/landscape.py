"""The values of L over a line or a plane of multipliers, as floats for drawing.

L is the greatest of finitely many linear pieces. They are found exactly, by halving boxes until L
is linear on them; a piece is missed only if it is smaller than the finest box.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import product
from operator import mul
from typing import Any, NamedTuple

from linquery.plots.plane import Window
from linquery.program import Vector
from linquery.rationals import divide
from linquery.support.extras import require
from parametric.stepping.setting import Setting

_WORK = 60_000  # evaluations times variables, so that a slider can redraw the picture
_FEWEST_EVALUATIONS, _MOST_EVALUATIONS = 30, 600
"""Fewer miss the shape of L, and more add nothing that can be seen."""

_SAMPLES = {1: 601, 2: 161}  # along each axis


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
    ticks = (numpy.linspace(float(a), float(b), _SAMPLES[len(window)]) for a, b in window)
    grid = numpy.meshgrid(*ticks)
    finite, boxed = (numpy.full(grid[0].shape, -numpy.inf) for _ in range(2))
    for (*slopes, constant), is_finite in _pieces(setting, lam, window).items():
        best = finite if is_finite else boxed
        plane = sum(float(a) * axis for a, axis in zip(slopes, grid)) + float(constant)
        numpy.maximum(best, plane, out=best)
    return Landscape(grid, numpy.ma.masked_where(boxed > finite, finite), numpy.fmax(boxed, finite))


def _pieces(setting: Setting, lam: tuple[Vector, ...], window: Window) -> dict[Vector, bool]:
    """Affine functions on the window that support L, and whether L is finite where they do."""
    pieces: dict[Vector, bool] = {}

    @cache
    def piece_at(point: Vector) -> Vector:
        value, gradient, finite = setting.piece(tuple(sum(map(mul, f, (*point, 1))) for f in lam))
        slopes = [sum(map(mul, gradient, column)) for column in list(zip(*lam))[:-1]]
        piece = (*slopes, value - sum(map(mul, slopes, point)))
        pieces[piece] = finite or pieces.get(piece, False)
        return piece

    budget = max(_FEWEST_EVALUATIONS, min(_MOST_EVALUATIONS, _WORK // (1 + setting.lp.size)))
    boxes = deque([(window, _SAMPLES[len(window)])])
    while boxes and piece_at.cache_info().currsize < budget:
        box, samples = boxes.popleft()
        if len(set(map(piece_at, product(*box)))) > 1 and samples > 1:
            halves = (((a, divide(a + b, 2)), (divide(a + b, 2), b)) for a, b in box)
            boxes += [(half, samples // 2) for half in product(*halves)]
    return pieces
