"""A frame as SVG, in layers that most frames share with their neighbours. It needs no extra."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape

from linquery.display.plane import Point, Span, Window, chord, clip, corners, free_spot, height
from linquery.program import Vector
from linquery.rationals import Rational, divide
from linquery.support.text import clipped
from parametric.stepping import geometry
from parametric.stepping.frames import Frame
from parametric.stepping.geometry import MOST_NAMES, SearchLine, for_drawing

WIDTH, HEIGHT = 440, 320
_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 10, 26, 40  # margins
_POINTS = 240  # of a curve
_LEVELS = 9  # contours that can still be told apart
_MOST_POSED = 60  # more would only blacken the picture, and make the page long
_NAME, _LETTER = 16, 6  # characters, and about the width of one


class Scenes:
    """The pictures of one search, which ends with the frame `last`."""

    def __init__(self, last: Frame) -> None:
        self._last, self._setting = last, last.setting
        self._window = geometry.search_window(last)
        self._plane: list[str] = []
        self._curve, self._levels = cache(self._sampled), cache(self._level_sets)

    def panels(self, frame: Frame) -> list[list[str]]:
        """The layers of each picture. The frames must come in their order."""
        setting, window = self._setting, self._window
        found = frame.optimum if frame.is_solved else None  # the star is for the real optimum
        optimum = None if found is None else geometry.point_of(setting, found.lam)
        if setting.dimension == 1:
            line, title = SearchLine(setting, frame.levels[0]), "The search of the line"
            return [list(self._on_line(line, window[0], title, optimum))]
        inner = geometry.inner_search(frame, self._last, window)
        beside = [] if inner is None else list(self._on_line(*inner, optimum))
        if frame.level == 0:  # the plane keeps still during the searches within it
            self._plane = list(self._on_plane(frame, optimum))
        return [self._plane, beside]

    def _on_line(
        self, line: SearchLine, span: Span, title: str, optimum: Point | None
    ) -> Iterator[str]:
        canvas, curve = self._curve(line.lam, span)
        bottom, top = canvas.window[1]
        yield canvas.axes(title, self._axis_name(line.axis), self._setting.letter)
        low, high = [span, *line.intervals(span)][-1]
        yield canvas.shape("left", corners(((low, high), (bottom, top))))
        yield curve
        posed = line.posed(span)[:_MOST_POSED]
        yield from (canvas.shape("posed", [(at, bottom), (at, top)]) for at, _ in posed)
        for number, test in enumerate(line.level.tests, 1):
            at, is_latest = line.root(test.hyperplane), number == len(line.level.tests)
            yield canvas.shape("latest" if is_latest else "tested", [(at, bottom), (at, top)])
            if is_latest and (probes := line.probes(test, span)):
                yield canvas.shape("probes", probes) + "".join(map(canvas.dot, probes))
        yield from (canvas.upright(at, name) for at, name in posed if len(posed) <= MOST_NAMES)
        if optimum is not None:
            yield canvas.text("star", (optimum[line.axis], line.height(optimum[line.axis])), "★")

    def _on_plane(self, frame: Frame, optimum: Point | None) -> Iterator[str]:
        setting, window, top = self._setting, self._window, frame.levels[0]
        canvas, whole = _Canvas(window), corners(window)
        yield canvas.axes("The search of the plane", self._axis_name(0), self._axis_name(1))
        yield canvas.shape("left", geometry.region_after(frame, window)[-1])
        yield self._levels()
        for form, _ in top.posed[:_MOST_POSED]:
            yield canvas.shape("posed", chord(whole, setting.affine(form, setting.unknowns)))
        taken: list[Point] = []
        names = geometry.named_lines(frame, window, taken)
        labels = [canvas.text("name", spot, name) for spot, name in names]
        for number, test in enumerate(top.tests, 1):
            ends = chord(whole, setting.affine(test.hyperplane, setting.unknowns))
            yield canvas.shape("latest" if number == len(top.tests) else "tested", ends)
            if ends and number <= MOST_NAMES:
                labels.append(canvas.text("number", free_spot(ends, taken, window), str(number)))
        yield "".join(labels)
        for solve in top.tests[-1].solves[1:2] if top.tests else ():
            yield canvas.dot(geometry.point_of(setting, solve.lam))
        if optimum is not None:
            yield canvas.text("star", optimum, "★")

    def _axis_name(self, k: int) -> str:
        return ", ".join(filter(None, ("λ" + "₁₂"[k], self._setting.meaning(k))))

    def _sampled(self, lam: tuple[Vector, ...], span: Span) -> tuple[_Canvas, str]:
        """The function where it is finite, on a canvas that it fits."""
        pieces = geometry.pieces_on(self._setting, lam, (span,))
        best, samples = max if self._setting.is_convex else min, []
        for k in range(_POINTS + 1):
            at = span[0] + divide(k * (span[1] - span[0]), _POINTS)
            samples.append((at, *best((a * at + b, finite) for (a, b), finite in pieces.items())))
        points = [(at, y) for at, y, finite in samples if finite] or [s[:2] for s in samples]
        low, high = min(y for _, y in points), max(y for _, y in points)
        rise = high - low or 1
        canvas = _Canvas((span, (low - divide(rise, 6), high + divide(rise, 2))))
        zero = "" if self._setting.is_convex else canvas.shape("tested", [(a, 0) for a in span])
        return canvas, zero + canvas.shape("curve", points)

    def _level_sets(self) -> str:
        pieces = geometry.pieces_on(self._setting, geometry.PLANE, self._window)
        finite = [piece for piece, is_finite in pieces.items() if is_finite] or list(pieces)
        optimum, whole = self._last.optimum, corners(self._window)
        spots = [*whole, *([geometry.point_of(self._setting, optimum.lam)] if optimum else [])]
        values = [max(height(piece, spot) for piece in finite) for spot in spots]
        shapes = []
        for k in range(1, _LEVELS):
            level, below = (
                min(values) + divide((max(values) - min(values)) * k * k, _LEVELS**2),
                whole,
            )
            for a, b, constant in pieces:
                below = clip(below, (a, b, constant - level))
            shapes.append(_Canvas(self._window).shape("curve level", [*below, *below[:1]]))
        return "".join(shapes)


class _Canvas:
    """Turns points of a window into shapes. Their classes are styled by page.css."""

    def __init__(self, window: Window) -> None:
        self.window = window

    def shape(self, kind: str, points: Sequence[Point]) -> str:
        listed = " ".join("{},{}".format(*self._place(point)) for point in points)
        return f'<polyline class="{kind}" points="{listed}"/>'

    def dot(self, point: Point) -> str:
        return '<circle cx="{}" cy="{}" r="3.5"/>'.format(*self._place(point))

    def text(self, kind: str, point: Point, words: str) -> str:
        (x, y), words = self._place(point), clipped(words, _NAME)
        half = len(words) * _LETTER / 2
        return _text(kind, min(max(x, _LEFT + half), WIDTH - _RIGHT - half), y, words)

    def upright(self, at: Rational, words: str) -> str:
        x = self._place((at, 0))[0]
        return words and _text("name end", x, _TOP + 4, clipped(words, _NAME), is_turned=True)

    def axes(self, title: str, across: str, up: str) -> str:
        (left, _), (bottom, _) = self.window
        parts = [
            self.shape("frame", [*corners(self.window), (left, bottom)]),
            _text("title", _LEFT, _TOP / 2, title),
            _text("", (WIDTH + _LEFT) / 2, HEIGHT - 9, across),
            _text("", 8, HEIGHT / 2, up, is_turned=True),
        ]
        for at, label in _ticks(self.window[0]):
            parts.append(_text("tick", self._place((at, bottom))[0], HEIGHT - _BOTTOM + 11, label))
        for at, label in _ticks(self.window[1]):
            parts.append(_text("tick end", _LEFT - 4, self._place((left, at))[1], label))
        return "".join(parts)

    def _place(self, point: Point) -> tuple[float, float]:
        """What is outside the window goes to its edge."""
        x, y = (
            float(max(0, min(1, divide(a - low, high - low))))
            for a, (low, high) in zip(point, self.window)
        )
        across, up = x * (WIDTH - _LEFT - _RIGHT), y * (HEIGHT - _TOP - _BOTTOM)
        return round(_LEFT + across, 1), round(HEIGHT - _BOTTOM - up, 1)


def _text(kind: str, x: float, y: float, words: str, is_turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x} {y})"' if is_turned else ""
    return f'<text class="{kind}" x="{x}" y="{y}"{turn}>{escape(words)}</text>'


def _ticks(span: Span) -> Iterator[tuple[Rational, str]]:
    """Up to six round numbers in the span."""
    low, high = span
    exponent = len(str(math.ceil(high - low))) - len(str(math.ceil(divide(1, high - low)))) - 2
    unit = divide(10 ** max(exponent, 0), 10 ** max(-exponent, 0))
    sizes = (unit * a * 10**k for k in range(5) for a in (1, 2, 5))
    step = next(size for size in sizes if 6 * size > high - low)
    for k in range(math.ceil(divide(low, step)), math.floor(divide(high, step)) + 1):
        yield k * step, f"{for_drawing(k * step):g}".replace("-", "−")
