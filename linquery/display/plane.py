"""Exact geometry in the plane. A line (a, b, k) is the function a·x + b·y + k.

>>> square = corners(((0, 2), (0, 2)))
>>> clip(square, (1, 1, -2)), chord(square, (1, 1, -2))
([(0, 0), (2, 0), (0, 2)], [(0, 2), (2, 0)])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

from linquery.errors import InputError
from linquery.rationals import Rational, divide, magnitude, rational

T = TypeVar("T")
Point: TypeAlias = Sequence[Rational]
Line: TypeAlias = Sequence[Rational]
Polygon: TypeAlias = Sequence[Point]
"""The corners of a convex polygon, anticlockwise."""
Span: TypeAlias = tuple[Rational, Rational]
Window: TypeAlias = tuple[Span, ...]
"""The least and the greatest value shown, for each axis."""

_GAP = divide(1, 16)  # of the window, between labels of a letter or two


def read_window(window: Any, dimension: int) -> Window:
    """A window as users write it."""
    try:
        spans = tuple((rational(low), rational(high)) for low, high in window)
    except (TypeError, ValueError):
        spans = ()
    if len(spans) != dimension or any(low >= high for low, high in spans):
        example = ", ".join(["(low, high)"] * dimension)
        raise InputError(f"the window must be [{example}], with low < high")
    return spans


def around(values: Iterable[Rational], margin: Rational) -> Span:
    """A span with all the values, and a share of its length to spare at each end."""
    listed = list(values) or [0]
    low, high = min(listed), max(listed)
    spare = (high - low) * margin or max(magnitude(low), 1)
    return low - spare, high + spare


def corners(window: Window) -> Polygon:
    """The window as a polygon."""
    (left, right), (bottom, top) = window
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def height(line: Line, point: Point) -> Rational:
    """The line's function at the point."""
    return line[0] * point[0] + line[1] * point[1] + line[2]


def between(p: Point, q: Point, share: Rational) -> Point:
    """The point that share of the way from p to q."""
    return tuple([a + share * (b - a) for a, b in zip(p, q)])


def clip(polygon: Polygon, line: Line) -> Polygon:
    """The part of the polygon where the line's function is at most zero."""
    a, b, k = line
    heights = [a * x + b * y + k for x, y in polygon]
    if max(heights, default=0) <= 0:
        return polygon
    kept = []
    for (p, q), (here, there) in zip(_in_pairs(polygon), _in_pairs(heights)):
        if here <= 0:
            kept.append(p)
        if here * there < 0:
            kept.append(between(p, q, divide(here, here - there)))
    return kept


def hull(points: Iterable[Point]) -> Polygon:
    """The convex hull of some points.

    >>> hull([(0, 2), (1, 1), (2, 0), (0, 0), (0, 2)])
    [(0, 0), (2, 0), (0, 2)]
    """
    ordered, polygon = sorted(set(map(tuple, points))), []
    for way in (ordered, ordered[::-1]):
        side: list[Point] = []
        for point in way:
            while len(side) > 1 and area([*side[-2:], point]) <= 0:
                side.pop()
            side.append(point)
        polygon += side[:-1]
    return polygon or ordered


def chord(polygon: Polygon, line: Line) -> list[Point]:
    """The two ends of the part of the line that is in the polygon, or none."""
    on = sorted({tuple(p) for p in clip(polygon, line) if not height(line, p)})
    return [on[0], on[-1]] if len(on) > 1 else []


def crossing(first: Line, second: Line) -> Point:
    """The point where two lines meet that are not parallel."""
    (a, b, k), (c, d, m) = first, second
    return divide(b * m - d * k, a * d - b * c), divide(c * k - a * m, a * d - b * c)


def area(polygon: Polygon) -> Rational:
    """The polygon's area."""
    return divide(sum([p[0] * q[1] - p[1] * q[0] for p, q in _in_pairs(polygon)]), 2)


def middle(points: Sequence[Point]) -> Point:
    """The mean of some points."""
    return tuple([divide(sum(values), len(points)) for values in zip(*points)])


def free_spot(
    ends: Sequence[Point], taken: list[Point], window: Window, gap: Rational = _GAP
) -> Point:
    """A `clearest` place for a label on a segment, near an end if there is room."""
    shares = (divide(k, 16) for k in (15, 1, 14, 2, 13, 3, 12, 4, 10, 6, 8))
    return clearest([between(ends[0], ends[1], share) for share in shares], taken, window, gap)


def clearest(
    spots: Iterable[Point], taken: list[Point], window: Window, gap: Rational = _GAP
) -> Point:
    """The first spot that is clear of those `taken`, or else the least crowded. It joins them."""
    across, up = (high - low for low, high in window)
    rooms: dict[Point, Rational] = {}
    for x, y in spots:
        gaps = (
            max(divide(magnitude(x - a), across), divide(magnitude(y - b), up)) for a, b in taken
        )
        rooms[x, y] = min(gaps, default=gap)
        if rooms[x, y] >= gap:
            break
    taken.append(max(rooms, key=rooms.__getitem__))
    return taken[-1]


def _in_pairs(cycle: Sequence[T]) -> Iterable[tuple[T, T]]:
    return zip(cycle, [*cycle[1:], *cycle[:1]])
