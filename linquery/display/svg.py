"""The few shapes that pictures of trees are made of, as SVG without scripts or style sheets."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape
from unicodedata import east_asian_width

from linquery.algebra.symbols import is_epsilon, symbol_index
from linquery.display.notation import Names, Notation
from linquery.rationals import Rational

# Blue and orange differ for every kind of colour vision, and words always say the same.
INK, GREY, RULE = "#1c2430", "#5d6775", "#aab2bd"
ANSWER_COLOURS = {"yes": "#0065a3", "no": "#a84b00"}
QUERY_FILL, LEAF_FILL, LEAF_EDGE = "#f4f6f9", "#e3f4ee", "#00795a"

_SIZE, _SMALL = 14, 11  # pixels: text as large as a notebook's, and subscripts
_SUBSCRIPT = re.compile("\x01(.*?)(?:\x02|$)")  # names never hold control codes: they are escaped


class Drawn(Notation):
    """One line of Unicode with marked subscripts, for `text`."""

    at_most, at_least, times, minus = "≤", "≥", " ", "−"

    def number(self, value: Rational) -> str:
        return super().number(value).replace("-", self.minus)

    def indexed(self, symbol: int, names: Names) -> str:
        if symbol >= 0:
            return f"c\x01{symbol if names is None else self.variable(names[symbol])}\x02"
        return f"{'ε' if is_epsilon(symbol) else 'λ'}\x01{symbol_index(symbol)}\x02"


DRAWN = Drawn()


def text_width(formula: str) -> float:
    """An estimate, in pixels, that errs on the wide side for Helvetica and its look-alikes."""
    parts = _SUBSCRIPT.split(formula)
    return sum(sum(map(_ems, part)) * (_SMALL if k % 2 else _SIZE) for k, part in enumerate(parts))


def shortened(formula: str, width: float) -> str:
    """The formula, cut off with an ellipsis if it is wider than `width`."""
    if text_width(formula) <= width:
        return formula
    while text_width(formula + " …") > width:
        formula = formula[: -1 - len(formula) // 20]
    return formula + " …"


def text(x: float, y: float, formula: str, colour: str = INK, anchor: str = "start") -> str:
    """A formula whose middle is at the height y."""
    first, *parts = map(escape, _SUBSCRIPT.split(formula))
    spans = (
        f'<tspan dy="-3">{part or "&#8203;"}</tspan>'
        if k % 2
        else f'<tspan dy="3" font-size="{_SMALL}">{part}</tspan>'
        for k, part in enumerate(parts)
    )
    return (
        f'<text x="{x:.0f}" y="{y + 5:.0f}" fill="{colour}" text-anchor="{anchor}">'
        f"{first}{''.join(spans)}</text>"
    )


def box(x: float, y: float, width: float, height: float, fill: str, edge: str) -> str:
    """A rounded rectangle whose left side has its middle at (x, y)."""
    return (
        f'<rect x="{x:.0f}" y="{y - height / 2:.0f}" width="{width:.0f}" height="{height:.0f}" '
        f'rx="5" fill="{fill}" stroke="{edge}"/>'
    )


def line(x1: float, y1: float, x2: float, y2: float, colour: str = RULE) -> str:
    """A straight line."""
    return f'<path d="M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}" stroke="{colour}"/>'


def picture(width: float, height: float, title: str, shapes: Iterable[str]) -> str:
    """A whole image. Its white ground keeps it legible under a dark theme."""
    size = f'width="{width:.0f}" height="{height:.0f}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width:.0f} {height:.0f}" '
        f'role="img" font-family="Helvetica, Arial, sans-serif" font-size="{_SIZE}">'
        f'<title>{escape(title)}</title><rect {size} fill="white"/>{"".join(shapes)}</svg>'
    )


def _ems(letter: str) -> float:
    if letter in " ,.:;'()[]{}/fijlrt":
        return 0.32
    if letter in "mwMW@%…" or east_asian_width(letter) in "WF":
        return 1.0
    return 0.75 if letter.isupper() else 0.58
