"""The optimal value over one parameter, the map of solutions over two, or a function's results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq

from linquery.algebra.cones import Cone
from linquery.algebra.forms import Form
from linquery.display.charts import Chart, Mark
from linquery.display.plane import (
    Point,
    Span,
    Window,
    area,
    around,
    corners,
    hull,
    middle,
    read_window,
)
from linquery.display.results import result_formula
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import LABELS, Picture
from linquery.rationals import Rational, divide
from linquery.regions.parts import varying
from linquery.regions.table import Region
from linquery.support.text import counted, listed
from linquery.trees.arguments import axis_of
from linquery.trees.structure import Structure
from linquery.trees.tree import Tree

Vertex: TypeAlias = dict[int, Rational]
"""A value for each free parameter or cost."""

_NUMBERED = 40  # regions that have room for their numbers
_KEYED = 16  # results that have room in the key
_LOOKS: style.Looks = {
    "unbounded": {"fc": "white", "ec": style.GREY, "hatch": "//", "lw": 0},
    "unexplored": {"fc": "white", "ec": style.PALE, "hatch": "//", "lw": 0},
    "tie": {"lw": 4, "zorder": 2},
    "tied point": {"mec": style.INK, "ms": 15},
    "result": {"color": style.INK, "lw": 2, "zorder": 2.5},
    "open end": {"color": "white", "mec": style.INK},
    "closed end": {"color": style.INK, "zorder": 3.5},
    "region": {"ec": style.INK, "lw": 1},
    "small region": {"ec": style.INK, "lw": 0.3},
    "piece": {"color": style.BLUE, "lw": 2},
    "next piece": {"color": style.ORANGE, "lw": 2},
    "breakpoint": {"color": style.INK, "ms": 4},
}


@style.within_floats()
def plot_regions(tree: Tree, window: Any = None) -> Picture:
    """Draw the optimal value for one parameter, or the regions for two, numbered in their order.

    For a function it draws the regions of one or two varying costs, with a key to their results.

    Parameters:
        tree: from `blockopt.regions`, a complete one of a program, or any of a function. A
            parameter or cost that an equation of the domain determines does not count.
        window: [(low, high)] for each axis; by default all the vertices.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if there are more parameters, or the window does not fit.
    Cost: linear in the regions.

    >>> import blockopt
    >>> tree = blockopt.regions(blockopt.build_model([3, 2], [[1, 1]], [1]), vary=["x1"])
    >>> plot_regions(tree).axes[0].get_title("left")
    'Optimal value, in 2 regions'
    """
    axes, regions = free_axes(tree), tree.regions
    unbounded = tree.unbounded_regions if tree.program else []
    if window is None:
        spans = _all_vertices(tree, axes, [*regions, *unbounded])
    else:
        spans = read_window(window, len(axes))
    limits = [
        f for j, (low, high) in zip(axes, spans) for f in (low - Form.cost(j), Form.cost(j) - high)
    ]

    def outline(region: Region) -> list[Vertex]:
        return _vertices(tree, [*(one.form for one in region.where), *limits])

    def polygon(region: Region) -> Sequence[Point]:
        return hull([vertex[j] for j in axes] for vertex in outline(region))

    names = [Form.cost(j).format(tree.names) for j in axes]
    count = counted(len(regions), "region") + ("" if tree.complete else " so far")
    if tree.complete and not regions and not unbounded:
        title = "The program is infeasible" if tree.leaves else "The domain is empty"
        chart = Chart(title, "", "", (), ())
    elif tree.program is None:
        domain = [tree.domain.substitute(one.form) for one in tree.domain.inequalities]
        chart = Chart(f"Where each result holds: {count}", names[0], names[-1], spans, ())
        rest = [] if tree.complete else _vertices(tree, [*domain, *limits])
        return _results(tree, chart, axes, list(map(outline, regions)), rest)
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
    if len(axes := varying(tree)) not in (1, 2):
        raise InputError(
            f"a picture needs one or two free {axis_of(tree).noun}s, and there are {len(axes)}: "
            "an equation such as t3 = 0 takes one away"
        )
    return axes


def _vertices(tree: Structure, forms: Sequence[Form]) -> list[Vertex]:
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


def _value(region: Region, vertex: Vertex) -> Rational:
    form = Form() + (region.result if region.objective is None else region.objective)
    return form.evaluate(_vector(vertex))


def _vector(vertex: Vertex) -> list[Rational]:
    return [vertex.get(j, 0) for j in range(max(vertex) + 1)]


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


def _results(
    tree: Tree, chart: Chart, axes: list[int], outlines: list[list[Vertex]], rest: list[Vertex]
) -> Picture:
    """A function's regions, coloured by result, over the outline of what is not explored.

    With one cost they are bands. A line in each is as high as a result that is a number, and
    otherwise each result has a row.
    """
    shown = [
        (k, region, outline)
        for k, (region, outline) in enumerate(zip(tree.regions, outlines), 1)
        if outline and _holds(region, outline)
    ]
    numbers: dict[int, list[str]] = {}  # the regions of one result share the object
    for k, region, _ in shown:
        numbers.setdefault(id(region.result), []).append(str(k))
    shades = {result: shade for shade, result in enumerate(numbers)}
    is_line, few = len(axes) == 1, len(shown) <= _NUMBERED
    is_curve = is_line and all(type(one.result) in (Form, int, mpq) for one in tree.regions)

    def height(region: Region, vertex: Vertex) -> Rational:
        return _value(region, vertex) if is_curve else -shades[id(region.result)]

    if is_line:
        heights = around((height(one, v) for _, one, ends in shown for v in ends), divide(1, 6))
        chart = chart._replace(up="result" * is_curve, window=(*chart.window, heights))

    def shape(outline: list[Vertex]) -> Sequence[Point]:
        if is_line:
            return hull((v[axes[0]], y) for v in outline for y in chart.window[1])
        return hull([v[j] for j in axes] for v in outline)

    marks = [Mark("area", "unexplored", shape(rest), "not explored")]
    for k, region, outline in shown:
        shade, points, own = shades[id(region.result)], shape(outline), numbers[id(region.result)]
        words = (
            f"{listed(own, len(own), 4)}  →  {result_formula(region.result, tree.names, LABELS)}"
        )
        key = style.literal(words, 56) if shade < _KEYED else ""
        if len(points) > 2:
            marks.append(
                Mark("area", "region" if few else "small region", points, key, shade=shade)
            )
        elif len(points) == 2:
            marks.append(Mark("line", "tie", points, key, shade=shade))
        else:
            marks.append(Mark("dots", "tied point", points, key, shade=shade))
        x, y = middle(points)
        if is_line:
            ends = [(v[axes[0]], height(region, v)) for v in outline]
            marks.append(Mark("line", "result", ends))
            for vertex, end in zip(outline, ends):
                if few and end[0] in (region.interval or ()):
                    role = "closed end" if _holds(region, [vertex]) else "open end"
                    marks.append(Mark("dots", role, [end]))
            y = heights[1] - divide(heights[1] - heights[0], 25)
        if len(points) < 3 and few:
            marks.append(Mark("text", "number" if len(points) == 2 else "label", [(x, y)], str(k)))
        elif 15 * _NUMBERED * area(points) > area(corners(chart.window)):
            marks.append(Mark("text", "label", [(x, y)], str(k)))
    picture = style.new_picture(8, (5 if is_line else 7) + min(len(numbers), _KEYED) / 10)
    style.draw(panel := picture.subplots(), chart._replace(marks=marks), _LOOKS)
    if is_line:
        _mark_breakpoints(panel, tree.regions, chart.window[0])
        panel.yaxis.set_visible(is_curve)
    if len(numbers) > _KEYED:
        panel.plot([], " ", label=f"… and {counted(len(numbers) - _KEYED, 'more result')}")
    style.add_legend(picture, 2)
    return picture


def _holds(region: Region, vertices: Sequence[Vertex]) -> bool:
    """Whether the middle of some vertices is in the region."""
    centre = middle(list(map(_vector, vertices)))
    return all(one.holds_at(centre) for one in region.where)


def _mark_breakpoints(panel: Any, regions: Sequence[Region], span: Span) -> None:
    """Write the exact ends of the intervals along the top, as far as there is room."""
    (low, high), ticks = span, list[Rational]()
    for end in (end for region in regions for end in region.interval or () if end is not None):
        if low <= end <= high and not (ticks and 50 * (end - ticks[-1]) < high - low):
            ticks.append(end)
    labels = list(map(LABELS.number, ticks))
    top = panel.secondary_xaxis("top")
    top.set_xticks(list(map(float, ticks)), labels, rotation=90, fontsize=style.SMALL)
