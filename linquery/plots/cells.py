"""The cells of a tree in a plane of costs, beside the path that one cost vector takes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

from linquery.algebra.forms import Form, primitive
from linquery.algebra.inequalities import Inequality
from linquery.display.plane import (
    Point,
    area,
    chord,
    clearest,
    corners,
    free_spot,
    middle,
    read_window,
)
from linquery.display.values import result_formula
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.slices import Patch, Slice
from linquery.plots.style import LABELS, Picture, coordinates, literal
from linquery.rationals import Rational, divide, format_rational, magnitude
from linquery.trees import arguments
from linquery.trees.arguments import Costs
from linquery.trees.tree import Tree
from linquery.widgets import Bundle, Panel, widgets

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LISTED = 14  # solutions, or answers on the path, that fit under the picture
_LETTERED = 30  # leaves of the drawn tree that have room for a letter each
_NOTCHES = 40  # of a slider: fine enough to cross most cells one by one
_HATCHES = ("", "..", "--", "||")  # for when the colours run out


@style.within_floats()
def plot_cells(
    tree: Tree,
    c: Costs | None = None,
    *,
    axes: Iterable[int | str] | None = None,
    window: Any = None,
) -> Picture:
    """Draw the cells of a tree in the plane of two costs, coloured by solution.

    Parameters:
        tree: any tree with at least two free costs.
        c: the costs whose path is lit up, and at which the others stay; by default the tree's own.
        axes: the two costs that move. They are needed unless just two are free.
        window: [(left, right), (bottom, top)].
    Returns: a `Picture`, which is a matplotlib figure.
    Raises: InputError if the axes or the window do not fit the tree.
    Cost: a cut of a polygon for each node that the plane meets.

    >>> import linquery
    >>> picture = plot_cells(linquery.explore(max, 2), [1, 2], window=[(0, 3), (0, 3)])
    >>> [int(end) for end in picture.axes[0].get_xlim()]
    [0, 3]
    """
    return _draw(tree, _slice(tree, c, axes, window))


def cell_sliders(
    tree: Tree,
    c: Costs | None = None,
    *,
    axes: Iterable[int | str] | None = None,
    window: Any = None,
) -> Panel:
    """`plot_cells` with a slider for each of the two costs. The notches are exact numbers.

    Parameters:
        tree, c, axes, window: as for `plot_cells`.
    Returns: a `Panel` for Jupyter.
    Raises: InputError as `plot_cells` does.
    Cost: one picture for each move.

    >>> import linquery
    >>> [slider.value for slider in cell_sliders(linquery.explore(max, 2), [1, 2]).controls]
    [1, 2]
    """
    start = _slice(tree, c, axes, window)
    sliders = {}
    for j, (low, high) in zip(start.axes, start.window):
        notches = {start.c[j], *(low + divide(k * (high - low), _NOTCHES) for k in range(_NOTCHES))}
        sliders[j] = widgets().SelectionSlider(
            options=[(format_rational(value), value) for value in sorted({*notches, high})],
            value=start.c[j],
            description=Form.cost(j).format(tree.names),
            continuous_update=False,
            style={"description_width": "initial"},
        )

    def view() -> list[Bundle]:
        moved = tuple(sliders[j].value if j in sliders else a for j, a in enumerate(start.c))
        if (violated := tree.domain.violation(moved, tree.names)) is not None:
            return [{"text/plain": f"The tree is only about costs with {violated}."}]
        return [style.still(_draw(tree, replace(start, c=moved)))]

    return Panel(list(sliders.values()), view)


def _slice(tree: Tree, c: Costs | None, axes: Iterable[int | str] | None, window: Any) -> Slice:
    costs = arguments.cost_vector(tree, c)
    free = tree.domain.free(tree.dimension)
    chosen = free if axes is None else list(arguments.axis_of(tree).entries(dict.fromkeys(axes)))
    if len(chosen) != 2 or not set(chosen) <= set(free):
        raise InputError(
            f"a plane needs two of the tree's free costs, of which it has {len(free):,}: "
            "name them with axes=[…], or draw one with plot_regions"
        )
    if (violated := tree.domain.violation(costs, tree.names)) is not None:
        raise InputError(f"the costs are outside the tree's domain: they fail {violated}")
    reach = max(1, *(magnitude(costs[j]) for j in chosen))
    spans = tuple((costs[j] - reach, costs[j] + reach) for j in chosen)
    spans = spans if window is None else read_window(window, 2)
    if not all(low <= costs[j] <= high for j, (low, high) in zip(chosen, spans)):
        raise InputError("the window must contain c")
    return Slice(tree, costs, tuple(chosen), spans)


@dataclass(frozen=True)
class _Country:
    """The patches with one solution."""

    letter: str
    colour: str
    hatch: str
    result: Any
    patches: list[Patch]


def _countries(tree: Tree, whole: Patch) -> list[_Country]:
    groups = tree.solutions()
    group_of = {id(leaf): k for k, group in enumerate(groups) for leaf in group.leaves}
    members: dict[int, list[Patch]] = {}
    for patch in whole.walk():
        if patch.leaf is not None:
            members.setdefault(group_of[id(patch.leaf)], []).append(patch)
    by_size = sorted(members, key=lambda k: (-sum([area(p.polygon) for p in members[k]]), k))
    return [
        _Country(
            ascii_uppercase[rank % 26] + str(rank // 26 or ""),
            style.lighter(style.CYCLE[rank % len(style.CYCLE)]),
            _HATCHES[rank // len(style.CYCLE) % len(_HATCHES)],
            groups[k].result,
            members[k],
        )
        for rank, k in enumerate(by_size)
    ]


def _draw(tree: Tree, view: Slice) -> Picture:
    whole = view.patches()
    countries = _countries(tree, whole)
    path = [patch for patch in whole.walk() if patch.lit]
    solutions = [
        f"{one.letter}:  {literal(result_formula(one.result, tree.result_names, LABELS), 72)}"
        for one in countries
    ]
    answers = [
        f"{patch.depth}:  {literal(LABELS.inequality(_in_lowest_terms(said), tree.names), 56)}"
        for patch in path
        if (said := patch.condition)
    ]
    lines = 1 + min(_LISTED + 1, max(len(solutions), len(answers)))
    picture = style.new_picture(11, 4.8 + 0.19 * lines)
    (left, right), (key, listing) = picture.subplots(2, 2, height_ratios=(4.2, 0.19 * lines))
    _draw_plane(left, view, whole, countries, path)
    _draw_tree(right, whole, countries)
    _list(key, "Solutions", solutions)
    _list(listing, "Answers on the path of c", answers)
    style.add_legend(picture)
    return picture


def _draw_plane(
    axes: Axes, view: Slice, whole: Patch, countries: list[_Country], path: list[Patch]
) -> None:
    names = (literal(Form.cost(j).format(view.tree.names)) for j in view.axes)
    style.label_axes(axes, "Cells, coloured by solution", *names)
    style.show_window(axes, view.window)
    here = tuple(view.c[j] for j in view.axes)
    taken: list[Point] = [here, *path[-1].polygon]
    for patch in whole.walk():
        if not patch.parts and patch.leaf is None:
            look: dict[str, Any] = {"facecolor": "white", "edgecolor": style.PALE, "hatch": "//"}
            axes.fill(*coordinates(patch.polygon), label="not explored", **look)
    for country in countries:
        for patch in country.patches:
            look = {"facecolor": country.colour, "edgecolor": "white"}
            axes.fill(*coordinates(patch.polygon), hatch=country.hatch, **look)
        largest = max((patch.polygon for patch in country.patches), key=area)
        if 400 * area(largest) > area(corners(view.window)):
            centre = middle(largest)
            spots = [centre, *(middle([centre, corner]) for corner in largest)]
            x, y = map(float, clearest(spots, taken, view.window))
            axes.text(x, y, country.letter, ha="center", va="center", weight="bold", zorder=10)
    for parent, patch in zip(path, path[1:]):  # noqa: RUF007
        assert patch.condition is not None
        if ends := chord(parent.polygon, view.line(patch.condition.form)):
            axes.plot(*coordinates(ends), "--", color=style.INK, lw=1, label="question on the path")
            if patch.depth <= _LISTED:
                style.badge(axes, free_spot(ends, taken, view.window), str(patch.depth))
    outline = coordinates(path[-1].polygon)
    axes.fill(*outline, fill=False, edgecolor=style.INK, lw=2.5, label="cell of c", zorder=5)
    style.star(axes, here, "c")


def _draw_tree(axes: Axes, whole: Patch, countries: list[_Country]) -> None:
    style.label_axes(axes, "The questions that cut this plane (yes goes left)")
    axes.axis("off")
    patches = list(whole.walk())
    ends = [patch for patch in patches if not patch.parts]
    places: dict[Patch, Rational] = {patch: k for k, patch in enumerate(ends)}
    for patch in reversed(patches):
        if patch.parts:
            places[patch] = divide(sum([places[part] for part in patch.parts]), 2)
        for part in patch.parts:
            edge = coordinates([(places[patch], -patch.depth), (places[part], -part.depth)])
            colour, width = (style.INK, 3) if part.lit else (style.GREY, 0.8)
            axes.plot(*edge, color=colour, lw=width)
        if patch.parts and patch.lit and patch.depth < _LISTED:
            style.badge(axes, (places[patch], -patch.depth), str(patch.depth + 1))
    for country in countries:
        for patch in country.patches:
            x, y, large = float(places[patch]), -patch.depth, patch.lit or len(ends) <= _LETTERED
            rim = {"markeredgecolor": style.INK if patch.lit else "white", "markeredgewidth": 1.5}
            look: dict[str, Any] = {"markersize": 14 if large else 6, **rim}
            axes.plot(x, y, "s", color=country.colour, zorder=2.4 + patch.lit / 2, **look)
            if large:
                axes.text(x, y, country.letter, ha="center", va="center", fontsize=8)


def _list(axes: Axes, title: str, lines: list[str]) -> None:
    rest = [f"… and {len(lines) - _LISTED:,} more"] if len(lines) > _LISTED else []
    axes.axis("off")
    axes.set_title(title, loc="left", fontsize=style.SMALL, weight="bold")
    text = "\n".join([*lines[:_LISTED], *rest])
    axes.text(0, 1, text, va="top", fontsize=style.SMALL, linespacing=1.45, in_layout=False)


def _in_lowest_terms(said: Inequality) -> Inequality:
    return Inequality(primitive(said.form), said.strict)
