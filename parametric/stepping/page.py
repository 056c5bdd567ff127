"""All steps of a run as one HTML page. All is prepared here, so it needs no kernel.

Its charts are SVG, in which the role of each mark is a class of page.css. They need no extra.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import Any

from linquery.display.charts import Chart, Mark
from linquery.display.pages import MARKUP, assembled
from linquery.display.plane import Point, Span, Window, corners
from linquery.errors import InputError
from linquery.rationals import Rational, divide, magnitude
from linquery.support.storage import FilePath, write_atomically
from linquery.support.text import decimal_text
from parametric.stepping.frames import Frame
from parametric.stepping.lesson import lesson
from parametric.stepping.narrators import narrator
from parametric.stepping.scenes import Scenes

_MOST_STEPS = 10_000  # about ten megabytes
_MOST_POSED = 60  # more would only blacken a picture, and make the page long
_WIDTH, _HEIGHT = 440, 320
_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 10, 26, 40  # margins
_LETTER = 6  # about the width of one
_SIDES = (-1, 0, 1)


@dataclass(frozen=True, repr=False)
class StepPage:
    """The page of a stepper. It shows itself in Jupyter, and in a notebook converted to HTML."""

    html: str
    """The whole page, which needs no other file."""
    _height: int

    @staticmethod
    def of(frames: Sequence[Frame], quiz: bool) -> StepPage:
        """The page of a stepper's frames."""
        if len(frames) > _MOST_STEPS:
            raise InputError(
                f"the run has {len(frames):,} steps, and a page takes {_MOST_STEPS:,}: use "
                "levels=1, or a smaller example"
            )
        ends = (frame for frame in frames if frame.kind == "end" and frame.setting.dimension <= 2)
        scenes = {end.setting: Scenes(end, most_posed=_MOST_POSED) for end in ends}
        layers: dict[str, int] = {}  # each piece of SVG once, since most frames share theirs
        frame_of = cache(_frame_svg)

        def numbered(chart: Chart) -> list[int]:
            parts = [_mark_svg(mark, chart.window) for mark in chart.marks if mark.points]
            parts.append(frame_of(chart._replace(marks=())))
            return [layers.setdefault(part, len(layers)) for part in parts]

        steps, plane = [], []
        for frame in frames:
            words, panels = narrator(frame, MARKUP), []
            taught = lesson(frame, MARKUP)
            if scene := scenes.get(frame.setting):
                with suppress(InputError):  # an empty block leaves nothing to draw
                    if frame.setting.dimension == 2 and not frame.level:
                        plane = [numbered(scene.plane(frame))]  # it stays during inner searches
                    line = scene.line(frame)
                    panels = [*plane, numbered(line[0]) if line else []]
            step: dict[str, Any] = {"kind": frame.kind, "level": frame.level}
            step |= {"card": words.card(), "panels": panels}
            if frame.kind == "start" and not frame.level:
                step["search"] = {"function": taught.function(), "rule": taught.rule()}
            if frame.kind == "verdict":
                step |= {"side": frame.verdict, "claims": list(map(words.claim, _SIDES))}
            if frame.kind == "verdict" and not frame.level:
                objections = [side != frame.verdict and taught.objection(side) for side in _SIDES]
                step |= {"question": taught.question(), "objections": objections}
            steps.append(step)
        data = {"steps": steps, "layers": list(layers), "quiz": quiz, "size": [_WIDTH, _HEIGHT]}
        data["problem"] = lesson(frames[0], MARKUP).problem()
        html = assembled("parametric.stepping", ["page"], json.dumps(data, ensure_ascii=False))
        return StepPage(html, 760 if frames[0].setting.dimension == 2 else 680)

    def save(self, path: FilePath) -> None:
        """Write the page to a file."""
        write_atomically(path, self.html)

    def _repr_html_(self) -> str:
        quoted = self.html.replace("&", "&amp;").replace("'", "&#39;")  # enough for an attribute
        return (
            f'<iframe title="Steps of a parametric search" sandbox="allow-scripts" width="100%" '
            f'height="{self._height}" style="border: 1px solid #d5dae1" '
            f"srcdoc='{quoted}'></iframe>"
            "<p><small>If no stepper shows here, run this cell or trust the notebook.</small></p>"
        )

    def __repr__(self) -> str:
        return "<StepPage: the steps of a parametric search>"


def _mark_svg(mark: Mark, window: Window) -> str:
    """The elements of one mark."""
    places = [_place(point, window) for point in mark.points]
    if mark.shape in ("star", "text"):
        (x, y), is_upright = places[0], mark.role == "upright"
        words = "★" if mark.shape == "star" else mark.words
        half = 0 if is_upright else len(words) * _LETTER / 2
        x = min(max(x, _LEFT + half), _WIDTH - _RIGHT - half)
        return _text(mark.role, x, y, words, is_upright)
    look = f'class="{mark.role}"' + f' opacity="{mark.opacity:.2f}"' * (mark.opacity < 1)
    if mark.shape == "dots":
        return "".join(f'<circle {look} cx="{x}" cy="{y}" r="3.5"/>' for x, y in places)
    length = 2 if mark.shape == "segments" else len(places)
    path = "".join(f"{'L' if k % length else 'M'}{x} {y}" for k, (x, y) in enumerate(places))
    return f'<path {look} d="{path}{"Z" * (mark.shape == "area")}"/>'


def _frame_svg(chart: Chart) -> str:
    """The chart without its marks: the frame, the title and the axes."""
    window = chart.window
    parts = [
        _mark_svg(Mark("area", "frame", corners(window)), window),
        _text("title", _LEFT, _TOP / 2, chart.title),
        _text("", (_WIDTH + _LEFT) / 2, _HEIGHT - 9, chart.across),
        _text("", 8, _HEIGHT / 2, chart.up, is_turned=True),
    ]
    for at, label in _ticks(window[0]):
        parts.append(_text("tick", _place((at, 0), window)[0], _HEIGHT - _BOTTOM + 11, label))
    for at, label in _ticks(window[1]):
        parts.append(_text("tick end", _LEFT - 4, _place((0, at), window)[1], label))
    return "".join(parts)


def _place(point: Point, window: Window) -> tuple[float, float]:
    """The point in pixels. What is outside the window goes to its edge."""
    x, y = (
        float(max(0, min(1, divide(a - low, high - low)))) for a, (low, high) in zip(point, window)
    )
    across, up = x * (_WIDTH - _LEFT - _RIGHT), y * (_HEIGHT - _TOP - _BOTTOM)
    return round(_LEFT + across, 1), round(_HEIGHT - _BOTTOM - up, 1)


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
