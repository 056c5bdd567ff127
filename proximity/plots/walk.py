"""The walk of the prefix sums of some vectors, before and after the Steinitz reordering."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from operator import add
from typing import TYPE_CHECKING, Any

from linquery.display.plane import Point, Polygon, clip, corners
from linquery.errors import InputError
from linquery.inputs.axis import read_matrix
from linquery.plots import style
from linquery.plots.style import Picture, coordinates
from linquery.program import Vector
from linquery.rationals import Rational, magnitude
from proximity.theory.proof import ProximityReport
from proximity.theory.steinitz import steinitz_order

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@style.within_floats()
def plot_steinitz(source: Any) -> Picture:
    """Draw the prefix sums of some vectors, as given and in Steinitz order.

    Parameters:
        source: a list of vectors, or a `proximity_report`, whose vectors are the linking images of
            the Graver elements in y* − z*, block by block.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError unless there are vectors, with one or two entries each.
    Cost: that of `steinitz_order`.

    >>> [axes.get_title("left")[:8] for axes in plot_steinitz([[1], [1], [-2]]).axes]
    ['As given', 'In Stein']
    """
    if isinstance(source, ProximityReport):
        source = [step.image for step in sorted(source.steps)]
    vectors = read_matrix(source, "the list of vectors")
    if not vectors:
        raise InputError("there are no vectors, so there is no walk to draw")
    r = len(vectors[0])
    if r not in (1, 2):
        raise InputError(f"the vectors have {r} entries, and a picture can show one or two")
    radius = r * max(magnitude(a) for vector in vectors for a in vector)
    orders = {
        "As given": vectors,
        "In Steinitz order": [vectors[k] for k in steinitz_order(vectors)],
    }
    picture = style.new_picture(10, 4.8)
    panels = picture.subplots(1, 2, sharex=True, sharey=True)
    for axes, (title, order) in zip(panels, orders.items()):
        _draw_walk(axes, title, order, radius)
    style.add_legend(picture)
    return picture


def _draw_walk(axes: Axes, title: str, vectors: Sequence[Vector], radius: Rational) -> None:
    flat = len(vectors[0]) == 1
    moves = [(1, *vector) for vector in vectors] if flat else vectors
    start: Vector = (0, 0)
    sums = list(accumulate(moves, lambda a, b: tuple(map(add, a, b)), initial=start))
    if flat:
        count, total = sums[-1]
        tube = corners(((0, count), (min(0, total) - radius, max(0, total) + radius)))
        style.label_axes(axes, title, "number of vectors", "sum")
    else:
        tube = _tube(sums[-1], radius)
        style.label_axes(axes, title, "sum in the first row", "sum in the second row")
    label = f"within {radius} of the segment from 0 to the total"
    axes.fill(*coordinates(tube), color=style.SKY, alpha=0.3, lw=0, label=label)
    arrows: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches"}
    axes.quiver(
        *coordinates(sums[:-1]),
        *coordinates(moves),
        width=0.02,
        headwidth=5,
        headlength=7,
        headaxislength=6,
        color=style.BLUE,
        **arrows,
    )
    axes.plot(*coordinates(sums), ".", color=style.INK, markersize=4, label="prefix sums")
    axes.plot(0, 0, "o", color=style.INK, markersize=8, label="start")
    style.star(axes, sums[-1], "total")
    style.whole_ticks(axes)


def _tube(end: Point, radius: Rational) -> Polygon:
    """The points within an ℓ∞ distance of the segment from 0 to `end`."""
    x, y = end
    polygon = corners(tuple((min(0, a) - radius, max(0, a) + radius) for a in end))
    for side in (1, -1):
        polygon = clip(polygon, (side * y, -side * x, -radius * (magnitude(x) + magnitude(y))))
    return polygon
