"""The pairing step of Megiddo's multidimensional search, for two linking rows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.plane import Point, Window, clip, corners, crossing, free_spot, height
from linquery.plots.style import Picture, coordinates
from linquery.rationals import divide, sign
from parametric.paper.megiddo import FEW
from parametric.paper.multidimensional import Pair
from parametric.plots.line import OPTIMUM
from parametric.plots.region import draw_line, point_of, prepare_plane, window_around
from parametric.solution import Solution
from parametric.stepping import Stepper
from parametric.stepping.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERS = 12  # numbered pairs; more would overlap


def plot_pairing(solution: Solution, pair: int = 1) -> Picture:
    """Draw the first pairing step of a run of "megiddo": all its pairs, and one in detail.

    Parameters:
        solution: of a program with two linking rows and more than seven blocks.
        pair: the one in detail, numbered from 1 as in the picture.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if the run has no such pair.
    Cost: the run is made again.

    >>> from parametric import BlockLP, Interval, solve
    >>> lp = BlockLP([Interval(0, 1)] * 9, [range(1, 10), [1] * 9], [20, 4])
    >>> len(plot_pairing(solve(lp, [3, 1, 4, 1, 5, 9, 2, 6, 5], "megiddo")).axes)
    2
    """
    steps = Stepper(solution, levels=1)
    setting, pairs = steps.forward("pairing").setting, steps.frame.pairs
    if len(setting.unknowns) != 2:
        raise InputError(f"this picture needs 2 linking rows, not {len(setting.unknowns)}")
    if not pairs:
        raise InputError(
            f'the run paired no lines: that takes "megiddo", and a round with more than {FEW} lines'
        )
    if not 1 <= pair <= len(pairs):
        raise InputError(f"there is no pair {pair}: they go from 1 to {len(pairs)}")
    optimum = steps.forward("end").optimum
    target = [] if optimum is None else [point_of(setting, optimum.lam)]
    meetings = [
        crossing(*(setting.affine(form, setting.unknowns) for form in forms[:2])) for forms in pairs
    ]
    picture = style.new_picture(11, 5)
    left, right = picture.subplots(1, 2)
    window = window_around([(0, 0), *target, *meetings[:_MOST_NUMBERS], meetings[pair - 1]])
    prepare_plane(left, setting, window, "Each pair has a line on either side of the median slope")
    for number, (forms, meeting) in enumerate(zip(pairs, meetings), 1):
        _draw_partners(left, setting, forms, window, 2.4 if number == pair else 0.7)
        if number == pair or number <= _MOST_NUMBERS:
            left.plot(*coordinates([meeting]), "o", color=style.INK, markersize=4)
            style.badge(left, _beside(meeting, window), str(number))
    window = _square(window_around([(0, 0), *target, meetings[pair - 1]]))
    _draw_pair(right, setting, pairs[pair - 1], pair, window, target)
    for point in target:
        style.star(left, point, OPTIMUM)
        style.star(right, point, OPTIMUM)
    style.add_legend(picture, 3)
    return picture


def _beside(point: Point, window: Window) -> Point:
    return [a + divide(high - low, 28) for a, (low, high) in zip(point, window)]


def _square(window: Window) -> Window:
    """The window, widened so that angles look as they are."""
    side = max(high - low for low, high in window)
    return tuple((divide(a + b - side, 2), divide(a + b + side, 2)) for a, b in window)


def _draw_partners(
    axes: Axes, setting: Setting, forms: Pair, window: Window, width: float
) -> list[list[Point]]:
    looks = (style.BLUE, "-", "first of a pair, i"), (style.ORANGE, "-.", "second of a pair, j")
    return [
        list(draw_line(axes, setting, form, window, color=colour, ls=kind, lw=width, label=label))
        for form, (colour, kind, label) in zip(forms, looks)
    ]


def _draw_pair(
    axes: Axes, setting: Setting, forms: Pair, number: int, window: Window, target: list[Point]
) -> None:
    title = f"Pair {number}"
    lines = [setting.affine(form, setting.unknowns) for form in forms[2:]]
    for point in target:
        p, q = (sign(height(line, point)) or 1 for line in lines)
        title += f": the sides of P and Q settle line {'i' if p == q else 'j'}"
        quadrant = corners(window)
        for line, side in zip(lines, (p, q)):
            quadrant = clip(quadrant, [-side * a for a in line])
        label = "what P and Q leave"
        axes.fill(*coordinates(quadrant), color=style.SKY, alpha=0.3, lw=0, label=label)
    prepare_plane(axes, setting, window, title)
    chords = _draw_partners(axes, setting, forms, window, 2.4)
    for form, kind, label in zip(forms[2:], ("--", ":"), ("P: median slope", "Q: upright")):
        chords += [list(draw_line(axes, setting, form, window, c=style.INK, ls=kind, label=label))]
    taken = list(target)
    for ends, name in zip(chords, "ijPQ"):
        style.badge(axes, free_spot(ends, taken, window), name)
