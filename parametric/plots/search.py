"""The picture of a parametric search with one or two linking rows, still or with a slider."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from linquery.display.latex import TYPESET
from linquery.display.notation import TEXT
from linquery.display.plane import read_window
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture
from linquery.widgets import Bundle, Panel, button, widgets, words
from parametric.solution import Solution
from parametric.stepping import Frame, Stepper
from parametric.stepping.frames import Kind, Searched
from parametric.stepping.lesson import lesson
from parametric.stepping.scenes import Scenes

_LOOKS: style.Looks = {
    "curve": {"color": style.BLUE, "lw": 2.2},
    "boxed": {"color": style.BLUE, "lw": 2.2, "ls": ":"},
    "level": {"color": style.BLUE, "lw": 0.9, "ls": "--"},
    "infinite": {"fc": "white", "ec": style.PALE, "hatch": "x"},
    "cover": {"fc": "white", "ec": style.PALE, "hatch": "x", "lw": 0},
    "zero": {"color": style.INK, "lw": 0.8},
    "posed": {"color": style.GREY, "lw": 0.6},
    "upright": {"rotation": 90, "va": "top", "fontsize": 8, "bbox": style.BACKING},
    "tested": {"color": style.INK, "lw": 1.3},
    "latest": {"color": style.RED, "lw": 2.6},
    "value": {"color": style.INK, "ms": 5},
    "probes": {"color": style.RED, "marker": "s"},
    "probe": {"color": style.RED, "marker": "s", "ms": 6},
    "found": {"color": style.YELLOW, "mec": style.INK, "ms": 8},
    "undecided": {"color": style.RED, "marker": "d"},
    "less": {"color": style.INK, "marker": "<"},
    "equal": {"color": style.RED},
    "greater": {"color": style.INK, "marker": ">"},
}


@style.within_floats()
def plot_search(run: Searched | Stepper, *, window: Any = None) -> Picture:
    """Draw the search at a stepper's current step, or at its end for a solution.

    With one linking row it shows L and the shrinking interval. With two it shows the plane of
    multipliers, and beside it the search along the latest tested line.

    Parameters:
        run: a `Stepper`, a solution by "npt" or "megiddo", a minimum or a ratio.
        window: a pair (low, high) for each multiplier.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if the run made no parametric search, or has more than two linking rows.
    Cost: up to some hundreds of evaluations of L.

    >>> from parametric import BlockLP, Interval, solve
    >>> solution = solve(BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4]), [5, 6, 4], "npt")
    >>> [int(end) for end in plot_search(solution, window=[(0, 4)]).axes[0].get_xlim()]
    [0, 4]
    """
    steps = run if isinstance(run, Stepper) else at_end(run)
    frame, r = steps.frame, steps.frame.setting.dimension
    if r > 2:
        raise InputError(
            f"the search has {r} linking rows or unknowns, and a picture can show one or two: "
            "use a Stepper and its transcript"
        )
    last = next(later for later in steps.frames[steps.position :] if later.kind == "end")
    scenes = Scenes(last, None if window is None else read_window(window, r))
    if r == 1:
        picture = style.new_picture(8, 5.2)
        above, below = picture.subplots(2, 1, height_ratios=(5, 2))
    else:
        picture = style.new_picture(11, 5.4)
        panels = picture.subplot_mosaic("PA;PB", height_ratios=(5, 2), width_ratios=(6, 5))
        plane, above, below = panels.values()
        style.draw(plane, scenes.plane(frame), _LOOKS)
    if charts := scenes.line(frame):
        style.draw(above, charts[0], _LOOKS)
        style.draw(below, charts[1], _LOOKS)
        above.set(xlabel="", xticklabels=[])
        style.integer_ticks(below, "y")
    else:
        above.text(0.5, 0.3, "no search along a line to show", ha="center", c=style.GREY)
        above.axis("off")
        below.axis("off")
    if isinstance(steps.solution, Solution) and not last.is_solved:
        picture.suptitle(_remark(steps.solution, last), fontsize=11, weight="bold")
    style.add_legend(picture)
    return picture


def step_slider(run: Searched | Stepper, *, window: Any = None) -> Panel:
    """A slider and buttons that move a stepper. Up to two linking rows come with a picture.

    Parameters:
        run: a `Stepper`, a solution by "npt" or "megiddo", a minimum or a ratio.
        window: a pair (low, high) for each multiplier.
    Returns: a `Panel` for Jupyter.
    Raises: InputError if the run made no parametric search.
    Cost: one picture for each move.

    >>> from parametric import BlockLP, Interval, solve
    >>> solution = solve(BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4]), [5, 6, 4], "npt")
    >>> [control.description for control in step_slider(solution).controls]
    ['Back', 'step', 'Forward', 'Previous test', 'Next test']
    """
    steps = run if isinstance(run, Stepper) else Stepper(run)
    slider = widgets().IntSlider(
        steps.position, 0, len(steps) - 1, description="step", continuous_update=False
    )

    def move(distance: int) -> None:
        slider.value += distance

    def to_test(seek: Callable[[Kind], Frame]) -> None:
        while seek("verdict").level:  # the first step and the last are at level 0
            pass
        slider.value = steps.position

    def view() -> list[Bundle]:
        frame = steps.go(slider.value)
        about = {
            media: n.page(lesson(frame, n).problem(), lesson(frame, n).function())
            for media, n in (("text/plain", TEXT), ("text/markdown", TYPESET))
        }
        if frame.setting.dimension > 2:
            return [words(frame), about]
        return [style.still(plot_search(steps, window=window)), words(frame), about]

    controls = [button("Back", lambda: move(-1)), slider, button("Forward", lambda: move(1))]
    controls.append(button("Previous test", lambda: to_test(steps.back)))
    controls.append(button("Next test", lambda: to_test(steps.forward)))
    return Panel(controls, view)


def at_end(solution: Searched) -> Stepper:
    """A stepper at the end of the search that found the optimum, or else of the first search."""
    steps = Stepper(solution)
    if solution.status == "optimal":
        steps.go(-1)
    else:
        steps.forward("end")
    return steps


def _remark(solution: Solution, last: Frame) -> str:
    """The heading for a search whose end is not the program's optimum."""
    if solution.program.integer:
        value = solution.objective
        real = f"is {solution.status}" if value is None else f"has the optimum {TEXT.number(value)}"
        return f"This search is about the relaxation. The integer program {real}"
    if last.optimum is None:
        return "The program is infeasible, so L has no minimum"
    if last.setting.size > len(solution.program.names):
        return f"The program is {solution.status}: this search misses its rows as little as it can"
    real = "is unbounded" if solution.ray else "has its optimum in a later search"
    return f"The program {real}: this search gives it artificial bounds"
