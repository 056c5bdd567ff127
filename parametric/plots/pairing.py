"""The pairing step of Megiddo's multidimensional search, for two linking rows."""

from __future__ import annotations

from collections.abc import Sequence

from linquery.display.charts import Chart, Mark
from linquery.display.plane import Line, Point, chord, clip, corners, crossing, free_spot, height
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture
from linquery.rationals import divide, magnitude, sign
from parametric.paper.sampling import FEW
from parametric.stepping import Stepper
from parametric.stepping.frames import Searched
from parametric.stepping.scenes import window_around

_MOST_NUMBERS = 12  # numbered pairs; more would overlap
_LINES = {
    "i": "first of a pair, i",
    "j": "second of a pair, j",
    "P": "P: median slope",
    "Q": "Q: upright",
}
_LOOKS: style.Looks = {
    "i": {"color": style.BLUE, "lw": 2.4},
    "j": {"color": style.ORANGE, "lw": 2.4, "ls": "-."},
    "other i": {"color": style.BLUE, "lw": 0.7},
    "other j": {"color": style.ORANGE, "lw": 0.7, "ls": "-."},
    "P": {"color": style.INK, "lw": 1.4, "ls": "--"},
    "Q": {"color": style.INK, "lw": 1.4, "ls": ":"},
    "crossing": {"color": style.INK, "ms": 4},
}


@style.within_floats()
def plot_pairing(solution: Searched, pair: int = 1) -> Picture:
    """Draw the first pairing step of a run of "megiddo": its pairs, their shear, and one in detail.

    Of many lines, the step pairs up only a sample.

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
    if setting.dimension != 2:
        raise InputError(f"this picture needs 2 linking rows, not {setting.dimension}")
    if not pairs:
        raise InputError(
            f'the run paired no lines: that takes "megiddo", and a round with more than {FEW} lines'
        )
    if not 1 <= pair <= len(pairs):
        raise InputError(f"there is no pair {pair}: they go from 1 to {len(pairs)}")
    optimum = steps.forward("end").optimum
    target: list[Point] = [] if optimum is None else [setting.point(optimum.lam)]
    lines = [list(map(setting.affine, forms)) for forms in pairs]
    shear = divide(*lines[0][2][:2])  # every P has the median slope
    sheared = [[(a - shear * b, b, k) for a, b, k in four] for four in lines]
    moved: list[Point] = [(x, y + shear * x) for x, y in target]
    across, up = map(setting.axis_name, (0, 1))
    slanted = f"λ₂ {'+' if shear > 0 else '−'} {style.LABELS.number(magnitude(shear))}·λ₁"
    names, goal = (across, slanted if shear else up), f"minimum of {setting.letter}"
    charts = (
        _all_pairs("The lines in pairs, and the median slope", (across, up), lines, pair, target),
        _all_pairs("Sheared: in each pair one rises and one falls", names, sheared, pair, moved),
        _one_pair(f"Pair {pair}", names, sheared[pair - 1], moved),
    )
    picture = style.new_picture(12.5, 4.6)
    for axes, chart, star in zip(picture.subplots(1, 3), charts, (target, moved, moved)):
        marks = [*chart.marks, Mark("star", "star", star, goal)]
        style.draw(axes, chart._replace(marks=marks), _LOOKS)
    style.add_legend(picture, 6)
    return picture


def _all_pairs(
    title: str,
    names: tuple[str, str],
    pairs: Sequence[Sequence[Line]],
    chosen: int,
    target: list[Point],
) -> Chart:
    """The chart of h_i and h_j of each pair. The chosen pair is heavy, and has its P too."""
    meetings = {
        number: crossing(*four[:2])
        for number, four in enumerate(pairs, 1)
        if number == chosen or number <= _MOST_NUMBERS
    }
    window, marks = window_around([*target, *meetings.values()]), []
    for number, four in enumerate(pairs, 1):
        for line, name in zip(four, "ijP" if number == chosen else "ij"):
            role = name if number == chosen else f"other {name}"
            marks.append(Mark("line", role, chord(corners(window), line), _LINES[name]))
    for number, point in meetings.items():
        beside = [a + divide(high - low, 28) for a, (low, high) in zip(point, window)]
        marks += Mark("dots", "crossing", [point]), Mark("text", "number", [beside], str(number))
    return Chart(title, *names, window, marks)


def _one_pair(
    title: str, names: tuple[str, str], lines: Sequence[Line], target: list[Point]
) -> Chart:
    """The chart of h_i, h_j, P and Q, with the quadrant of P and Q that holds the target."""
    window, taken, marks = window_around([*target, crossing(*lines[:2])]), [*target], []
    for point in target:
        p, q = (sign(height(line, point)) or 1 for line in lines[2:])
        title += f": P and Q settle line {'i' if p == q else 'j'}"
        quadrant = corners(window)
        for line, side in zip(lines[2:], (p, q)):
            quadrant = clip(quadrant, [-side * a for a in line])
        marks.append(Mark("area", "left", quadrant, "what P and Q leave", 0.3))
    for line, name in zip(lines, _LINES):
        marks.append(Mark("line", name, ends := chord(corners(window), line), _LINES[name]))
        marks.append(Mark("text", "number", [free_spot(ends, taken, window)], name))
    return Chart(title, *names, window, marks)
