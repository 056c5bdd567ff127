"""What every picture of a tree says about a node, and where a drawing puts it.

The outline, the SVG picture and the DOT file learn a node's kind, words and outcomes here. None of
them assumes that a node has two outcomes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypeVar

from linquery.algebra.forms import Form, written_terms
from linquery.algebra.packed import unpack
from linquery.algebra.symbols import CONSTANT
from linquery.display.notation import Notation
from linquery.display.results import result_formula
from linquery.rationals import sign
from linquery.running.algorithms import Step
from linquery.support.text import counted
from linquery.trees.structure import OPEN, Leaf, Structure

Kind: TypeAlias = Literal["query", "leaf", "open", "impossible"]
N = TypeVar("N", bound="Node")

_TERMS = 4  # on each side of a query, so that it fits one row
_VALUES = 6  # of a choice, likewise


def caption(tree: Structure) -> str:
    """The tree's size, and whether it is complete."""
    state = counted(tree.open_branches, "open branch", "open branches")
    queries = counted(len(tree.query), "query", "queries")
    leaves = counted(len(tree.leaves), "leaf", "leaves")
    doubt = ", not cross-checked" if tree.cross_check_obstacle else ""
    return f"{queries}, {leaves}, {'complete' if tree.complete else state}{doubt}"


def kind_of(tree: Structure, at: int) -> Kind:
    """What a reference stands for."""
    if at >= OPEN:
        return "open" if at == OPEN else "query"
    return "leaf" if isinstance(tree.end(at), Leaf) else "impossible"


def label(tree: Structure, at: int, notation: Notation) -> str:
    """The question or the result at a reference, or else its kind."""
    if at >= 0 and (k := tree.query[at]) is not None:
        return notation.inequality(tree.condition(k, True), tree.names, _TERMS) + "?"
    if at >= 0:
        word, values = candidates(tree, at)
        spelled = (notation.form(value, tree.names, _TERMS) for value in values)
        return f"{word} of {notation.listed(spelled, len(values), 'values', _VALUES)}?"
    if isinstance(leaf := tree.end(at), Leaf):
        return result_formula(leaf.result, tree.result_names, notation)
    return kind_of(tree, at)


def candidates(tree: Structure, node: int) -> tuple[str, list[Form]]:
    """The word "least" and a choice's values; or, if it reads better, the other way round."""
    values = list(map(unpack, tree.question(node)))
    terms = (term for value in values for term in written_terms(value).items())
    if sum(sign(a) for j, a in terms if j != CONSTANT) < 0:
        return "greatest", [-value for value in values]
    return "least", values


def asker(step: Step, block: int | None) -> str:
    """The step and the block that asked a query.

    >>> asker(Step("block"), 3), asker(Step("compare", level=1, test=2), None)
    ('block 3', 'compare, level 1, test 2')
    """
    parts = [
        "" if step.name == "block" and block is not None else step.name,
        "" if block is None else f"block {block}",
        f"level {step.level}" if step.level else "",
        f"test {step.test}" if step.test else "",
    ]
    return ", ".join(filter(None, parts))


def outcomes(tree: Structure, at: int) -> dict[str, int]:
    """The reference to which each answer leads, from left to right."""
    if at in tree.choices:
        return {f"#{k}": to for k, to in enumerate(tree.choices[at].targets)}
    return {"yes": tree.yes[at], "no": tree.no[at]} if at >= 0 else {}


@dataclass(eq=False)
class Node:
    """A node of a drawn tree, with a child of the same class for each answer."""

    kind: Kind = "query"
    label: str = ""
    depth: int = 0
    children: dict[str, Any] = field(default_factory=dict)

    def walk(self: N) -> Iterator[N]:
        """This node and all below it, each before its children."""
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack += reversed(node.children.values())


def diagram(tree: Structure, at: int, notation: Notation, depth: int = 0) -> Node:
    """All of a small tree from a reference on."""
    ways = outcomes(tree, at).items()
    children = {answer: diagram(tree, child, notation, depth + 1) for answer, child in ways}
    return Node(kind_of(tree, at), label(tree, at, notation), depth, children)


def lay_out(root: N, width: Callable[[N], float]) -> tuple[dict[N, float], float]:
    """The horizontal place of each node's middle, and the width of the whole tree.

    Each subtree owns a strip of the page, so nothing can overlap. A node stands over the middle
    of its children, as far as it stays in its strip.

    >>> places, total = lay_out(Node(children={k: Node() for k in "abc"}), lambda node: 2)
    >>> sorted(places.values()), total
    ([1.0, 3.0, 3.0, 5.0], 6)
    """
    nodes, starts = list(root.walk()), {root: 0.0}
    strips: dict[N, float] = {}
    places: dict[N, float] = {}
    for node in reversed(nodes):
        strips[node] = max(width(node), sum(map(strips.__getitem__, node.children.values())))
    for node in nodes:
        spare = strips[node] - sum(map(strips.__getitem__, node.children.values()))
        start = starts[node] + spare / 2
        for child in node.children.values():
            starts[child], start = start, start + strips[child]
    for node in reversed(nodes):
        middle = sum(map(places.__getitem__, node.children.values())) / max(1, len(node.children))
        left, right = starts[node] + width(node) / 2, starts[node] + strips[node] - width(node) / 2
        places[node] = min(max(middle, left), right)
    return places, strips[root]
