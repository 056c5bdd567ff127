"""The picture of a parametric search with one or two linking rows, still or with a slider."""

from __future__ import annotations

from typing import Any

from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.plane import Window, around, chord, corners, read_window
from linquery.plots.style import Picture
from linquery.rationals import divide
from linquery.widgets import Bundle, Panel, button, widgets, words
from parametric.plots.line import OPTIMUM, LineSearch
from parametric.plots.region import draw_region, visited, window_around
from parametric.solution import Solution
from parametric.stepping import Frame, Level, Stepper

_FEW_QUERIES = 10  # with more, the window leaves out far kinks that would squeeze the rest
_REMARKS = {
    "infeasible": "The program is infeasible, so L has no minimum",
    "unbounded": "The program is unbounded: this search has put bounds on its open sides",
}


def plot_search(run: Solution | Stepper, *, window: Any = None) -> Picture:
    """Draw the search at a stepper's current step, or at its end for a solution.

    With one linking row it shows L and the shrinking interval. With two it shows the plane of
    multipliers, and beside it the search along the latest tested line.

    Parameters:
        run: a `Stepper`, or a solution by "npt" or "megiddo".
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
            f"the search has {r} linking rows, and a picture can show one or two: "
            "use a Stepper and its transcript"
        )
    chosen = None if window is None else read_window(window, r)
    picture = _on_line(frame, last, chosen) if r == 1 else _on_plane(frame, last, chosen)
    if steps.solution.status in _REMARKS:
        picture.suptitle(_REMARKS[steps.solution.status], fontsize=11, weight="bold")
    style.add_legend(picture, r + 2)
    return picture


def step_slider(run: Solution | Stepper, *, window: Any = None) -> Panel:
    """A slider and two buttons that move a stepper. Up to two linking rows come with a picture.

    Parameters:
        run: a `Stepper`, or a solution by "npt" or "megiddo".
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


def at_end(solution: Solution) -> Stepper:
    """A stepper at the end of the search that found the optimum, or else of the first search."""
    steps = Stepper(solution)
    if solution.status == "optimal":
        steps.go(-1)
    else:
        steps.forward("end")
    return steps


def _last_of_search(steps: Stepper) -> Frame:
    """The frame that knows the whole search, so that the picture keeps still from step to step."""
    return next(frame for frame in steps.frames[steps.position :] if frame.kind == "end")


def _on_line(frame: Frame, last: Frame, window: Window | None) -> Picture:
    setting, whole = frame.setting, last.levels[0]
    line = LineSearch(setting, frame.levels[0])
    kinks = sorted(line.root(form) for form, _ in whole.posed)
    outliers = len(kinks) // 5 if len(kinks) > _FEW_QUERIES else 0
    points = [*kinks[outliers : len(kinks) - outliers], *(at for (at,) in visited(last))]
    span = window[0] if window else around(points, divide(1, 5))
    picture = style.new_picture(8, 5.2)
    above, below = picture.subplots(2, 1, height_ratios=(5, 2))
    line.draw(above, below, span, "The Lagrangian, and what each test leaves", len(whole.tests))
    if frame.optimum is not None:
        line.mark_optimum(above, setting.value(frame.optimum.lam[0]), OPTIMUM)
    return picture


def _on_plane(frame: Frame, last: Frame, window: Window | None) -> Picture:
    setting, tests = frame.setting, frame.levels[0].tests
    window = window or window_around([(0, 0), *visited(last)])
    picture = style.new_picture(11, 5.4)
    panels = picture.subplot_mosaic("PA;PB", height_ratios=(5, 2), width_ratios=(6, 5))
    draw_region(panels["P"], frame, window)
    latest = _latest_line(frame)
    if latest is None:
        panels["A"].text(0.5, 0.3, "no search along a line to show", ha="center", c=style.GREY)
        panels["A"].axis("off")
        panels["B"].axis("off")
        return picture
    level, shift = latest
    line, number = LineSearch(setting, level), len(tests)
    solves = last.levels[0].tests[number - 1].solves
    searches = [level, *(solve.inner for solve in solves if solve.inner)]
    axis = setting.unknowns.index(line.unknown)
    ends = chord(corners(window), setting.affine(tests[-1].hyperplane, setting.unknowns))
    points = [line.root(test.hyperplane) for search in searches for test in search.tests]
    span = around([*points, *(end[axis] for end in ends)], divide(1, 10))
    title = f"The search along line {number}" + ("", ", moved by +ε₁", ", moved by −ε₁")[shift]
    line.draw(panels["A"], panels["B"], span, title, max(len(s.tests) for s in searches))
    for solve in tests[-1].solves:
        if solve.inner is level:
            label = "minimum on the line" if frame.optimum is None else OPTIMUM
            line.mark_optimum(panels["A"], setting.value(solve.lam[axis]), label)
    return picture


def _latest_line(frame: Frame) -> tuple[Level, int] | None:
    """The search within the latest test that the frame is about, and the shift of its line."""
    tests = frame.levels[0].tests
    solves = tests[-1].solves if tests else ()
    if frame.level:
        return frame.levels[1], len(solves) - 1
    if not solves:
        return None
    solve = solves[-1 if tests[-1].side is None else 1]
    assert solve.inner is not None
    return solve.inner, solve.shift
