"""The one look of all pictures.

The colours are those of Okabe and Ito, which stay apart for colour-blind readers. Even so, whatever
a colour says is also said by a letter, a number, a shape or a kind of line.
"""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import TYPE_CHECKING, Any

from linquery.display.notation import Notation
from linquery.display.plane import Point, Window
from linquery.errors import InputError
from linquery.support.extras import require
from linquery.support.text import clipped
from linquery.widgets import Bundle

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
else:
    Figure = require("matplotlib.figure", "notebooks").Figure

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, YELLOW = "#56B4E9", "#CC79A7", "#F0E442"
INK, GREY, PALE = "#1c2430", "#6b7480", "#d5d9de"
CYCLE = (SKY, ORANGE, GREEN, YELLOW, PURPLE, BLUE, RED, GREY)

SMALL = 9  # points: the least size of text that stays legible in a notebook
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_DPI = 90  # the widest picture is then about as wide as a notebook's output
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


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
    """The picture for a `Panel`."""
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


def lighter(colour: str) -> str:
    """The colour mixed with white, so that dark text can stand on it."""
    return "#" + bytes((3 * part + 2 * 255) // 5 for part in bytes.fromhex(colour[1:])).hex()


def indexed(letter: str, index: int) -> str:
    """Such as λ₂."""
    return letter + str(index).translate(_SUBSCRIPTS)


def label_axes(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    """Name a panel and its axes."""
    axes.set_title(title, loc="left", fontsize=11, color=INK)
    axes.set_xlabel(x)
    axes.set_ylabel(y)
    axes.tick_params(labelsize=SMALL, color=GREY)
    for spine in axes.spines.values():
        spine.set_color(GREY)


def whole_ticks(axes: Axes, axis: Any = "both") -> None:
    """Put ticks only at whole numbers."""
    axes.locator_params(axis=axis, integer=True, min_n_ticks=1)


def show_window(axes: Axes, window: Window) -> None:
    """Make the axes show exactly this part of the plane."""
    (left, right), (bottom, top) = window
    axes.set_xlim(float(left), float(right))
    axes.set_ylim(float(bottom), float(top))


def coordinates(points: Sequence[Point]) -> tuple[list[float], list[float]]:
    """Exact points as the two lists that matplotlib takes."""
    return [float(x) for x, _ in points], [float(y) for _, y in points]


def badge(axes: Axes, point: Point, text: str, colour: str = INK) -> None:
    """A letter or number in a ring."""
    ring = {"boxstyle": "circle,pad=0.22", "facecolor": "white", "edgecolor": colour}
    x, y = map(float, point)
    axes.text(x, y, text, ha="center", va="center", fontsize=SMALL, bbox=ring, zorder=8)


def star(axes: Axes, point: Point, label: str) -> None:
    """Mark the point that the picture is about."""
    look: dict[str, Any] = {"color": YELLOW, "markeredgecolor": INK, "markersize": 17}
    axes.plot(*coordinates([point]), "*", label=label, zorder=9, **look)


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
