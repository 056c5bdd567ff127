"""Where the things of a search lie, exactly. The pictures and the page both draw from this.

The function is the greatest of finitely many linear pieces, or the least. They are found by halving
boxes until it is linear on them; a piece is missed only if it is smaller than the finest box.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import product
from operator import mul

from linquery.algebra.forms import Form, terms_of
from linquery.display.plane import (
    Point,
    Polygon,
    Span,
    Window,
    around,
    chord,
    clip,
    corners,
    free_spot,
)
from linquery.program import Vector
from linquery.rationals import Rational, divide
from parametric.stepping.frames import Frame, HyperplaneTest, Level, unknown_part
from parametric.stepping.setting import Setting

PLANE = (1, 0, 0), (0, 1, 0)
"""λ as affine functions on the plane of two unknowns."""

SAMPLES = {1: 601, 2: 161}  # along each axis
MOST_NAMES = 12  # in one picture; more would overlap

_WORK = 60_000  # evaluations times variables, so that a slider can redraw the picture
_FEWEST_EVALUATIONS, _MOST_EVALUATIONS = 30, 600
"""Fewer miss the shape of L, and more add nothing that can be seen."""

_FEW_QUERIES = 10  # with more, the window leaves out far kinks that would squeeze the rest
_ROOM = 30  # names, or lengths of the enlarged ε, that fit across a picture
_HUGE = 10**100  # an artificial bound may be beyond all floats, and is off the picture anyway


def for_drawing(value: Rational) -> float:
    """The nearest float, or one that is far off the picture."""
    return float(max(-_HUGE, min(value, _HUGE)))


@lru_cache(maxsize=64)
def pieces_on(setting: Setting, lam: tuple[Vector, ...], window: Window) -> dict[Vector, bool]:
    """Affine functions on the window that support L at `lam`, and whether L is finite there."""
    pieces: dict[Vector, bool] = {}

    @cache
    def piece_at(point: Vector) -> Vector:
        value, gradient, finite = setting.piece(tuple(sum(map(mul, f, (*point, 1))) for f in lam))
        slopes = [sum(map(mul, gradient, column)) for column in list(zip(*lam))[:-1]]
        piece = (*slopes, value - sum(map(mul, slopes, point)))
        pieces[piece] = finite or pieces.get(piece, False)
        return piece

    budget = max(_FEWEST_EVALUATIONS, min(_MOST_EVALUATIONS, _WORK // (1 + setting.size)))
    boxes = deque([(window, SAMPLES[len(window)])])
    while boxes and piece_at.cache_info().currsize < budget:
        box, samples = boxes.popleft()
        if len(set(map(piece_at, product(*box)))) > 1 and samples > 1:
            halves = (((a, divide(a + b, 2)), (divide(a + b, 2), b)) for a, b in box)
            boxes += [(half, samples // 2) for half in product(*halves)]
    return pieces


def point_of(setting: Setting, lam: Sequence[Form]) -> Point:
    """A symbolic point at the setting's costs."""
    return tuple(map(setting.value, lam))


def window_around(points: Sequence[Point]) -> Window:
    """A part of the plane with these points well inside."""
    return tuple(around((point[k] for point in points), divide(2, 5)) for k in (0, 1))


def search_window(last: Frame) -> Window:
    """A window for the whole search that ends with this frame, with one unknown or two."""
    setting, whole = last.setting, last.levels[0]
    found = [solve.lam for test in whole.tests for solve in test.solves]
    found += [last.optimum.lam] if last.optimum else []
    visited = [point_of(setting, lam) for lam in found]
    if setting.dimension == 2:
        return window_around([(0, 0), *visited])
    line = SearchLine(setting, whole)
    kinks = sorted(line.root(form) for form, _ in whole.posed)
    outliers = len(kinks) // 5 if len(kinks) > _FEW_QUERIES else 0
    points = [*kinks[outliers : len(kinks) - outliers], *(at for (at,) in visited)]
    return (around(points, divide(1, 5)),)


