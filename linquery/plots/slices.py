"""What is left of a tree when two costs move within a window and the others stand still."""

from __future__ import annotations

from dataclasses import dataclass

from linquery.algebra.forms import Form, terms_of
from linquery.algebra.inequalities import Inequality
from linquery.display.diagram import Node, outcomes
from linquery.display.plane import Line, Polygon, Window, area, clip, corners
from linquery.program import Vector
from linquery.rationals import homogeneous
from linquery.trees.domain import Restriction
from linquery.trees.structure import Leaf, Structure


@dataclass(eq=False, kw_only=True)
class Patch(Node):
    """A polygon of costs. A question cuts it into its children, or else all of it has one end."""

    polygon: Polygon
    condition: Inequality | None = None
    """The answer that cut it from its parent, in the two moving costs."""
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
            for answer in ways:
                said = still.inequality(tree.condition(tree.query[at], answer == "yes"))
                lit = route.get(at) == (answer == "yes")
                part = clip(patch.polygon, self.line(said.form))
                if lit or (said.holds_at(self.c) if said.form.is_constant else area(part)):
                    parts[answer] = Patch(depth=depth, polygon=part, condition=said, lit=lit)
            if len(parts) > 1:
                patch.children = parts
            stack += [(parts[one] if patch.children else patch, ways[one]) for one in parts]
        return whole
