"""The optimal value over one parameter, or the map of solutions over two."""

from __future__ import annotations

from collections.abc import Sequence
from math import atan2
from typing import TYPE_CHECKING, Any

from linquery.algebra.cones import Cone, determined_by, facets
from linquery.algebra.forms import Form
from linquery.display.plane import Point, Window, area, around, corners, middle, read_window
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture, coordinates, literal
from linquery.rationals import Rational, divide
from linquery.regions.table import Region
from linquery.support.text import counted
from linquery.trees.structure import Structure
from linquery.trees.tree import Tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERED = 40  # regions that have room for their numbers
_UNBOUNDED: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": style.GREY,
    "hatch": "//",
    "lw": 0,
    "label": "unbounded",
}


@style.within_floats()
def plot_regions(tree: Tree, window: Any = None) -> Picture:
    """Draw the optimal value for one parameter, or the regions for two, numbered in their order.

    Parameters:
        tree: from `blockopt.regions`, or a complete one of a program. A parameter that an equation
            of the domain determines does not count.
        window: [(low, high)] for each axis; by default all the vertices.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if there are more parameters, or the window does not fit.
    Cost: linear in the regions.

    >>> import blockopt
    >>> tree = blockopt.regions(blockopt.build_model([3, 2], [[1, 1]], [1]), vary=["x1"])
    >>> plot_regions(tree).axes[0].get_title("left")
    'Optimal value, in 2 regions'
    """
    axes, regions, unbounded = free_axes(tree), tree.regions, tree.unbounded_regions
    if window is None:
        spans = _all_vertices(tree, axes, [*regions, *unbounded])
    else:
        spans = read_window(window, len(axes))
    limits = [
        f for j, (low, high) in zip(axes, spans) for f in (low - Form.cost(j), Form.cost(j) - high)
    ]

    def outline(region: Region) -> list[dict[int, Rational]]:
        return _vertices(tree, [*(one.form for one in region.where), *limits])

    picture = style.new_picture(8, 5 if len(axes) == 1 else 7)
    panel = picture.subplots()
    labels = [literal(Form.cost(j).format(tree.names)) for j in axes]
    count = counted(len(regions), "region") + ("" if tree.complete else " so far")
    if tree.complete and not regions and not unbounded:
        style.label_axes(
            panel, "The program is infeasible" if tree.leaves else "The domain is empty"
        )
    elif len(axes) == 1:
        style.label_axes(panel, f"Optimal value, in {count}", labels[0], "objective")
        panel.set_xlim(*map(float, spans[0]))
        for region in unbounded:
            if ends := [float(vertex[axes[0]]) for vertex in outline(region)]:
                panel.axvspan(min(ends), max(ends), **_UNBOUNDED)
        _draw_curve(panel, [[(v[axes[0]], _value(r, v)) for v in outline(r)] for r in regions])
    else:
        style.label_axes(panel, f"Where each solution is optimal: {count}", *labels)
        style.show_window(panel, spans)
        shapes = [
            _in_turn([tuple(v[j] for j in axes) for v in outline(r)])
            for r in (*regions, *unbounded)
        ]
        for shape in filter(None, shapes[len(regions) :]):
            panel.fill(*coordinates(shape), **_UNBOUNDED)
        _draw_map(panel, shapes[: len(regions)], spans)
    style.add_legend(picture)
    return picture


def free_axes(tree: Structure) -> list[int]:
    """The one or two symbols that the domain's equations leave free. More raise InputError."""
    free = tree.domain.free(tree.dimension)
    cone = Cone.of((tree.domain.substitute(one.form) for one in tree.domain.inequalities), free)
    equations = facets(cone.generators, cone.size)[1] if cone.has_point else []
    bound = set(map(determined_by, equations))
    axes = [j for k, j in enumerate(free) if k not in bound]
    if len(axes) not in (1, 2):
        raise InputError(
            f"a picture needs one or two free parameters, and there are {len(axes)}: "
            "an equation such as t3 = 0 takes one away"
        )
    return axes


def _vertices(tree: Structure, forms: Sequence[Form]) -> list[dict[int, Rational]]:
    free = tree.domain.free(tree.dimension)
    rays = Cone.of(forms, free).rays
    return [{j: divide(a, ray[-1]) for j, a in zip(free, ray)} for ray in rays if ray[-1]]


def _all_vertices(tree: Structure, axes: Sequence[int], regions: Sequence[Region]) -> Window:
    """A window around them, with a margin on each side on which the domain goes on."""
    free, domain = tree.domain.free(tree.dimension), tree.domain
    stated = [domain.substitute(one.form) for one in domain.inequalities]
    shapes = [stated, *([one.form for one in region.where] for region in regions)]
    vertices = [vertex for forms in shapes for vertex in _vertices(tree, forms)]
    directions = [v for v in Cone.of(stated, free).generators if not v[-1]]
    spans = []
    for j in axes:
        values, ways = [v[j] for v in vertices] or [0], [v[free.index(j)] for v in directions]
        low, high = around(values, divide(1, 4))
        low = low if min(ways, default=0) < 0 else min(values)
        spans.append((low, high if max(ways, default=0) > 0 or low == max(values) else max(values)))
    return tuple(spans)


def _value(region: Region, vertex: dict[int, Rational]) -> Rational:
    assert region.objective is not None
    return region.objective.evaluate([vertex.get(j, 0) for j in range(max(vertex) + 1)])


def _in_turn(points: Sequence[Point]) -> list[Point]:
    """The corners of a convex polygon, anticlockwise."""
    x, y = middle(points) if points else (0, 0)
    return sorted(points, key=lambda p: atan2(float(p[1] - y), float(p[0] - x)))


def _draw_curve(panel: Axes, segments: Sequence[Sequence[Point]]) -> None:
    few = len(segments) <= _NUMBERED
    for k, ends in enumerate(segments):
        colour = (style.BLUE, style.ORANGE)[k % 2 if few else 0]
        panel.plot(*coordinates(ends), color=colour, lw=2, marker="o" if len(ends) == 1 else "")
        if few and ends:
            x, y = map(float, middle(ends))
            look: dict[str, Any] = {"textcoords": "offset points", "ha": "center"}
            panel.annotate(str(k + 1), (x, y), (0, 7), fontsize=style.SMALL, **look)
    ends = [point for segment in segments for point in segment]
    if few and (kinks := sorted({tuple(point) for point in ends if ends.count(point) > 1})):
        panel.plot(*coordinates(kinks), "o", color=style.INK, markersize=4, label="breakpoint")


def _draw_map(panel: Axes, shapes: Sequence[Sequence[Point]], window: Window) -> None:
    used: dict[Point, set[int]] = {}  # the colours that meet at each vertex
    width = 1 if len(shapes) <= _NUMBERED else 0.3
    for k, shape in enumerate(shapes):
        if not shape:
            continue
        taken = set[int]().union(*(used.get(point, ()) for point in shape))
        colour = min(set(range(len(style.CYCLE))) - taken, default=k % len(style.CYCLE))
        for point in shape:
            used.setdefault(point, set()).add(colour)
        fill = style.lighter(style.CYCLE[colour])
        panel.fill(*coordinates(shape), facecolor=fill, edgecolor=style.INK, lw=width)
        if 15 * _NUMBERED * area(shape) > area(corners(window)):
            x, y = map(float, middle(shape))
            panel.text(x, y, str(k + 1), ha="center", va="center", fontsize=style.SMALL)
