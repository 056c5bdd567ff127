"""A tree as one HTML page that works offline.

The page holds the text of the tree's file, which its scripts read as docs/tree-format.md defines
it, and a few `extras`.
"""

from __future__ import annotations

from linquery.display.diagram import caption
from linquery.display.pages import assembled
from linquery.support.garbage import paused_gc
from linquery.trees.files.writing import tree_text
from linquery.trees.structure import Structure
from linquery.viewer.extras import extras_text

__all__ = ["page"]

_SCRIPTS = (
    "rationals",
    "definitions",
    "tree",
    "widgets",
    "formulas",
    "solutions",
    "phases",
    "outline",
    "map",
    "drawing",
    "model",
    "certificates",
    "costs",
    "details",
    "main",
)


def page(tree: Structure) -> str:
    """An interactive page that shows what a tree says. `verify` checks that.

    Parameters:
        tree: any tree.
    Returns: the HTML text, which needs no other file.
    Cost: linear in the tree.

    >>> import linquery
    >>> page(linquery.explore(sorted, 3)).startswith("<!DOCTYPE html>")
    True
    """
    with paused_gc():
        data = f'{{"file":{"".join(tree_text(tree))},"extras":{extras_text(tree)}}}'
        return assembled(__name__, _SCRIPTS, data, caption=caption(tree))
