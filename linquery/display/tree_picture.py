"""A tree as SVG: from the root downwards if all of it fits on a page, and else as an outline."""

from __future__ import annotations

from collections.abc import Iterator

from linquery.display import svg
from linquery.display.diagram import Node, caption, diagram, lay_out
from linquery.display.outline import Line, outline
from linquery.trees.structure import Structure

_PAGE = 960  # about the width of a notebook's output; all lengths are pixels
_MARGIN, _TOP = 12, 50
_LEVEL, _GAP, _PADDING, _BOX = 66, 12, 8, 28
_ROW, _INDENT, _FORMULA = 26, 20, 560
_NODES = 15  # the most that are drawn downwards: four full levels fill the page's width
_BOXES = {"query": (svg.QUERY_FILL, svg.RULE), "leaf": (svg.LEAF_FILL, svg.LEAF_EDGE)}


def tree_svg(tree: Structure) -> str:
    """The picture of a tree, under its caption."""
    shapes, width, height = _downwards(tree) or _as_outline(tree)
    title = caption(tree)
    shapes.append(svg.text(_MARGIN, _MARGIN + 4, title, svg.GREY))
    width = max(width, svg.text_width(title)) + 2 * _MARGIN
    return svg.picture(width, _TOP + height + _BOX, f"Comparison tree: {title}", shapes)


def _downwards(tree: Structure) -> tuple[list[str], float, float] | None:
    """The shapes of all nodes with their width and height, unless they do not fit the page."""
    if len(tree.query) > _NODES:
        return None
    root = diagram(tree, tree.root, svg.DRAWN)
    places, width = lay_out(root, lambda node: _box_width(node) + _GAP)
    depth = max(node.depth for node in places)
    if width > _PAGE or depth > _NODES // 2:
        return None
    return [shape for node in places for shape in _node(node, places)], width, depth * _LEVEL


def _node(node: Node, places: dict[Node, float]) -> Iterator[str]:
    """The shapes of a node and of the edges to its children."""
    x, y, width = _MARGIN + places[node], _TOP + node.depth * _LEVEL, _box_width(node)
    for k, (answer, child) in enumerate(node.children.items()):
        to, colour = _MARGIN + places[child], svg.ANSWER_COLOURS.get(answer, svg.GREY)
        yield svg.line(x, y + _BOX / 2, to, y + _LEVEL - _BOX / 2, colour)
        shift, anchor = (-10, "end") if 2 * k + 1 < len(node.children) else (10, "start")
        yield svg.text((x + to) / 2 + shift, y + _LEVEL / 2 - 7, answer, colour, anchor)
    if node.kind in _BOXES:
        yield svg.box(x - width / 2, y, width, _BOX, *_BOXES[node.kind])
    yield svg.text(x, y, node.label, svg.INK if node.kind in _BOXES else svg.GREY, "middle")


def _box_width(node: Node) -> float:
    return svg.text_width(node.label) + 2 * _PADDING


def _as_outline(tree: Structure) -> tuple[list[str], float, float]:
    rows = [_row(line, _TOP + k * _ROW) for k, line in enumerate(outline(tree, svg.DRAWN))]
    shapes = [shape for row, _ in rows for shape in row]
    return shapes, max(end for _, end in rows), (len(rows) - 1) * _ROW


def _row(line: Line, y: float) -> tuple[list[str], float]:
    """The shapes of one line of an outline, and its width."""
    shapes = []
    x: float = _MARGIN
    for guide in line.guides:
        if guide != " ":
            shapes.append(svg.line(x + 6, y - _ROW / 2, x + 6, y if guide == "└" else y + _ROW / 2))
        if guide in "├└":
            shapes.append(svg.line(x + 6, y, x + _INDENT - 4, y))
        x += _INDENT
    formula = svg.shortened(line.text, _FORMULA)
    width = svg.text_width(formula)
    if line.kind == "leaf":
        shapes.append(svg.box(x, y, width + 2 * _PADDING, _ROW - 4, *_BOXES["leaf"]))
        x += _PADDING
    shapes.append(svg.text(x, y, formula, svg.GREY if line.kind == "gap" else svg.INK))
    x += width
    for words in filter(None, (line.answer, line.note)):
        shapes.append(svg.text(x + _PADDING, y, words, svg.ANSWER_COLOURS.get(words, svg.GREY)))
        x += svg.text_width(words) + 2 * _PADDING
    return shapes, x
