"""The cells of a tree in a plane of costs, beside the path that one cost vector takes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import Any

from gmpy2 import mpq

from linquery.algebra.forms import Form, primitive, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.display.charts import Chart, Mark
from linquery.display.diagram import Node, lay_out, outcomes
from linquery.display.plane import (
    Line,
    Polygon,
    Window,
    area,
    chord,
    clearest,
    clip,
    corners,
    free_spot,
    middle,
    read_window,
)
from linquery.display.results import result_formula
from linquery.errors import InputError
from linquery.plots import style
from linquery.plots.style import LABELS, Picture, literal
from linquery.program import Vector
from linquery.rationals import divide, format_rational, homogeneous, magnitude
from linquery.trees import arguments
from linquery.trees.arguments import Costs
from linquery.trees.domain import Restriction
from linquery.trees.structure import Leaf, Structure
from linquery.trees.tree import Tree
from linquery.widgets import Bundle, Panel, widgets

_LISTED = 14  # solutions, or answers on the path, that fit under the picture
_LETTERED = 30  # leaves of the drawn tree that have room for a letter each
_NOTCHES = 40  # of a slider: fine enough to cross most cells one by one
_LOOKS: style.Looks = {
    "unexplored": {"fc": "white", "ec": style.PALE, "hatch": "//"},
    "cell": {"ec": "white"},
    "lit cell": {"fill": False, "ec": style.INK, "lw": 2.5},
    "letter": {"weight": "bold", "fontsize": 10},
    "question": {"color": style.INK, "lw": 1, "ls": "--"},
    "edge": {"color": style.GREY, "lw": 0.8},
    "lit edge": {"color": style.INK, "lw": 3},
    "small leaf": {"marker": "s", "ms": 6, "mec": "white", "mew": 1.5},
    "leaf": {"marker": "s", "ms": 14, "mec": "white", "mew": 1.5},
    "lit leaf": {"marker": "s", "ms": 14, "mec": style.INK, "mew": 1.5},
}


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


def _draw(tree: Tree, view: Slice) -> Picture:
    whole = view.patches()
    solutions, path = _by_solution(tree, whole), [patch for patch in whole.walk() if patch.lit]
    results = [
        f"{_letter(k)}:  {literal(result_formula(result, tree.result_names, LABELS), 72)}"
        for k, (result, _) in enumerate(solutions)
    ]
    answers = [
        f"{patch.depth}:  {literal(LABELS.inequality(_in_lowest_terms(said), tree.names), 56)}"
        for patch in path
        for said in patch.conditions
    ]
    lines = 1 + min(_LISTED + 1, max(len(results), len(answers)))
    picture = style.new_picture(11, 4.8 + 0.19 * lines)
    (left, right), lists = picture.subplots(2, 2, height_ratios=(4.2, 0.19 * lines))
    groups = [patches for _, patches in solutions]
    style.draw(left, _plane(view, path, groups), _LOOKS)
    style.draw(right, _tree(whole, groups), _LOOKS)
    right.axis("off")
    for axes, title, items in zip(
        lists, ("Solutions", "Answers on the path of c"), (results, answers)
    ):
        rest = [f"… and {len(items) - _LISTED:,} more"] if len(items) > _LISTED else []
        axes.axis("off")
        axes.set_title(title, loc="left", fontsize=style.SMALL, weight="bold")
        text = "\n".join([*items[:_LISTED], *rest])
        axes.text(0, 1, text, va="top", fontsize=style.SMALL, linespacing=1.45, in_layout=False)
    style.add_legend(picture)
    return picture


def _by_solution(tree: Tree, whole: Patch) -> list[tuple[Any, list[Patch]]]:
    """Each solution in the window with its patches, from the largest area to the smallest."""
    patches = {id(patch.leaf): patch for patch in whole.walk()}
    found = [
        (group.result, own)
        for group in tree.solutions()
        if (own := [patches[id(leaf)] for leaf in group.leaves if id(leaf) in patches])
    ]
    return sorted(found, key=lambda one: -sum([area(patch.polygon) for patch in one[1]]))


def _plane(view: Slice, path: list[Patch], groups: list[list[Patch]]) -> Chart:
    """The chart of the cells, with the questions on the path of c."""
    window, here = view.window, tuple(view.c[j] for j in view.axes)
    taken = [here, *path[-1].polygon]
    unexplored = (patch for patch in path[0].walk() if not patch.children and patch.leaf is None)
    marks = [Mark("area", "unexplored", patch.polygon, "not explored") for patch in unexplored]
    for k, patches in enumerate(groups):
        marks += [Mark("area", "cell", patch.polygon, shade=k) for patch in patches]
        largest = max((patch.polygon for patch in patches), key=area)
        if 400 * area(largest) > area(corners(window)):
            centre = middle(largest)
            spots = [centre, *(middle([centre, corner]) for corner in largest)]
            marks.append(Mark("text", "letter", [clearest(spots, taken, window)], _letter(k)))
    for parent, patch in zip(path, path[1:]):  # noqa: RUF007
        for said in patch.conditions:
            ends = chord(parent.polygon, view.line(said.form))
            marks.append(Mark("line", "question", ends, "question on the path"))
            if ends and patch.depth <= _LISTED:
                spot = free_spot(ends, taken, window)
                marks.append(Mark("text", "number", [spot], str(patch.depth)))
    marks += (
        Mark("area", "lit cell", path[-1].polygon, "cell of c"),
        Mark("star", "star", [here], "c"),
    )
    across, up = (Form.cost(j).format(view.tree.names) for j in view.axes)
    return Chart("Cells, coloured by solution", across, up, window, marks)


def _tree(whole: Patch, groups: list[list[Patch]]) -> Chart:
    """The chart of the questions that cut the plane, with the path of c."""
    places, width = lay_out(whole, lambda _: 1)
    points = {patch: (mpq(x), -patch.depth) for patch, x in places.items()}
    marks = []
    for patch, point in points.items():
        for part in patch.children.values():
            marks.append(Mark("line", "lit edge" if part.lit else "edge", [point, points[part]]))
        if patch.children and patch.lit and patch.depth < _LISTED:
            marks.append(Mark("text", "number", [point], str(patch.depth + 1)))
    shades = {patch: k for k, patches in enumerate(groups) for patch in patches}
    for patch in sorted(shades, key=lambda patch: patch.lit):
        role = "lit leaf" if patch.lit else "leaf" if width <= _LETTERED else "small leaf"
        marks.append(Mark("dots", role, [points[patch]], shade=shades[patch]))
        if role != "small leaf":
            marks.append(Mark("text", "label", [points[patch]], _letter(shades[patch])))
    return Chart("The questions that cut this plane (yes goes left)", "", "", (), marks)


def _letter(rank: int) -> str:
    return ascii_uppercase[rank % 26] + str(rank // 26 or "")


def _in_lowest_terms(said: Inequality) -> Inequality:
    return Inequality(primitive(said.form), said.strict)


@dataclass(eq=False, kw_only=True)
class Patch(Node):
    """A polygon of costs. A question cuts it into its children, or else all of it has one end."""

    polygon: Polygon
    conditions: Sequence[Inequality] = ()
    """The answers that cut it from its parent, in the two moving costs."""
    lit: bool = True
    """Whether the chosen c comes this way."""
    leaf: Leaf | None = None
    """For a patch without children; None if the tree does not go that far."""


@dataclass(frozen=True)
class Slice:
    """The cost vectors that differ from c only in the costs `axes`, within the window."""

    tree: Structure
    c: Vector
    axes: tuple[int, ...]
    window: Window

    def line(self, form: Form) -> Line:
        """The form as a function of the two moving costs."""
        slopes = [terms_of(form).get(j, 0) for j in self.axes]
        moving = sum([a * self.c[j] for a, j in zip(slopes, self.axes)])
        return (*slopes, form.evaluate(self.c) - moving)

    def patches(self) -> Patch:
        """The whole window, cut up. Questions with one answer on all of a patch leave no trace."""
        tree, polygon = self.tree, corners(self.window)
        for inequality in tree.domain.inequalities:
            polygon = clip(polygon, self.line(inequality.form))
        still = Restriction({j: value for j, value in enumerate(self.c) if j not in self.axes})
        route = dict(tree.route(homogeneous(self.c)))
        whole = Patch(polygon=polygon)
        stack = [(whole, tree.root)]
        while stack:
            patch, at = stack.pop()
            if at < 0:
                end = tree.end(at)
                patch.leaf = end if isinstance(end, Leaf) else None
                continue
            parts, ways, depth = {}, outcomes(tree, at), patch.depth + 1
            for way, branch in zip(ways, tree.branches(at)):
                said, part = list(map(still.inequality, tree.conditions(branch))), patch.polygon
                cuts = [one for one in said if not (one.form.is_constant and one.holds_at(()))]
                for one in cuts:
                    part = () if one.form.is_constant else clip(part, self.line(one.form))
                lit = route.get(at) == branch.answer
                if lit or not cuts or area(part):
                    parts[way] = Patch(depth=depth, polygon=part, conditions=cuts, lit=lit)
            if len(parts) > 1:
                patch.children = parts
            stack += [(parts[one] if patch.children else patch, ways[one]) for one in parts]
        return whole
