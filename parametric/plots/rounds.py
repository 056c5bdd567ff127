"""A run as a grid of blocks by rounds, which shows what is done in parallel."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from linquery.plots import style
from linquery.plots.style import Picture, literal
from parametric.plots.search import at_end
from parametric.stepping import Frame
from parametric.stepping.frames import Searched, unknown_part

_ABOUT_LAMBDA, _ABOUT_C = "a block asks about λ", "a block asks the oracle about c"
_COMPARING, _TESTING = "the search asks the oracle to compare hyperplanes", "a test begins"
_SETTLED = "settled, and left out of the tests"
_LOOKS = {
    _ABOUT_LAMBDA: ("D", style.ORANGE),
    _ABOUT_C: ("s", style.BLUE),
    _COMPARING: ("o", style.GREEN),
}
_OWN_STEPS = ("sort", "recall", "test", "check", "convexity")
_SEARCH = -1
_MOST_NAMES = 24  # along the axis; more would overlap


def plot_rounds(solution: Searched) -> Picture:
    """Draw who asks in which round of a run. A column is one parallel round.

    A pale band marks a block that has settled, and asks again only for the final proof.

    Parameters:
        solution: by "npt" or "megiddo", or a minimum or a ratio.
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if the run made no parametric search.
    Cost: the run is made again.

    >>> from parametric import BlockLP, Interval, solve
    >>> solution = solve(BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [4]), [5, 6, 4], "npt")
    >>> plot_rounds(solution).axes[0].get_xlabel()
    'round'
    """
    steps = at_end(solution)
    setting = steps.frame.setting
    marks: dict[str, list[tuple[int, int]]] = {kind: [] for kind in _LOOKS}
    tests, count = [], 0
    settled: dict[int, float] = {}  # the place after which each block is left out
    for frame in (frame for frame in steps if frame.setting is setting):
        for column in _columns(frame):
            count += 1
            for kind, row in dict.fromkeys(column):
                marks[kind].append((count, row))
        if frame.kind == "test" and not frame.level:
            tests.append(count + 0.5)
            settled = {block: count + 0.5 for block, _ in frame.settled} | settled
    rows = setting.askers
    picture = style.new_picture(10, 1.9 + 0.25 * min(rows, 14))
    axes = picture.subplots()
    style.label_axes(axes, "Who asks in which round", "round", "block")
    size = max(1.5, min(11, 520 / (1 + count), 180 / rows))
    if settled:
        band: dict[str, Any] = {"color": style.PALE, "lw": size, "zorder": 0, "label": _SETTLED}
        axes.hlines(list(settled), list(settled.values()), count + 0.5, **band)
    for kind, (marker, colour) in _LOOKS.items():
        if marks[kind]:
            look: dict[str, Any] = {"color": colour, "markersize": size, "markeredgewidth": 0}
            axes.plot(*style.coordinates(marks[kind]), marker, **look)
            axes.plot([], [], marker, color=colour, label=kind)
    for at in tests:
        axes.axvline(at, color=style.GREY, lw=0.8, ls="--", label=_TESTING)
    named = range(rows) if rows <= _MOST_NAMES else range(rows // 10, rows, rows // 10)
    names = (literal(setting.block_name(block) or "the function") for block in named)
    axes.set_yticks([_SEARCH, *named], ["the search", *names])
    axes.set_ylim(rows - 0.4 + rows / 50, _SEARCH - 0.6 - rows / 50)
    style.integer_ticks(axes, "x")
    style.add_legend(picture, 2)
    return picture


def _columns(frame: Frame) -> Iterator[Iterable[tuple[str, int]]]:
    """The rounds that lead up to a frame, each as its kinds of question with their rows."""
    for asked in frame.rounds:
        blocks = asked.blocks or [0] * (asked.step.name not in _OWN_STEPS)
        yield [(_ABOUT_C, block) for block in blocks] if blocks else [(_COMPARING, _SEARCH)]
    if posed := [(_ABOUT_LAMBDA, block) for form, block in frame.posed if unknown_part(form)]:
        yield posed
