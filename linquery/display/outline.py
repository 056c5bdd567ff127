"""A tree as an indented list of its branches, cut down to a screenful.

Only a fork indents: a query of which several branches lead somewhere, or none. The queries between
two forks stand one under the other, so that the path of a single run is a flat list.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import Literal, NamedTuple

from linquery.display.diagram import asker, caption, kind_of, label, outcomes
from linquery.display.notation import LINES, TEXT, Notation
from linquery.support.text import clipped, counted
from linquery.trees.structure import OPEN, Structure

_ROWS = 32  # about a screenful
_SMALL = 25  # nodes of a tree that is unfolded all the way
_BETWEEN_FORKS = 3  # queries that are shown, so that the rows go to the forks
_ASKER = 40  # characters, so that a query fits one row


class Line(NamedTuple):
    """One row. `guides` has a character for each fork above it: ├, └, │ or a space."""

    guides: str
    kind: Literal["query", "leaf", "gap"]
    text: str
    answer: str = ""
    note: str = ""


def outline(tree: Structure, notation: Notation) -> list[Line]:
    """The rows, with the forks nearest to the root unfolded."""
    stretches = {tree.root: _Stretch.follow(tree, tree.root, LINES)}
    waiting, rows = deque(stretches.values()), stretches[tree.root].rows
    while waiting:
        fork = waiting.popleft().end
        if fork >= 0:
            children = outcomes(tree, fork).values()
            below = {at: _Stretch.follow(tree, at, _BETWEEN_FORKS) for at in children}
            rows += sum(1 + stretch.rows for stretch in below.values()) - 1
            if rows > _ROWS and len(tree.ends) + tree.open_branches > _SMALL + 1:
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

    shown: list[tuple[int, str]]
    skipped: int
    end: int

    @staticmethod
    def follow(tree: Structure, at: int, limit: int) -> _Stretch:
        shown, length = [], 0
        while at >= 0:
            onward = [
                (answer, to)
                for answer, to in outcomes(tree, at).items()
                if to >= 0 or (to != OPEN and kind_of(tree, to) == "leaf")
            ]
            if len(onward) != 1:
                break
            if length < limit:
                shown.append((at, onward[0][0]))
            at, length = onward[0][1], length + 1
        return _Stretch(shown, length - len(shown), at)

    @property
    def rows(self) -> int:
        return len(self.shown) + bool(self.skipped) + 1


def _lines(
    tree: Structure, stretches: dict[int, _Stretch], start: int, guides: str, notation: Notation
) -> Iterator[Line]:
    shown, skipped, end = stretches[start]
    for node, answer in shown:
        yield _query_line(tree, node, answer, guides, notation)
    if skipped:
        yield Line(guides, "gap", "… " + counted(skipped, "more query", "more queries"))
    if end < 0:
        yield Line(
            guides, "leaf" if kind_of(tree, end) == "leaf" else "gap", label(tree, end, notation)
        )
        return
    ways = outcomes(tree, end)
    if not stretches.keys() >= set(ways.values()):
        yield Line(guides, "gap", "… more branches")
        return
    for k, (answer, child) in enumerate(ways.items(), 1):
        corner, onward = "└ " if k == len(ways) else "├│"
        yield _query_line(tree, end, answer, guides + corner, notation)
        yield from _lines(tree, stretches, child, guides + onward, notation)


def _query_line(tree: Structure, node: int, answer: str, guides: str, notation: Notation) -> Line:
    notes = [clipped(asker(tree.step[node], tree.block[node]), _ASKER)] if tree.program else []
    for kind in ("open", "impossible"):
        ways = outcomes(tree, node).items()
        if others := [way for way, child in ways if way != answer and kind_of(tree, child) == kind]:
            notes.append(f"{others[0] if len(others) == 1 else f'{len(others):,} others'}: {kind}")
    return Line(
        guides, "query", label(tree, node, notation), answer, "; ".join(filter(None, notes))
    )
