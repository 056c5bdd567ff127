"""A search of the plane: the blocks' lines, the level sets of L, and the shrinking region."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

from linquery.algebra.forms import Form
from linquery.display.plane import Point, Window, chord, corners, crossing, free_spot
from linquery.plots import style
from linquery.plots.style import coordinates
from linquery.rationals import divide, floor
from parametric.plots.landscape import landscape
from parametric.plots.line import INFINITE, LEFT_OVER, OPTIMUM, POSED, multiplier_name
from parametric.stepping.frames import Frame
from parametric.stepping.geometry import PLANE, named_lines, point_of, region_after
from parametric.stepping.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEVELS = 11  # contours that can still be told apart
_MOST_NUMBERS = 20  # numbered lines; more would overlap
_FEW_LINES = 30  # more lines than this are drawn fainter, so that the region shows


def prepare_plane(axes: Axes, setting: Setting, window: Window, title: str) -> None:
    """Make the axes a window on the plane of multipliers."""
    style.label_axes(axes, title, *(multiplier_name(setting, k) for k in (0, 1)))
    style.show_window(axes, window)


def draw_line(
    axes: Axes, setting: Setting, form: Form, window: Window, **look: Any
) -> Sequence[Point]:
    """Draw where a form is zero, and return the two ends, if it crosses the window."""
    ends = chord(corners(window), setting.affine(form, setting.unknowns))
    if ends:
        axes.plot(*coordinates(ends), **look)
    return ends


def draw_region(axes: Axes, frame: Frame, window: Window) -> None:
    """The state of the search over all λ."""
    setting, top = frame.setting, frame.levels[0]
    prepare_plane(axes, setting, window, "The search of the plane")
    _draw_level_sets(axes, setting, window)
    posed = dict.fromkeys(form for form, _ in top.posed)
    faint = max(0.15, min(1, _FEW_LINES / (1 + len(posed))))
    for form in posed:
        draw_line(axes, setting, form, window, color=style.GREY, lw=0.6, alpha=faint, label=POSED)
    regions, taken = region_after(frame, window), []
    if frame.optimum is not None and frame.is_solved:
        taken.append(point_of(setting, frame.optimum.lam))
        style.star(axes, taken[0], OPTIMUM)
    lines = [setting.affine(test.hyperplane, setting.unknowns) for test in top.tests]
    pairs = combinations(lines[:_MOST_NUMBERS], 2)
    taken += [crossing(g, h) for g, h in pairs if g[0] * h[1] != g[1] * h[0]]
    for (x, y), name in named_lines(frame, window, taken):
        third = floor(divide(3 * (x - window[0][0]), window[0][1] - window[0][0]))
        inwards = ("left", "center", "right", "right")[third]
        placed: dict[str, Any] = {"ha": inwards, "va": "center", "fontsize": 8, "zorder": 7}
        axes.text(float(x), float(y), style.literal(name, 16), bbox=style.BACKING, **placed)
    tint = min(0.1, 0.6 / (1 + len(top.tests)))
    for number, test in enumerate(top.tests, 1):
        if test.side:
            axes.fill(*coordinates(regions[number]), color=style.SKY, alpha=tint, lw=0, zorder=0.5)
        current = number == len(top.tests)
        look: dict[str, Any] = {"color": style.INK, "lw": 1.3, "label": "tested"}
        if current:
            look = {"color": style.RED, "lw": 2.6, "label": "latest test", "zorder": 4}
        ends = draw_line(axes, setting, test.hyperplane, window, **look)
        if ends and (current or number <= _MOST_NUMBERS):
            style.badge(axes, free_spot(ends, taken, window), str(number), look["color"])
    axes.fill(
        *coordinates(regions[-1]), color=style.SKY, alpha=0.5, lw=0, zorder=0.5, label=LEFT_OVER
    )


def _draw_level_sets(axes: Axes, setting: Setting, window: Window) -> None:
    (x, y), values, _ = landscape(setting, PLANE, window)
    if values.mask.any():
        hatched = axes.contourf(x, y, values.mask, [0.5, 1.5], colors="none", hatches=["x"])
        hatched.set_edgecolor(style.PALE)
        hatched.set_linewidth(0)
        axes.fill([], [], facecolor="white", edgecolor=style.PALE, hatch="x", label=INFINITE)
    if values.count() and (rise := values.max() - values.min()):
        levels = [values.min() + rise * (k / _LEVELS) ** 2 for k in range(1, _LEVELS)]
        look: dict[str, Any] = {"linewidths": 0.9, "linestyles": "dashed", "alpha": 0.7}
        axes.contour(x, y, values, levels, colors=style.BLUE, zorder=1, **look)
        axes.plot([], [], "--", color=style.BLUE, lw=0.9, label=f"level sets of {setting.letter}")
