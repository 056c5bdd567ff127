"""A tree as SVG: from the root downwards if all of it fits on a page, and else as an outline."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from linquery.display import svg
from linquery.display.outline import Line, caption, dead_end, outline, question
from linquery.display.values import result_formula
from linquery.trees.structure import Leaf, Structure

_PAGE = 960  # about the width of a notebook's output; all lengths are pixels
_MARGIN, _TOP = 12, 50
_LEVEL, _GAP, _PADDING, _BOX = 66, 12, 8, 28
_ROW, _INDENT, _FORMULA = 26, 20, 560
_NODES = 15  # the most that are drawn downwards: four full levels fill the page's width


def tree_svg(tree: Structure) -> str:
    """The picture."""
    root = _Subtree.of(tree, tree.root) if len(tree.query) <= _NODES else None
    if root is not None and root.width <= _PAGE and root.depth <= _NODES // 2:
        shapes = list(root.draw(_MARGIN, _TOP))
        width, height = root.width, root.depth * _LEVEL
    else:
        lines = outline(tree, svg.DRAWN)
        rows = [_row(line, _TOP + k * _ROW) for k, line in enumerate(lines)]
        shapes = [shape for row, _ in rows for shape in row]
        width, height = max(end for _, end in rows), (len(rows) - 1) * _ROW
    title = caption(tree)
    shapes.append(svg.text(_MARGIN, _MARGIN + 4, title, svg.GREY))
    width = max(width, svg.text_width(title)) + 2 * _MARGIN
    return svg.picture(width, _TOP + height + _BOX, f"Comparison tree: {title}", shapes)


@dataclass(frozen=True)
class _Subtree:
    """A box above its children. It owns a strip of the page, so nothing can overlap."""

    label: str
    colours: tuple[str, str] | None
    children: tuple[_Subtree, ...] = ()

    @staticmethod
    def of(tree: Structure, at: int) -> _Subtree:
        if at >= 0:
            children = _Subtree.of(tree, tree.yes[at]), _Subtree.of(tree, tree.no[at])
            return _Subtree(question(tree, at, svg.DRAWN), (svg.QUERY_FILL, svg.RULE), children)
        if isinstance(leaf := tree.end(at), Leaf):
            label = result_formula(leaf.result, tree.result_names, svg.DRAWN)
            return _Subtree(label, (svg.LEAF_FILL, svg.LEAF_EDGE))
        return _Subtree(dead_end(tree, at), None)

    @property
    def depth(self) -> int:
        return max((child.depth + 1 for child in self.children), default=0)

    @property
    def width(self) -> float:
        return max(self._box + _GAP, sum(child.width for child in self.children))

    def draw(self, left: float, y: float) -> Iterator[str]:
        x = self._middle(left)
        for (child, start), answer, side in zip(self._placed(left), svg.ANSWER_COLOURS, (-1, 1)):
            to, colour = child._middle(start), svg.ANSWER_COLOURS[answer]
            yield svg.line(x, y + _BOX / 2, to, y + _LEVEL - _BOX / 2, colour)
            anchor = "end" if side < 0 else "start"
            yield svg.text((x + to) / 2 + 10 * side, y + _LEVEL / 2 - 7, answer, colour, anchor)
            yield from child.draw(start, y + _LEVEL)
        if self.colours:
            yield svg.box(x - self._box / 2, y, self._box, _BOX, *self.colours)
        yield svg.text(x, y, self.label, svg.INK if self.colours else svg.GREY, "middle")

    @property
    def _box(self) -> float:
        return svg.text_width(self.label) + 2 * _PADDING

    def _placed(self, left: float) -> Iterator[tuple[_Subtree, float]]:
        left += (self.width - sum(child.width for child in self.children)) / 2
        for child in self.children:
            yield child, left
            left += child.width

    def _middle(self, left: float) -> float:
        """Halfway between the children, as far as the box stays in its strip."""
        below = [child._middle(start) for child, start in self._placed(left)]
        half = (self._box + _GAP) / 2
        return min(max(sum(below) / 2, left + half), left + self.width - half)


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
        shapes.append(svg.box(x, y, width + 2 * _PADDING, _ROW - 4, svg.LEAF_FILL, svg.LEAF_EDGE))
        x += _PADDING
    shapes.append(svg.text(x, y, formula, svg.GREY if line.kind == "gap" else svg.INK))
    x += width
    for words in filter(None, (line.answer, line.note)):
        shapes.append(svg.text(x + _PADDING, y, words, svg.ANSWER_COLOURS.get(words, svg.GREY)))
        x += svg.text_width(words) + 2 * _PADDING
    return shapes, x
