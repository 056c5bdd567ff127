"""The function that a search is about, over a line or a plane of multipliers, as marks.

It is the greatest of finitely many linear pieces, or the least. They are found by halving boxes
until it is linear on them; a piece is missed only if it is smaller than the finest box.
"""

from __future__ import annotations

from collections import deque
from functools import cache, lru_cache, reduce
from itertools import groupby, product
from operator import mul, sub

from linquery.display.charts import Mark
from linquery.display.plane import Point, Span, Window, area, clip, corners, height, hull
from linquery.program import Vector
from linquery.rationals import Rational, divide
from parametric.stepping.settings import Setting

_HALVINGS = {1: 9, 2: 7}  # by dimension: the finest box is then a pixel or two across
_WORK = 60_000  # evaluations times variables, so that a slider can redraw the picture
_FEWEST_EVALUATIONS, _MOST_EVALUATIONS = 30, 600
"""Fewer miss the shape of L, and more add nothing that can be seen."""

_LEVELS = 10  # level sets that can still be told apart
_INFINITE, _BOXED = "L = +∞", "L within the artificial bounds"


@lru_cache(maxsize=64)
def graph(setting: Setting, lam: tuple[Vector, ...], span: Span) -> tuple[Window, list[Mark]]:
    """The graph over the points `lam`, which are affine in one unknown, and a window that it fits.

    If L is +∞ on all of the span, the graph is that of L within the search's artificial bounds.
    """
    pieces, way = _pieces(setting, lam, (span,))[0], 1 if setting.is_convex else -1
    envelope: list[tuple[Rational, Vector]] = []  # each piece, after the place where it begins
    for a, b in sorted(pieces, reverse=way < 0):
        start = span[0]
        while envelope:
            at, (c, d) = envelope[-1]
            if way * (a * at + b) < way * (c * at + d):
                start = divide(d - b, a - c)
                break
            envelope.pop()
        if start < span[1]:
            envelope.append((start, (a, b)))
    ends = [*(start for start, _ in envelope[1:]), span[1]]
    edges = [
        (pieces[a, b], (start, a * start + b), (end, a * end + b))
        for (start, (a, b)), end in zip(envelope, ends)
    ]
    stretches: dict[bool, list[list[Point]]] = {True: [], False: []}
    for is_finite, group in groupby(edges, lambda edge: edge[0]):
        _, lefts, rights = zip(*group)
        stretches[is_finite].append([lefts[0], *rights])
    finite, boxed = stretches[True], stretches[False]
    values = [y for points in finite or boxed for _, y in points]
    rise = max(values) - min(values) or 1
    heights = min(values) - divide(rise, 6), max(values) + divide(3 * rise, 5)
    if not finite:
        return (span, heights), [Mark("line", "boxed", boxed[0], _BOXED)]
    gaps = (corners(((points[0][0], points[-1][0]), heights)) for points in boxed)
    marks = [Mark("area", "infinite", gap, _INFINITE) for gap in gaps]
    return (span, heights), marks + [Mark("line", "curve", points) for points in finite]


@lru_cache(maxsize=16)
def level_sets(setting: Setting, window: Window, optimum: Point | None) -> list[Mark]:
    """The level sets over two unknowns, under a cover for the part where L is +∞.

    If that is all of the window, they are those of L within the search's artificial bounds.
    """
    (pieces, border), whole = _pieces(setting, ((1, 0, 0), (0, 1, 0)), window), corners(window)
    finite, boxed = ([p for p in border or pieces if pieces[p] == flag] for flag in (True, False))
    parts = (reduce(clip, (tuple(map(sub, b, f)) for b in boxed), whole) for f in finite)
    domain = hull(point for part in parts for point in part)  # where a finite piece is on top
    outside = [*whole, whole[0], *domain[:1], *reversed(domain)]  # a polygon with a hole
    cover = Mark("area", "cover", outside if boxed else (), _INFINITE)
    is_finite = area(domain) > 0
    shown = [piece for piece in pieces if pieces[piece] or not is_finite]
    spots = [*(domain if is_finite else whole)]
    if optimum is not None:
        spots.append([min(max(a, low), high) for a, (low, high) in zip(optimum, window)])
    values = [max(height(piece, spot) for piece in shown) for spot in spots]
    words = f"level sets of {setting.letter if is_finite else _BOXED}"
    marks, below, rise = [], whole, max(values) - min(values)
    for k in range(_LEVELS, 0, -1) if rise else ():
        level = min(values) + rise * divide(k, _LEVELS + 1) ** 2
        below = reduce(clip, ((a, b, constant - level) for a, b, constant in shown), below)
        marks.append(Mark("line", "level", [*below, *below[:1]], words))
    return [*marks, cover] if is_finite else [cover, *marks]


def _pieces(
    setting: Setting, lam: tuple[Vector, ...], window: Window
) -> tuple[dict[Vector, bool], set[Vector]]:
    """Affine functions on the window that support L at `lam`, each with whether L is finite there.

    The set holds those that were found next to a piece of the other sort.
    """
    border: set[Vector] = set()
    pieces: dict[Vector, bool] = {}

    @cache
    def piece_at(point: Vector) -> Vector:
        value, gradient, finite = setting.piece(tuple(sum(map(mul, f, (*point, 1))) for f in lam))
        slopes = [sum(map(mul, gradient, column)) for column in list(zip(*lam))[:-1]]
        piece = (*slopes, value - sum(map(mul, slopes, point)))
        pieces[piece] = finite or pieces.get(piece, False)
        return piece

    budget = max(_FEWEST_EVALUATIONS, min(_MOST_EVALUATIONS, _WORK // (1 + setting.size)))
    boxes = deque([(window, _HALVINGS[len(window)])])
    while boxes and piece_at.cache_info().currsize < budget:
        box, halvings = boxes.popleft()
        found = set(map(piece_at, product(*box)))
        if len({pieces[piece] for piece in found}) > 1:
            border |= found
        if len(found) > 1 and halvings:
            halves = (((a, divide(a + b, 2)), (divide(a + b, 2), b)) for a, b in box)
            boxes += [(half, halvings - 1) for half in product(*halves)]
    return pieces, border
