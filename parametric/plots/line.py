"""A search along one line: L above, and under it the interval that each test leaves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from linquery.display.plane import Span
from linquery.plots import style
from linquery.plots.style import literal
from linquery.rationals import Rational, divide
from parametric.plots.landscape import landscape
from parametric.stepping.frames import HyperplaneTest
from parametric.stepping.geometry import MOST_NAMES, SearchLine, for_drawing
from parametric.stepping.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POSED = "asked about"
LEFT_OVER = "where the optimum can be"
INFINITE = "L = +∞"
OPTIMUM = "optimum"

_BOXED = "L within the bounds put on open sides"
_MOST_TICKS = 8  # more would overlap


def multiplier_name(setting: Setting, k: int) -> str:
    """The label of the axis of entry k of λ."""
    return ", ".join(filter(None, (style.indexed("λ", k + 1), literal(setting.meaning(k), 80))))


def draw_search(
    line: SearchLine, above: Axes, below: Axes, span: Span, title: str, rows: int
) -> None:
    """Fill two panels. The lower one has room for `rows` tests."""
    style.label_axes(above, title, y=f"{line.setting.letter}(λ)")
    style.label_axes(below, "", multiplier_name(line.setting, line.axis), "test")
    above.tick_params(labelbottom=False)
    style.show_window(below, (span, (max(rows, 1) + divide(2, 3), divide(1, 3))))
    below.set_yticks(range(1, rows + 1, 1 + rows // _MOST_TICKS))
    _draw_curve(line, above, span)
    _draw_posed(line, above, span)
    low, high = span
    for row, (test, (low, high)) in enumerate(zip(line.level.tests, line.intervals(span)), 1):
        if low < high:
            below.barh(row, float(high - low), 0.6, float(low), color=style.SKY, alpha=0.6)
        _draw_test(line, above, below, test, row, span)
    if low < high:
        above.axvspan(float(low), float(high), color=style.SKY, alpha=0.3, label=LEFT_OVER)


def mark_optimum(line: SearchLine, axes: Axes, at: Rational, label: str) -> None:
    """A star on the curve."""
    style.star(axes, (at, line.height(at)), label)


def _draw_curve(line: SearchLine, axes: Axes, span: Span) -> None:
    (grid,), values, boxed = landscape(line.setting, line.lam, (span,))
    axes.set_xlim(*map(float, span))
    curve, kind, label = (values, "-", None) if values.count() else (boxed, ":", _BOXED)
    axes.plot(grid, curve, kind, color=style.BLUE, lw=2.2, zorder=3, label=label)
    if rise := float(curve.max() - curve.min()):
        axes.set_ylim(curve.min() - 0.15 * rise, curve.max() + 0.55 * rise)
    axes.autoscale(False)
    if not line.setting.is_convex:
        axes.axhline(0, color=style.INK, lw=0.8)
    if values.count() and values.mask.any():
        look: dict[str, Any] = {"facecolor": "white", "edgecolor": style.PALE, "hatch": "x"}
        axes.fill_between(grid, *axes.get_ylim(), where=values.mask, label=INFINITE, **look)


def _draw_posed(line: SearchLine, axes: Axes, span: Span) -> None:
    if not (shown := line.posed(span)):
        return
    few, places = len(shown) <= MOST_NAMES, [float(at) for at, _ in shown]
    upright = axes.get_xaxis_transform()
    look: dict[str, Any] = {"transform": upright, "color": style.GREY, "zorder": 2.5}
    axes.vlines(places, 0, 1 if few else 0.04, lw=0.6, label=POSED, **look)
    look |= {"rotation": 90, "ha": "center", "va": "top", "fontsize": 8, "bbox": style.BACKING}
    for at, name in shown if few else ():
        axes.text(float(at), 0.98, literal(name, 16), **look)


def _draw_test(
    line: SearchLine, above: Axes, below: Axes, test: HyperplaneTest, row: int, span: Span
) -> None:
    at, current = line.root(test.hyperplane), row == len(line.level.tests)
    colour = style.RED if current else style.INK
    marker = {None: "d", -1: "<", 0: "o", 1: ">"}[test.side]
    below.plot(float(at), row, marker, color=colour, markersize=7)
    above.plot(float(at), float(line.height(at)), "o", color=colour, markersize=5, zorder=4)
    if current and (probes := line.probes(test, span)):
        label = "solves at −ε, 0, +ε (ε enlarged)"
        heights = [for_drawing(height) for _, height in probes]
        above.plot([float(at) for at, _ in probes], heights, "s-", c=colour, label=label, zorder=5)
