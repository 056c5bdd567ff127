"""The pairing step of Megiddo's multidimensional search, for two linking rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from linquery.display.plane import (
    Line,
    Point,
    Window,
    chord,
    clip,
    corners,
    crossing,
    free_spot,
    height,
)
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture, coordinates
from linquery.rationals import Rational, divide, magnitude, sign
from parametric.paper.megiddo import FEW
from parametric.plots.region import prepare_plane
from parametric.stepping import Stepper
from parametric.stepping.frames import Searched
from parametric.stepping.geometry import point_of, window_around
from parametric.stepping.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERS = 12  # numbered pairs; more would overlap
_LOOKS = (
    (style.BLUE, "-", "first of a pair, i"),
    (style.ORANGE, "-.", "second of a pair, j"),
    (style.INK, "--", "P: median slope"),
    (style.INK, ":", "Q: upright"),
)


@style.within_floats()
def plot_pairing(solution: Searched, pair: int = 1) -> Picture:
    """Draw the first pairing step of a run of "megiddo": its pairs, their shear, and one in detail.

    Parameters:
        solution: of a program with two linking rows and more than seven blocks.
        pair: the one in detail, numbered from 1 as in the picture.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if the run has no such pair.
    Cost: the run is made again.

    >>> from parametric import BlockLP, Interval, solve
    >>> lp = BlockLP([Interval(0, 1)] * 9, [range(1, 10), [1] * 9], [20, 4])
    >>> len(plot_pairing(solve(lp, [3, 1, 4, 1, 5, 9, 2, 6, 5], "megiddo")).axes)
    3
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
    lines = [[setting.affine(form, setting.unknowns) for form in forms] for forms in pairs]
    meetings = [crossing(*four[:2]) for four in lines]
    picture = style.new_picture(12.5, 4.6)
    left, middle, right = picture.subplots(1, 3)
    median = divide(*lines[0][2][:2])  # every P has the median slope
    for axes, shear, title in (
        (left, 0, "The lines in pairs, and the median slope"),
        (middle, median, "Sheared: in each pair one rises and one falls"),
    ):
        near = [
            _sheared_point(p, shear)
            for p in (*target, *meetings[:_MOST_NUMBERS], meetings[pair - 1])
        ]
        window = window_around([(0, 0), *near])
        _prepare(axes, setting, window, title, shear)
        for number, (four, meeting) in enumerate(zip(lines, meetings), 1):
            _draw_lines(axes, four[: 3 if number == pair else 2], shear, window, number == pair)
            if number == pair or number <= _MOST_NUMBERS:
                at = _sheared_point(meeting, shear)
                axes.plot(*coordinates([at]), "o", color=style.INK, markersize=4)
                style.badge(axes, _beside(at, window), str(number))
        for point in target:
            style.star(axes, _sheared_point(point, shear), f"minimum of {setting.letter}")
    _draw_pair(right, setting, lines[pair - 1], pair, median, target)
    style.add_legend(picture, 6)
    return picture


def _sheared_point(point: Point, shear: Rational) -> Point:
    return point[0], point[1] + shear * point[0]


def _sheared_line(line: Line, shear: Rational) -> Line:
    return line[0] - shear * line[1], line[1], line[2]


def _prepare(axes: Axes, setting: Setting, window: Window, title: str, shear: Rational) -> None:
    prepare_plane(axes, setting, window, title)
    if shear:
        axes.set_ylabel(
            f"λ₂ {'+' if shear > 0 else '−'} {style.LABELS.number(magnitude(shear))}·λ₁"
        )


def _beside(point: Point, window: Window) -> Point:
    return [a + divide(high - low, 28) for a, (low, high) in zip(point, window)]


def _draw_lines(
    axes: Axes, lines: Sequence[Line], shear: Rational, window: Window, is_bold: bool
) -> list[list[Point]]:
    """The first of h_i, h_j, P and Q. Returns the ends of each."""
    chords = [chord(corners(window), _sheared_line(line, shear)) for line in lines]
    for ends, (colour, kind, label) in zip(chords, _LOOKS):
        width = 1.4 if colour == style.INK else 2.4 if is_bold else 0.7
        axes.plot(*coordinates(ends), color=colour, ls=kind, lw=width, label=label)
    return chords


def _draw_pair(
    axes: Axes,
    setting: Setting,
    lines: Sequence[Line],
    number: int,
    shear: Rational,
    target: list[Point],
) -> None:
    title, taken = f"Pair {number}", [_sheared_point(point, shear) for point in target]
    window = window_around([(0, 0), *taken, _sheared_point(crossing(*lines[:2]), shear)])
    for point in target:
        p, q = (sign(height(line, point)) or 1 for line in lines[2:])
        title += f": P and Q settle line {'i' if p == q else 'j'}"
        quadrant = corners(window)
        for line, side in zip(lines[2:], (p, q)):
            quadrant = clip(quadrant, [-side * a for a in _sheared_line(line, shear)])
        label = "what P and Q leave"
        axes.fill(*coordinates(quadrant), color=style.SKY, alpha=0.3, lw=0, label=label)
        style.star(axes, taken[0], f"minimum of {setting.letter}")
    _prepare(axes, setting, window, title, shear)
    for ends, name in zip(_draw_lines(axes, lines, shear, window, True), "ijPQ"):
        style.badge(axes, free_spot(ends, taken, window), name)
