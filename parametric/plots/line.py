"""A search along one line: L above, and under it the interval that each test leaves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from linquery.algebra.forms import Form, terms_of
from linquery.plots import style
from linquery.plots.plane import Span
from linquery.plots.style import literal
from linquery.rationals import Rational, divide
from parametric.plots.landscape import landscape
from parametric.stepping.frames import HyperplaneTest, Level, unknown_part
from parametric.stepping.setting import Setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POSED = "asked about by a block"
LEFT_OVER = "where the optimum can be"
INFINITE = "L = +∞"
OPTIMUM = "optimum"

_BOXED = "L within the bounds put on open sides"
_MOST_NAMES, _MOST_TICKS = 12, 8  # more would overlap
_ROOM = 30  # names, or lengths of the enlarged ε, that fit across the picture


def multiplier_name(setting: Setting, unknown: int) -> str:
    """The label of an axis."""
    k = setting.unknowns.index(unknown)
    scale = setting.lp.linking.scales[k]
    row = literal(setting.lp.links[k].name) + (f" × {scale}" if scale > 1 else "")
    return f"{style.indexed('λ', k + 1)}, multiplier of {row}"


class LineSearch:
    """A level with one unknown, at the costs of its setting."""

    def __init__(self, setting: Setting, level: Level) -> None:
        self._setting, self._level = setting, level
        (self.unknown,) = {u for form in level.lam for u in terms_of(unknown_part(form))}
        self._lam = tuple(setting.affine(form, [self.unknown]) for form in level.lam)

    def root(self, hyperplane: Form) -> Rational:
        """The value of the unknown at which a form is zero."""
        slope, constant = self._setting.affine(hyperplane, [self.unknown])
        return divide(-constant, slope)

    def draw(self, above: Axes, below: Axes, span: Span, title: str, rows: int) -> None:
        """Fill two panels. The lower one has room for `rows` tests."""
        style.label_axes(above, title, y="L(λ)")
        style.label_axes(below, "", multiplier_name(self._setting, self.unknown), "test")
        above.tick_params(labelbottom=False)
        style.show_window(below, (span, (max(rows, 1) + divide(2, 3), divide(1, 3))))
        below.set_yticks(range(1, rows + 1, 1 + rows // _MOST_TICKS))
        self._draw_curve(above, span)
        self._draw_posed(above, span)
        low, high = span
        for row, test in enumerate(self._level.tests, 1):
            at = self.root(test.hyperplane)
            if test.side is not None:
                low = max(low, at) if test.side >= 0 else low
                high = min(high, at) if test.side <= 0 else high
            if low < high:
                below.barh(row, float(high - low), 0.6, float(low), color=style.SKY, alpha=0.6)
            self._draw_test(above, below, test, row, span)
        if low < high:
            above.axvspan(float(low), float(high), color=style.SKY, alpha=0.3, label=LEFT_OVER)

    def mark_optimum(self, axes: Axes, at: Rational, label: str) -> None:
        """A star on the curve."""
        style.star(axes, (at, self._height(at)), label)

    def _height(self, at: Rational) -> Rational:
        return self._setting.piece(tuple(a * at + b for a, b in self._lam)).value

    def _draw_curve(self, axes: Axes, span: Span) -> None:
        (grid,), values, boxed = landscape(self._setting, self._lam, (span,))
        axes.set_xlim(*map(float, span))
        curve, kind, label = (values, "-", None) if values.count() else (boxed, ":", _BOXED)
        axes.plot(grid, curve, kind, color=style.BLUE, lw=2.2, zorder=3, label=label)
        if rise := float(curve.max() - curve.min()):
            axes.set_ylim(curve.min() - 0.15 * rise, curve.max() + 0.55 * rise)
        axes.autoscale(False)
        if values.count() and values.mask.any():
            look: dict[str, Any] = {"facecolor": "white", "edgecolor": style.PALE, "hatch": "x"}
            axes.fill_between(grid, *axes.get_ylim(), where=values.mask, label=INFINITE, **look)

    def _draw_posed(self, axes: Axes, span: Span) -> None:
        owners = {self.root(form): block for form, block in reversed(self._level.posed)}
        shown = sorted(at for at in owners if span[0] < at < span[1])
        if not shown:
            return
        few = len(shown) <= _MOST_NAMES
        upright = axes.get_xaxis_transform()
        look: dict[str, Any] = {"transform": upright, "color": style.GREY, "zorder": 2.5}
        axes.vlines(list(map(float, shown)), 0, 1 if few else 0.04, lw=0.6, label=POSED, **look)
        free = span[0]
        for at in shown if few else ():
            if at >= free:
                name = literal(self._setting.block_name(owners[at]), 16)
                upwards: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "top"}
                axes.text(float(at), 0.98, name, fontsize=8, bbox=style.BACKING, **upwards, **look)
                free = at + divide(span[1] - span[0], _ROOM)

    def _draw_test(
        self, above: Axes, below: Axes, test: HyperplaneTest, row: int, span: Span
    ) -> None:
        at = self.root(test.hyperplane)
        current = row == len(self._level.tests)
        colour = style.RED if current else style.INK
        marker = {None: "d", -1: "<", 0: "o", 1: ">"}[test.side]
        below.plot(float(at), row, marker, color=colour, markersize=7)
        height = self._height(at)
        above.plot(float(at), float(height), "o", color=colour, markersize=5, zorder=4)
        if current and test.solves:
            step = divide(span[1] - span[0], _ROOM)
            probes = [
                (at + solve.shift * step, height + step * sum(terms_of(solve.rise).values()))
                for solve in test.solves
            ]
            label = "solves at −ε, 0, +ε (ε enlarged)"
            above.plot(*style.coordinates(probes), "s-", color=colour, label=label, zorder=5)
