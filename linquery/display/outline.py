"""A tree as an indented list of its branches, cut down to a screenful.

Only a fork, whose two branches both lead somewhere, indents. The queries between two forks stand
one under the other, so that the path of a single run is a flat list.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

from linquery.display.notation import LINES, TEXT, Notation
from linquery.display.queries import asker, yes_no
from linquery.display.values import result_formula
from linquery.support.text import clipped, counted
from linquery.trees.structure import OPEN, Branch, Leaf, Structure

_ROWS = 32  # about a screenful
_SMALL = 25  # nodes of a tree that is unfolded all the way
_BETWEEN_FORKS = 3  # queries that are shown, so that the rows go to the forks
_TERMS = 4  # on each side of a query, so that it fits one row
_ASKER = 40  # characters, for the same reason


class Line(NamedTuple):
    """One row. `guides` has a character for each fork above it: ├, └, │ or a space."""

    guides: str
    kind: Literal["query", "leaf", "gap"]
    text: str
    answer: str = ""
    note: str = ""


def caption(tree: Structure) -> str:
    """The tree's size, and whether it is complete."""
    state = counted(tree.open_branches, "open branch", "open branches")
    queries = counted(len(tree.query), "query", "queries")
    leaves = counted(len(tree.leaves), "leaf", "leaves")
    doubt = ", not cross-checked" if tree.cross_check_obstacle else ""
    return f"{queries}, {leaves}, {'complete' if tree.complete else state}{doubt}"


def question(tree: Structure, node: int, notation: Notation) -> str:
    """What a node asks."""
    return notation.inequality(tree.condition(tree.query[node], True), tree.names, _TERMS) + "?"


def dead_end(tree: Structure, reference: int) -> str:
    """The word for a branch that leads nowhere, and "" for any other."""
    if reference >= 0 or isinstance(tree.end(reference), Leaf):
        return ""
    return "open" if reference == OPEN else "impossible"


def outline(tree: Structure, notation: Notation) -> list[Line]:
    """The rows, with the forks nearest to the root unfolded."""
    stretches = {tree.root: _Stretch.follow(tree, tree.root, LINES)}
    waiting, rows = deque(stretches.values()), stretches[tree.root].rows
    while waiting:
        fork = waiting.popleft().end
        if fork >= 0:
            children = tree.yes[fork], tree.no[fork]
            below = {at: _Stretch.follow(tree, at, _BETWEEN_FORKS) for at in children}
            rows += 1 + sum(stretch.rows for stretch in below.values())
            if rows > _ROWS and len(tree.query) > _SMALL:
                break
            stretches.update(below)
            waiting.extend(below.values())
    return list(_lines(tree, stretches, tree.root, "", notation))


def tree_display(tree: Structure) -> str:
    """The outline as plain text."""
    rows = [f"Tree: {caption(tree)}"]
    for guides, kind, text, answer, note in outline(tree, TEXT):
        indent = "".join(guide + ("─ " if guide in "├└" else "  ") for guide in guides)
        parts = ("→" if kind == "leaf" else "", text, answer, note and f" ({note})")
        rows.append(indent + " ".join(filter(None, parts)))
    return "\n".join(rows)


class _Stretch(NamedTuple):
    """The first queries on the way to the next fork or end, and the number of the others."""

    shown: list[Branch]
    skipped: int
    end: int

    @staticmethod
    def follow(tree: Structure, at: int, limit: int) -> _Stretch:
        shown, length = [], 0
        while at >= 0:
            yes, no = tree.yes[at], tree.no[at]
            answer = no < 0 and bool(dead_end(tree, no))
            if not answer and (yes >= 0 or not dead_end(tree, yes)):
                break
            if length < limit:
                shown.append(Branch(at, answer))
            at, length = yes if answer else no, length + 1
        return _Stretch(shown, length - len(shown), at)

    @property
    def rows(self) -> int:
        return len(self.shown) + bool(self.skipped) + 1


def _lines(
    tree: Structure, stretches: dict[int, _Stretch], start: int, guides: str, notation: Notation
) -> Iterator[Line]:
    shown, skipped, end = stretches[start]
    for branch in shown:
        yield _query_line(tree, branch, guides, notation)
    if skipped:
        yield Line(guides, "gap", "… " + counted(skipped, "more query", "more queries"))
    if end < 0:
        if isinstance(leaf := tree.end(end), Leaf):
            yield Line(guides, "leaf", result_formula(leaf.result, tree.result_names, notation))
        else:
            yield Line(guides, "gap", dead_end(tree, end))
    elif tree.yes[end] not in stretches:
        yield Line(guides, "gap", "… more branches")
    else:
        children = (True, tree.yes[end], "├", "│"), (False, tree.no[end], "└", " ")
        for answer, child, corner, onward in children:
            yield _query_line(tree, Branch(end, answer), guides + corner, notation)
            yield from _lines(tree, stretches, child, guides + onward, notation)


def _query_line(tree: Structure, branch: Branch, guides: str, notation: Notation) -> Line:
    node, answer = branch
    other = dead_end(tree, (tree.no if answer else tree.yes)[node])
    who = clipped(asker(tree.step[node], tree.block[node]), _ASKER) if tree.program else ""
    note = "; ".join(filter(None, (who, other and f"{yes_no(not answer)}: {other}")))
    return Line(guides, "query", question(tree, node, notation), yes_no(answer), note)
