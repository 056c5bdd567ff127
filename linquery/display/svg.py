"""A tree as SVG: from the root downwards if all of it fits on a page, and else as an outline.

It has no scripts or style sheets, which code hosts would strip.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html import escape
from unicodedata import east_asian_width

from linquery.display.diagram import Node, caption, diagram, lay_out
from linquery.display.notation import DRAWN
from linquery.display.outline import Line, outline
from linquery.trees.structure import Structure

_PAGE = 960  # about the width of a notebook's output; all lengths are pixels
_MARGIN, _TOP = 12, 50
_LEVEL, _GAP, _PADDING, _BOX = 66, 12, 8, 28
_ROW, _INDENT, _FORMULA = 26, 20, 560
_NODES = 15  # the most that are drawn downwards: four full levels fill the page's width
# Blue and orange differ for every kind of colour vision, and words always say the same.
_INK, _GREY, _RULE = "#1c2430", "#5d6775", "#aab2bd"
_ANSWER_COLOURS = {"yes": "#0065a3", "no": "#a84b00"}
_BOXES = {"query": ("#f4f6f9", _RULE), "leaf": ("#e3f4ee", "#00795a")}  # fill and edge

_SIZE, _SMALL = 14, 11  # pixels: text as large as a notebook's, and subscripts
_SUBSCRIPT = re.compile("\x01(.*?)(?:\x02|$)")  # as `Drawn` marks it


def tree_svg(tree: Structure) -> str:
    """The picture of a tree, under its caption."""
    shapes, width, height = _downwards(tree) or _as_outline(tree)
    title = caption(tree)
    shapes.append(_text(_MARGIN, _MARGIN + 4, title, _GREY))
    width = max(width, _text_width(title)) + 2 * _MARGIN
    return _picture(width, _TOP + height + _BOX, f"Comparison tree: {title}", shapes)


def _downwards(tree: Structure) -> tuple[list[str], float, float] | None:
    """The shapes of all nodes with their width and height, unless they do not fit the page."""
    if len(tree.ends) + tree.open_branches > _NODES + 1:
        return None
    root = diagram(tree, tree.root, DRAWN)
    places, width = lay_out(root, lambda node: _box_width(node) + _GAP)
    depth = max(node.depth for node in places)
    if width > _PAGE or depth > _NODES // 2:
        return None
    return [shape for node in places for shape in _node(node, places)], width, depth * _LEVEL


def _node(node: Node, places: dict[Node, float]) -> Iterator[str]:
    """The shapes of a node and of the edges to its children."""
    x, y, width = _MARGIN + places[node], _TOP + node.depth * _LEVEL, _box_width(node)
    for k, (answer, child) in enumerate(node.children.items()):
        to, colour = _MARGIN + places[child], _ANSWER_COLOURS.get(answer, _GREY)
        yield _line(x, y + _BOX / 2, to, y + _LEVEL - _BOX / 2, colour)
        shift, anchor = (-10, "end") if 2 * k + 1 < len(node.children) else (10, "start")
        yield _text((x + to) / 2 + shift, y + _LEVEL / 2 - 7, answer, colour, anchor)
    if node.kind in _BOXES:
        yield _box(x - width / 2, y, width, _BOX, *_BOXES[node.kind])
    yield _text(x, y, node.label, _INK if node.kind in _BOXES else _GREY, "middle")


def _box_width(node: Node) -> float:
    return _text_width(node.label) + 2 * _PADDING


def _as_outline(tree: Structure) -> tuple[list[str], float, float]:
    rows = [_row(line, _TOP + k * _ROW) for k, line in enumerate(outline(tree, DRAWN))]
    shapes = [shape for row, _ in rows for shape in row]
    return shapes, max(end for _, end in rows), (len(rows) - 1) * _ROW


def _row(line: Line, y: float) -> tuple[list[str], float]:
    """The shapes of one line of an outline, and its width."""
    shapes = []
    x: float = _MARGIN
    for guide in line.guides:
        if guide != " ":
            shapes.append(_line(x + 6, y - _ROW / 2, x + 6, y if guide == "└" else y + _ROW / 2))
        if guide in "├└":
            shapes.append(_line(x + 6, y, x + _INDENT - 4, y))
        x += _INDENT
    formula = _shortened(line.text, _FORMULA)
    width = _text_width(formula)
    if line.kind == "leaf":
        shapes.append(_box(x, y, width + 2 * _PADDING, _ROW - 4, *_BOXES["leaf"]))
        x += _PADDING
    shapes.append(_text(x, y, formula, _GREY if line.kind == "gap" else _INK))
    x += width
    for words in filter(None, (line.answer, line.note)):
        shapes.append(_text(x + _PADDING, y, words, _ANSWER_COLOURS.get(words, _GREY)))
        x += _text_width(words) + 2 * _PADDING
    return shapes, x


def _text_width(formula: str) -> float:
    """An estimate, in pixels, that errs on the wide side for Helvetica and its look-alikes."""
    parts = _SUBSCRIPT.split(formula)
    return sum(sum(map(_ems, part)) * (_SMALL if k % 2 else _SIZE) for k, part in enumerate(parts))


def _shortened(formula: str, width: float) -> str:
    """The formula, cut off with an ellipsis if it is wider than `width`."""
    if _text_width(formula) <= width:
        return formula
    while _text_width(formula + " …") > width:
        formula = formula[: -1 - len(formula) // 20]
    return formula + " …"


def _text(x: float, y: float, formula: str, colour: str = _INK, anchor: str = "start") -> str:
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


def _box(x: float, y: float, width: float, height: float, fill: str, edge: str) -> str:
    """A rounded rectangle whose left side has its middle at (x, y)."""
    return (
        f'<rect x="{x:.0f}" y="{y - height / 2:.0f}" width="{width:.0f}" height="{height:.0f}" '
        f'rx="5" fill="{fill}" stroke="{edge}"/>'
    )


def _line(x1: float, y1: float, x2: float, y2: float, colour: str = _RULE) -> str:
    """A straight line."""
    return f'<path d="M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}" stroke="{colour}"/>'


def _picture(width: float, height: float, title: str, shapes: Iterable[str]) -> str:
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
