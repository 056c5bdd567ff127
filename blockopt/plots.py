"""The block structure of a matrix. The picture needs the `notebooks` extra."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from blockopt.api import solver_for
from blockopt.model import Model
from linquery.display.plane import corners
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture, literal
from linquery.program import Program
from linquery.support.text import counted
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from parametric.solver import BlockSolver
from proximity.api import layout_of
from proximity.problem import IntegerProgram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_structure"]

_MOST_NAMES = 30  # along an axis; more would overlap
_MOST_BOXES = 300  # in one block; more would be thinner than a line
_COLOURS = (style.ORANGE, style.SKY, style.GREEN, style.PURPLE)
_HATCHES = ("", "", "//", "..")


def plot_structure(source: Model | BlockLP | IntegerProgram) -> Picture:
    """Draw the non-zeros of a matrix, in the order of the linking rows and blocks that are solved.

    Parameters:
        source: a `Model`, `BlockLP` or `IntegerProgram`. If it was given in another order, that is
            shown beside it.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if it has no rows or no variables.
    Cost: near linear in the non-zeros.

    >>> from blockopt import build_model
    >>> plot_structure(build_model([1, 1], [[1, 2]], [3])).axes[0].get_title("left")
    '1 linking row, 2 blocks'
    """
    program, layout = _structure(source)
    rows, columns = layout.rows(), layout.variables()
    if not rows or not columns:
        raise InputError("the program has no rows or no variables, so there is no matrix to draw")
    moved = (rows, columns) != (sorted(rows), sorted(columns))
    picture = style.new_picture(11 if moved else 8, 2.4 + 0.22 * min(len(rows), 16))
    panels = picture.subplots(1, 1 + moved, squeeze=False)[0]
    if moved:
        _draw_matrix(panels[0], "As given", program, sorted(rows), sorted(columns))
    title = f"{counted(len(layout.links), 'linking row')}, {counted(layout.block_count, 'block')}"
    _draw_matrix(panels[-1], title, program, rows, columns)
    _draw_boxes(panels[-1], layout, 0, 0, 0)
    style.add_legend(picture)
    return picture


def _structure(source: Model | BlockLP | IntegerProgram) -> tuple[Program, Layout]:
    if isinstance(source, Model):
        return source.program, solver_for(source, "auto", False).layout
    if isinstance(source, IntegerProgram):
        return source.program, layout_of(source)
    if isinstance(source, BlockLP):
        return BlockSolver.of(source, "auto").program, _block_layout(source, 0, 0)
    raise InputError(f"a {type(source).__name__} is not a Model, BlockLP or IntegerProgram")


def _block_layout(lp: BlockLP, row: int, column: int) -> Layout:
    """The layout of a block LP whose rows and variables begin at these indices."""
    links, parts = range(row, row + len(lp.links)), []
    row = links.stop
    for block, start, end in lp.spans():
        if isinstance(block, BlockLP):
            parts.append(_block_layout(block, row, column + start))
        else:
            own = range(row, row + len(block.rows))
            parts.append(Layout(own, (), range(column + start, column + end)))
        row += len(block.rows)
    return Layout(links, parts, ())


def _draw_matrix(
    axes: Axes, title: str, program: Program, rows: Sequence[int], columns: Sequence[int]
) -> None:
    style.label_axes(axes, title, "variables", "rows")
    style.show_window(axes, ((0, len(columns)), (len(rows), 0)))
    style.integer_ticks(axes)
    place = {j: k + 0.5 for k, j in enumerate(columns)}
    x = [place[j] for i in rows for j in program.rows[i].terms]
    y = [k + 0.5 for k, i in enumerate(rows) for _ in program.rows[i].terms]
    size = max(0.8, min(7, 200 / len(columns), 130 / len(rows)))
    axes.plot(x, y, "s", color=style.INK, markersize=size, markeredgewidth=0)
    axes.plot([], [], "s", color=style.INK, label="non-zero")
    if len(columns) <= _MOST_NAMES:
        names = [literal(program.names[j], 16) for j in columns]
        axes.set_xticks(list(place.values()), names, rotation=90)
    if len(rows) <= _MOST_NAMES:
        names = [literal(program.rows[i].name, 16) for i in rows]
        axes.set_yticks([k + 0.5 for k in range(len(rows))], names)


def _draw_boxes(axes: Axes, layout: Layout, row: int, column: int, depth: int) -> None:
    if layout.links:
        box = corners(((column, column + len(layout.variables())), (row, row + len(layout.links))))
        kind = depth and 1 + (depth - 1) % (len(_COLOURS) - 1)
        label = f"rows of a block at depth {depth}" if depth else "linking rows"
        look: dict[str, Any] = {"facecolor": _COLOURS[kind], "hatch": _HATCHES[kind], "alpha": 0.55}
        axes.fill(*style.coordinates(box), edgecolor="white", label=label, **look)
    row += len(layout.links)
    for part in layout.parts if len(layout.parts) <= _MOST_BOXES else ():
        _draw_boxes(axes, part, row, column, depth + 1)
        row, column = row + len(part.rows()), column + len(part.variables())
