"""The frames of a search with one unknown or two as charts, which the page and the plots draw."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

from linquery.algebra.forms import Form, terms_of
from linquery.display.charts import Chart, Mark
from linquery.display.plane import (
    Point,
    Span,
    Window,
    around,
    chord,
    clip,
    corners,
    crossing,
    free_spot,
)
from linquery.rationals import Rational, divide
from linquery.support.text import clipped
from parametric.stepping.frames import Frame, HyperplaneTest, Level, unknown_part
from parametric.stepping.landscape import graph, level_sets
from parametric.stepping.settings import Setting

_FUNCTIONS = {"L": "The Lagrangian", "f": "The function", "h": "The least weight"}
_SIDES = {None: "undecided", -1: "less", 0: "equal", 1: "greater"}
_POSED, _LEFT, _FOUND = "asked about", "where the optimum can be", "minimum on the line"
_SETTLED, _FIXED = "its block is settled", ", settled blocks fixed"

_MOST_NAMES, _MOST_NUMBERS = 12, 20  # in one chart; more would overlap
_NAME = 16  # characters
_FEW_QUERIES = 10  # with more, the window leaves out far kinks that would squeeze the rest
_FEW_LINES = 30  # more lines than this are drawn fainter, so that the region shows
_FADED = 0.25  # the opacity of a settled block's lines, as a share of the others'
_ROOM = 30  # names, or lengths of the enlarged ε, that fit across a chart


def window_around(points: Sequence[Point]) -> Window:
    """A part of the plane with the origin and these points well inside."""
    return tuple(around([0, *(point[k] for point in points)], divide(2, 5)) for k in (0, 1))


class Scenes:
    """The charts of the search that ends with the frame `last`. They keep still from step to step.

    A chart shows the first `most_posed` hyperplanes that were asked about, or all of them.
    """

    def __init__(
        self, last: Frame, window: Window | None = None, most_posed: int | None = None
    ) -> None:
        self._setting, self._whole, self._most_posed = last.setting, last.levels[0], most_posed
        self._optimum = last.optimum and self._setting.point(last.optimum.lam)
        self._window = window or self._fitted_window()
        self._without, self._chord = cache(self._setting.without), cache(self._new_chord)
        self._piece = cache(lambda setting, lam: setting.piece(lam))

    def plane(self, frame: Frame) -> Chart:
        """The search over two unknowns: the blocks' lines, the tests and the shrinking region."""
        setting, window, top = self._setting, self._window, frame.levels[0]
        marks, region = [*level_sets(setting, window, self._optimum)], corners(window)
        for test in top.tests:
            if test.side:
                region = clip(region, setting.affine(test.hyperplane * -test.side))
                marks.append(Mark("area", "left", region, opacity=0.6 / max(6, 1 + len(top.tests))))
        marks.append(Mark("area", "left", region, _LEFT, 0.5))
        lines = [(ends, i) for form, i in self._owners(top).items() if (ends := self._chord(form))]
        marks += _posed(top, lines, max(0.15, min(1, _FEW_LINES / (1 + len(lines)))))
        marks += _test_lines([self._chord(test.hyperplane) for test in top.tests])
        found = [setting.point(s.lam) for test in top.tests[-1:] for s in test.solves[1:2]]
        stars, fixed = self._stars(frame), _FIXED * any(test.settled for test in top.tests)
        marks += *self._labels(top, stars), _minimum(found, stars, fixed)
        names = setting.axis_name(0), setting.axis_name(1)
        return Chart("The search of the plane", *names, window, marks)

    def line(self, frame: Frame) -> tuple[Chart, Chart] | None:
        """The function along a line, and under it the interval that each test leaves.

        With two unknowns it is the latest tested line, if the search along that has begun.
        """
        setting, level, tests = self._setting, frame.levels[0], frame.levels[0].tests
        stars = self._stars(frame)
        found: list[Point] = []
        if setting.dimension == 1:
            title = f"{_FUNCTIONS[setting.letter]}, and what each test leaves"
            span, rows = self._window[0], len(self._whole.tests)
            return self._along(setting, level, title, span, rows, found, stars)
        solves = tests[-1].solves if tests else ()
        if frame.level:
            level, shift = frame.levels[1], len(solves) - 1
        elif solves:
            solve = solves[-1 if tests[-1].side is None else 1]
            assert solve.inner is not None
            level, shift, found = solve.inner, solve.shift, [setting.point(solve.lam)]
        else:
            return None
        searches = [level, *(s.inner for s in self._whole.tests[len(tests) - 1].solves if s.inner)]
        places = [self._root(test.hyperplane) for search in searches for test in search.tests]
        places += [end[self._axis(level)] for end in self._chord(tests[-1].hyperplane)]
        title = f"The search along line {len(tests)}"
        title += ("", ", moved by +ε₁", ", moved by −ε₁")[shift]
        span, rows = around(places, divide(1, 10)), max(len(search.tests) for search in searches)
        searched = self._without(tests[-1].settled)
        return self._along(searched, level, title, span, rows, found, stars * (stars == found))

    def _along(
        self,
        setting: Setting,
        level: Level,
        title: str,
        span: Span,
        rows: int,
        found: list[Point],
        stars: list[Point],
    ) -> tuple[Chart, Chart]:
        """The charts of a level with one unknown. The lower one has room for `rows` tests."""
        axis, fixed = self._axis(level), _FIXED * (setting is not self._setting)
        lam = tuple((affine[axis], affine[-1]) for affine in map(setting.affine, level.lam))
        window, marks = graph(setting, lam, span)
        bottom, top = window[1]

        def on_graph(at: Rational) -> Point:
            return at, self._piece(setting, tuple(a * at + b for a, b in lam)).value

        places = [self._root(test.hyperplane) for test in level.tests]
        bars, (low, high), half = [], span, divide(3, 10)
        for row, (test, at) in enumerate(zip(level.tests, places), 1):
            if test.side is not None:
                low = max(low, at) if test.side >= 0 else low
                high = min(high, at) if test.side <= 0 else high
            bars.append(_interval(low, high, (row - half, row + half), 0.6))
            bars.append(Mark("dots", _SIDES[test.side], [(at, row)]))
        faded, posed, *names = self._posed_points(level, window)
        marks = [
            *(mark for mark in marks if mark.shape == "area"),
            _interval(low, high, window[1], 0.3),
            faded,
            posed,
            *_test_lines([[(at, bottom), (at, top)] for at in places]),
            *(mark for mark in marks if mark.shape == "line"),
            *names,
            Mark("dots", "value", [p for p in map(on_graph, places) if bottom < p[1] < top]),
        ]
        if not setting.is_convex:
            marks.append(Mark("line", "zero", [(end, 0) for end in span]))
        elif places:
            marks += _probes(level.tests[-1], on_graph(places[-1]), window)
        found, stars = ([on_graph(p[axis]) for p in points] for points in (found, stars))
        marks.append(_minimum(found, stars, fixed))
        name, depth = setting.axis_name(axis), (max(rows, 1) + divide(2, 3), divide(1, 3))
        return (
            Chart(title, name, f"{setting.letter}(λ){fixed}", window, marks),
            Chart("", name, "test", (span, depth), bars),
        )

    def _labels(self, top: Level, stars: list[Point]) -> Iterator[Mark]:
        """The names of a few blocks' lines and the numbers of the tests, clear of one another."""
        setting, window, owners = self._setting, self._window, self._owners(top)
        pairs = combinations((setting.affine(t.hyperplane) for t in top.tests[:_MOST_NUMBERS]), 2)
        taken = stars + [crossing(g, h) for g, h in pairs if g[0] * h[1] != g[1] * h[0]]
        for form, block in reversed(owners.items()) if len(owners) <= _MOST_NAMES else ():
            if (ends := self._chord(form)) and (name := clipped(setting.block_name(block), _NAME)):
                yield Mark("text", "name", [free_spot(ends, taken, window, divide(1, 6))], name)
        for number, test in enumerate(top.tests, 1):
            is_latest, ends = test is top.tests[-1], self._chord(test.hyperplane)
            if ends and (is_latest or number <= _MOST_NUMBERS):
                role = "latest-number" if is_latest else "number"
                yield Mark("text", role, [free_spot(ends, taken, window)], str(number))

    def _posed_points(self, level: Level, window: Window) -> Iterator[Mark]:
        """The points that were asked about: a few as lines and then names, many as short ticks."""
        (left, right), (bottom, top) = window
        owners = {self._root(form): block for form, block in self._owners(level).items()}
        places = sorted(at for at in owners if left < at < right)
        gap, few, free = divide(top - bottom, 40), len(places) <= _MOST_NAMES, left
        heights = bottom, top if few else bottom + 2 * gap
        yield from _posed(level, [([(at, y) for y in heights], owners[at]) for at in places], 1)
        for at in places if few else ():
            if at >= free and (name := clipped(self._setting.block_name(owners[at]), _NAME)):
                yield Mark("text", "upright", [(at, top - gap)], name)
                free = at + divide(right - left, _ROOM)

    def _fitted_window(self) -> Window:
        solves = (solve for test in self._whole.tests for solve in test.solves)
        visited = [self._setting.point(solve.lam) for solve in solves]
        visited += [self._optimum] if self._optimum else []
        if self._setting.dimension == 2:
            return window_around(visited)
        kinks = sorted(self._root(form) for form, _ in self._whole.posed)
        outliers = len(kinks) // 5 if len(kinks) > _FEW_QUERIES else 0
        places = [*kinks[outliers : len(kinks) - outliers], *(at for (at,) in visited)]
        return (around(places, divide(1, 5)),)

    def _owners(self, level: Level) -> dict[Form, int]:
        """The hyperplanes to show, each with the first block that asked about it."""
        return dict(reversed(level.posed[: self._most_posed]))

    def _stars(self, frame: Frame) -> list[Point]:
        return [self._optimum] if self._optimum and frame.is_solved else []

    def _new_chord(self, form: Form) -> list[Point]:
        return chord(corners(self._window), self._setting.affine(form))

    def _root(self, form: Form) -> Rational:
        """The value of a form's only unknown at which it is zero."""
        *slopes, constant = self._setting.affine(form)
        return divide(-constant, sum(slopes))

    def _axis(self, level: Level) -> int:
        """The entry of λ that is the only unknown of a level."""
        (unknown,) = {u for form in level.lam for u in terms_of(unknown_part(form))}
        return self._setting.unknowns.index(unknown)


