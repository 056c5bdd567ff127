"""The optimal value over one parameter, or the map of solutions over two."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from linquery.algebra.cones import Cone, determined_by, facets
from linquery.algebra.forms import Form
from linquery.display.charts import Chart, Mark
from linquery.display.plane import Point, Window, area, around, corners, hull, middle, read_window
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture
from linquery.rationals import Rational, divide
from linquery.regions.table import Region
from linquery.support.text import counted
from linquery.trees.structure import Structure
from linquery.trees.tree import Tree

_NUMBERED = 40  # regions that have room for their numbers
_LOOKS: style.Looks = {
    "unbounded": {"fc": "white", "ec": style.GREY, "hatch": "//", "lw": 0},
    "region": {"ec": style.INK, "lw": 1},
    "small region": {"ec": style.INK, "lw": 0.3},
    "piece": {"color": style.BLUE, "lw": 2},
    "next piece": {"color": style.ORANGE, "lw": 2},
    "breakpoint": {"color": style.INK, "ms": 4},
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

    def polygon(region: Region) -> Sequence[Point]:
        return hull([vertex[j] for j in axes] for vertex in outline(region))

    names = [Form.cost(j).format(tree.names) for j in axes]
    count = counted(len(regions), "region") + ("" if tree.complete else " so far")
    if tree.complete and not regions and not unbounded:
        title = "The program is infeasible" if tree.leaves else "The domain is empty"
        chart = Chart(title, "", "", (), ())
    elif len(axes) == 1:
        pieces = [[(v[axes[0]], _value(r, v)) for v in outline(r)] for r in regions]
        heights = around((y for piece in pieces for _, y in piece), divide(1, 14))
        gaps = filter(None, ([v[axes[0]] for v in outline(r)] for r in unbounded))
        boxes = (corners(((min(gap), max(gap)), heights)) for gap in gaps)
        marks = [Mark("area", "unbounded", box, "unbounded") for box in boxes]
        marks += _curve(pieces, divide(heights[1] - heights[0], 30))
        chart = Chart(f"Optimal value, in {count}", names[0], "objective", (*spans, heights), marks)
    else:
        marks = [Mark("area", "unbounded", polygon(region), "unbounded") for region in unbounded]
        marks += _map(list(map(polygon, regions)), spans)
        chart = Chart(f"Where each solution is optimal: {count}", names[0], names[1], spans, marks)
    picture = style.new_picture(8, 5 if len(axes) == 1 else 7)
    style.draw(picture.subplots(), chart, _LOOKS)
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


def _curve(pieces: Sequence[Sequence[Point]], lift: Rational) -> Iterator[Mark]:
    """The pieces of the optimal value. A few have breakpoints, and numbers `lift` above them."""
    few = len(pieces) <= _NUMBERED
    for k, ends in enumerate(pieces):
        yield Mark(
            "dots" if len(ends) == 1 else "line", "next piece" if few and k % 2 else "piece", ends
        )
        if few and ends:
            x, y = middle(ends)
            yield Mark("text", "label", [(x, y + lift)], str(k + 1))
    met = Counter(point for ends in pieces for point in ends if few)
    yield Mark("dots", "breakpoint", [point for point in met if met[point] > 1], "breakpoint")


def _map(shapes: Sequence[Sequence[Point]], window: Window) -> Iterator[Mark]:
    """The regions, in shades that differ between neighbours. Those with room have numbers."""
    used: dict[Point, set[int]] = {}  # the shades that meet at each vertex
    role = "region" if len(shapes) <= _NUMBERED else "small region"
    for k, shape in enumerate(shapes):
        taken = set[int]().union(*(used.get(point, ()) for point in shape))
        shade = min(set(range(len(style.CYCLE))) - taken, default=k % len(style.CYCLE))
        for point in shape:
            used.setdefault(point, set()).add(shade)
        yield Mark("area", role, shape, shade=shade)
        if 15 * _NUMBERED * area(shape) > area(corners(window)):
            yield Mark("text", "label", [middle(shape)], str(k + 1))
