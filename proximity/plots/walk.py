"""The walk of the prefix sums of some vectors, before and after the Steinitz reordering."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from linquery.display.charts import Chart, Mark
from linquery.display.plane import corners, hull
from linquery.errors import InputError
from linquery.inputs.axis import read_matrix
from linquery.plots import style
from linquery.plots.style import Picture, coordinates
from linquery.program import Vector
from linquery.rationals import Rational, magnitude
from proximity.theory.proof import ProximityReport
from proximity.theory.steinitz import steinitz_order

_LOOKS: style.Looks = {
    "sum": {"color": style.INK, "ms": 2},
    "start": {"color": style.INK, "ms": 8},
}
_ARROWS: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches"}
_ARROWS |= {"width": 0.02, "headwidth": 5, "headlength": 7, "headaxislength": 6}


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
        moves = [(1, *vector) for vector in order] if r == 1 else order
        sums = list(zip(*(accumulate(column, initial=0) for column in zip(*moves))))
        style.draw(axes, _walk(title, sums, r, radius), _LOOKS)
        axes.quiver(*coordinates(sums[:-1]), *coordinates(moves), color=style.BLUE, **_ARROWS)
        style.integer_ticks(axes)
    style.add_legend(picture)
    return picture


def _walk(title: str, sums: Sequence[Vector], r: int, radius: Rational) -> Chart:
    """The chart of the prefix sums, in the points within an ℓ∞ distance of their segment."""
    if r == 1:
        (count, total), names = sums[-1], ("number of vectors", "sum")
        tube = corners(((0, count), (min(0, total) - radius, max(0, total) + radius)))
    else:
        names = "sum in the first row", "sum in the second row"
        square = corners(((-radius, radius), (-radius, radius)))
        tube = hull((x + a, y + b) for x, y in (sums[0], sums[-1]) for a, b in square)
    marks = (
        Mark("area", "left", tube, f"within {radius} of the segment from 0 to the total", 0.3),
        Mark("dots", "sum", sums, "prefix sums"),
        Mark("dots", "start", sums[:1], "start"),
        Mark("star", "star", sums[-1:], "total"),
    )
    return Chart(title, *names, (), marks)