def _posed(
    level: Level, lines: Sequence[tuple[Sequence[Point], int]], opacity: float
) -> list[Mark]:
    """Lines with their blocks as two marks: those of the settled blocks, faded, and the others."""
    settled, marks = dict(level.settled), []
    for is_settled, words, share in ((True, _SETTLED, _FADED), (False, _POSED, 1)):
        ends = [point for line, i in lines if (i in settled) == is_settled for point in line]
        marks.append(Mark("segments", "posed", ends, words, opacity * share))
    return marks


def _test_lines(tests: Sequence[Sequence[Point]]) -> list[Mark]:
    marks = [Mark("line", "tested", ends, "tested") for ends in tests[:-1]]
    return marks + [Mark("line", "latest", ends, "latest test") for ends in tests[-1:]]


def _interval(low: Rational, high: Rational, heights: Span, opacity: float) -> Mark:
    return Mark(
        "area", "left", corners(((low, high), heights)) if low < high else (), _LEFT, opacity
    )


def _probes(test: HyperplaneTest, point: Point, window: Window) -> list[Mark]:
    """The values that a test has found around its point of the graph, with ε enlarged."""
    (left, right), (bottom, top) = window
    step, far, probes = divide(right - left, _ROOM), 1000 * (top - bottom), []
    for solve in test.solves:  # an artificial bound may put a value beyond all floats
        value = point[1] + step * sum(terms_of(solve.rise).values())
        probes.append((point[0] + solve.shift * step, min(value, top + far)))
    words = "solves at −ε, 0, +ε (ε enlarged)"
    return [Mark("line", "probes", probes, words), Mark("dots", "probe", probes)]


def _minimum(found: Sequence[Point], stars: Sequence[Point], remark: str) -> Mark:
    """The star for the run's own optimum, or else a dot for the minimum on the tested line."""
    dot = Mark("dots", "found", found, _FOUND + remark)
    return Mark("star", "star", stars, "optimum") if stars else dot
