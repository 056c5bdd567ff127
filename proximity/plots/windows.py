"""The tables of the dynamic program, each within its window, on the binary tree of the blocks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from linquery.display.plane import Point, corners
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture, coordinates
from linquery.rationals import divide, magnitude
from linquery.support.text import counted
from parametric.solution import Solution
from parametric.stepping.recording import repeat
from proximity.rounding.dynamic_program import LevelBuilt

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST = 16  # nodes in a level that fit across the picture


@style.within_floats()
def plot_windows(
    solution: Solution, trial: int = -1, *, rows: Sequence[int] | None = None
) -> Picture:
    """Draw the linking sums that each node of the dynamic program keeps.

    Parameters:
        solution: of an integer program, by "npt" or "megiddo".
        trial: the solver repeats the dynamic program with growing windows and budgets, and this
            indexes those runs.
        rows: the positions of one or two linking rows, if there are more.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if there is no such trial or row.
    Cost: the run is made again.

    >>> from proximity import few_rows, solve
    >>> solution = solve(few_rows([[2, 3, 4]], [5], upper=1), [5, 6, 9], "npt")
    >>> plot_windows(solution, 0).axes[0].get_title("left")[:7]
    'Trial 0'
    """
    trials = _trials(solution)
    if not -len(trials) <= trial < len(trials):
        raise InputError(f"there is no trial {trial}: they go from 0 to {len(trials) - 1}")
    radii = trials[trial][0].radii
    rows = range(len(radii)) if rows is None else rows
    if len(rows) not in (1, 2) or not all(0 <= k < len(radii) for k in rows):
        raise InputError(
            f"there are {len(radii)} linking rows, and a picture can show one or two: "
            "choose them by position, as in rows=[0, 1]"
        )
    levels = [level for level in trials[trial] if len(level.sums) <= _WIDEST]
    picture = style.new_picture(10, 1.5 + (1.3 if len(rows) == 2 else 0.7) * len(levels))
    axes = picture.subplots()
    window = " by ".join(f"±{radii[k]}" for k in rows)
    title = f"Trial {trial % len(trials)}: each node keeps the linking sums within {window}"
    below = "the blocks that can afford to move" + (", in groups" if levels[0].level else "")
    style.label_axes(axes, title, below)
    _draw_tree(axes, levels, rows)
    style.add_legend(picture)
    return picture


def _trials(solution: Solution) -> list[list[LevelBuilt]]:
    """The levels of each run of the outermost dynamic program."""
    trials: list[list[LevelBuilt]] = []

    def listen(event: object) -> None:
        if isinstance(event, LevelBuilt) and event.depth == 0:
            if event.level == 0:
                trials.append([])
            trials[-1].append(event)

    repeat(solution, listen)
    if not trials:
        raise InputError(
            'this run used no dynamic program: that takes the method "npt" or "megiddo", '
            "and an integer program whose relaxation has a fractional optimum"
        )
    return trials


def _draw_tree(axes: Axes, levels: Sequence[LevelBuilt], rows: Sequence[int]) -> None:
    places: list[Point] = [(k, 0) for k in range(len(levels[0].sums))]
    width = len(places)
    for height, level in enumerate(levels):
        if height:
            families = [places[k : k + 2] for k in range(0, len(places), 2)]
            places = [(divide(nodes[0][0] + nodes[-1][0], 2), height) for nodes in families]
            for parent, children in zip(places, families):
                for child in children:
                    axes.plot(*coordinates([parent, child]), color=style.PALE, zorder=0)
        half = min(divide(2 * 2**height, 5), divide(max(width, 5), 16))
        is_root = len(places) == 1 and level.level > 0
        radii = None if is_root else [level.radii[k] for k in rows]
        for place, sums in zip(places, level.sums):
            shown = [[total[k] for k in rows] for total in sums]
            _draw_node(axes, place, (half, divide(3, 10 if len(rows) == 2 else 20)), radii, shown)
    axes.set_xlim(min(-0.5, width / 2 - 3), max(width - 0.5, width / 2 + 2) + width / 20)
    axes.set_ylim(-0.7, len(levels) - 0.5)
    axes.set_xticks([])
    axes.set_yticks(range(len(levels)), [f"level {level.level}" for level in levels])
    axes.spines[:].set_visible(False)


def _draw_node(
    axes: Axes, place: Point, half: Point, radii: Point | None, sums: Sequence[Point]
) -> None:
    """A table within `half` of `place`, scaled to hold its window, which the root does not have."""
    reach = [max(1, *map(magnitude, column)) for column in zip(*sums, *([radii] if radii else []))]

    def scaled(total: Point) -> Point:
        shares = [*map(divide, total, reach), 0]
        return [a + h * share * divide(9, 10) for a, h, share in zip(place, half, shares)]

    look: dict[str, Any] = {"facecolor": "white", "edgecolor": style.GREY, "ls": "--"}
    extent, label = half, "root: the sums that meet the linking rows"
    if radii is not None:
        look, label = {"facecolor": "#e3f1fb", "edgecolor": style.BLUE}, "window"
        extent = [h * divide(r, most) for h, r, most in zip(half, (*radii, 1), (*reach, 1))]
    box = corners(tuple((a - h, a + h) for a, h in zip(place, extent)))
    axes.fill(*coordinates(box), label=label, **look)
    axes.plot(*coordinates([place]), "+", c=style.INK, ms=11, label="the rounded LP optimum")
    dots = coordinates(list(map(scaled, sums)))
    axes.plot(*dots, "o", c=style.RED, ms=4 if len(sums) < 60 else 2, label="a sum in the table")
    x, y = float(place[0]), float(place[1] - half[1]) - 0.07
    axes.text(
        x, y, counted(len(sums), "sum"), ha="center", va="top", fontsize=8, bbox=style.BACKING
    )
