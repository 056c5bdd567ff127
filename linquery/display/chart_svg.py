"""A chart as SVG, in which each role is a class for the page's style sheet. It needs no extra."""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape

from linquery.display.charts import Chart, Mark
from linquery.display.plane import Point, Span, Window, corners
from linquery.rationals import Rational, divide, magnitude
from linquery.support.text import decimal_text

WIDTH, HEIGHT = 440, 320
_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 10, 26, 40  # margins
_LETTER = 6  # about the width of one


def mark_svg(mark: Mark, window: Window) -> str:
    """The elements of one mark."""
    places = [_place(point, window) for point in mark.points]
    if mark.shape in ("star", "text"):
        (x, y), is_upright = places[0], mark.role == "upright"
        words = "★" if mark.shape == "star" else mark.words
        half = 0 if is_upright else len(words) * _LETTER / 2
        x = min(max(x, _LEFT + half), WIDTH - _RIGHT - half)
        return _text(mark.role, x, y, words, is_upright)
    look = f'class="{mark.role}"' + f' opacity="{mark.opacity:.2f}"' * (mark.opacity < 1)
    if mark.shape == "dots":
        return "".join(f'<circle {look} cx="{x}" cy="{y}" r="3.5"/>' for x, y in places)
    length = 2 if mark.shape == "segments" else len(places)
    path = "".join(f"{'L' if k % length else 'M'}{x} {y}" for k, (x, y) in enumerate(places))
    return f'<path {look} d="{path}{"Z" * (mark.shape == "area")}"/>'


def frame_svg(chart: Chart) -> str:
    """The chart without its marks: the frame, the title and the axes."""
    window = chart.window
    parts = [
        mark_svg(Mark("area", "frame", corners(window)), window),
        _text("title", _LEFT, _TOP / 2, chart.title),
        _text("", (WIDTH + _LEFT) / 2, HEIGHT - 9, chart.across),
        _text("", 8, HEIGHT / 2, chart.up, is_turned=True),
    ]
    for at, label in _ticks(window[0]):
        parts.append(_text("tick", _place((at, 0), window)[0], HEIGHT - _BOTTOM + 11, label))
    for at, label in _ticks(window[1]):
        parts.append(_text("tick end", _LEFT - 4, _place((0, at), window)[1], label))
    return "".join(parts)


def _place(point: Point, window: Window) -> tuple[float, float]:
    """The point in pixels. What is outside the window goes to its edge."""
    x, y = (
        float(max(0, min(1, divide(a - low, high - low)))) for a, (low, high) in zip(point, window)
    )
    across, up = x * (WIDTH - _LEFT - _RIGHT), y * (HEIGHT - _TOP - _BOTTOM)
    return round(_LEFT + across, 1), round(HEIGHT - _BOTTOM - up, 1)


def _text(role: str, x: float, y: float, words: str, is_turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x} {y})"' if is_turned else ""
    return f'<text class="{role}" x="{x}" y="{y}"{turn}>{escape(words)}</text>'


def _ticks(span: Span) -> Iterator[tuple[Rational, str]]:
    """Up to six round numbers in the span."""
    low, high = span
    exponent = len(str(math.ceil(high - low))) - len(str(math.ceil(divide(1, high - low)))) - 2
    unit = divide(10 ** max(exponent, 0), 10 ** max(-exponent, 0))
    sizes = (unit * a * 10**k for k in range(5) for a in (1, 2, 5))
    step = next(size for size in sizes if 6 * size > high - low)
    for k in range(math.ceil(divide(low, step)), math.floor(divide(high, step)) + 1):
        at = k * step
        label = f"{float(at):g}" if magnitude(at) < 10**12 else decimal_text(at)[0]
        yield at, label.replace("-", "−")
