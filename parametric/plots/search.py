"""The picture of a parametric search with one or two linking rows, still or with a slider."""

from __future__ import annotations

from typing import Any

from linquery.display.notation import TEXT
from linquery.display.plane import Window, read_window
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import Picture
from linquery.widgets import Bundle, Panel, button, widgets, words
from parametric.plots.line import OPTIMUM, draw_search, mark_optimum
from parametric.plots.region import draw_region
from parametric.solution import Solution
from parametric.stepping import Frame, Stepper
from parametric.stepping.frames import Searched
from parametric.stepping.geometry import SearchLine, inner_search, search_window

_FUNCTIONS = {"L": "The Lagrangian", "f": "The function", "h": "The least weight"}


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
    frame, last = steps.frame, _last_of_search(steps)
    r = len(frame.setting.unknowns)
    if r > 2:
        raise InputError(
            f"the search has {r} linking rows or unknowns, and a picture can show one or two: "
            "use a Stepper and its transcript"
        )
    chosen = search_window(last) if window is None else read_window(window, r)
    picture = _on_line(frame, last, chosen) if r == 1 else _on_plane(frame, last, chosen)
    if isinstance(steps.solution, Solution) and not last.is_solved:
        picture.suptitle(_remark(steps.solution, last), fontsize=11, weight="bold")
    style.add_legend(picture, r + 2)
    return picture


def step_slider(run: Searched | Stepper, *, window: Any = None) -> Panel:
    """A slider and two buttons that move a stepper. Up to two linking rows come with a picture.

    Parameters:
        run: a `Stepper`, a solution by "npt" or "megiddo", a minimum or a ratio.
        window: a pair (low, high) for each multiplier.
    Returns: a `Panel` for Jupyter.
    Raises: InputError if the run made no parametric search.
    Cost: one picture for each move.

    >>> from parametric import BlockLP, Interval, solve
    >>> solution = solve(BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4]), [5, 6, 4], "npt")
    >>> [control.description for control in step_slider(solution).controls]
    ['Back', 'step', 'Forward']
    """
    steps = run if isinstance(run, Stepper) else Stepper(run)
    slider = widgets().IntSlider(
        steps.position, 0, len(steps) - 1, description="step", continuous_update=False
    )

    def move(distance: int) -> None:
        slider.value += distance

    def view() -> list[Bundle]:
        frame = steps.go(slider.value)
        if len(frame.setting.unknowns) > 2:
            return [words(frame)]
        return [style.still(plot_search(steps, window=window)), words(frame)]

    controls = [button("Back", lambda: move(-1)), slider, button("Forward", lambda: move(1))]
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
    """For a search whose end is not the program's optimum."""
    if solution.program.integer:
        value = solution.objective
        real = f"is {solution.status}" if value is None else f"has the optimum {TEXT.number(value)}"
        return f"This search is about the relaxation. The integer program {real}"
    if last.optimum is None:
        return "The program is infeasible, so L has no minimum"
    if last.setting.size > len(solution.program.names):
        return f"The program is {solution.status}: this search misses its rows as little as it can"
    real = "is unbounded" if solution.ray else "has its optimum in a later search"
    return f"The program {real}: this search has put bounds on its open sides"


def _last_of_search(steps: Stepper) -> Frame:
    """The frame that knows the whole search, so that the picture keeps still from step to step."""
    return next(frame for frame in steps.frames[steps.position :] if frame.kind == "end")


def _on_line(frame: Frame, last: Frame, window: Window) -> Picture:
    setting, line = frame.setting, SearchLine(frame.setting, frame.levels[0])
    picture = style.new_picture(8, 5.2)
    above, below = picture.subplots(2, 1, height_ratios=(5, 2))
    title = f"{_FUNCTIONS[setting.letter]}, and what each test leaves"
    draw_search(line, above, below, window[0], title, len(last.levels[0].tests))
    if frame.optimum is not None and frame.is_solved:
        mark_optimum(line, above, setting.value(frame.optimum.lam[0]), OPTIMUM)
    return picture


def _on_plane(frame: Frame, last: Frame, window: Window) -> Picture:
    picture, tests = style.new_picture(11, 5.4), frame.levels[0].tests
    panels = picture.subplot_mosaic("PA;PB", height_ratios=(5, 2), width_ratios=(6, 5))
    draw_region(panels["P"], frame, window)
    if (inner := inner_search(frame, last, window)) is None:
        panels["A"].text(0.5, 0.3, "no search along a line to show", ha="center", c=style.GREY)
        panels["A"].axis("off")
        panels["B"].axis("off")
        return picture
    line, span, title = inner
    searches = [line.level, *(solve.inner for solve in last.levels[0].tests[len(tests) - 1].solves)]
    draw_search(
        line, panels["A"], panels["B"], span, title, max(len(s.tests) for s in searches if s)
    )
    for solve in tests[-1].solves:
        if solve.inner is line.level:
            label = OPTIMUM if frame.is_solved else "minimum on the line"
            mark_optimum(line, panels["A"], frame.setting.value(solve.lam[line.axis]), label)
    return picture
