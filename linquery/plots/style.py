"""Charts drawn with matplotlib, in the one look of all pictures.

The colours are those of Okabe and Ito, which stay apart for colour-blind readers. Even so, whatever
a colour says is also said by a letter, a number, a shape or a kind of line.
"""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import TYPE_CHECKING, Any, TypeAlias

from linquery.display.charts import Chart, Mark
from linquery.display.notation import Notation
from linquery.display.plane import Point, Window
from linquery.errors import InputError
from linquery.support.extras import require
from linquery.support.text import clipped
from linquery.widgets import Bundle

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure
else:
    Figure = require("matplotlib.figure", "notebooks").Figure
    LineCollection = require("matplotlib.collections", "notebooks").LineCollection

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW = "#56B4E9", "#CC79A7", "#F0E442"
INK, GREY, PALE = "#1c2430", "#6b7480", "#d5d9de"
CYCLE = (SKY, ORANGE, GREEN, YELLOW, PURPLE, BLUE, RED, GREY)

SMALL = 9  # points: the least size of text that stays legible in a notebook
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_DPI = 90  # the widest picture is then about as wide as a notebook's output
_HATCHES = ("", "..", "--", "||")  # for when the colours run out

Looks: TypeAlias = Mapping[str, Mapping[str, Any]]
"""For each role of a mark, the options of the matplotlib function that draws its shape."""

_RING = {"boxstyle": "circle,pad=0.22", "facecolor": "white"}
_SHAPES: Looks = {
    "area": {"zorder": 1},
    "line": {"zorder": 1},
    "segments": {"zorder": 1},
    "dots": {"zorder": 3, "ls": "", "marker": "o", "ms": 7},
    "text": {"zorder": 3, "ha": "center", "va": "center", "fontsize": SMALL},
    "star": {"zorder": 4, "ls": "", "marker": "*", "ms": 17},
}
_LOOKS: Looks = {
    "star": {"color": YELLOW, "mec": INK},
    "left": {"color": SKY, "lw": 0},
    "label": {},
    "name": {"fontsize": 8, "bbox": BACKING},
    "number": {"bbox": {**_RING, "edgecolor": INK}},
    "latest-number": {"bbox": {**_RING, "edgecolor": RED}},
}


class Picture(Figure):
    """A matplotlib figure that shows itself in Jupyter. It is not registered with pyplot."""

    def _repr_png_(self) -> bytes:
        file = BytesIO()
        self.savefig(file, format="png", metadata={"Software": None})
        return file.getvalue()


class _Labels(Notation):
    at_most, at_least, times = "≤", "≥", "·"


LABELS = _Labels()


def new_picture(width: float, height: float) -> Picture:
    """An empty picture, with its size in inches."""
    return Picture(figsize=(width, height), dpi=_DPI, layout="constrained")


def still(picture: Picture) -> Bundle:
    """The picture as a part of the view of a `Panel`."""
    return {"text/plain": repr(picture), "image/png": b64encode(picture._repr_png_()).decode()}


@contextmanager
def within_floats() -> Iterator[None]:
    """Decorates a function that draws exact numbers, which may be beyond the range of floats."""
    try:
        yield
    except OverflowError:
        raise InputError("a number is beyond 10³⁰⁸, too large to draw: scale the problem") from None


def literal(text: str, width: int = 24) -> str:
    """Text with users' names in it, shortened, and kept from being read as a formula."""
    return clipped(text, width).replace("$", r"\$")


def draw(axes: Axes, chart: Chart, looks: Looks) -> None:
    """Fill a panel with a chart. `looks` has the roles that are the picture's own."""
    label_axes(axes, *(literal(words, 100) for words in (chart.title, chart.across, chart.up)))
    if chart.window:
        show_window(axes, chart.window)
    for mark in chart.marks:
        if mark.points:
            _draw_mark(axes, mark, {**_LOOKS, **looks}[mark.role])


def _draw_mark(axes: Axes, mark: Mark, options: Mapping[str, Any]) -> None:
    x, y = coordinates(mark.points)
    look = {"alpha": mark.opacity, **_SHAPES[mark.shape], **options}
    if mark.shade is not None:
        turn, k = divmod(mark.shade, len(CYCLE))
        light, hatch = _lighter(CYCLE[k]), _HATCHES[turn % len(_HATCHES)]
        looks = {"area": {"fc": light, "hatch": hatch}, "line": {"color": CYCLE[k]}}
        look |= looks.get(mark.shape, {"mfc": light})
    if mark.role == "name":  # it leans inwards, so that it stays in the window
        left, right = axes.get_xlim()
        look["ha"] = ("left", "center", "right")[min(int(3 * (x[0] - left) / (right - left)), 2)]
    if mark.shape == "text":
        axes.text(x[0], y[0], literal(mark.words), **look)
    elif mark.shape == "area":
        axes.fill(x, y, label=mark.words, **look)
    elif mark.shape == "segments":
        pairs = list(zip(zip(x[::2], y[::2]), zip(x[1::2], y[1::2])))
        axes.add_collection(LineCollection(pairs, label=mark.words, **look))
    else:
        axes.plot(x, y, label=mark.words, **look)


def _lighter(colour: str) -> str:
    """The colour mixed with white, so that dark text can stand on it."""
    return "#" + bytes((3 * part + 2 * 255) // 5 for part in bytes.fromhex(colour[1:])).hex()


def label_axes(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    """Name a panel and its axes."""
    axes.set_title(title, loc="left", fontsize=11, color=INK)
    axes.set_xlabel(x)
    axes.set_ylabel(y)
    axes.tick_params(labelsize=SMALL, color=GREY)
    for spine in axes.spines.values():
        spine.set_color(GREY)


def integer_ticks(axes: Axes, axis: Any = "both") -> None:
    """Put ticks only at integers."""
    axes.locator_params(axis=axis, integer=True, min_n_ticks=1, nbins=8)


def show_window(axes: Axes, window: Window) -> None:
    """Make the axes show exactly this part of the plane."""
    (left, right), (bottom, top) = window
    axes.set_xlim(float(left), float(right))
    axes.set_ylim(float(bottom), float(top))


def coordinates(points: Sequence[Point]) -> tuple[list[float], list[float]]:
    """Exact points as the two lists that matplotlib takes."""
    return [float(x) for x, _ in points], [float(y) for _, y in points]


def add_legend(picture: Picture, columns: int = 4) -> None:
    """One legend under all the panels, with each label once."""
    entries = {
        label: handle
        for axes in picture.axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    if entries:
        picture.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=SMALL,
        )
