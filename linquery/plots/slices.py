"""What is left of a tree when two costs move within a window and the others stand still."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from linquery.algebra.forms import Form, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.display.plane import Line, Polygon, Window, area, clip, corners
from linquery.program import Vector
from linquery.rationals import homogeneous
from linquery.trees.domain import Restriction
from linquery.trees.structure import Leaf, Structure


@dataclass(eq=False)
class Patch:
    """A polygon of costs. It is cut in two by a question, or else all of it has one end."""

    polygon: Polygon
    depth: int = 0
    condition: Inequality | None = None
    """The answer that cut it from its parent, in the two moving costs."""
    lit: bool = True
    """Whether the chosen c comes this way."""
    parts: list[Patch] = field(default_factory=list)
    """The patches for yes and for no."""
    leaf: Leaf | None = None
    """For a patch without parts; None if the tree does not go that far."""

    def walk(self) -> Iterator[Patch]:
        """This patch and all within it, each before its parts."""
        stack = [self]
        while stack:
            yield (patch := stack.pop())
            stack += reversed(patch.parts)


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
        whole = Patch(polygon)
        stack = [(whole, tree.root)]
        while stack:
            patch, at = stack.pop()
            if at < 0:
                end = tree.end(at)
                patch.leaf = end if isinstance(end, Leaf) else None
                continue
            sides = []
            for answer, child in ((True, tree.yes[at]), (False, tree.no[at])):
                said = still.inequality(tree.condition(tree.query[at], answer))
                lit, part = route.get(at) == answer, clip(patch.polygon, self.line(said.form))
                if lit or (said.holds_at(self.c) if said.form.is_constant else area(part)):
                    sides.append((Patch(part, patch.depth + 1, said, lit), child))
            if len(sides) == 2:
                patch.parts = [part for part, _ in sides]
                stack += sides
            else:
                stack += [(patch, child) for _, child in sides]
        return whole