class SearchLine:
    """A level with one unknown, at the costs of its setting."""

    def __init__(self, setting: Setting, level: Level) -> None:
        self.setting, self.level = setting, level
        (self.unknown,) = {u for form in level.lam for u in terms_of(unknown_part(form))}
        self.axis = setting.unknowns.index(self.unknown)
        self.lam = tuple(setting.affine(form, [self.unknown]) for form in level.lam)

    def root(self, hyperplane: Form) -> Rational:
        """The value of the unknown at which a form is zero."""
        slope, constant = self.setting.affine(hyperplane, [self.unknown])
        return divide(-constant, slope)

    def height(self, at: Rational) -> Rational:
        """The function's value."""
        return self.setting.piece(tuple(a * at + b for a, b in self.lam)).value

    def intervals(self, span: Span) -> list[Span]:
        """What is left of the span after each test."""
        left, (low, high) = [], span
        for test in self.level.tests:
            if test.side is not None:
                at = self.root(test.hyperplane)
                low = max(low, at) if test.side >= 0 else low
                high = min(high, at) if test.side <= 0 else high
            left.append((low, high))
        return left

    def posed(self, span: Span) -> list[tuple[Rational, str]]:
        """The points in the span that were asked about, with the asker's name if it has room."""
        owners = {self.root(form): block for form, block in reversed(self.level.posed)}
        named, free = [], span[0]
        for at in sorted(at for at in owners if span[0] < at < span[1]):
            named.append((at, self.setting.block_name(owners[at]) if at >= free else ""))
            free = at + divide(span[1] - span[0], _ROOM) if at >= free else free
        return named

    def probes(self, test: HyperplaneTest, span: Span) -> list[Point]:
        """The values that a test for a minimum has found, with ε enlarged."""
        at, step = self.root(test.hyperplane), divide(span[1] - span[0], _ROOM)
        solves = test.solves if self.setting.is_convex else ()
        height = self.height(at) if solves else 0
        return [
            (at + s.shift * step, height + step * sum(terms_of(s.rise).values())) for s in solves
        ]


def inner_search(frame: Frame, last: Frame, window: Window) -> tuple[SearchLine, Span, str] | None:
    """The search along the latest tested line of the plane, a span for it, and its title."""
    setting, tests = frame.setting, frame.levels[0].tests
    solves = tests[-1].solves if tests else ()
    if frame.level:
        level, shift = frame.levels[1], len(solves) - 1
    elif solves:
        solve = solves[-1 if tests[-1].side is None else 1]
        assert solve.inner is not None
        level, shift = solve.inner, solve.shift
    else:
        return None
    line = SearchLine(setting, level)
    searches = [level, *(s.inner for s in last.levels[0].tests[len(tests) - 1].solves if s.inner)]
    ends = chord(corners(window), setting.affine(tests[-1].hyperplane, setting.unknowns))
    points = [line.root(test.hyperplane) for search in searches for test in search.tests]
    span = around([*points, *(end[line.axis] for end in ends)], divide(1, 10))
    moved = ("", ", moved by +ε₁", ", moved by −ε₁")[shift]
    return line, span, f"The search along line {len(tests)}{moved}"


def region_after(frame: Frame, window: Window) -> list[Polygon]:
    """The window, and what is left of it after each test of the plane."""
    setting, regions = frame.setting, [corners(window)]
    for test in frame.levels[0].tests:
        line = setting.affine(test.hyperplane * -(test.side or 0), setting.unknowns)
        regions.append(clip(regions[-1], line))
    return regions


def named_lines(frame: Frame, window: Window, taken: list[Point]) -> list[tuple[Point, str]]:
    """Places for the names of the blocks that have asked about lines, if those are few."""
    setting, owners = frame.setting, dict(reversed(frame.levels[0].posed))
    names = []
    for form, block in reversed(owners.items()) if len(owners) <= MOST_NAMES else ():
        ends = chord(corners(window), setting.affine(form, setting.unknowns))
        if ends and (name := setting.block_name(block)):
            names.append((free_spot(ends, taken, window, divide(1, 6)), name))
    return names
